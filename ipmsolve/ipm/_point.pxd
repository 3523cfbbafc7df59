from ..runtime._team cimport Team

cdef enum:
    PART = 1024  # the most variables, or pairs, in one part of a pass


cdef class Point:
    cdef readonly object v, y, t, z
    cdef Py_ssize_t variables, rows, pairs
    # The same four arrays, for loops without the GIL.
    cdef double* v_
    cdef double* y_
    cdef double* t_
    cdef double* z_

    cdef Team team
    cdef const int[::1] cuts  # where each part of the pairs begins, and the last ends
    cdef Py_ssize_t parts
    # Of a direction, for each part: no -dt/t, and no -dz/z, is larger. The ratio tests skip most parts by these.
    cdef double[:, ::1] falls

    cdef int blend(self, Point other, double primal, double dual) except -1


cdef double* address(double[::1] vector) noexcept
