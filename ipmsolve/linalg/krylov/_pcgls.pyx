"""Preconditioned conjugate gradients on (A G Aᵀ + E) y = b, arranged as for least squares (PCGLS).

It keeps Aᵀp by recurrence, from Aᵀz of the preconditioned residual z. At no extra cost it thus has G Aᵀy, and can stop
on the size of Aᵀz.
"""

from libc.math cimport INFINITY, fabs

import numpy as np

from ...runtime._deadline cimport Deadline
from ._stopping cimport Goal, add, dot, excess, make_goal
from ._operator cimport Operator
from .._sparse cimport Csc, column_add


cdef class Pcgls:
    """Vectors that are `long` have an entry for each column of A, then one for each row.

    `weights` is long: G, then E. After `solve`, `solution` is (G Aᵀy, y) and `remainder` is (Aᵀz, z).
    """

    cdef readonly object weights, solution, remainder
    cdef Csc a
    cdef double[::1] g, x, t, p, r, image

    def __init__(self, Csc a not None):
        self.a = a
        self.weights, self.solution, self.remainder, self.p = np.zeros((4, a.columns + a.rows))
        self.g, self.x, self.t = self.weights, self.solution, self.remainder
        self.r, self.image = np.empty((2, a.rows))

    def solve(
        self, Operator inverse not None, const double[::1] b not None, const double[::1] scale, double relative,
        Py_ssize_t max_steps, Deadline deadline not None
    ):
        """Step from y = 0 until no entry of scale·remainder exceeds 1, or the residual's 2-norm has fallen by the
        factor `relative`. `scale` is long, or None. Returns (steps, whether either holds)."""
        cdef Goal goal = make_goal(inverse, None, b, self.r, None, relative)
        if scale is not None and scale.shape[0] != self.t.shape[0]:
            raise ValueError("the scale must have an entry for each column and each row")
        cdef const double* scaled_by = NULL
        if scale is not None:
            scaled_by = &scale[0]
        cdef double* z = &self.t[self.a.columns]
        cdef double rho = INFINITY, previous
        cdef Py_ssize_t steps = 0
        cdef bint converged
        self.r[:], self.x[:], self.p[:] = b, 0.0, 0.0
        with nogil:
            while True:
                deadline.poll()
                inverse.apply(&self.r[0], z)
                self.a.multiply_transposed(z, &self.t[0])
                previous, rho = rho, dot(goal.size, &self.r[0], z)
                converged = excess(&goal, &self.r[0]) <= 1.0 or (scaled_by != NULL and self._is_small(scaled_by))
                if converged or steps == max_steps or not (0.0 < rho < INFINITY and self._step(rho, rho / previous)):
                    break
                steps += 1
        return steps, converged

    cdef bint _is_small(self, const double* scale) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.t.shape[0]):
            if not fabs(scale[j] * self.t[j]) <= 1.0:
                return False
        return True

    cdef bint _step(self, double rho, double beta) noexcept nogil:
        """Move along the next direction, unless its curvature shows a breakdown."""
        cdef Py_ssize_t j, n = self.a.columns, m = self.a.rows
        cdef const double* g = &self.g[0]
        cdef const double* t = &self.t[0]
        cdef double* p = &self.p[0]
        cdef double* x = &self.x[0]
        cdef double* image = &self.image[0]
        cdef double curvature = 0.0, alpha, change
        for j in range(n + m):
            p[j] = t[j] + beta * p[j]
            curvature += g[j] * p[j] * p[j]
        if not 0.0 < curvature < INFINITY:
            return False
        alpha = rho / curvature
        for j in range(m):
            image[j] = alpha * g[n + j] * p[n + j]
        for j in range(n):
            change = alpha * g[j] * p[j]
            x[j] += change
            column_add(self.a, j, change, image)
        add(m, alpha, p + n, x + n)
        add(m, -1.0, image, &self.r[0])
        return True
