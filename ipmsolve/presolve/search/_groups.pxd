cdef class Groups:
    cdef int count
    cdef int[::1] group, representative
    cdef signed char[::1] sign
