from libc.stdint cimport uint64_t

from ...runtime._deadline cimport Deadline

cdef enum:
    MAX_LEVELS = 48


cdef struct Level:
    int size
    int* start
    int* index
    int* strength  # of each edge: how many edges of the finest graph it stands for
    int* weight  # of each node, likewise
    int* merged  # for each node, the node of the next level that it is part of


cdef class Hierarchy:
    cdef Level levels[MAX_LEVELS]
    cdef int count
    cdef object arrays

    cdef int coarsen(self, int smallest, uint64_t seed, Deadline deadline) except -1 nogil
    cdef void drop_levels(self, int count) noexcept nogil
