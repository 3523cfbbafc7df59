from libc.stdint cimport int64_t, uint32_t

from ...runtime._task_graph cimport TaskGraph
from ...runtime._team cimport Team
from ._panels cimport Panel, Panels


# A strip, or a dense panel with some of the rows below it. The offsets count from those of its piece.
cdef struct Block:
    int own  # where the entries of x for its columns lie
    int width
    int below
    int stride  # 0 for a strip
    uint32_t values
    uint32_t index


# What one task of a solve does. Each range ends where that of the next piece begins.
cdef struct Piece:
    int first  # its columns; a tail has none
    int head  # for a tail, the first column of its panel
    int blocks
    int slots
    int inbox
    int64_t values
    int64_t index


cdef class Solves:
    cdef readonly TaskGraph upward, downward
    cdef Team team
    cdef Panels layout
    cdef const int[::1] order, slot_row, inbox
    cdef double[::1] room
    cdef Piece* pieces
    cdef Block* blocks
    cdef int* index  # for each row below each panel, its place in x
    cdef int count
    # The owner sets these two.
    cdef const double* values
    cdef const double* pivots
    cdef double* x  # in the factor's order, followed by the slots
    cdef const double* source
    cdef double* target

    cdef int forward(self, const double* source) except -1 nogil
    cdef int backward(self, double* target) except -1 nogil
    cdef _cut(self)
    cdef _link(self, slot_row, cost)
    cdef double* _scratch(self, int worker) noexcept nogil
