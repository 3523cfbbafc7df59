cdef class Point:
    cdef readonly object v, y, t, z
    cdef Py_ssize_t variables, rows, pairs
    # The same four arrays, for loops without the GIL.
    cdef double* v_
    cdef double* y_
    cdef double* t_
    cdef double* z_


cdef double* address(double[::1] vector) noexcept
