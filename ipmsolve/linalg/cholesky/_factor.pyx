"""The factors of P M Pᵀ = L D Lᵀ, with L unit lower triangular and stored in panels."""

from libc.string cimport memmove

from ...runtime._team cimport Team
from .._sparse cimport Csc, column_add
from ._thin_products cimport OVERRUN

import numpy as np


cdef class Factor(Operator):
    """As an operator it is M⁻¹, in the matrix's own order. It has one workspace, so one solve runs at a time."""

    def __init__(self, Panels layout not None, Team team not None):
        self.layout, self.size, self.pivots = layout, layout.size, np.empty(layout.size)
        cdef double[::1] d = self.pivots
        cdef const int[::1] place = layout.place
        self.storage = np.zeros(layout.entries + OVERRUN)
        self.d, self.values, self.place = &d[0], &self.storage[0], &place[0]
        self.solves = Solves(layout, team)
        self.solves.values, self.solves.pivots, self.permuted = self.values, self.d, self.solves.x

    def load(self, Csc packed not None):
        """Take factors that were computed elsewhere in the same order: D on the diagonal, and L below it."""
        cdef double[::1] dense = np.zeros(self.size)
        cdef Column column
        cdef int i, j
        with nogil:
            for j in range(self.size):
                column_add(packed, j, 1.0, &dense[0])
                column, self.d[j] = column_of(self, j), dense[j]
                for i in range(column.count):
                    entry(&column, i)[0] = dense[column.rows[i]]
                for i in range(packed.start[j], packed.start[j + 1]):
                    dense[packed.index[i]] = 0.0

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        self.solves.forward(x)
        return self.solves.backward(y)

    cdef int reach(self, const int* seeds, int count, int* found, unsigned char* marked) noexcept nogil:
        """List in `found` where L⁻¹x can be nonzero if x is so at `seeds`, children first, and return how many.

        `found` has room for `size` entries. `marked` has `size` zeros, before and after.
        """
        cdef int k, j, length, top = self.size
        cdef Column column
        for k in range(count):
            j, length = seeds[k], 0
            while not marked[j]:
                marked[j], found[length] = True, j
                length += 1
                column = column_of(self, j)
                if column.count:
                    j = column.rows[0]
            top -= length
            memmove(found + top, found, length * sizeof(int))
        for k in range(top, self.size):
            marked[found[k]], found[k - top] = False, found[k]
        return self.size - top
