cimport cython

from ...runtime._team cimport Team

cdef enum:
    MOST_SLABS = 16


# What a sweep reads and what it sums for one row. Side by side, they cost one miss of the cache.
cdef struct Pair:
    double x, y

ctypedef void (*Sweep)(void* job, int slab, Pair* rows) noexcept nogil


@cython.final
cdef class Slabs:
    cdef readonly int count
    cdef Py_ssize_t rows
    cdef Py_ssize_t[MOST_SLABS + 1] cuts  # slab k has the columns from cuts[k] up to cuts[k + 1]
    cdef Team team
    cdef double[:, ::1] pairs, sums  # for each thread; for each slab but the first

    cdef int add(self, Sweep sweep, void* job, const double* x, double* y) except -1 nogil
    cdef int each(self, Sweep sweep, void* job) except -1 nogil
