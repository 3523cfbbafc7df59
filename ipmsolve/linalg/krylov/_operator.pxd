cdef class Operator:
    cdef readonly Py_ssize_t size

    cdef int apply(self, const double* x, double* y) except -1 nogil


cdef class Diagonal(Operator):
    cdef const double[::1] diagonal
