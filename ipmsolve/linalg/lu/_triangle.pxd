cimport cython
from libc.stdint cimport uint64_t

from ._dense_core cimport Core
from ._storage cimport Lines, Packed

cdef enum:
    GROUP_BITS = 10  # a group of marks has 2**GROUP_BITS of them


@cython.final
cdef class Scattered:
    cdef double[::1] value
    cdef uint64_t[::1] mark, group

    cdef void mark_all(self, Packed nonzeros) noexcept nogil
    cdef void clear(self, Packed nonzeros) noexcept nogil


@cython.final
cdef class Triangle(Lines):
    cdef bint lower, transposed
    cdef const Core* core
    cdef int* owner
    cdef bint flat

    cdef int seal(self, int size) except -1 nogil
    cdef void solve(self, double* x, int size) noexcept nogil
    cdef double solve_sparse(self, Scattered x, int size, double negligible, Packed nonzeros) noexcept nogil


cdef inline void set_mark(uint64_t* mark, uint64_t* group, size_t index) noexcept nogil:
    mark[index >> 6] |= <uint64_t>1 << (index & 63)
    group[index >> GROUP_BITS] = 1


cdef inline void scatter(Scattered x, int index, double value) noexcept nogil:
    x.value[index] = value
    set_mark(&x.mark[0], &x.group[0], index)
