"""The conditions behind every status, checked on the model as read. Nothing here depends on how a point was found.

Every product is formed in twice the precision, so the only rounding to allow for is that of the numbers themselves.
"""

from typing import NamedTuple

import numpy as np

from ..linalg._twofold import exact_dot, exact_product, exact_remainder
from ..model import Model
from ..problem import Problem
from ..runtime.arrays import Floats, max_abs

# This share of the terms of a row or a column is their rounding, and is not held against a point.
ROUNDING = 2.0**-48
# Huge values must not buy that excuse. In it, they count only up to this many times the largest bound or cost, or up to
# the objective.
LARGEST_EXCUSED = 1e12
# The same for the terms of the two objectives, with the most that they can excuse of the relative gap.
OBJECTIVE_ROUNDING, LARGEST_EXCUSED_GAP = 2.0**-52, 1e-6
# A residual is relative to the largest bound or cost, but a primal one to no more than this, and a dual one to no more
# than this many times the terms of its column. Otherwise one huge number would excuse a plain violation.
ALLOWANCE = 100.0
# A ray must be exact for a matrix whose entries differ from the model's by at most this share of each ...
RAY_BACKWARD_ERROR = 2.0**-46
# ... and what it violates must be at most this share of what it proves.
RAY_VIOLATION = 1e-7
# Version 0.1.0 allowed a ray this backward error, and made primal residuals relative as it did dual ones.
LENIENT_BACKWARD_ERROR = 1e-8


class Residuals(NamedTuple):
    """How near a point is to optimal. The last three are relative."""

    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float

    @property
    def worst(self) -> float:
        """The largest of the three; infinite if any is NaN."""
        measures = self.primal_residual, self.dual_residual, self.gap
        return max(measures) if sum(measures) >= 0 else np.inf


class Sums(NamedTuple):
    """Sums, and for each the sum of the magnitudes of its terms."""

    values: Floats
    terms: Floats


class Violations(NamedTuple):
    """By how much each primal or each dual condition fails, in the model's units. Rows come first, then columns."""

    whole: Floats
    unexplained: Floats  # by rounding
    residual: float


class RayCheck(NamedTuple):
    value: float  # the margin of infeasibility, or the gain of the objective along the ray
    violation: float  # the largest entry that meets a bound it must not meet
    valid: bool
    # For a ray of infeasibility, the least primal residual that it leaves possible. For a direction, the dual one.
    least_residual: float


def crossed_bounds(model: Model) -> str | None:
    """A message that names the first column or row whose lower bound is above its upper bound."""
    for kind, lower, upper in ("column", model.col_lower, model.col_upper), ("row", model.row_lower, model.row_upper):
        if (crossed := lower > upper).any():
            k = int(crossed.argmax())
            name = (model.row_names if kind == "row" else model.col_names)[k]
            return f"{kind} {name} has lower bound {lower[k]:.15g} above its upper bound {upper[k]:.15g}"
    return None


class Conditions:
    """The optimality conditions of a minimisation. Rows and columns are stacked, rows first.

    `lenient` ones are those of version 0.1.0, by which its solution files are judged.
    """

    def __init__(self, problem: Problem, lenient: bool = False) -> None:
        self.problem, self._lenient = problem, lenient
        bounds = np.concatenate([problem.row_lower, problem.col_lower, problem.row_upper, problem.col_upper])
        self.lower, self.upper = bounds.reshape(2, -1)
        self.bound_size, self.cost_size = 1 + max_abs(bounds[np.isfinite(bounds)]), 1 + max_abs(problem.c)

    def activities(self, x: Floats) -> Sums:
        return Sums(*exact_product(self.problem.a, x))

    def reduced_costs(self, y: Floats) -> Sums:
        return Sums(*exact_remainder(self.problem.a, self.problem.c, y))

    def paired_bounds(self, multipliers: Floats) -> Floats:
        """A positive multiplier belongs to the lower bound and a negative one to the upper."""
        bounds = np.where(multipliers > 0, self.lower, self.upper)
        bounds[multipliers == 0] = 0.0
        return bounds

    def primal_violations(self, x: Floats, activities: Sums) -> Violations:
        values, terms = np.concatenate([activities.values, x]), np.concatenate([activities.terms, np.abs(x)])
        whole = np.maximum(np.maximum(self.lower - values, values - self.upper), 0.0)
        excused, most = terms, LARGEST_EXCUSED * self.bound_size
        if max_abs(x) > most:
            capped = np.minimum(np.abs(x), max(most, abs(exact_dot(self.problem.c, x)[0])))
            excused = np.concatenate([self.activities(capped).terms, capped])
        unexplained = np.maximum(whole - ROUNDING * excused, 0.0)
        divisor = np.minimum(self.bound_size, ALLOWANCE * (1 + terms) if self._lenient else ALLOWANCE)
        return Violations(whole, unexplained, max_abs(unexplained / divisor))

    def dual_violations(self, x: Floats, multipliers: Floats, reduced_costs: Sums) -> Violations:
        problem, m = self.problem, self.problem.a.rows
        y, z = multipliers[:m], multipliers[m:]
        whole = np.where(np.isinf(self.paired_bounds(multipliers)), np.abs(multipliers), 0.0)
        whole[m:] += np.abs(reduced_costs.values - z)
        excused, most = reduced_costs.terms, LARGEST_EXCUSED * self.cost_size
        if max_abs(y) > most:
            # Rows that force their columns onto bounds can need duals of any size.
            capped = np.minimum(np.abs(y), max(most, abs(exact_dot(problem.c, x)[0])))
            on_bound = (x == problem.col_lower) | (x == problem.col_upper)
            excused = np.where(on_bound, excused, self.reduced_costs(capped).terms)
        unexplained = whole.copy()
        unexplained[m:] = np.maximum(whole[m:] - ROUNDING * excused, 0.0)
        return Violations(whole, unexplained, max_abs(unexplained / self.dual_divisors(y, reduced_costs)))

    def dual_divisors(self, y: Floats, reduced_costs: Sums) -> Floats:
        return np.minimum(self.cost_size, ALLOWANCE * (1 + np.concatenate([np.abs(y), reduced_costs.terms])))

    def primal_residual(self, x: Floats) -> float:
        return self.primal_violations(x, self.activities(x)).residual

    def residuals(
        self, x: Floats, multipliers: Floats, primal: Violations, dual: Violations
    ) -> tuple[Residuals, float]:
        """With them, the rounding of the objectives, relative like the gap."""
        bounds = self.paired_bounds(multipliers)
        bounds[np.isinf(bounds)] = 0.0
        upper, upper_terms = exact_dot(self.problem.c, x, self.problem.offset)
        lower, lower_terms = exact_dot(multipliers, bounds, self.problem.offset)
        size = 1 + min(abs(upper), abs(lower))
        rounding = OBJECTIVE_ROUNDING * (upper_terms + lower_terms) / size
        gap = max(abs(upper - lower) / size - min(rounding, LARGEST_EXCUSED_GAP), 0.0)
        return Residuals(upper, lower, primal.residual, dual.residual, gap), rounding

    def infeasibility_margin(self, y: Floats) -> RayCheck:
        """Farkas: with z = -Aᵀy, every x has y·Ax + z·x = 0, while the bounds put that sum at the margin or above."""
        z, terms = exact_remainder(self.problem.a, np.zeros(self.problem.a.columns), y)
        multipliers = np.concatenate([y, z])
        bounds = self.paired_bounds(multipliers)
        infinite = np.isinf(bounds)
        bounds[infinite] = 0.0
        reach = min(self.bound_size, ALLOWANCE) * np.abs(multipliers).sum()
        violation = np.where(infinite, np.abs(multipliers), 0.0)
        return self._judge_ray(*exact_dot(multipliers, bounds), violation, np.concatenate([np.abs(y), terms]), reach)

    def unboundedness_gain(self, d: Floats) -> RayCheck:
        """Along d the objective improves, and no row or column moves toward a finite bound."""
        activities = self.activities(d)
        moves, terms = np.concatenate([activities.values, d]), np.concatenate([activities.terms, np.abs(d)])
        violation = np.where(np.isfinite(self.paired_bounds(-moves)), np.abs(moves), 0.0)
        reach = self.cost_size * np.abs(moves).sum()
        return self._judge_ray(*exact_dot(self.problem.c, -d), violation, terms, reach)

    def _judge_ray(self, value: float, value_terms: float, violation: Floats, terms: Floats, reach: float) -> RayCheck:
        """`reach` is how much of the value a residual of 1 could make up."""
        worst, unexplained = max_abs(violation), value - ROUNDING * value_terms
        backward_error = LENIENT_BACKWARD_ERROR if self._lenient else RAY_BACKWARD_ERROR
        valid = unexplained > 0 and worst <= RAY_VIOLATION * value and bool(np.all(violation <= backward_error * terms))
        return RayCheck(value, worst, valid, float(unexplained / reach) if valid else 0.0)


def in_sense(residuals: Residuals, sense: float) -> Residuals:
    """Those of a minimisation, for the model whose objective is `sense` times its own."""
    return Residuals(sense * residuals.objective + 0.0, sense * residuals.dual_objective + 0.0, *residuals[2:])


def measure(model: Model, x: Floats, y: Floats, z: Floats, maximize: bool, lenient: bool = False) -> Residuals:
    conditions, sense = Conditions(Problem.from_model(model, maximize), lenient), -1.0 if maximize else 1.0
    multipliers = sense * np.concatenate([y, z])
    primal = conditions.primal_violations(x, conditions.activities(x))
    dual = conditions.dual_violations(x, multipliers, conditions.reduced_costs(sense * y))
    return in_sense(conditions.residuals(x, multipliers, primal, dual)[0], sense)


def infeasibility_margin(model: Model, y: Floats, lenient: bool = False) -> RayCheck:
    return Conditions(Problem.from_model(model, False), lenient).infeasibility_margin(y)


def unboundedness_gain(model: Model, d: Floats, maximize: bool, lenient: bool = False) -> RayCheck:
    return Conditions(Problem.from_model(model, maximize), lenient).unboundedness_gain(d)
