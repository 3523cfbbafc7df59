# Vector arithmetic that builds anywhere.
#
# `Lanes` is LANES doubles, on which +, - and * act entry by entry; a pointer to any double may be cast to point to one.
# A compiler without vector types gets a single double.
#
# A function that returns `cloned_void` is compiled twice where the loader can choose between the copies: for any x86-64
# processor, and for one with 256-bit fused multiply-adds. The inline functions that it calls are copied with it.
# Elsewhere it is an ordinary function. So it is under Clang, whose version 14 loses the arguments of a cloned function
# that is named before its definition.
cdef extern from * nogil:
    """
    #ifndef IPMSOLVE_LANES
    #if defined(__GNUC__)
    #if defined(__x86_64__)
    #define IPMSOLVE_LANES 4
    #else
    #define IPMSOLVE_LANES 2
    #endif
    typedef double ipmsolve_lanes __attribute__((vector_size(8 * IPMSOLVE_LANES), aligned(8), may_alias));
    #define IPMSOLVE_ZEROS ((ipmsolve_lanes){0})
    #define IPMSOLVE_PREFETCH(address) __builtin_prefetch(address)
    #else
    #define IPMSOLVE_LANES 1
    typedef double ipmsolve_lanes;
    #define IPMSOLVE_ZEROS 0.0
    #define IPMSOLVE_PREFETCH(address)
    #endif

    #if IPMSOLVE_LANES == 4
    #define IPMSOLVE_ACROSS(v) (((v)[0] + (v)[2]) + ((v)[1] + (v)[3]))
    #elif IPMSOLVE_LANES == 2
    #define IPMSOLVE_ACROSS(v) ((v)[0] + (v)[1])
    #else
    #define IPMSOLVE_ACROSS(v) (v)
    #endif

    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define IPMSOLVE_CLONED_VOID __attribute__((target_clones("fma", "default"), flatten)) void
    #else
    #define IPMSOLVE_CLONED_VOID void
    #endif
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__)
    #define IPMSOLVE_WIDE_VECTORS() (__builtin_cpu_supports("avx512f") != 0)
    #else
    #define IPMSOLVE_WIDE_VECTORS() 0
    #endif

    /* The larger of two pairs of doubles, and the second where the first is NaN. No compiler dares to find this. */
    #if defined(__x86_64__) || defined(_M_X64)
    #include <emmintrin.h>
    #define IPMSOLVE_RAISE_TWO(most, x) _mm_storeu_pd(most, _mm_max_pd(_mm_loadu_pd(x), _mm_loadu_pd(most)))
    #elif defined(__aarch64__)
    #include <arm_neon.h>
    #define IPMSOLVE_RAISE_TWO(most, x) vst1q_f64(most, vmaxnmq_f64(vld1q_f64(x), vld1q_f64(most)))
    #else
    #define IPMSOLVE_RAISE_TWO(most, x) for (int e = 0; e < 2; e++) if ((x)[e] > (most)[e]) (most)[e] = (x)[e]
    #endif
    typedef double* __restrict ipmsolve_output;
    #endif
    """
    enum: LANES "IPMSOLVE_LANES"
    ctypedef double Lanes "ipmsolve_lanes"
    const Lanes ZEROS "IPMSOLVE_ZEROS"
    ctypedef void cloned_void "IPMSOLVE_CLONED_VOID"
    ctypedef double* Output "ipmsolve_output"  # an argument that overlaps no other, so that its loop can be vectorised
    double across "IPMSOLVE_ACROSS"(Lanes lanes) noexcept  # the sum of the lanes
    void prefetch "IPMSOLVE_PREFETCH"(const void* address) noexcept  # a hint, safe for any address
    bint has_wide_vectors "IPMSOLVE_WIDE_VECTORS"() noexcept  # whether the processor is known to have 512 bits
    void raise_two "IPMSOLVE_RAISE_TWO"(double* most, const double* x) noexcept


cdef inline double largest(const double* x, Py_ssize_t size, double least) noexcept nogil:
    """The largest of `least` and the entries that are not NaN."""
    cdef double[8] most
    cdef Py_ssize_t k, j
    for j in range(8):
        most[j] = least
    for k in range(size // 8):
        for j in range(4):
            raise_two(most + 2 * j, x + 8 * k + 2 * j)
    for j in range(8):
        least = most[j] if most[j] > least else least
    for k in range(size // 8 * 8, size):
        least = x[k] if x[k] > least else least
    return least


cdef inline double total(const double* x, Py_ssize_t size) noexcept nogil:
    cdef Lanes even = ZEROS, odd = ZEROS
    cdef double rest = 0.0
    cdef Py_ssize_t k
    for k in range(size // (2 * LANES)):
        even += (<const Lanes*>x)[2 * k]
        odd += (<const Lanes*>x)[2 * k + 1]
    for k in range(size // (2 * LANES) * 2 * LANES, size):
        rest += x[k]
    even += odd
    return across(even) + rest


cdef inline double sparse_dot(const double* values, const int* index, Py_ssize_t start, Py_ssize_t end,
                              const double* x) noexcept nogil:
    """The sum of values[p] · x[index[p]]. A long one is taken as four, since each addition waits for the last."""
    cdef double first = 0.0, second = 0.0, third = 0.0, fourth = 0.0
    if end - start >= 8:
        while start + 4 <= end:
            first += values[start] * x[index[start]]
            second += values[start + 1] * x[index[start + 1]]
            third += values[start + 2] * x[index[start + 2]]
            fourth += values[start + 3] * x[index[start + 3]]
            start += 4
        first = (first + second) + (third + fourth)
    while start < end:
        first += values[start] * x[index[start]]
        start += 1
    return first
