"""The augmented matrix, and the two indefinite preconditioners that symmetric QMR applies to it.

Vectors list the columns of A, then its rows.
"""

from libc.string cimport memcpy

import numpy as np

from ...linalg.krylov._operator cimport Operator
from ...linalg._sparse cimport Csc, column_add, column_dot


cdef class Augmented(Operator):
    """K = [-D Aᵀ; A E]. The diagonals are shared and not copied."""

    cdef Csc a
    cdef const double[::1] d, e

    def __init__(self, Csc a not None, const double[::1] d not None, const double[::1] e not None):
        self.size, self.a, self.d, self.e = a.columns + a.rows, a, d, e

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t i, j, n = self.a.columns
        for i in range(self.a.rows):
            y[n + i] = self.e[i] * x[n + i]
        for j in range(n):
            y[j] = column_dot(self.a, j, x + n) - self.d[j] * x[j]
            column_add(self.a, j, x[j], y + n)
        return 0


cdef class BlockInverse(Operator):
    """(3.3) with the weights W for D⁻¹, as the product

        [ I  W Aᵀ ] [ -W   0  ] [  I   0 ]
        [ 0   I   ] [  0  Ŝ⁻¹ ] [ A W  I ].

    `schur_inverse` is Ŝ⁻¹, and takes the rows in `order`.
    """

    cdef Csc a
    cdef Operator schur_inverse
    cdef const double[::1] weights
    cdef const int[::1] order
    cdef double[::1] given, solved

    def __init__(
        self, Csc a not None, const double[::1] weights not None, Operator schur_inverse not None,
        const int[::1] order not None
    ):
        self.size, self.a, self.weights = a.columns + a.rows, a, weights
        self.schur_inverse, self.order = schur_inverse, order
        self.given, self.solved = np.empty((2, a.rows))

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t j, k, n = self.a.columns
        memcpy(y + n, x + n, self.a.rows * sizeof(double))
        for j in range(n):
            column_add(self.a, j, self.weights[j] * x[j], y + n)
        for k in range(self.a.rows):
            self.given[k] = y[n + self.order[k]]
        self.schur_inverse.apply(&self.given[0], &self.solved[0])
        for k in range(self.a.rows):
            y[n + self.order[k]] = self.solved[k]
        for j in range(n):
            y[j] = self.weights[j] * (column_dot(self.a, j, y + n) - x[j])
        return 0


cdef class SsorInverse(Operator):
    """M⁻¹ for M = (Δ + L) Δ⁻¹ (Δ + L)ᵀ, where Δ is the block diagonal of a permutation of K, and L lies below it.

    The columns without a partner come first, as 1 x 1 blocks. Then come the rows in `order`, each in a 2 x 2 block with
    its `partner` column, or alone if that is -1. `d` and `e` are the diagonals of Δ, and leave no block singular.
    """

    cdef Csc single  # the columns without a partner
    cdef Csc by_column, by_row  # for each later block, L's entries under its column and under its row
    cdef const Py_ssize_t[::1] singles, places  # the entries of K's vectors for those columns, and for the pairs
    cdef const double[::1] inverse_d
    cdef const double[:, ::1] inverse  # of each block: the entries (column, column), (column, row) and (row, row)
    cdef const int[::1] order
    cdef double[::1] u, v  # the entries for the partners and the rows, by block

    def __init__(self, Csc a not None, d, e, partner, order):
        partner, self.order, self.size = partner[order], order, a.columns + a.rows
        paired = np.flatnonzero(partner >= 0)
        singles = np.delete(np.arange(a.columns, dtype=np.intp), partner[paired])
        self.singles, self.places, self.inverse_d = singles, partner.astype(np.intp), 1 / d[singles]
        block_of_row = np.empty(a.rows, np.int32)
        block_of_row[order] = np.arange(a.rows)
        single, basic = a.take_columns(singles), a.take_columns(partner[paired])
        self.single = Csc(a.rows, single.indptr, block_of_row[single.indices], single.data)

        rows, columns, values = block_of_row[basic.indices], np.repeat(paired, np.diff(basic.indptr)), basic.data
        self.by_column = gathered(a.rows, rows > columns, rows, columns, values)
        self.by_row = gathered(a.rows, rows < columns, columns, rows, values)
        pivot = np.bincount(rows[rows == columns], values[rows == columns], a.rows)
        # A row alone is the block [-1 0; 0 e], whose first variable stays 0.
        top, bottom = np.where(partner >= 0, d[partner], 1.0), e[order]
        self.inverse = np.stack([-bottom, pivot, top], axis=1) / (top * bottom + pivot * pivot)[:, None]
        self.u, self.v = np.empty((2, a.rows))

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t j, k, m = self.order.shape[0], n = self.size - m
        cdef double* u = &self.u[0]
        cdef double* v = &self.v[0]
        cdef double first, second
        for k in range(m):
            u[k], v[k] = x[self.places[k]] if self.places[k] >= 0 else 0.0, x[n + self.order[k]]
        # Forward: t = (Δ + L)⁻¹x.
        for j in range(self.single.columns):
            column_add(self.single, j, self.inverse_d[j] * x[self.singles[j]], v)
        for k in range(m):
            first, second = u[k], v[k]
            u[k] = self.inverse[k, 0] * first + self.inverse[k, 1] * second
            v[k] = self.inverse[k, 1] * first + self.inverse[k, 2] * second
            column_add(self.by_column, k, -u[k], v)
            column_add(self.by_row, k, -v[k], u)
        # Backward: y = t - Δ⁻¹Lᵀy.
        for k in range(m - 1, -1, -1):
            first, second = column_dot(self.by_column, k, v), column_dot(self.by_row, k, u)
            u[k] -= self.inverse[k, 0] * first + self.inverse[k, 1] * second
            v[k] -= self.inverse[k, 1] * first + self.inverse[k, 2] * second
            y[n + self.order[k]] = v[k]
            if self.places[k] >= 0:
                y[self.places[k]] = u[k]
        for j in range(self.single.columns):
            y[self.singles[j]] = self.inverse_d[j] * (column_dot(self.single, j, v) - x[self.singles[j]])
        return 0


cdef Csc gathered(int size, wanted, rows, columns, values):
    """The square matrix of the wanted entries."""
    chosen = np.flatnonzero(wanted)
    chosen = chosen[np.argsort(columns[chosen], kind="stable")]
    start = np.append(0, np.cumsum(np.bincount(columns[chosen], minlength=size)))
    return Csc(size, start, rows[chosen], values[chosen])
