cimport cython


@cython.final
cdef class Pricing:
    cdef readonly int count
    cdef int* listed
    cdef double* merit  # of each listed item
    cdef int* place  # of each item in the list, or -1
    cdef double* weight
    cdef double[::1] weights

    cdef int best(self) noexcept nogil


cdef inline void rate(Pricing pricing, int item, double excess) noexcept nogil:
    """To be called whenever the infeasibility of an item changes, or its weight."""
    cdef int place = pricing.place[item], last
    if excess > 0.0:
        if place < 0:
            place = pricing.place[item] = pricing.count
            pricing.listed[place] = item
            pricing.count += 1
        pricing.merit[place] = excess * excess / pricing.weight[item]
    elif place >= 0:
        pricing.count -= 1
        last = pricing.listed[pricing.count]
        pricing.listed[place], pricing.merit[place] = last, pricing.merit[pricing.count]
        pricing.place[last] = place
        pricing.place[item] = -1
