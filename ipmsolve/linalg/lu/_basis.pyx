"""A nonsingular choice B of m columns of [A I], with its LU factors."""

cimport cython

import numpy as np

from ...runtime._deadline cimport Deadline
from ._storage cimport Packed
from ._lu cimport LU
from .._sparse cimport Csc

# Inaccurate factors raise the pivot threshold threefold, up to this.
cdef double STRICTEST_THRESHOLD = 0.9
# Multiply-adds between two looks at the clock.
cdef double POLL_WORK = 1e6


@cython.final
cdef class Basis:
    """Starts as B = I. Column n + i of `matrix` is the unit column of row i.

    `basic[p]` is the column of `matrix` at position p of B, and `position` is its inverse, with -1 for the others.
    """

    def __init__(self, Csc a not None, Deadline deadline not None, bint factored=True, LU lu=None):
        """Without `factored`, B is `stale`, which saves the work for a caller that is about to `assign` another.

        `lu` are factors of the right size that another basis has no more use for.
        """
        cdef int j
        self.matrix = a.with_units(np.arange(a.rows))
        self.basic_view = self.basic = np.arange(a.columns, a.columns + a.rows, dtype=np.int32)
        self.position_view = self.position = np.empty(a.columns + a.rows, np.int32)
        for j in range(a.columns + a.rows):
            self.position_view[j] = max(j - a.columns, -1)
        self.lu = lu or LU(a.rows, deadline=deadline)
        self.heed(deadline)
        self.column, self.inverse_row = Packed(2 * a.rows), Packed(2 * a.rows)
        self.stale = True
        if factored:
            self.factorize()

    def heed(self, Deadline deadline not None):
        self.deadline = self.lu.elimination.deadline = deadline

    def place(self, const int[::1] columns, bint factored):
        """Make B of these distinct columns. If `factored`, the caller vouches that `lu` holds their factors."""
        cdef int p
        for p in range(self.lu.size):
            self.position_view[self.basic_view[p]] = -1
        for p in range(self.lu.size):
            self.basic_view[p], self.position_view[columns[p]] = columns[p], p
        self.stale = not factored

    def refresh(self):
        """Make sure that the factors carry no updates and obey the current threshold."""
        if self.lu.updates or self.stale:
            with nogil:
                self.factorize()

    def assign(self, const int[::1] columns, double dependence):
        """Make B of these distinct columns. Those that depend on others to within `dependence` give way to units."""
        cdef double usual = self.lu.dependence
        self.place(columns, False)
        self.lu.dependence = dependence
        try:
            with nogil:
                self.factorize()
        finally:
            self.lu.dependence = usual

    cdef int factorize(self) except -1 nogil:
        """Factor B afresh. Columns that prove dependent give way to unit columns."""
        cdef int k, p, first_unit = self.matrix.columns - self.matrix.rows
        self.stale = True  # and stays so if the time runs out
        self.lu.factorize_columns(self.matrix, &self.basic_view[0])
        self.stale = False
        for k in range(self.lu.rank, self.lu.size):
            self.position_view[self.basic_view[self.lu.column_of[k]]] = -1
        for k in range(self.lu.rank, self.lu.size):
            p = self.lu.column_of[k]
            self.basic_view[p] = first_unit + self.lu.row_of[k]
            self.position_view[self.basic_view[p]] = p
            self.repairs += 1
        return 0

    cdef int solve_column(self, int j) except -1 nogil:
        """column = B⁻¹·(column j of `matrix`), by position."""
        if self.lu.work >= self.next_poll:
            self.next_poll = self.lu.work + POLL_WORK
            self.deadline.poll()
        if self.stale or self.lu.worn():
            self.factorize()
        self.lu.solve_column(self.matrix, j, self.column)
        return 0

    cdef int exchange(self, int j, int entry, bint with_inverse_row) except -1 nogil:
        """After `solve_column(j)`, let j enter at the position of that entry of `column`.

        Returns 0, with B unchanged, if the pivot cannot be trusted. `stale` then tells whether better factors are on
        their way, so that it is worth trying again. `inverse_row` receives that position's row of the old B⁻¹.
        """
        cdef int p = self.column.index[entry], replaced
        if self.position_view[j] >= 0:  # a repair has just brought it in
            return 0
        if with_inverse_row:
            replaced = self.lu.replace(p, self.column.value[entry], self.inverse_row)
        else:
            replaced = self.lu.replace(p, self.column.value[entry], None)
        if not replaced:
            self.stale = self.lu.updates > 0 or tighten(self)
            return 0
        self.position_view[self.basic_view[p]] = -1
        self.basic_view[p], self.position_view[j] = j, p
        self.exchanges += 1
        return 1


cdef bint tighten(Basis self) noexcept nogil:
    """Ask for more accurate factors from now on. Returns False if they are as accurate as they can be."""
    if self.lu.threshold >= STRICTEST_THRESHOLD:
        return False
    self.lu.threshold = min(3 * self.lu.threshold, STRICTEST_THRESHOLD)
    self.stale = True
    return True
