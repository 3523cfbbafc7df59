"""The linear program whose solution corrects a pair (x, y).

With Δ the magnification, and ŷ the part of y that belongs to equations, it is

    minimise Δ (c - Aᵀŷ)·d   subject to   Δ (bounds of rows - A x) on A d,   Δ (bounds of columns - x) on d,

and its solution (d, w) gives the pair (x + d/Δ, ŷ + w/Δ). The residuals are formed in double-double arithmetic. What
was lost in the last digits of x and y is then in the first digits of d and w.
"""

from math import log2

import numpy as np

from ..linalg._double_double import compensated_product, compensated_remainder
from ..problem import Problem
from ..runtime.arrays import Floats, max_abs
from ._point import Point
from .form import WorkingForm

# The method starts at a μ this many times the largest error of the pair, in the scaled problem. From much nearer to
# the boundary it could not remove that error but by short steps.
ROOM = 10.0
# No error is taken to be smaller than this, which is the rounding of a typical value.
LEAST_ERROR = 1e-15
# One that is not below this has overflowed, and says nothing.
LARGEST_ERROR = 1e300


class Correction:
    """With `keep_violations` the rows are moved to where x has them: rounded data may allow nothing better."""

    def __init__(self, form: WorkingForm, x: Floats, y: Floats, keep_violations: bool) -> None:
        problem = form.problem
        equation = problem.row_lower == problem.row_upper
        self._x, self._y = x, np.where(equation, y, 0.0)
        activity, cost = compensated_product(problem.a, x)[0], compensated_remainder(problem.a, problem.c, self._y)[0]
        row_lower, row_upper = problem.row_lower - activity, problem.row_upper - activity
        if keep_violations:
            row_lower, row_upper = np.minimum(row_lower, 0.0), np.maximum(row_upper, 0.0)
            row_lower[equation] = row_upper[equation] = 0.0
        vectors = cost, row_lower, row_upper, problem.col_lower - x, problem.col_upper - x
        shifted = form.with_vectors(Problem(problem.a, *vectors))
        duals = shifted.scaled_duals(y - self._y)
        error = _error(shifted, duals)
        error = max(error, LEAST_ERROR) if error < LARGEST_ERROR else 1.0
        # Complementarity is magnified by Δ², and so starts at 1.
        self.magnification = 2.0 ** round(-log2(ROOM * error) / 2)
        c, row_lower, row_upper, col_lower, col_upper = (self.magnification * vector for vector in vectors)
        self.form = form.with_vectors(Problem(problem.a, c, row_lower, row_upper, col_lower, col_upper))
        self._duals = self.magnification * duals

    def start(self, point: Point) -> None:
        """The correction 0, with each pair moved off the boundary until its product is at least 1."""
        t, z, _ = _pairs(self.form, self._duals)
        point.v[:], point.y[:] = np.clip(0.0, self.form.lower, self.form.upper), self._duals
        point.t[:], point.z[:] = np.maximum(t, 1 / np.maximum(z, 1.0)), np.maximum(z, 1 / np.maximum(t, 1.0))

    def corrected(self, point: Point) -> tuple[Floats, Floats]:
        d, w = self.form.recover(point.v, point.y)
        return self._x + d / self.magnification, self._y + w / self.magnification


def _pairs(form: WorkingForm, y: Floats) -> tuple[Floats, Floats, Floats]:
    """t and z at v = 0, neither negative, and what z leaves of the reduced costs."""
    return np.maximum(-form.sign * form.bound, 0.0), *form.bound_duals(y)


def _error(form: WorkingForm, y: Floats) -> float:
    """The largest violation at v = 0, primal or dual, or the mean product if that is more."""
    t, z, unmet = _pairs(form, y)
    return max(max_abs(np.clip(0.0, form.lower, form.upper)), max_abs(unmet), float(t @ z) / max(t.size, 1))
