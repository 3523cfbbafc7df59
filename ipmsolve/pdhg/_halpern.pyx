"""The steps of reflected Halpern PDHG, each one pass over the columns and one over the rows.

One PDHG step T takes (x, y) to

    x⁺ = the nearest point to x - τ (c - Aᵀy) within the columns' bounds,
    y⁺ = σ (s - t),  where t = A (2x⁺ - x) - y/σ, and s is the nearest point to t within the rows' bounds,

and step k after a restart at z₀ is z ← w (2 T(z) - z) + (1 - w) z₀, with w = (k + 1)/(k + 2).

The passes wait for memory, so they hold only z - z₀, in single precision. A restart computes the reduced costs and the
distances to the bounds at z₀ in double precision. As in iterative refinement, rounding is then relative to the way gone
since the restart, and limits no accuracy.
"""

from libc.math cimport fabs, sqrt

import numpy as np

from ..linalg._simd cimport cloned_void, total
from ..runtime._deadline cimport Deadline
from ..runtime._team cimport Team
from ._sliced cimport PART, Sliced, multiply_part

cdef extern from *:
    ctypedef float* Output "float* __restrict"  # overlaps no other argument, so that its loop can be vectorised

# The sums of each part: ‖T(z) - z‖², ‖T(z) - z₀‖², and for rows (y⁺ - y)ᵀA (x⁺ - x).
cdef enum:
    MOVE, TRAVEL, COUPLING, SUMS


cdef class Side:
    """What the columns have, and the rows likewise. All is scaled, and measured from the anchor z₀."""

    cdef Sliced matrix
    cdef const int[::1] line  # in the problem
    cdef const double[::1] scale
    cdef float[::1] state  # y, or the reflection 2x⁺ - x, from which the next step forms x on its way
    cdef float[::1] lower, upper
    cdef float[::1] multiplier  # at the anchor
    cdef float[::1] image, move  # T(z) and T(z) - z, at the last step of `advance`
    cdef double[:, ::1] sums

    def __init__(self, lines):
        self.matrix, self.line, self.scale = lines
        self.state, self.lower, self.upper, self.multiplier, self.image, self.move = np.zeros(
            (6, self.matrix.lines), np.float32
        )
        self.sums = np.zeros((SUMS, self.matrix.parts))

    cdef void anchor(self, const double[::1] value, const double[::1] lower, const double[::1] upper,
                     const double[::1] multiplier, bint is_columns) noexcept nogil:
        cdef Py_ssize_t j, k
        cdef double factor
        for k in range(self.matrix.lines):
            j, factor = self.line[k], 1.0 / self.scale[k] if is_columns else self.scale[k]
            self.lower[k] = <float>((lower[j] - value[j]) * factor)
            self.upper[k] = <float>((upper[j] - value[j]) * factor)
            self.multiplier[k], self.state[k] = <float>(multiplier[j] / factor), 0.0

    cdef double sum(self, Py_ssize_t kind) noexcept:
        return total(&self.sums[kind, 0], self.matrix.parts)


cdef inline float _clip(float value, float lower, float upper) noexcept nogil:
    value = value if value > lower else lower
    return value if value < upper else upper


cdef inline double _dot(const float* x, const float* y, Py_ssize_t size) noexcept nogil:
    cdef double[PART] terms
    cdef Py_ssize_t k
    for k in range(size):
        terms[k] = <double>x[k] * y[k]
    return total(terms, size)


cdef inline void _step_columns(Halpern h, Py_ssize_t part, Output reflected, bint last) noexcept nogil:
    cdef Py_ssize_t j, first = h.x.matrix.cut[part], size = h.x.matrix.cut[part + 1] - first
    cdef const float* lower = &h.x.lower[first]
    cdef const float* upper = &h.x.upper[first]
    cdef const float* cost = &h.x.multiplier[first]
    cdef float* image = &h.x.image[first]
    cdef float* move = &h.x.move[first]
    cdef float[PART] prices
    cdef float x, stepped, tau = h.tau, weight = <float>(h.count / (h.count + 1.0))
    multiply_part(h.x.matrix, part, &h.y.state[0], prices)
    for j in range(size):
        x = weight * reflected[j]
        stepped = _clip(x - tau * (cost[j] - prices[j]), lower[j], upper[j])
        reflected[j] = stepped + (stepped - x)
        if last:
            image[j], move[j] = stepped, stepped - x
    if last:
        h.x.sums[MOVE, part], h.x.sums[TRAVEL, part] = _dot(move, move, size), _dot(image, image, size)


cdef inline void _step_rows(Halpern h, Py_ssize_t part, Output y, bint last) noexcept nogil:
    cdef Py_ssize_t i, first = h.y.matrix.cut[part], size = h.y.matrix.cut[part + 1] - first
    cdef const float* lower = &h.y.lower[first]
    cdef const float* upper = &h.y.upper[first]
    cdef const float* anchor = &h.y.multiplier[first]
    cdef float* image = &h.y.image[first]
    cdef float* move = &h.y.move[first]
    cdef float[PART] activity
    cdef float stepped, sigma = h.sigma, weight = <float>((h.count + 1.0) / (h.count + 2.0))
    multiply_part(h.y.matrix, part, &h.x.state[0], activity)
    for i in range(size):
        # Between the steps that the two sides ask for, the row is slack and its multiplier goes back to 0.
        stepped = _clip(-anchor[i], y[i] + sigma * (lower[i] - activity[i]), y[i] + sigma * (upper[i] - activity[i]))
        if last:
            image[i], move[i] = stepped, stepped - y[i]
        y[i] = weight * (stepped + (stepped - y[i]))
    if last:
        multiply_part(h.y.matrix, part, &h.x.move[0], activity)
        h.y.sums[MOVE, part], h.y.sums[TRAVEL, part] = _dot(move, move, size), _dot(image, image, size)
        h.y.sums[COUPLING, part] = _dot(move, activity, size)


# Each has two copies of its loop, so that the usual one has no test in it.
cdef cloned_void _columns(void* job, Py_ssize_t part) noexcept nogil:
    cdef float* reflected = &(<Halpern>job).x.state[(<Halpern>job).x.matrix.cut[part]]
    if (<Halpern>job).last:
        _step_columns(<Halpern>job, part, reflected, True)
    else:
        _step_columns(<Halpern>job, part, reflected, False)


cdef cloned_void _rows(void* job, Py_ssize_t part) noexcept nogil:
    cdef float* y = &(<Halpern>job).y.state[(<Halpern>job).y.matrix.cut[part]]
    if (<Halpern>job).last:
        _step_rows(<Halpern>job, part, y, True)
    else:
        _step_rows(<Halpern>job, part, y, False)


cdef class Halpern:
    """The iteration on the lines of a `Form`. The problem's other lines keep the values that the anchor gives them."""

    cdef readonly long long count  # of the steps since the last restart
    cdef Side x, y
    cdef float tau, sigma
    cdef bint last
    cdef object problem, anchor
    cdef Team team
    cdef Deadline deadline

    def __init__(self, form, Team team not None, Deadline deadline not None):
        self.x, self.y, self.problem = Side(form.columns), Side(form.rows), form.problem
        self.team, self.deadline = team, deadline

    def restart(self, point, double tau, double sigma):
        self.anchor, self.tau, self.sigma, self.count = point, <float>tau, <float>sigma, 0
        self.x.anchor(point.x, self.problem.col_lower, self.problem.col_upper, point.z, True)
        self.y.anchor(point.activity, self.problem.row_lower, self.problem.row_upper, point.y, False)

    def advance(self, Py_ssize_t steps):
        """Take at least one step. Returns ‖z - T(z)‖ at the last, in the norm in which T is firmly nonexpansive."""
        cdef Py_ssize_t k
        with nogil:
            for k in range(steps):
                self.deadline.poll()
                self.last = k == steps - 1
                self.team.for_each(_columns, <void*>self, self.x.matrix.parts)
                self.team.for_each(_rows, <void*>self, self.y.matrix.parts)
                self.count += 1
        return sqrt(fabs(self.x.sum(MOVE) / self.tau + self.y.sum(MOVE) / self.sigma + 2 * self.y.sum(COUPLING)))

    def travel(self):
        """How far T(z) is from the anchor, in x and in y."""
        return sqrt(self.x.sum(TRAVEL)), sqrt(self.y.sum(TRAVEL))

    def image(self):
        """T(z) as the problem's x and y. What the step put on a bound, or made 0, is exactly so."""
        pair = self.anchor.x.copy(), self.anchor.y.copy()
        cdef double[::1] x = pair[0], y = pair[1]
        cdef const double[::1] lower = self.problem.col_lower, upper = self.problem.col_upper
        cdef Py_ssize_t j, k
        cdef float way
        with nogil:
            for k in range(self.x.matrix.lines):
                j, way = self.x.line[k], self.x.image[k]
                x[j] = min(max(x[j] + way * self.x.scale[k], lower[j]), upper[j])
                x[j] = lower[j] if way == self.x.lower[k] else upper[j] if way == self.x.upper[k] else x[j]
            for k in range(self.y.matrix.lines):
                j, way = self.y.line[k], self.y.image[k]
                y[j] = 0.0 if way == -self.y.multiplier[k] else y[j] + way * self.y.scale[k]
        return pair
