"""Products whose terms may cancel, summed in twice the precision and rounded once. They are the same on any machine."""

import numpy as np

from ._sparse cimport Csc


def compensated_product(Csc a not None, const double[::1] x):
    """A x, and |A| |x|."""
    if x.shape[0] != a.columns:
        raise ValueError(f"expected {a.columns} entries, not {x.shape[0]}")
    parts, magnitudes = np.zeros((a.rows + 1, 2)), np.zeros(a.rows)
    cdef double[:, ::1] view = parts
    cdef double[::1] terms = magnitudes
    cdef DoubleDouble* totals = <DoubleDouble*>&view[0, 0]
    cdef Py_ssize_t j, p
    with nogil:
        for j in range(a.columns):
            if x[j] != 0.0:
                for p in range(a.start[j], a.start[j + 1]):
                    add_product(totals + a.index[p], a.value[p], x[j])
                    terms[a.index[p]] += fabs(a.value[p] * x[j])
    return parts[: a.rows, 0] + parts[: a.rows, 1], magnitudes


def compensated_remainder(Csc a not None, const double[::1] c, const double[::1] y):
    """c - Aᵀy, and |c| + |A|ᵀ|y|."""
    if c.shape[0] != a.columns or y.shape[0] != a.rows:
        raise ValueError(f"expected {a.columns} and {a.rows} entries")
    remainder, magnitudes = np.empty(a.columns), np.empty(a.columns)
    cdef double[::1] left = remainder, terms = magnitudes
    cdef const double* factors = &y[0] if a.rows else NULL
    cdef DoubleDouble total
    cdef Py_ssize_t j
    with nogil:
        for j in range(a.columns):
            total = DoubleDouble(c[j], 0.0)
            terms[j] = fabs(c[j]) + subtract_column_dot(&total, a, j, factors)
            left[j] = total.high + total.low
    return remainder, magnitudes


def compensated_dot(const double[::1] a, const double[::1] b, double constant=0.0):
    """a·b + constant, and |a|·|b|."""
    if a.shape[0] != b.shape[0]:
        raise ValueError("the vectors differ in size")
    cdef DoubleDouble total = DoubleDouble(constant, 0.0)
    cdef double terms = 0.0
    cdef Py_ssize_t k
    with nogil:
        for k in range(a.shape[0]):
            if a[k] != 0.0 and b[k] != 0.0:
                add_product(&total, a[k], b[k])
                terms += fabs(a[k] * b[k])
    return total.high + total.low, terms
