cdef class Woodbury:
    cdef readonly int rank, height
    cdef readonly bint singular  # whether F is, in which case nothing may be applied
    cdef const int[::1] rows
    cdef double[:, ::1] scaled  # D⁻¹V, with its columns scaled as F is
    cdef double[:, ::1] f  # the Bunch-Kaufman factors of F
    cdef int[::1] swaps
    cdef double[::1] gathered

    cdef void gather(self, const double* x) noexcept nogil
    cdef void subtract(self, double* x) noexcept nogil
