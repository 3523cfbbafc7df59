"""The matrix A W Aᵀ + E, for diagonal W and E, as an operator: as a product, or with its entries at hand."""

import numpy as np

from .._deadline cimport Deadline
from ._operator cimport Operator
from ._sparse cimport Csc, column_add, column_dot


cdef inline void add_product(Csc a, const double* weights, const double* x, double* y) noexcept nogil:
    """y += A W Aᵀ x, in one pass over A."""
    cdef Py_ssize_t j
    for j in range(a.columns):
        column_add(a, j, weights[j] * column_dot(a, j, x), y)


cdef class Gram(Operator):
    """The product form. Its rounding errors lie along the columns of A, so it keeps the small eigenvalues."""

    cdef Csc a
    cdef const double[::1] weights, diagonal

    def __init__(self, Csc a not None, const double[::1] weights, const double[::1] diagonal):
        if weights.shape[0] != a.columns or diagonal.shape[0] != a.rows:
            raise ValueError("W and E must match the columns and rows of A")
        self.size, self.a, self.weights, self.diagonal = a.rows, a, weights, diagonal

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            y[i] = self.diagonal[i] * x[i]
        if self.a.columns:
            add_product(self.a, &self.weights[0], x, y)
        return 0


cdef class FormedGram(Operator):
    """A symmetric matrix, given by its lower triangle with each diagonal entry first, plus U W Uᵀ."""

    cdef Csc lower, u
    cdef const double[::1] weights

    def __init__(self, Csc lower not None, Csc u not None, const double[::1] weights):
        if weights.shape[0] != u.columns or u.rows != lower.rows:
            raise ValueError("U must match the triangle and W")
        self.size, self.lower, self.u, self.weights = lower.rows, lower, u, weights

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef const int* start = self.lower.start
        cdef const int* index = self.lower.index
        cdef const double* value = self.lower.value
        cdef Py_ssize_t j, p
        cdef double total, own
        # From the last column back, so that each y[j] is set before anything is added to it.
        for j in range(self.size - 1, -1, -1):
            own = x[j]
            total = value[start[j]] * own
            for p in range(start[j] + 1, start[j + 1]):
                total += value[p] * x[index[p]]
                y[index[p]] += value[p] * own
            y[j] = total
        if self.u.columns:
            add_product(self.u, &self.weights[0], x, y)
        return 0


def form_lower(
    Csc a not None, const double[::1] weights, const double[::1] diagonal, Csc pattern not None, Deadline deadline
):
    """The lower triangle of A W Aᵀ + E, in its known pattern. The rows of each column of A must be sorted."""
    if weights.shape[0] != a.columns or not diagonal.shape[0] == pattern.columns == a.rows:
        raise ValueError("W, E and the pattern must match A")
    data = np.empty(pattern.nonzeros)
    cdef Csc by_rows = a.transpose()
    cdef double[::1] value = data, column = np.zeros(a.rows)
    cdef int[::1] cursor = a.indptr.copy()  # each column's first entry at or below the current row
    cdef Py_ssize_t i, j, p, q
    cdef double factor
    with nogil:
        for i in range(a.rows):
            if i % 1024 == 0:
                deadline.poll()
            column[i] = diagonal[i]
            for q in range(by_rows.start[i], by_rows.start[i + 1]):
                j = by_rows.index[q]
                factor = weights[j] * by_rows.value[q]
                for p in range(cursor[j], a.start[j + 1]):
                    column[a.index[p]] += factor * a.value[p]
                cursor[j] += 1
            for p in range(pattern.start[i], pattern.start[i + 1]):
                value[p], column[pattern.index[p]] = column[pattern.index[p]], 0.0
    return Csc(a.rows, pattern.indptr, pattern.indices, data)
