"""The candidates of a simplex step, and the choice among them."""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memset

from ...runtime._allocate cimport reallocate


@cython.final
cdef class Pricing:
    """A list of the infeasible items, each with the square of its infeasibility over its weight."""

    def __init__(self, double[::1] weights):
        cdef Py_ssize_t size = weights.shape[0]
        self.weights, self.weight = weights, &weights[0]
        self.listed = <int*>reallocate(self.listed, size, sizeof(int))
        self.merit = <double*>reallocate(self.merit, size, sizeof(double))
        self.place = <int*>reallocate(self.place, size, sizeof(int))
        memset(self.place, -1, size * sizeof(int))

    def __dealloc__(self):
        free(self.listed)
        free(self.merit)
        free(self.place)

    cdef int best(self) noexcept nogil:
        """The item of the greatest merit, or -1 if none is listed."""
        cdef double most = -1.0
        cdef int place, found = 0
        for place in range(self.count):
            if self.merit[place] > most:
                most, found = self.merit[place], place
        return self.listed[found] if self.count else -1
