from ..krylov._operator cimport Operator
from ._panels cimport Panel, Panels


# The entries of one column of L below its unit diagonal. Rows ascend, and the first is the column's parent.
cdef struct Column:
    int count
    const int* rows
    double* values


cdef class Factor(Operator):
    cdef readonly Panels layout
    cdef readonly object pivots
    cdef double* d  # the same pivots
    cdef double* values
    cdef const int* order  # layout.order
    cdef const int* place  # layout.place
    cdef double* permuted
    cdef double* gathered
    cdef list arrays

    # These four work in place on vectors in the factor's order.
    cdef void forward(self, double* x) noexcept nogil
    cdef void divide(self, double* x) noexcept nogil
    cdef void backward(self, double* x) noexcept nogil
    cdef int reach(self, const int* seeds, int count, int* found, unsigned char* marked) noexcept nogil


cdef inline Column column_of(Factor factor, int j) noexcept nogil:
    cdef const Panel* panel = &factor.layout.panels[factor.layout.panel_of[j]]
    cdef Py_ssize_t k = j - panel.first
    cdef Column column
    column.count = panel.height - k - 1
    column.rows = factor.layout.rows + panel.rows + k + 1
    column.values = factor.values + panel.values + k * panel.height + k + 1
    return column
