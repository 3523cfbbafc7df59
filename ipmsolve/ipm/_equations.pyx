"""The optimality conditions at a point, and the reduction of Newton's equations to the augmented system.

With G = [A -I], and Σ summing over the pairs of each variable, Newton's equations are

    G dv = rp = -G v                            dt = sign·dv + rb,  rb = sign·(v - bound) - t
    Gᵀdy + Σ sign·dz = rd = c - Gᵀy - Σ sign·z    z dt + t dz = change

Eliminating dt and dz leaves -W dv + Gᵀdy = h, with W = Σ z/t and h = rd - Σ sign·(change - z rb)/t. On columns W is D.
On slacks E = 1/W and ds = -E (h + dy), which gives r2 = rp - E h. The slack of an equation never moves: its E is 0.
"""

from libc.math cimport fabs, sqrt

import numpy as np

from ..linalg._sparse cimport Csc, column_add, column_dot
from ._point cimport Point, address


cdef inline double clip(double value, double limit) noexcept nogil:
    return min(max(value, -limit), limit)


cdef class Equations:
    """Evaluated at one point at a time. Nothing is allocated after construction."""

    cdef Csc a
    cdef Point point
    cdef Py_ssize_t columns, rows, pairs
    cdef const int[::1] owner
    cdef const double[::1] sign, bound, c, primal_unit, dual_unit
    cdef const unsigned char[::1] equality
    cdef double[::1] rp, rd, rb, inverse_t, weight, inverse_weight, h
    cdef double* r2_
    cdef readonly object d, e, r1, r2
    # In the scaled problem: both objectives, μ, the largest residuals, and the 1-norms of v and y.
    cdef readonly double primal_objective, dual_objective, mu, primal_error, dual_error, v_norm, y_norm
    # In the problem's own units: the largest residuals, and the largest bound, counted as far as v reaches toward it.
    cdef readonly double primal_residual, dual_residual, bound_size

    def __init__(self, form):
        self.a, self.c, self.equality = form.system.a, form.c, form.system.equality.view(np.uint8)
        self.owner, self.sign, self.bound = form.owner, form.sign, form.bound
        self.primal_unit, self.dual_unit = form.primal_unit, form.dual_unit
        self.columns, self.rows, self.pairs = self.a.columns, self.a.rows, self.owner.shape[0]
        weight, inverse_weight, h, self.rd = np.zeros((4, self.columns + self.rows))
        self.weight, self.inverse_weight, self.h = weight, inverse_weight, h
        self.d, self.e, self.r1 = weight[: self.columns], inverse_weight[self.columns :], h[: self.columns]
        self.rp, self.r2 = np.zeros((2, self.rows))
        self.r2_ = address(self.r2)
        self.rb, self.inverse_t = np.zeros(self.pairs), np.zeros(self.pairs)

    def evaluate(self, Point point):
        """Set the residuals, their measures, D and E."""
        self.point = point
        with nogil:
            self.evaluate_matrix(point.v_, point.y_)
            self.evaluate_pairs(point.v_, point.t_, point.z_)
            self.measure()

    cdef void evaluate_matrix(self, const double* v, const double* y) noexcept nogil:
        cdef Py_ssize_t i, j, n = self.columns
        cdef double primal = 0.0, dual = 0.0, v_norm = 0.0, y_norm = 0.0, size = 0.0
        for i in range(self.rows):
            self.rp[i], self.weight[n + i] = v[n + i], 0.0
            self.rd[n + i] = 0.0 if self.equality[i] else y[i]
            if self.equality[i]:
                dual += v[n + i] * y[i]
                size = max(size, fabs(v[n + i]) * self.primal_unit[n + i])
            y_norm += fabs(y[i])
            v_norm += fabs(v[n + i])
        for j in range(n):
            self.rd[j], self.weight[j] = self.c[j] - column_dot(self.a, j, y), 0.0
            column_add(self.a, j, -v[j], &self.rp[0])
            primal += self.c[j] * v[j]
            v_norm += fabs(v[j])
        self.primal_objective, self.dual_objective, self.v_norm, self.y_norm = primal, dual, v_norm, y_norm
        self.bound_size = size

    cdef void evaluate_pairs(self, const double* v, const double* t, const double* z) noexcept nogil:
        cdef Py_ssize_t j, k
        cdef double products = 0.0, dual = 0.0, error = 0.0, residual = 0.0, size = self.bound_size, rb
        for k in range(self.pairs):
            j = self.owner[k]
            rb = self.sign[k] * (v[j] - self.bound[k]) - t[k]
            # Beside a distant bound, what is left of rb is rounding, and no step would remove it.
            rb = rb if fabs(rb) > 1e-15 * t[k] else 0.0
            self.rb[k], self.inverse_t[k] = rb, 1.0 / t[k]
            self.weight[j] += z[k] * self.inverse_t[k]
            self.rd[j] -= self.sign[k] * z[k]
            products += t[k] * z[k]
            dual += self.sign[k] * self.bound[k] * z[k]
            error, residual = max(error, fabs(rb)), max(residual, fabs(rb) * self.primal_unit[j])
            size = max(size, min(fabs(self.bound[k]), fabs(v[j])) * self.primal_unit[j])
        self.mu = products / max(self.pairs, 1)
        self.dual_objective += dual
        self.primal_error, self.primal_residual, self.bound_size = error, residual, size

    cdef void measure(self) noexcept nogil:
        cdef Py_ssize_t i, j
        cdef double error = self.primal_error, residual = self.primal_residual
        for i in range(self.rows):
            error = max(error, fabs(self.rp[i]))
            residual = max(residual, fabs(self.rp[i]) * self.primal_unit[self.columns + i])
        self.primal_error, self.primal_residual = error, residual
        error = residual = 0.0
        for j in range(self.columns + self.rows):
            error, residual = max(error, fabs(self.rd[j])), max(residual, fabs(self.rd[j]) * self.dual_unit[j])
            self.inverse_weight[j] = 1.0 / self.weight[j] if self.weight[j] > 0.0 else 0.0
        self.dual_error, self.dual_residual = error, residual

    def reduce(self, const double[::1] change):
        """Set r1 and r2 for the wanted change of the products t z."""
        cdef Py_ssize_t i, j, k
        cdef const double* z = self.point.z_
        with nogil:
            for j in range(self.columns + self.rows):
                self.h[j] = self.rd[j]
            for k in range(self.pairs):
                self.h[self.owner[k]] -= self.sign[k] * (change[k] - z[k] * self.rb[k]) * self.inverse_t[k]
            for i in range(self.rows):
                j = self.columns + i
                self.r2_[i] = self.rp[i] - self.inverse_weight[j] * self.h[j]

    def expand(self, const double[::1] change, solution, double centrality, Point direction):
        """Recover the whole direction from a solution for the last `reduce`.

        Errors of up to centrality·√D and centrality·√E are charged to the products, so that they do not spoil
        feasibility: dz takes up error1, and ds takes up error2.
        """
        cdef const double[::1] dx = solution.dx, dy = solution.dy, error1 = solution.error1, error2 = solution.error2
        cdef const double* z = self.point.z_
        cdef double* dv = direction.v_
        # h is spent; it now holds how far dz is to act as if dv were different.
        cdef double* shift = &self.h[0]
        cdef double e, charged, dt
        cdef Py_ssize_t i, j, k
        with nogil:
            for j in range(self.columns):
                dv[j], shift[j] = dx[j], error1[j] * self.inverse_weight[j]
                if shift[j] * error1[j] > centrality * centrality:
                    shift[j] = clip(shift[j], centrality * sqrt(self.inverse_weight[j]))
            for i in range(self.rows):
                j = self.columns + i
                e = self.inverse_weight[j]
                charged = clip(error2[i], centrality * sqrt(e))
                direction.y_[i], dv[j], shift[j] = dy[i], -e * (self.h[j] + dy[i]) - charged, -charged
            for k in range(self.pairs):
                j = self.owner[k]
                dt = direction.t_[k] = self.sign[k] * dv[j] + self.rb[k]
                direction.z_[k] = (change[k] - z[k] * (dt - self.sign[k] * shift[j])) * self.inverse_t[k]
