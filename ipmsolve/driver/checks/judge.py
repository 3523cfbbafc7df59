"""Whether a point is optimal: it must meet the conditions, and leave no doubt that they could have been fooled.

Small residuals show that a point is optimal for a model close to the given one. Where the numbers are hard, that
model's optimum can be far from the right one. A doubt looks for the signs, and is measured so that `tol` is its limit.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Floats, max_abs
from ...runtime.clocks import Stopwatch
from ...runtime.lazy import lazy
from ._violations import magnifications, spread
from .reported_point import Answer, make_answer, plain_answer
from .verify import ROUNDING, Conditions

# At the point's own prices, its violations may be worth this many times the gap that is allowed.
WORTH = 20.0
# Moved into another row of its columns, the violation of a row may be this many times the tolerance.
MAGNIFIED = 1e5
# This share of what rounding explains still counts, for an iterate so far out that rounding could explain anything.
FAR_OUT_SHARE = 0.01


class Judged(NamedTuple):
    answer: Answer
    error: float  # the largest residual or doubt
    passes: bool
    far_out: bool = False  # whether it is so large that its rounding could hide a violation


class Judge:
    def __init__(self, conditions: Conditions, tol: float, stopwatch: Stopwatch) -> None:
        self._conditions, self._tol, self._stopwatch = conditions, tol, stopwatch

    def interior(self, x: Floats, y: Floats, far_out: bool = False) -> Judged:
        with self._stopwatch.phase("verify"):
            answer = make_answer(self._conditions, x, y, self._tol)
            error = answer.residuals.worst
            if error <= self._tol:
                worth = _relative(answer.primal.worth + answer.dual.worth, answer)
                error = max(error, worth, answer.blur / WORTH, self._magnified(answer))
                if far_out:
                    error = max(error, FAR_OUT_SHARE * self._unexcused(answer))
        return Judged(answer, error, error <= self._tol, far_out)

    def vertex(self, x: Floats, y: Floats, z: Floats, activity: Floats) -> Judged:
        """Its values are right to the last digit, so their rounding says nothing about its objective.

        The `activity` is reported as it is given, so that an active row is exactly on its bound.
        """
        with self._stopwatch.phase("verify"):
            if answer := plain_answer(self._conditions.problem, x, y, z, activity):
                return Judged(answer, answer.residuals.gap, answer.residuals.gap <= self._tol)
            answer = make_answer(self._conditions, x, y, self._tol, z)
            worth = _relative(answer.primal.unexplained_worth + answer.dual.unexplained_worth, answer)
            error = max(answer.residuals.worst, worth, self._magnified(answer))
        answer = answer._replace(activities=answer.activities._replace(values=activity))
        return Judged(answer, error, error <= self._tol)

    def hides_violation(self, point: Judged) -> bool:
        return self._magnified(point.answer) > self._tol

    def _magnified(self, answer: Answer) -> float:
        """With 1e11 (x + y) + z = 1e11 - 2 and x + y = 1, missing the second row by 2e-11 hides a miss of 2."""
        if not answer.primal.residual or answer.primal.largest * self._spread <= MAGNIFIED * self._tol:
            return 0.0
        (values, terms), (lower, upper) = answer.activities, self._conditions.rows
        violations = np.maximum(np.maximum(lower - values, values - upper) - ROUNDING * terms, 0.0)
        return max_abs(violations * self._magnifications) / MAGNIFIED

    def _unexcused(self, answer: Answer) -> float:
        conditions = self._conditions
        return max(answer.primal.largest / conditions.bound_size, answer.dual.largest / conditions.cost_size)

    @lazy
    def _spread(self) -> float:
        return spread(self._conditions.problem.a)

    @lazy
    def _magnifications(self) -> Floats:
        problem = self._conditions.problem
        return magnifications(problem.a, problem.col_lower, problem.col_upper)


def _relative(worth: float, answer: Answer) -> float:
    return worth / (WORTH * (1 + abs(answer.residuals.objective)))
