from libc.math cimport fabs

from ..krylov._operator cimport Operator
from ._panels cimport Panel, Panels, entry_offset
from ._solves cimport Solves


# The entries of one column of L below its unit diagonal. Rows ascend, and the first is the column's parent.
cdef struct Column:
    int count
    const int* rows
    const Panel* panel
    double* block  # the panel's entries


# Where a thread puts the pivots that it takes.
cdef struct Pivots:
    double* d
    const double* signs  # that they should have
    double shift
    int replaced  # how many were lost


cdef class Factor(Operator):
    cdef readonly Panels layout
    cdef readonly Solves solves
    cdef readonly object pivots
    cdef double* d  # the same pivots
    cdef double[::1] storage
    cdef double* values
    cdef const int* place  # layout.place
    cdef double* permuted  # the vector of the solves

    cdef int reach(self, const int* seeds, int count, int* found, unsigned char* marked) noexcept nogil


cdef inline Column column_of(Factor factor, int j) noexcept nogil:
    cdef const Panel* panel = &factor.layout.panels[factor.layout.panel_of[j]]
    cdef Py_ssize_t k = j - panel.first
    return Column(panel.height - k - 1, factor.layout.rows + panel.rows + k + 1, panel, factor.values + panel.values)


cdef inline double* entry(const Column* column, Py_ssize_t i) noexcept nogil:
    """That of row column.rows[i]."""
    cdef Py_ssize_t k = column.panel.height - column.count - 1
    return column.block + entry_offset(column.panel, k + 1 + i, k)


cdef inline double take_pivot(Pivots* pivots, Py_ssize_t j, double pivot, double magnitude) noexcept nogil:
    """Store and return pivot j, moved away from 0 by `shift` times `magnitude`, the sum of those of its terms."""
    # A pivot that is left with less than this share of the move is lost. Its column is then noise too, and a
    # replacement of this share of the magnitude slows the growth of that noise.
    cdef double lost = 0.25, replacement = 1e-6, sign = pivots.signs[j]
    pivot += sign * pivots.shift * magnitude
    if not sign * pivot > lost * pivots.shift * magnitude:
        # On an empty row nothing depends.
        pivot = sign * max(replacement * magnitude, fabs(pivot)) if magnitude != 0 else sign
        pivots.replaced += magnitude != 0
    pivots.d[j] = pivot
    return pivot
