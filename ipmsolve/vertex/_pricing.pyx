"""The candidates of a simplex step, with their Devex weights."""

cimport cython

import numpy as np


@cython.final
cdef class Pricing:
    """A list that holds at least the infeasible ones among `size` items, so that a step need not look at them all."""

    def __init__(self, int size):
        self.listed, self.is_listed, self.weight = np.zeros(size, np.int32), np.zeros(size, np.uint8), np.ones(size)

    cdef void reset_weights(self) noexcept nogil:
        cdef Py_ssize_t item
        for item in range(self.weight.shape[0]):
            self.weight[item] = 1.0
