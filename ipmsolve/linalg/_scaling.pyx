"""Passes over the matrix for scaling."""

from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from ._sparse cimport Csc


def geometric_sweep(Csc a, double[::1] row_scale, double[::1] column_scale):
    """Rescale each column, then each row, so that its largest and smallest entries multiply to 1."""
    cdef double[::1] smallest = np.full(a.rows, INFINITY), largest = np.zeros(a.rows)
    cdef double low, high, size
    cdef Py_ssize_t i, j, p
    with nogil:
        for j in range(a.columns):
            low, high = INFINITY, 0.0
            for p in range(a.start[j], a.start[j + 1]):
                size = fabs(a.value[p]) * row_scale[a.index[p]]
                low, high = min(low, size), max(high, size)
            if high > 0.0:
                column_scale[j] = 1.0 / (sqrt(low) * sqrt(high))
            for p in range(a.start[j], a.start[j + 1]):
                i, size = a.index[p], fabs(a.value[p]) * column_scale[j]
                smallest[i], largest[i] = min(smallest[i], size), max(largest[i], size)
        for i in range(a.rows):
            if largest[i] > 0.0:
                row_scale[i] = 1.0 / (sqrt(smallest[i]) * sqrt(largest[i]))


def ruiz_sweep(Csc a, double[::1] row_scale, double[::1] column_scale):
    """Divide each row and each column by the square root of its largest entry.

    Returns the factor by which the furthest of those entries was off 1.
    """
    cdef double[::1] largest = np.zeros(a.rows)
    cdef double high, size, most = 1.0, least = 1.0
    cdef Py_ssize_t i, j, p
    with nogil:
        for j in range(a.columns):
            high = 0.0
            for p in range(a.start[j], a.start[j + 1]):
                i = a.index[p]
                size = fabs(a.value[p]) * row_scale[i] * column_scale[j]
                high, largest[i] = max(high, size), max(largest[i], size)
            if high > 0.0:
                column_scale[j] /= sqrt(high)
                most, least = max(most, high), min(least, high)
        for i in range(a.rows):
            if largest[i] > 0.0:
                row_scale[i] /= sqrt(largest[i])
                least = min(least, largest[i])
    return max(most, 1.0 / least)
