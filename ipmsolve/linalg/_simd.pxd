# Vector arithmetic that builds anywhere.
#
# `Lanes` is LANES doubles, on which +, - and * act entry by entry; a pointer to any double may be cast to point to one.
# A compiler without vector types gets a single double.
#
# A function that returns `cloned_void` is compiled twice where the loader can choose between the copies: for any x86-64
# processor, and for one with 256-bit fused multiply-adds. Elsewhere it is an ordinary function.
cdef extern from *:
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
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define IPMSOLVE_CLONED_VOID __attribute__((target_clones("fma", "default"), flatten)) void
    #define IPMSOLVE_WIDE_VECTORS() (__builtin_cpu_supports("avx512f") != 0)
    #else
    #define IPMSOLVE_CLONED_VOID void
    #define IPMSOLVE_WIDE_VECTORS() 0
    #endif
    #endif
    """
    enum: LANES "IPMSOLVE_LANES"
    ctypedef double Lanes "ipmsolve_lanes"
    const Lanes ZEROS "IPMSOLVE_ZEROS"
    ctypedef void cloned_void "IPMSOLVE_CLONED_VOID"
    void prefetch "IPMSOLVE_PREFETCH"(const void* address) noexcept nogil  # a hint, safe for any address
    bint has_wide_vectors "IPMSOLVE_WIDE_VECTORS"() noexcept nogil  # whether the processor is known to have 512 bits
