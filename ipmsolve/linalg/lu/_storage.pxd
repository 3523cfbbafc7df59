cimport cython


cdef struct Span:
    int start, end
    int limit  # the line may grow in place up to here


cdef class Lines:
    cdef int count, used, room
    cdef Span* span
    cdef int* index
    cdef double* value

    cdef void clear(self) noexcept nogil
    cdef int open(self, int line, int length) except -1 nogil
    cdef int widen(self, int line, int extra) except -1 nogil
    cdef int transpose(self, Lines source, int count) except -1 nogil


@cython.final
cdef class Packed:
    cdef int count
    cdef int* index
    cdef double* value


cdef inline int length(Lines lines, int line) noexcept nogil:
    return lines.span[line].end - lines.span[line].start


cdef inline void put(Lines lines, int line, int index, double value) noexcept nogil:
    """Add an entry to a line that is known to have room for it."""
    cdef int p = lines.span[line].end
    lines.index[p], lines.value[p] = index, value
    lines.span[line].end = p + 1


cdef inline int append(Lines lines, int line, int index, double value) except -1 nogil:
    if lines.span[line].end == lines.span[line].limit:
        lines.widen(line, 1)
    put(lines, line, index, value)
    return 0


cdef inline double take(Lines lines, int line, int index) noexcept nogil:
    """Remove an entry that is known to be in the line, and return its value."""
    cdef int p = lines.span[line].start, last = lines.span[line].end - 1
    while lines.index[p] != index:
        p += 1
    cdef double value = lines.value[p]
    lines.index[p], lines.value[p] = lines.index[last], lines.value[last]
    lines.span[line].end = last
    return value
