from .._cursor cimport Lines, Number, Span


cdef class Entries:
    cdef Lines lines
    cdef readonly int count
    cdef int[::1] owners, keys, line_numbers
    cdef int[::1] slots  # of each Number, if the reading is exact
    cdef double[::1] values

    cdef int add(self, int owner, int key, Number number) except -1 nogil
    cdef Number get(self, int k) noexcept nogil
    cdef int grow(self) except -1 with gil


cdef class Names:
    cdef Lines lines
    cdef readonly int count
    cdef unsigned long long seed
    cdef unsigned char[::1] pool  # every name, each followed by LF
    cdef long long[::1] starts  # name k is pool[starts[k] : starts[k + 1] - 1]
    cdef unsigned int[::1] hashes
    cdef int[::1] slots  # open addressing: a name's number, or -1

    cdef bint matches(self, int number, Span name) noexcept nogil
    cdef unsigned int hash(self, Span name) noexcept nogil
    cdef Py_ssize_t slot(self, Span name, unsigned int code) noexcept nogil
    cdef int find(self, Span name) noexcept nogil
    cdef int intern(self, Span name) except -1 nogil
    cdef int grow(self, Py_ssize_t pool_size) except -1 with gil
