from ._bordered cimport Assembly
from ._factor cimport Factor, Pivots
from ._panels cimport Panel
from ._routes cimport Update
from ._thin_products cimport Product


cdef class PanelWorker:
    cdef Factor factor
    cdef Assembly assembly
    cdef Pivots pivots
    cdef int dense_first
    cdef const double[::1] dense_values, dense_weights

    cdef int* position  # of each row within the open panel
    cdef int* relative  # of each row of an update, likewise
    cdef double* magnitude  # of the terms of each pivot of the open panel
    cdef double* scaled
    cdef double* product
    cdef list arrays

    cdef void open(self, int s) noexcept nogil
    cdef void subtract(self, const Panel* panel, const Update* update) noexcept nogil
    cdef void close(self, const Panel* panel) noexcept nogil

    cdef void _add_dense_part(self, const Panel* panel) noexcept nogil
    cdef void _factor_block(self, const Panel* panel, int begin, int end) noexcept nogil
    cdef void _subtract_column(self, const Panel* panel, const Panel* source, Py_ssize_t offset) noexcept nogil
    cdef void _subtract(self, const Panel* panel, const Product* product, const int* relative) noexcept nogil
