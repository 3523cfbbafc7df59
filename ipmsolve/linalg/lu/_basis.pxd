cimport cython

from ...runtime._deadline cimport Deadline
from ._storage cimport Packed
from ._lu cimport LU
from .._sparse cimport Csc


@cython.final
cdef class Basis:
    cdef readonly Csc matrix  # [A I]
    cdef readonly LU lu  # of B, whose column p is column basic[p] of `matrix`
    cdef readonly object basic, position
    cdef readonly long exchanges, repairs
    cdef int[::1] basic_view, position_view
    cdef Packed column, inverse_row
    cdef Deadline deadline
    cdef double next_poll
    cdef readonly bint stale  # whether `lu` is not of B, or not good enough

    cdef int factorize(self) except -1 nogil
    cdef int solve_column(self, int j) except -1 nogil
    cdef int exchange(self, int j, int entry, bint with_inverse_row) except -1 nogil
