"""Storage for sparse matrices and vectors that change while a kernel runs."""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ...errors import IndexLimitReached
from ...runtime._allocate cimport reallocate


cdef class Lines:
    """`count` rows or columns in one pool. A line that outgrows its place moves to the end of the pool.

    Any call that can raise may move the pool, so pointers into `index` and `value` do not outlive it.
    """

    def __init__(self, int count):
        self.count = count
        self.span = <Span*>reallocate(self.span, count, sizeof(Span))
        self.clear()

    def __dealloc__(self):
        free(self.span)
        free(self.index)
        free(self.value)

    cdef void clear(self) noexcept nogil:
        self.used = 0
        memset(self.span, 0, self.count * sizeof(Span))

    cdef int open(self, int line, int length) except -1 nogil:
        """Begin `line` afresh, empty and with room for `length` entries."""
        cdef long long needed = <long long>self.used + length
        if needed > self.room:
            if needed > INT_MAX // 2:
                with gil:
                    raise IndexLimitReached("the LU factors have too many entries for 32-bit indices")
            self.index = <int*>reallocate(self.index, 2 * needed, sizeof(int))
            self.value = <double*>reallocate(self.value, 2 * needed, sizeof(double))
            self.room = 2 * needed
        self.span[line] = Span(self.used, self.used, needed)
        self.used = needed
        return 0

    cdef int widen(self, int line, int extra) except -1 nogil:
        """Make room for `extra` more entries. Doubling bounds both the copying and the space left behind."""
        cdef Span old = self.span[line]
        cdef int held = old.end - old.start
        if old.end + extra > old.limit:
            self.open(line, 2 * held + extra + 2)
            memcpy(self.index + self.span[line].start, self.index + old.start, held * sizeof(int))
            memcpy(self.value + self.span[line].start, self.value + old.start, held * sizeof(double))
            self.span[line].end += held
        return 0

    cdef int transpose(self, Lines source, int count) except -1 nogil:
        """Become the transpose of the leading square of `source`, with lines in order, sorted and without gaps."""
        cdef int line, p
        self.clear()
        for line in range(count):
            for p in range(source.span[line].start, source.span[line].end):
                self.span[source.index[p]].limit += 1
        for line in range(count):
            self.open(line, self.span[line].limit)
        for line in range(count):
            for p in range(source.span[line].start, source.span[line].end):
                put(self, source.index[p], line, source.value[p])
        return 0


@cython.final
cdef class Packed:
    """A sparse vector of at most `room` nonzeros, as `count` pairs of index and value."""

    def __init__(self, int room):
        self.index = <int*>reallocate(self.index, room, sizeof(int))
        self.value = <double*>reallocate(self.value, room, sizeof(double))

    def __dealloc__(self):
        free(self.index)
        free(self.value)
