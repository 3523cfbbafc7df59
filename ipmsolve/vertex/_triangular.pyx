"""A triangular crash basis, in the manner of Bixby (1992)."""

from libc.math cimport fabs

import numpy as np

from ..linalg._sparse cimport Csc

# A pivot is at least this share of the largest entry of its column.
cdef double THRESHOLD = 0.5


def triangular_basis(
    Csc a not None, const int[::1] order, const unsigned char[::1] is_free, const unsigned char[::1] is_equation
):
    """m columns of [A I]. Each column of `order` in turn takes a row in which no earlier one has an entry, if it can.

    That row must be an equation, whose own variable is of no use in a basis, unless the column is free.
    """
    basic = np.arange(a.columns, a.columns + a.rows, dtype=np.int32)
    cdef int[::1] holder = basic
    cdef unsigned char[::1] touched = np.zeros(a.rows, np.uint8)
    cdef double largest, pivot
    cdef int k, j, p, i, row
    with nogil:
        for k in range(order.shape[0]):
            j, row, largest, pivot = order[k], -1, 0.0, 0.0
            for p in range(a.start[j], a.start[j + 1]):
                i, largest = a.index[p], max(largest, fabs(a.value[p]))
                if fabs(a.value[p]) > pivot and not touched[i] and (is_equation[i] or is_free[j]):
                    row, pivot = i, fabs(a.value[p])
            if row >= 0 and pivot >= THRESHOLD * largest:
                holder[row] = j
                for p in range(a.start[j], a.start[j + 1]):
                    touched[a.index[p]] = True
    return basic
