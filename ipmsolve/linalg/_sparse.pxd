cdef class Csc:
    cdef readonly int rows, columns, nonzeros
    cdef readonly object indptr, indices, data
    # The same three arrays, for loops without the GIL.
    cdef const int* start
    cdef const int* index
    cdef const double* value
    cdef Csc _transpose

    cdef void multiply(self, const double* x, double* y) noexcept nogil
    cdef void multiply_transposed(self, const double* y, double* x) noexcept nogil


cdef inline double column_dot(Csc a, Py_ssize_t j, const double* y) noexcept nogil:
    """The product of column j with y."""
    cdef double total = 0.0
    cdef Py_ssize_t p
    for p in range(a.start[j], a.start[j + 1]):
        total += a.value[p] * y[a.index[p]]
    return total


cdef inline void column_add(Csc a, Py_ssize_t j, double factor, double* y) noexcept nogil:
    """y += factor * column j."""
    cdef Py_ssize_t p
    for p in range(a.start[j], a.start[j + 1]):
        y[a.index[p]] += factor * a.value[p]
