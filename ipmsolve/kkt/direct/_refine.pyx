"""A Newton system solved through the inverse of its reduced, regularised form, with iterative refinement.

The eliminated columns have dx = W (Aᵀdy - r1), where W is about D⁻¹. That leaves dy and the kept columns' dx to the
matrix of `linalg._bordered`.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from ...linalg.krylov._operator cimport Operator
from ...linalg._sparse cimport Csc, column_add, column_dot

import numpy as np

# Refinement goes on while each step divides the error by this much. Slower progress is left to a Krylov method.
cdef double MIN_GAIN = 5.0


cdef struct Allowance:
    double centrality
    double primal
    double dual


# The four vectors of `protocol.Solution`.
cdef struct Point:
    double* dx
    double* dy
    double* error1
    double* error2


cdef inline double _excess(double worst, double error, double diagonal, double centrality, double floor) noexcept nogil:
    """The larger of `worst` and the ratio of an error to its allowance. Most entries are spared the square root."""
    if fabs(error) <= worst * floor:
        return worst
    cdef double ratio = fabs(error) / (centrality * sqrt(diagonal) + floor)
    return max(worst, ratio) if ratio == ratio else INFINITY


cdef class Callback(Operator):
    """A Python function from vector to vector, as an operator."""

    cdef object function

    def __init__(self, Py_ssize_t size, function):
        self.size, self.function = size, function

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        with gil:
            np.asarray(<double[:self.size]>y)[:] = self.function(np.asarray(<double[:self.size]><double*>x))
        return 0


cdef class Refiner:
    """`weights` is W, which is shared and 0 on the kept columns. `inverse` is that of the bordered matrix."""

    cdef Csc a
    cdef Operator inverse
    cdef const int[::1] kept
    cdef const double[::1] weights, d, e
    cdef double[::1] reduced, solved, spare

    def __init__(self, Csc a, kept, weights, Operator inverse):
        self.a, self.kept, self.weights, self.inverse = a, kept, weights, inverse
        self.reduced, self.solved = np.empty((2, inverse.size))
        self.spare = np.empty(2 * (a.rows + a.columns))

    def set_diagonals(self, d, e):
        """The true D and E, against which errors are measured. They are shared."""
        self.d, self.e = d, e

    def solve(self, const double[::1] r1, const double[::1] r2, tolerance, out, int max_steps):
        """Fill `out`, refining at most `max_steps` times. Returns the largest ratio of an error to its allowance,
        or 1 if none is larger."""
        cdef double[::1] dx = out.dx, dy = out.dy, error1 = out.error1, error2 = out.error2
        cdef Py_ssize_t m = self.a.rows, n = self.a.columns
        cdef Allowance allowance = Allowance(tolerance.centrality, tolerance.primal, tolerance.dual)
        cdef Point answer = Point(&dx[0], &dy[0], &error1[0], &error2[0]), best = answer
        cdef Point trial = Point(&self.spare[0], &self.spare[n], &self.spare[n + m], &self.spare[2 * n + m])
        cdef double excess, previous
        with nogil:
            excess = self.step(&r1[0], &r2[0], NULL, best, allowance)
            while excess > 1 and max_steps > 0:
                previous, excess = excess, self.step(&r1[0], &r2[0], &best, trial, allowance)
                if excess < previous:
                    best, trial = trial, best
                max_steps = max_steps - 1 if MIN_GAIN * excess < previous else 0
                excess = min(excess, previous)
            if best.dx != answer.dx:
                memcpy(answer.dx, best.dx, n * sizeof(double))
                memcpy(answer.dy, best.dy, m * sizeof(double))
                memcpy(answer.error1, best.error1, n * sizeof(double))
                memcpy(answer.error2, best.error2, m * sizeof(double))
        return excess

    cdef int solve_reduced(self, const double* r1, const double* r2) except -1 nogil:
        """solved = dy, then dx of the kept columns."""
        cdef double* reduced = &self.reduced[0]
        cdef Py_ssize_t j, k
        memcpy(reduced, r2, self.a.rows * sizeof(double))
        for j in range(self.a.columns):
            column_add(self.a, j, self.weights[j] * r1[j], reduced)
        for k in range(self.kept.shape[0]):
            reduced[self.a.rows + k] = r1[self.kept[k]]
        return self.inverse.apply(reduced, &self.solved[0])

    cdef double step(self, const double* r1, const double* r2, const Point* start, Point new,
                     Allowance allowance) except -1 nogil:
        """new = start + the solution for start's errors; NULL is the origin. One pass over A finds dx and the errors.

        The errors are updated, not recomputed: those of the correction alone are free of the rounding of large terms.
        """
        cdef const double* solved = &self.solved[0]
        cdef double worst = 1.0, product, change
        cdef Py_ssize_t i, j, k = 0, m = self.a.rows
        cdef Py_ssize_t next_kept = self.kept[0] if self.kept.shape[0] else -1
        if start != NULL:
            r1, r2 = start.error1, start.error2
        self.solve_reduced(r1, r2)
        for i in range(m):
            new.dy[i] = solved[i] if start == NULL else start.dy[i] + solved[i]
            new.error2[i] = r2[i] - self.e[i] * solved[i]
        for j in range(self.a.columns):
            product = column_dot(self.a, j, solved) - r1[j]
            change = self.weights[j] * product
            if j == next_kept:
                change, k = solved[m + k], k + 1
                next_kept = self.kept[k] if k < self.kept.shape[0] else -1
            column_add(self.a, j, -change, new.error2)
            new.dx[j] = change if start == NULL else start.dx[j] + change
            new.error1[j] = self.d[j] * change - product
            worst = _excess(worst, new.error1[j], self.d[j], allowance.centrality, allowance.dual)
        for i in range(m):
            worst = _excess(worst, new.error2[i], self.e[i], allowance.centrality, allowance.primal)
        return worst
