"""Solves with the factors of a symmetric indefinite matrix."""

import numpy as np

from ..krylov._operator cimport Operator
from .._sparse cimport Csc, column_add, column_dot


cdef class Congruence(Operator):
    """Pᵀ L⁻ᵀ G L⁻¹ P for a unit triangle L and a symmetric tridiagonal G.

    Column k of `lower` holds the multipliers of pivot `order[k]`. Rows keep their numbers, so nothing is permuted.
    """

    cdef Csc lower
    cdef const int[::1] order
    cdef const double[::1] diagonal, coupling
    cdef double[::1] forward

    def __init__(self, const int[::1] order, Csc lower, const double[::1] diagonal, const double[::1] coupling):
        self.size, self.order, self.lower = order.shape[0], order, lower
        # G is padded with zeros, and `forward` at both ends, so that the first and last rows need no tests.
        self.diagonal, self.coupling, self.forward = diagonal, np.append(0.0, coupling), np.zeros(self.size + 2)

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t k
        cdef double* t = &self.forward[1]
        for k in range(self.size):
            y[k] = x[k]
        for k in range(self.size):
            t[k] = y[self.order[k]]
            column_add(self.lower, k, -t[k], y)
        for k in range(self.size - 1, -1, -1):
            y[self.order[k]] = (
                self.coupling[k] * t[k - 1] + self.diagonal[k] * t[k] + self.coupling[k + 1] * t[k + 1]
                - column_dot(self.lower, k, y)
            )
        return 0
