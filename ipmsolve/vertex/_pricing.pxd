cimport cython


@cython.final
cdef class Pricing:
    cdef readonly int count
    cdef int[::1] listed
    cdef unsigned char[::1] is_listed
    cdef double[::1] weight

    cdef void reset_weights(self) noexcept nogil


cdef inline void offer(Pricing pricing, int item) noexcept nogil:
    if not pricing.is_listed[item]:
        pricing.is_listed[item], pricing.listed[pricing.count] = True, item
        pricing.count += 1


cdef inline void withdraw(Pricing pricing, int place) noexcept nogil:
    """Take out the item at this place of the list. The last item takes the place."""
    pricing.is_listed[pricing.listed[place]] = False
    pricing.count -= 1
    pricing.listed[place] = pricing.listed[pricing.count]
