"""The max-norm, which a run takes so often that NumPy's two calls and temporary array would show."""

from libc.math cimport NAN, fabs

import numpy as np


def max_abs(vector):
    """0 for an empty vector, and NaN if any entry is."""
    cdef const double[::1] x = np.ascontiguousarray(vector, np.float64).ravel()
    cdef double most = 0.0
    cdef Py_ssize_t k
    for k in range(x.shape[0]):
        if not fabs(x[k]) <= most:
            if x[k] != x[k]:
                return NAN
            most = fabs(x[k])
    return most
