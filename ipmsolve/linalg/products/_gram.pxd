cimport cython

from ..krylov._operator cimport Operator
from .._sparse cimport Csc
from ._slabs cimport Slabs


@cython.final
cdef class Gram(Operator):
    cdef readonly Csc scaled
    cdef readonly object columns
    cdef Slabs slabs
    cdef const double[::1] diagonal
    cdef Py_ssize_t[:, ::1] group_starts  # in each slab, where the columns of each length begin
