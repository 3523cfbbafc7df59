"""A Newton system solved through the inverse of its reduced, regularised form, with iterative refinement.

The eliminated columns have dx = W (Aᵀdy - r1), where W is about D⁻¹. That leaves dy and the kept columns' dx to the
matrix of `linalg.cholesky._bordered`. Each pass over A goes by columns or by rows, so threads can share it.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from ...linalg._simd cimport cloned_void, largest, sparse_dot, total
from ...linalg._sparse cimport Csc
from ...linalg.krylov._operator cimport Operator
from ...runtime._team cimport Team

import numpy as np

cdef enum:
    PART = 1024  # the most rows or columns in one part of a pass

# Refinement goes on while each step divides the error by this much. Slower progress is left to a Krylov method.
cdef double MIN_GAIN = 5.0
# Kept columns have no part in the reduced right-hand side. A is copied without them if they are over this share of it.
cdef double KEPT_SHARE = 0.25


# The four vectors of `protocol.Solution`.
cdef struct Point:
    double* dx
    double* dy
    double* error1
    double* error2


# A by columns or by rows, and where its parts begin.
cdef struct Lines:
    const int* start
    const int* index
    const double* value
    const int* cuts
    Py_ssize_t parts


# new = start + the solution for r1 and r2, which are start's errors.
cdef struct Step:
    Lines columns, rows, eliminated_rows
    const int* kept
    const int* kept_cuts  # by part of the columns
    const double* weights
    const double* d
    const double* e
    const double* r1
    const double* r2
    double* reduced
    double* solved  # dy, then dx of the kept columns
    double* change  # of dx; before the solve, W r1
    Py_ssize_t m
    const Point* start  # NULL for the origin
    Point new
    double centrality, primal, dual
    double* excess  # by part, of the columns and then of the rows


cdef Lines _lines(Csc a, list owned):
    owned.append((a, a.cuts(PART)))
    cdef const int[::1] cuts = owned[len(owned) - 1][1]
    return Lines(a.start, a.index, a.value, &cuts[0], cuts.shape[0] - 1)


cdef double* _start(double[::1] vector) except NULL:
    return &vector[0]


cdef inline double _excess(const double* error, const double* diagonal, Py_ssize_t size, double centrality,
                           double floor) noexcept nogil:
    """The largest ratio of an error to its allowance, or 1. Few parts need the square roots."""
    cdef double[PART] over
    cdef double worst = 1.0, ratio
    cdef Py_ssize_t k
    for k in range(size):
        over[k] = error[k] * error[k] - (centrality * centrality * diagonal[k] + floor * floor)
    if total(over, size) <= 0 and largest(over, size, 0.0) <= 0:
        return 1.0
    for k in range(size):
        if not fabs(error[k]) <= worst * floor:
            ratio = fabs(error[k]) / (centrality * sqrt(diagonal[k]) + floor)
            worst = max(worst, ratio) if ratio == ratio else INFINITY
    return worst


cdef cloned_void _weigh_columns(void* job, Py_ssize_t part) noexcept nogil:
    cdef Step s = (<Step*>job)[0]
    cdef Py_ssize_t j, k
    for j in range(s.columns.cuts[part], s.columns.cuts[part + 1]):
        s.change[j] = s.weights[j] * s.r1[j]
    for k in range(s.kept_cuts[part], s.kept_cuts[part + 1]):
        s.reduced[s.m + k] = s.r1[s.kept[k]]


cdef cloned_void _reduce_rows(void* job, Py_ssize_t part) noexcept nogil:
    cdef Step s = (<Step*>job)[0]
    cdef Lines a = s.eliminated_rows
    cdef Py_ssize_t i
    for i in range(a.cuts[part], a.cuts[part + 1]):
        s.reduced[i] = s.r2[i] + sparse_dot(a.value, a.index, a.start[i], a.start[i + 1], s.change)


cdef cloned_void _expand_columns(void* job, Py_ssize_t part) noexcept nogil:
    cdef Step s = (<Step*>job)[0]
    cdef Lines a = s.columns
    cdef Py_ssize_t j, k, first = a.cuts[part], end = a.cuts[part + 1]
    cdef double product, change
    for j in range(first, end):
        product = sparse_dot(a.value, a.index, a.start[j], a.start[j + 1], s.solved) - s.r1[j]
        change = s.weights[j] * product
        s.change[j], s.new.error1[j] = change, s.d[j] * change - product
    for k in range(s.kept_cuts[part], s.kept_cuts[part + 1]):
        j = s.kept[k]
        s.change[j] = s.solved[s.m + k]
        s.new.error1[j] += s.d[j] * s.change[j]
    if s.start != NULL:
        for j in range(first, end):
            s.new.dx[j] = s.start.dx[j] + s.change[j]
    s.excess[part] = _excess(s.new.error1 + first, s.d + first, end - first, s.centrality, s.dual)


cdef cloned_void _measure_rows(void* job, Py_ssize_t part) noexcept nogil:
    cdef Step s = (<Step*>job)[0]
    cdef Lines a = s.rows
    cdef Py_ssize_t i, first = a.cuts[part], end = a.cuts[part + 1]
    for i in range(first, end):
        s.new.error2[i] = (
            s.r2[i] - s.e[i] * s.solved[i] - sparse_dot(a.value, a.index, a.start[i], a.start[i + 1], s.change)
        )
        s.new.dy[i] = s.solved[i]
    if s.start != NULL:
        for i in range(first, end):
            s.new.dy[i] += s.start.dy[i]
    s.excess[s.columns.parts + part] = _excess(s.new.error2 + first, s.e + first, end - first, s.centrality, s.primal)


cdef class Refiner:
    """`weights` is W, which is shared and 0 on the kept columns. `inverse` is that of the bordered matrix."""

    cdef Operator inverse
    cdef Team team
    cdef Step step
    cdef Py_ssize_t n
    cdef const double[::1] d, e
    cdef double[::1] spare
    cdef list owned
    cdef object out  # whose vectors `answer` points to
    cdef Point answer
    cdef Py_ssize_t solves, refinements  # since the last report

    def __init__(self, Csc a, kept, const double[::1] weights, Operator inverse, Team team=None):
        cdef Step* s = &self.step
        cdef const int[::1] border = kept if len(kept) else np.zeros(1, np.int32)
        cdef Py_ssize_t part, k = 0, entries = 0
        self.inverse, self.team, self.n, s.m, self.owned = inverse, team or Team(), a.columns, a.rows, []
        s.columns = _lines(a, self.owned)
        cdef int[::1] kept_cuts = np.zeros(s.columns.parts + 1, np.int32)
        for part in range(1, s.columns.parts + 1 if len(kept) else 0):
            while k < border.shape[0] and border[k] < s.columns.cuts[part]:
                k, entries = k + 1, entries + a.start[border[k] + 1] - a.start[border[k]]
            kept_cuts[part] = k
        s.rows = s.eliminated_rows = _lines(a.transpose(), self.owned)
        if entries > KEPT_SHARE * a.nonzeros:
            s.eliminated_rows = _lines(a.without_columns(kept).transpose(), self.owned)
        cdef double[::1] room = np.empty(2 * inverse.size + s.columns.parts + s.rows.parts)
        self.owned.append((border.base, kept_cuts.base, weights.base, room.base))
        s.kept, s.kept_cuts, s.weights = &border[0], &kept_cuts[0], &weights[0]
        s.reduced, s.solved, s.excess = &room[0], &room[inverse.size], &room[2 * inverse.size]
        self.spare = np.empty(3 * a.columns + 2 * a.rows)

    def set_diagonals(self, d, e):
        """The true D and E, against which errors are measured. They are shared."""
        self.d, self.e = d, e
        self.step.d, self.step.e = &self.d[0], &self.e[0]

    def solve(self, const double[::1] r1, const double[::1] r2, tolerance, out, int max_steps):
        """Fill `out`, refining at most `max_steps` times. Returns the largest ratio of an error to its allowance,
        or 1 if none is larger."""
        if out is not self.out:
            self.answer, self.out = Point(_start(out.dx), _start(out.dy), _start(out.error1), _start(out.error2)), out
        cdef Py_ssize_t m = self.step.m, n = self.n
        cdef Point answer = self.answer, best = answer
        cdef Point trial = Point(&self.spare[0], &self.spare[n], &self.spare[n + m], &self.spare[2 * n + m])
        cdef double excess, previous
        self.step.centrality, self.step.primal, self.step.dual = tolerance.centrality, tolerance.primal, tolerance.dual
        with nogil:
            excess = self.take_step(&r1[0], &r2[0], NULL, best)
            self.solves += 1
            while excess > 1 and max_steps > 0:
                self.refinements += 1
                previous, excess = excess, self.take_step(best.error1, best.error2, &best, trial)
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

    def report(self, dict counts):
        """Add the work of one system to `counts`. Each `solve` after the first was a conjugate residual step."""
        applications = self.solves + self.refinements
        counts["products"] = counts.get("products", 0) + 3 * applications
        counts["applications"] = counts.get("applications", 0) + applications
        counts["refinements"] = counts.get("refinements", 0) + self.refinements
        counts["residual_steps"] = counts.get("residual_steps", 0) + self.solves - 1
        self.solves = self.refinements = 0

    cdef double take_step(self, const double* r1, const double* r2, const Point* start, Point new) except -1 nogil:
        """The errors are updated, not recomputed: those of the correction alone are free of the rounding of large
        terms."""
        cdef Step* s = &self.step
        s.r1, s.r2, s.start, s.new = r1, r2, start, new
        s.change = new.dx if start == NULL else &self.spare[2 * (self.n + s.m)]
        self.team.for_each(_weigh_columns, s, s.columns.parts)
        self.team.for_each(_reduce_rows, s, s.eliminated_rows.parts)
        self.inverse.apply(s.reduced, s.solved)
        self.team.for_each(_expand_columns, s, s.columns.parts)
        self.team.for_each(_measure_rows, s, s.rows.parts)
        return largest(s.excess, s.columns.parts + s.rows.parts, 1.0)
