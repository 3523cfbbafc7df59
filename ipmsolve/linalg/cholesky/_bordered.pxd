from libc.stdint cimport int64_t, uint32_t

from ._panels cimport Panels
from .._sparse cimport Csc


# weights[column] · coefficient is added at `target` in the block of a panel.
cdef struct Term:
    uint32_t target
    int column
    double coefficient


# The `length` entries of a column from entry `start` down. They give `heads` columns of its outer product.
cdef struct Tail:
    int start
    int length
    int heads
    int column


cdef class Assembly:
    cdef readonly Panels layout
    cdef readonly object weights, diagonal
    cdef const double* weight
    cdef const double* shift
    cdef const int* order
    cdef Csc long_columns
    cdef Term* terms
    cdef Tail* tails
    cdef int64_t* term_start  # by panel
    cdef int* tail_start  # likewise

    cdef int _map(self, Csc a, Csc ordered, const int[::1] kept, const int[::1] kept_place) except -1
    cdef void add(self, int s, double* block, int* position) noexcept nogil
    cdef void _add_tails(self, int s, double* block, const int* position) noexcept nogil
