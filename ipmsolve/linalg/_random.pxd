from libc.stdint cimport uint64_t


cdef inline uint64_t random_bits(uint64_t seed, uint64_t index) noexcept nogil:
    """64 bits that look random and depend on the arguments alone, so that runs repeat. This is SplitMix64's mixer."""
    cdef uint64_t bits = ((seed << 32) + index + 1) * 0x9E3779B97F4A7C15ULL
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)
