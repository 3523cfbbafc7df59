"""Turning a pair (x, y) into the point that is reported, with its measures."""

from typing import NamedTuple

import numpy as np

from ...problem import Problem
from ...runtime.arrays import Floats
from ._violations import plain_vertex, without_noise
from .verify import ALLOWANCE, LARGEST_EXCUSED, ROUNDING, Conditions, Residuals, Sums, Violations, with_gap

# A bound is there in name only when it is this many times further from 0 than the value that it bounds.
FAR_BOUND = 1e3


class Answer(NamedTuple):
    """A point of the model as read, as a minimisation, and how near to optimal it is."""

    x: Floats
    y: Floats
    z: Floats
    activities: Sums
    residuals: Residuals
    primal: Violations
    dual: Violations
    blur: float  # how much of the relative gap the rounding of the objectives' terms could hide


def make_answer(conditions: Conditions, x: Floats, y: Floats, tol: float, z: Floats | None = None) -> Answer:
    """x goes inside its bounds, and a dual of the wrong sign becomes 0. A vertex brings its own reduced costs.

    A multiplier of 1e-12 on a bound of 1e15 is rounding, yet it would put 1000 into the dual objective. Such a
    multiplier becomes 0 too, and then counts toward the dual residual instead.
    """
    x, y = np.minimum(np.maximum(x, conditions.columns[0]), conditions.columns[1]), signed_duals(conditions, y)
    activities, limits = conditions.activities(x), (FAR_BOUND, tol * conditions.cost_size, tol * ALLOWANCE)
    if z is None:
        y = without_noise(y, activities.values, *conditions.rows, y, 0.0, *limits)
    reduced = conditions.reduced_costs(y)
    if z is None:
        z = without_noise(reduced.values, x, *conditions.columns, reduced.terms, ROUNDING, *limits)
    primal = conditions.primal_violations(x, y, z, activities)
    dual = conditions.dual_violations(x, y, z, activities, reduced)
    residuals, blur = conditions.residuals(x, y, z, primal, dual)
    return Answer(x, y, z, activities, residuals, primal, dual, blur)


def plain_answer(problem: Problem, x: Floats, y: Floats, z: Floats, activity: Floats) -> Answer | None:
    """What `make_answer` gives for a vertex whose residuals are 0, but in one pass. None for any other."""
    if not (measures := plain_vertex(problem, x, y, z, ROUNDING, LARGEST_EXCUSED)):
        return None
    terms, primal, dual, objective, dual_objective = measures
    residuals, blur = with_gap(objective, dual_objective, 0.0, 0.0)
    return Answer(x, y, z, Sums(activity, terms), residuals, Violations(*primal), Violations(*dual), blur)


def signed_duals(conditions: Conditions, y: Floats) -> Floats:
    """y without the entries that belong to an infinite bound."""
    return np.where(np.isinf(np.where(y > 0, *conditions.rows)), 0.0, y)
