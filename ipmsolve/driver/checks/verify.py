"""The conditions behind every status, checked on the model as read. Nothing here depends on how a point was found.

Every product is formed in twice the precision, so the only rounding to allow for is that of the numbers themselves.
"""

from math import frexp, fsum
from typing import NamedTuple

import numpy as np

from ...linalg._double_double import compensated_dot, compensated_product, compensated_remainder
from ...model import Model
from ...problem import Problem
from ...runtime.arrays import Floats, max_abs
from ...runtime.lazy import lazy
from ._violations import beyond_bounds, bound_value, largest_finite, misfit_multipliers, ray_violations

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
# A smaller ray is magnified toward 2 to this power before it is checked, or its product with a tiny entry would
# underflow and hide a violation.
RAY_EXPONENT = 64
# A basis with a larger condition number leaves fewer than seven digits of its solution to a plain LU. A run warns of
# it, and `check` may be able to test only its pattern.
ILL_CONDITIONED = 1e9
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
    """By how much the primal conditions fail, or the dual ones."""

    residual: float  # the largest that rounding does not explain, made relative
    largest: float  # in the model's units, and with no excuse
    worth: float  # their sum at the prices of the other side of the pair, with no credit for those that cancel
    unexplained_worth: float

    @classmethod
    def joined(cls, first: tuple[float, ...], second: tuple[float, ...]) -> "Violations":
        residual = max(first[0], second[0]) if first[0] + second[0] >= 0 else np.nan
        return cls(residual, max(first[1], second[1]), first[2] + second[2], first[3] + second[3])


class RayCheck(NamedTuple):
    value: float  # the margin of infeasibility, or the gain of the objective along the ray
    violation: float  # the largest entry that meets a bound it must not meet
    valid: bool
    # For a ray of infeasibility, the least primal residual that it leaves possible. For a direction, the dual one.
    least_residual: float


def crossed_bounds(model: Model) -> str | None:
    """A message that names the first column or row whose lower bound is above its upper bound."""
    for kind, lower, upper in ("column", model.col_lower, model.col_upper), ("row", model.row_lower, model.row_upper):
        if np.count_nonzero(crossed := lower > upper):
            k = int(crossed.argmax())
            name = (model.row_names if kind == "row" else model.col_names)[k]
            return f"{kind} {name} has lower bound {lower[k]:.15g} above its upper bound {upper[k]:.15g}"
    return None


class Conditions:
    """The optimality conditions of a minimisation. `lenient` ones are those of version 0.1.0, for its files."""

    def __init__(self, problem: Problem, lenient: bool = False) -> None:
        self.problem, self._lenient = problem, lenient
        self.rows, self.columns = (problem.row_lower, problem.row_upper), (problem.col_lower, problem.col_upper)

    @lazy
    def bound_size(self) -> float:
        return 1 + largest_finite(*self.rows, *self.columns)

    @lazy
    def cost_size(self) -> float:
        return 1 + largest_finite(self.problem.c)

    def activities(self, x: Floats) -> Sums:
        return Sums(*compensated_product(self.problem.a, x))

    def reduced_costs(self, y: Floats) -> Sums:
        return Sums(*compensated_remainder(self.problem.a, self.problem.c, y))

    def primal_violations(self, x: Floats, y: Floats, z: Floats, activities: Sums) -> Violations:
        excused, terms, most = x, activities.terms, LARGEST_EXCUSED * self.bound_size
        if largest_finite(x) > most:
            excused = self._capped(x, x, most)
            terms = self.activities(excused).terms
        limits = ROUNDING, self.bound_size, ALLOWANCE
        rows = beyond_bounds(activities.values, *self.rows, terms, y, *limits, by_terms=self._lenient)
        return Violations.joined(rows, beyond_bounds(x, *self.columns, excused, z, *limits, by_terms=self._lenient))

    def dual_violations(self, x: Floats, y: Floats, z: Floats, activities: Sums, reduced_costs: Sums) -> Violations:
        terms, most = reduced_costs.terms, LARGEST_EXCUSED * self.cost_size
        if largest_finite(y) > most:
            # Rows that force their columns onto bounds can need duals of any size.
            on_bound = (x == self.problem.col_lower) | (x == self.problem.col_upper)
            terms = np.where(on_bound, terms, self.reduced_costs(self._capped(y, x, most)).terms)
        rows = misfit_multipliers(y, y, *self.rows, y, activities.values, 0.0, self.cost_size, ALLOWANCE)
        limits = ROUNDING, self.cost_size, ALLOWANCE
        return Violations.joined(rows, misfit_multipliers(z, reduced_costs.values, *self.columns, terms, x, *limits))

    def allowances(self, tol: float) -> tuple[float, float]:
        """A primal and a dual violation, in the model's units, that any row and any column may have."""
        return tol * min(self.bound_size, ALLOWANCE), tol * min(self.cost_size, ALLOWANCE)

    def primal_residual(self, x: Floats) -> float:
        return self.primal_violations(x, np.zeros(self.problem.a.rows), np.zeros(x.size), self.activities(x)).residual

    def residuals(
        self, x: Floats, y: Floats, z: Floats, primal: Violations, dual: Violations
    ) -> tuple[Residuals, float]:
        """With them, the rounding of the objectives, relative like the gap."""
        objective = compensated_dot(self.problem.c, x, self.problem.offset)
        return with_gap(objective, self._bound_value(y, z, self.problem.offset), primal.residual, dual.residual)

    def infeasibility_margin(self, y: Floats) -> RayCheck:
        """Farkas: with z = -Aᵀy, every x has y·Ax + z·x = 0, while the bounds put that sum at the margin or above."""
        y, scale = _magnified(y)
        z, terms = compensated_remainder(self.problem.a, np.zeros(self.problem.a.columns), y)
        return self._judge_ray(*self._bound_value(y, z), Sums(y, y), Sums(z, terms), scale, is_direction=False)

    def unboundedness_gain(self, d: Floats) -> RayCheck:
        """Along d the objective improves, and no row or column moves toward a finite bound."""
        d, scale = _magnified(d)
        gain = compensated_dot(self.problem.c, -d)
        return self._judge_ray(*gain, self.activities(d), Sums(d, d), scale, is_direction=True)

    def _capped(self, vector: Floats, x: Floats, most: float) -> Floats:
        return np.minimum(np.abs(vector), max(most, abs(compensated_dot(self.problem.c, x)[0])))

    def _bound_value(self, y: Floats, z: Floats, constant: float = 0.0) -> tuple[float, float]:
        """The sum of each multiplier times its finite bound, and the size of its terms."""
        (*of_rows, row_terms), (*of_columns, column_terms) = bound_value(y, *self.rows), bound_value(z, *self.columns)
        terms = row_terms + column_terms
        return fsum([*of_rows, *of_columns, constant]) if terms + abs(constant) < np.inf else np.nan, terms

    def _judge_ray(
        self, value: float, value_terms: float, rows: Sums, columns: Sums, scale: float, is_direction: bool
    ) -> RayCheck:
        rule = LENIENT_BACKWARD_ERROR if self._lenient else RAY_BACKWARD_ERROR, is_direction
        row_sum, worst_row, rows_pass = ray_violations(rows.values, *self.rows, rows.terms, *rule)
        column_sum, worst_column, columns_pass = ray_violations(columns.values, *self.columns, columns.terms, *rule)
        worst = max(worst_row, worst_column) if worst_row + worst_column >= 0 else np.nan
        unexplained, measures = value - ROUNDING * value_terms, (value / scale, worst / scale)
        if not (unexplained > 0 and worst <= RAY_VIOLATION * value and rows_pass and columns_pass):
            return RayCheck(*measures, False, 0.0)
        # How much of the value a residual of 1 could make up.
        reach = (self.cost_size if is_direction else min(self.bound_size, ALLOWANCE)) * (row_sum + column_sum)
        return RayCheck(*measures, True, unexplained / reach)


def _magnified(ray: Floats) -> tuple[Floats, float]:
    """With its factor, which is a power of two and so rounds nothing."""
    scale = 2.0 ** (RAY_EXPONENT - min(max(frexp(max_abs(ray))[1], 0), RAY_EXPONENT))
    return scale * ray, scale


def with_gap(
    objective: tuple[float, float], dual_objective: tuple[float, float], primal_residual: float, dual_residual: float
) -> tuple[Residuals, float]:
    """See `Conditions.residuals`. Each objective comes with the size of its terms."""
    (upper, upper_terms), (lower, lower_terms) = objective, dual_objective
    size = 1 + min(abs(upper), abs(lower))
    rounding = OBJECTIVE_ROUNDING * (upper_terms + lower_terms) / size
    gap = max(abs(upper - lower) / size - min(rounding, LARGEST_EXCUSED_GAP), 0.0)
    return Residuals(upper, lower, primal_residual, dual_residual, gap), rounding


def in_sense(residuals: Residuals, sense: float) -> Residuals:
    """Those of a minimisation, for the model whose objective is `sense` times its own."""
    return Residuals(sense * residuals.objective + 0.0, sense * residuals.dual_objective + 0.0, *residuals[2:])


def measure(model: Model, x: Floats, y: Floats, z: Floats, maximize: bool, lenient: bool = False) -> Residuals:
    conditions, sense = Conditions(Problem.from_model(model, maximize), lenient), -1.0 if maximize else 1.0
    x, y, z = np.ascontiguousarray(x), sense * y, sense * z
    activities = conditions.activities(x)
    primal = conditions.primal_violations(x, y, z, activities)
    dual = conditions.dual_violations(x, y, z, activities, conditions.reduced_costs(y))
    return in_sense(conditions.residuals(x, y, z, primal, dual)[0], sense)


def infeasibility_margin(model: Model, y: Floats, lenient: bool = False) -> RayCheck:
    return Conditions(Problem.from_model(model, False), lenient).infeasibility_margin(y)


def unboundedness_gain(model: Model, d: Floats, maximize: bool, lenient: bool = False) -> RayCheck:
    return Conditions(Problem.from_model(model, maximize), lenient).unboundedness_gain(d)
