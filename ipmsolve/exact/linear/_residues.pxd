# Arithmetic modulo an odd prime p < 2⁵³, by Montgomery's reduction with R = 2⁶⁴. Residues lie in (-p, p).
# Products are summed in 128 bits and reduced once; a sum may have up to 2⁶²/p terms.

from libc.stdint cimport int64_t, uint64_t

cdef extern from *:
    """
    #include <stdint.h>
    #if defined(__SIZEOF_INT128__) && !defined(IPMSOLVE_NO_INT128)
    typedef __int128 ipm_wide;
    static inline ipm_wide ipm_product(int64_t a, int64_t b) { return (ipm_wide)a * b; }
    static inline ipm_wide ipm_sum(ipm_wide a, ipm_wide b) { return a + b; }
    static inline uint64_t ipm_low(ipm_wide a) { return (uint64_t)a; }
    static inline int64_t ipm_high(ipm_wide a) { return (int64_t)(a >> 64); }
    #else
    typedef struct { uint64_t low, high; } ipm_wide;
    static inline ipm_wide ipm_product(int64_t a, int64_t b) {
        int64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
        int64_t first = a1 * b0 + (int64_t)(((uint64_t)a0 * (uint64_t)b0) >> 32);
        int64_t second = a0 * b1 + (int64_t)(uint32_t)first;
        ipm_wide result = {(uint64_t)a * (uint64_t)b, (uint64_t)(a1 * b1 + (first >> 32) + (second >> 32))};
        return result;
    }
    static inline ipm_wide ipm_sum(ipm_wide a, ipm_wide b) {
        ipm_wide result = {a.low + b.low, a.high + b.high + (a.low + b.low < a.low)};
        return result;
    }
    static inline uint64_t ipm_low(ipm_wide a) { return a.low; }
    static inline int64_t ipm_high(ipm_wide a) { return (int64_t)a.high; }
    #endif
    """
    ctypedef struct Wide "ipm_wide":
        pass

    Wide product "ipm_product"(int64_t a, int64_t b) noexcept nogil
    Wide add "ipm_sum"(Wide a, Wide b) noexcept nogil
    uint64_t low "ipm_low"(Wide a) noexcept nogil
    int64_t high "ipm_high"(Wide a) noexcept nogil


cdef struct Field:
    int64_t prime
    uint64_t inverse  # of the prime, modulo R
    int64_t r, r2, r3  # powers of R modulo the prime


cdef inline int64_t reduce(Field field, Wide total) noexcept nogil:
    """total / R modulo the prime."""
    return high(total) - high(product(<int64_t>(low(total) * field.inverse), field.prime))


cdef inline int64_t times(Field field, int64_t a, int64_t b) noexcept nogil:
    """a b / R: the product, if one factor is in Montgomery's form, which is R times its value."""
    return reduce(field, product(a, b))
