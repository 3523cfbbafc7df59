"""The passes over the problem itself, in double precision: to measure a point, to sift, and to scale."""

from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from ..linalg._sparse cimport Csc, column_add, column_dot


def products(Csc a, const double[::1] c, const double[::1] x, const double[::1] y):
    """A x and c - Aᵀy, in one pass over A."""
    found = np.zeros(a.rows), np.empty(a.columns)
    cdef double[::1] activity = found[0], z = found[1]
    cdef Py_ssize_t j
    with nogil:
        for j in range(a.columns):
            z[j] = c[j] - column_dot(a, j, &y[0])
            if x[j] != 0.0:
                column_add(a, j, x[j], &activity[0])
    return found


def tally(const double[::1] values, const double[::1] multipliers, const double[::1] lower, const double[::1] upper):
    """The fields of `Tally`, for the rows or for the columns."""
    cdef double outside = 0.0, misfit = 0.0, bound_value = 0.0, worth = 0.0, products = 0.0
    cdef double violation, bound, price
    cdef Py_ssize_t k
    with nogil:
        for k in range(values.shape[0]):
            violation, price = max(lower[k] - values[k], values[k] - upper[k], 0.0), fabs(multipliers[k])
            bound = lower[k] if multipliers[k] > 0.0 else upper[k]
            outside, worth = max(outside, violation), worth + price * violation
            if fabs(bound) == INFINITY:
                misfit, worth = max(misfit, price), worth + price * fabs(values[k])
            else:
                bound_value += bound * multipliers[k]
                products += price * max(fabs(values[k] - bound) - violation, 0.0)
    return outside, misfit, bound_value, worth, products


def margins(const double[::1] values, const double[::1] multipliers, const double[::1] lower, const double[::1] upper,
            const double[::1] scale, bint is_columns):
    """How firmly each line is at rest, times its scale: by the reduced cost that holds a column on its bound, or by the
    slack of a row whose multiplier is 0. Negative if it wants to move, and -inf if it is not at rest."""
    found = np.empty(values.shape[0], np.float32)
    cdef float[::1] margin = found
    cdef double size
    cdef Py_ssize_t k
    with nogil:
        for k in range(values.shape[0]):
            if is_columns:
                size = min(multipliers[k] if values[k] < upper[k] else INFINITY,
                           -multipliers[k] if values[k] > lower[k] else INFINITY)
                size = -INFINITY if lower[k] < values[k] < upper[k] else size
            else:
                size = -INFINITY if multipliers[k] else min(values[k] - lower[k], upper[k] - values[k])
            margin[k] = <float>(size * scale[k])
    return found


def within_reach(const float[::1] margin, const double[::1] now, const double[::1] before, const double[::1] scale,
                 const float[::1] caution):
    """Whether each margin is at most its `caution` times the change that it has seen, plus the typical change."""
    found = np.empty(margin.shape[0], np.bool_)
    cdef unsigned char[::1] near = found.view(np.uint8)
    cdef double change, typical = 0.0
    cdef Py_ssize_t k
    with nogil:
        for k in range(margin.shape[0]):
            change = (now[k] - before[k]) * scale[k]
            typical += change * change
        typical = sqrt(typical / margin.shape[0])
        for k in range(margin.shape[0]):
            near[k] = margin[k] <= caution[k] * (fabs(now[k] - before[k]) * scale[k] + typical)
    return found


def absolute_sums(Csc a, const double[::1] row_scale, const double[::1] column_scale):
    """The 1-norms of the rows and of the columns of diag(row_scale) A diag(column_scale)."""
    sums = np.zeros(a.rows), np.zeros(a.columns)
    cdef double[::1] of_row = sums[0], of_column = sums[1]
    cdef Py_ssize_t j, p
    cdef double size
    with nogil:
        for j in range(a.columns):
            for p in range(a.start[j], a.start[j + 1]):
                size = fabs(a.value[p]) * row_scale[a.index[p]] * column_scale[j]
                of_row[a.index[p]] += size
                of_column[j] += size
    return sums


def submatrix(Csc a, const Py_ssize_t[::1] rows, const Py_ssize_t[::1] columns):
    """The listed rows and columns. It is `a` itself if they are all."""
    if rows.shape[0] == a.rows and columns.shape[0] == a.columns:
        return a
    cdef int[::1] place = np.full(a.rows, -1, np.int32)
    cdef Py_ssize_t i, k, p, q = 0
    for i in range(rows.shape[0]):
        place[rows[i]] = <int>i
    for k in range(columns.shape[0]):
        q += a.start[columns[k] + 1] - a.start[columns[k]]
    indptr, indices, data = np.zeros(columns.shape[0] + 1, np.int32), np.empty(q, np.int32), np.empty(q)
    cdef int[::1] start = indptr, index = indices
    cdef double[::1] value = data
    with nogil:
        q = 0
        for k in range(columns.shape[0]):
            for p in range(a.start[columns[k]], a.start[columns[k] + 1]):
                index[q], value[q] = place[a.index[p]], a.value[p]
                q += index[q] >= 0
            start[k + 1] = <int>q
    return Csc(rows.shape[0], indptr, indices[:q], data[:q])
