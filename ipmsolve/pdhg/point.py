"""A primal-dual pair with its products, and how near to optimal it is."""

from typing import NamedTuple

import numpy as np

from ..linalg._scaling import extreme_sizes
from ..problem import Problem
from ..runtime.arrays import Floats, max_abs
from ._passes import products, tally

# As in the final check, the primal residual is relative to the largest bound, but to no more than this.
MOST_BOUND_SIZE = 100.0
# There, violations may be worth 20 times the tolerance. With no gap, a doubt counts that worth twice.
WORTH = 40.0
# A way that the iterates have gone is taken for a ray if it rules out every point up to this many times their size.
RAY_REACH = 1e3
# So is any way, once the dual objective is above the primal one by this relative gap.
CROSSING = 1e9


class Tally(NamedTuple):
    outside: float  # the most by which a value misses its bounds
    misfit: float  # the largest multiplier that belongs to an infinite bound
    bound_value: float  # the sum of each other multiplier times its bound
    worth: float  # of the violations of both kinds, each at the price that the other side of the pair gives it
    products: float  # the sum of multiplier times distance from its bound


class Point(NamedTuple):
    """In the problem's own units. The measures are relative, as those of the final check are."""

    x: Floats
    y: Floats
    z: Floats  # c - Aᵀy
    activity: Floats  # A x
    primal_objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    primal_doubt: float  # what the rows' violations are worth in the objective, with no credit for those that cancel
    dual_doubt: float  # likewise the multipliers that do not fit their values
    mu: float  # the mean product of a multiplier and the distance from its bound

    @property
    def doubt(self) -> float:
        """Unlike the residuals it does not depend on scaling, and it falls steadily."""
        return self.primal_doubt + self.dual_doubt

    @property
    def error(self) -> float:
        return max(self.primal_residual, self.dual_residual, self.gap, self.doubt / WORTH)


class Gauge:
    """Measures the points of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        bounds = problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper
        self._bound_size = min(1 + extreme_sizes(*bounds)[1], MOST_BOUND_SIZE)
        self._cost_size = 1 + max_abs(problem.c)

    def measure(self, x: Floats, y: Floats) -> Point:
        problem = self.problem
        activity, z = products(problem.a, problem.c, x, y)
        rows = Tally(*tally(activity, y, problem.row_lower, problem.row_upper))
        columns = Tally(*tally(x, z, problem.col_lower, problem.col_upper))
        primal, dual = float(problem.c @ x) + problem.offset, rows.bound_value + columns.bound_value + problem.offset
        size = 1 + min(abs(primal), abs(dual))
        return Point(
            x,
            y,
            z,
            activity,
            primal,
            dual,
            max(rows.outside, columns.outside) / self._bound_size,
            max(rows.misfit, columns.misfit) / self._cost_size,
            abs(primal - dual) / size,
            rows.worth / size,
            (rows.products + columns.worth + columns.products) / size,
            (rows.products + columns.products) / (x.size + y.size),
        )

    def shows_ray(self, start: Point, end: Point) -> bool:
        """Whether the way between them is nearly a ray, of the dual or of the primal.

        Without an optimum T has no fixed point, and its steps tend to a ray (Applegate, Díaz, Lu and Lubin).
        """
        if end.dual_objective > end.primal_objective and end.gap > CROSSING:
            return True
        problem = self.problem
        row_bounds, col_bounds = (problem.row_lower, problem.row_upper), (problem.col_lower, problem.col_upper)
        rows = Tally(*tally(end.activity, end.y - start.y, *row_bounds))
        columns = Tally(*tally(end.x, end.z - start.z, *col_bounds))
        margin = rows.bound_value + columns.bound_value
        if margin > RAY_REACH * (rows.misfit * _size(end.activity) + columns.misfit * _size(end.x)):
            return True
        # Likewise for a direction, which must lead toward no finite bound.
        dx = end.x - start.x
        astray = _toward_bounds(end.activity - start.activity, *row_bounds), _toward_bounds(dx, *col_bounds)
        return float(-problem.c @ dx) > RAY_REACH * (astray[0] * _size(end.y) + astray[1] * _size(end.z))


def _size(vector: Floats) -> float:
    return 1 + float(np.abs(vector).sum())


def _toward_bounds(moves: Floats, lower: Floats, upper: Floats) -> float:
    return max_abs(moves[np.isfinite(np.where(moves > 0, upper, lower))])
