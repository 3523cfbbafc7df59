from libc.stdint cimport int64_t

cdef enum:
    SLICE = 8  # lanes of a slice
    PART = 512  # the most lines in one part of a pass


cdef class Sliced:
    cdef readonly Py_ssize_t lines, parts
    cdef readonly object order
    cdef Py_ssize_t short_lines, short_slices
    cdef const int[::1] cut
    cdef int64_t[::1] start
    cdef bint narrow  # whether its indices fit 16 bits
    cdef unsigned short[::1] narrow_index
    cdef int[::1] index
    cdef float[::1] value


cdef extern from * nogil:
    """
    #if defined(__GNUC__)
    /* Left to itself, GCC vectorises along each lane and not across them, which takes twice the time. */
    typedef float ipmsolve_four __attribute__((vector_size(16), aligned(4), may_alias));
    #define IPMSOLVE_LANE_SUMS(index, value, end, x, sums) do { \\
        ipmsolve_four low = {0}, high = {0}; \\
        __typeof__(*(index))* i = (index); \\
        for (const float *v = (value), *stop = (end); v < stop; i += 8, v += 8) { \\
            low += *(const ipmsolve_four*)v * (ipmsolve_four){x[i[0]], x[i[1]], x[i[2]], x[i[3]]}; \\
            high += *(const ipmsolve_four*)(v + 4) * (ipmsolve_four){x[i[4]], x[i[5]], x[i[6]], x[i[7]]}; \\
        } \\
        *(ipmsolve_four*)(sums) = low; \\
        *(ipmsolve_four*)((sums) + 4) = high; \\
    } while (0)
    #else
    #define IPMSOLVE_LANE_SUMS(index, value, end, x, sums) do { \\
        for (int lane = 0; lane < 8; lane++) (sums)[lane] = 0; \\
        for (Py_ssize_t p = 0; p < (end) - (value); p++) (sums)[p % 8] += (value)[p] * x[(index)[p]]; \\
    } while (0)
    #endif
    """
    void lane_sums "IPMSOLVE_LANE_SUMS"(const void* index, const float* value, const float* end, const float* x,
                                        float* sums) noexcept


cdef inline void slice_sums(Sliced a, Py_ssize_t k, const float* x, float* sums) noexcept nogil:
    cdef int64_t start = a.start[k], end = a.start[k + 1]
    if a.narrow:
        lane_sums(&a.narrow_index[start], &a.value[start], &a.value[end], x, sums)
    else:
        lane_sums(&a.index[start], &a.value[start], &a.value[end], x, sums)


cdef inline void multiply_part(Sliced a, Py_ssize_t part, const float* x, float* products) noexcept nogil:
    """The product of each line of the part with x. `products` has room for PART."""
    cdef Py_ssize_t k, first = a.cut[part], size = a.cut[part + 1] - first
    cdef float[SLICE] s
    if first < a.short_lines:
        for k in range((size + SLICE - 1) // SLICE):
            slice_sums(a, first // SLICE + k, x, products + SLICE * k)
    else:
        for k in range(size):
            slice_sums(a, a.short_slices + first - a.short_lines + k, x, s)
            products[k] = ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
