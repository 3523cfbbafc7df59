cdef class Deadline:
    cdef double end
    cdef double next_poll

    cdef int poll(self) except -1 nogil
