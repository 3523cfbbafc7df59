"""The condition number of a basis from its LU factors, by one step of Hager's method."""

from libc.float cimport DBL_MAX
from libc.math cimport fabs

import numpy as np

from .._random cimport random_bits
from ._basis cimport Basis


def condition_estimate(Basis basis not None):
    """‖B‖₁ times a lower bound on ‖B⁻¹‖₁, which is seldom off by a factor of ten.

    The signs of B⁻¹x, for an x without a pattern, point through B⁻ᵀ at the column of B⁻¹ that is likely the longest.
    """
    cdef double[::1] x = np.empty(basis.lu.size)
    cdef double norm = 0.0, inverse_norm = 0.0, column_norm
    cdef int size = basis.lu.size, longest = 0, k, p
    with nogil:
        for k in range(size):
            x[k] = <long long>(random_bits(0, k) >> 11) * 2.0 ** -52 - 1.0
        basis.lu.solve_into(&x[0], &x[0])
        for k in range(size):
            x[k] = -1.0 if x[k] < 0.0 else 1.0
        basis.lu.solve_transposed_into(&x[0], &x[0])
        for k in range(size):
            if fabs(x[k]) > fabs(x[longest]):
                longest = k
        for k in range(size):
            x[k] = k == longest
        basis.lu.solve_into(&x[0], &x[0])
        for k in range(size):
            column_norm = 0.0
            for p in range(basis.matrix.start[basis.basic_view[k]], basis.matrix.start[basis.basic_view[k] + 1]):
                column_norm += fabs(basis.matrix.value[p])
            norm, inverse_norm = max(norm, column_norm), inverse_norm + fabs(x[k])
    return norm * inverse_norm if norm * inverse_norm < DBL_MAX else DBL_MAX
