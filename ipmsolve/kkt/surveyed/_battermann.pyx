"""The preconditioners of `battermann.py` as operators, each the product CᵀC of that file's C."""

from libc.string cimport memcpy, memset

import numpy as np

from ...linalg.lu._lu cimport LU
from ...linalg.krylov._operator cimport Operator
from ...linalg._sparse cimport Csc, column_add, column_dot


cdef class BasisInverse(Operator):
    """What the three share. Vectors list the columns of G, then its rows.

    `basic[p]` is the column of G at position p of B, or -1 for the unit column that stands in for a dependent row; the
    entries of such a position count as 0. `squares` holds the squared scale of each column.
    """

    cdef Csc n
    cdef LU lu
    cdef Py_ssize_t variables
    cdef const Py_ssize_t[::1] basic, nonbasic
    cdef const double[::1] on_nonbasic  # `squares`
    cdef const double[::1] on_basic, inverse_on_basic, h  # `squares`, their inverses and H, by position
    cdef double[::1] top, middle, spare

    def __init__(self, Csc g not None, LU lu not None, basic, squares, h):
        real = basic >= 0
        nonbasic = np.delete(np.arange(g.columns, dtype=np.intp), basic[real])
        self.size, self.variables, self.lu, self.n = g.columns + g.rows, g.columns, lu, g.take_columns(nonbasic)
        self.basic, self.nonbasic, self.on_nonbasic = basic.astype(np.intp), nonbasic, squares[nonbasic]
        self.on_basic, self.inverse_on_basic, self.h = squares[basic] * real, real / squares[basic], h[basic] * real
        self.top, self.middle, self.spare = np.empty((3, g.rows))

    cdef void gather(self, const double* x, double* on_basic) noexcept nogil:
        cdef Py_ssize_t p
        for p in range(self.lu.size):
            on_basic[p] = x[self.basic[p]] if self.basic[p] >= 0 else 0.0

    cdef void scatter(self, const double* on_basic, double* y) noexcept nogil:
        cdef Py_ssize_t p
        for p in range(self.lu.size):
            if self.basic[p] >= 0:
                y[self.basic[p]] = on_basic[p]


cdef class P1Inverse(BasisInverse):
    """diag(H_N⁻¹, H_B⁻¹, B⁻ᵀH_B B⁻¹)."""

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef double* top = &self.top[0]
        cdef double* rows = y + self.variables
        cdef Py_ssize_t k, p
        for k in range(self.n.columns):
            y[self.nonbasic[k]] = self.on_nonbasic[k] * x[self.nonbasic[k]]
        self.gather(x, top)
        self.lu.solve_into(x + self.variables, rows)
        for p in range(self.lu.size):
            top[p] *= self.on_basic[p]
            rows[p] *= self.inverse_on_basic[p]
        self.lu.solve_transposed_into(rows, rows)
        self.scatter(top, y)
        return 0


cdef class P2Inverse(BasisInverse):
    """Bᵀy = H_B B⁻¹(r_y - N H_N⁻¹r_N) - r_B, and then H x = r_x - Gᵀy."""

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef double* top = &self.top[0]
        cdef double* rows = y + self.variables
        cdef Py_ssize_t k, p
        memcpy(rows, x + self.variables, self.lu.size * sizeof(double))
        for k in range(self.n.columns):
            column_add(self.n, k, -self.on_nonbasic[k] * x[self.nonbasic[k]], rows)
        self.lu.solve_into(rows, rows)
        self.gather(x, top)
        for p in range(self.lu.size):
            rows[p] = self.inverse_on_basic[p] * rows[p] - top[p]
            top[p] = self.on_basic[p] * (top[p] - rows[p])
        self.lu.solve_transposed_into(rows, rows)
        self.scatter(top, y)
        for k in range(self.n.columns):
            y[self.nonbasic[k]] = self.on_nonbasic[k] * (x[self.nonbasic[k]] - column_dot(self.n, k, rows))
        return 0


cdef class P3Inverse(BasisInverse):
    """With t = B⁻¹r_y, x_N is the scaled reduced gradient r_N - NᵀB⁻ᵀ(r_B - H_B t). x_B and y follow by Cᵀ."""

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef double* top = &self.top[0]
        cdef double* t = &self.middle[0]
        cdef double* spare = &self.spare[0]
        cdef double* rows = y + self.variables
        cdef double change
        cdef Py_ssize_t k, p
        self.gather(x, top)
        self.lu.solve_into(x + self.variables, t)
        for p in range(self.lu.size):
            spare[p] = top[p] - self.h[p] * t[p]
        self.lu.solve_transposed_into(spare, spare)
        memset(rows, 0, self.lu.size * sizeof(double))
        for k in range(self.n.columns):
            change = self.on_nonbasic[k] * (x[self.nonbasic[k]] - column_dot(self.n, k, spare))
            y[self.nonbasic[k]] = change
            column_add(self.n, k, change, rows)
        self.lu.solve_into(rows, rows)
        for p in range(self.lu.size):
            change = self.on_basic[p] * (top[p] - 0.5 * self.h[p] * t[p])
            top[p] = change - rows[p]
            rows[p] = self.inverse_on_basic[p] * t[p] + self.h[p] * (rows[p] - 0.5 * change)
        self.lu.solve_transposed_into(rows, rows)
        self.scatter(top, y)
        return 0
