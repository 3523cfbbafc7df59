cimport cython

from ._lines cimport Lines, Packed

cdef enum:
    BLOCK = 8  # entries of a Scattered vector that share one mark


@cython.final
cdef class Scattered:
    cdef double[::1] value
    cdef unsigned char[::1] mark

    cdef void clear(self, Packed nonzeros) noexcept nogil


@cython.final
cdef class Triangle(Lines):
    cdef bint lower
    cdef int* owner
    cdef int flat_entries

    cdef int seal(self, int size) except -1 nogil
    cdef void solve(self, double* x, int size) noexcept nogil
    cdef double solve_sparse(self, Scattered x, int size, double negligible, Packed nonzeros) noexcept nogil


cdef inline void scatter(Scattered x, int index, double value) noexcept nogil:
    x.value[index] = value
    x.mark[index // BLOCK] = 1
