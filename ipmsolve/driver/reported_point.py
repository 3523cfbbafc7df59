"""Turning a pair (x, y) into the point that is reported, with its measures."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats
from .verify import ROUNDING, Conditions, Residuals, Violations

# A bound is there in name only when it is this many times further from 0 than the value that it bounds.
FAR_BOUND = 1e3


class Answer(NamedTuple):
    """A point of the model as read, as a minimisation, and how near to optimal it is."""

    x: Floats
    y: Floats
    z: Floats
    activity: Floats
    residuals: Residuals
    primal: Violations
    dual: Violations
    blur: float  # how much of the relative gap the rounding of the objectives' terms could hide


def make_answer(conditions: Conditions, x: Floats, y: Floats, tol: float, z: Floats | None = None) -> Answer:
    """x goes inside its bounds, and a dual of the wrong sign becomes 0. A vertex brings its own reduced costs.

    A multiplier of 1e-12 on a bound of 1e15 is rounding, yet it would put 1000 into the dual objective. Such a
    multiplier becomes 0 too, and then counts toward the dual residual instead.
    """
    problem, m = conditions.problem, y.size
    x, y = np.minimum(np.maximum(x, problem.col_lower), problem.col_upper), signed_duals(conditions, y)
    activities, reduced = conditions.activities(x), conditions.reduced_costs(y)
    if z is not None:
        multipliers = np.concatenate([y, z])
    else:
        reach = FAR_BOUND * (1 + np.abs(np.concatenate([activities.values, x])))
        while True:
            z = np.where(np.abs(reduced.values) > ROUNDING * reduced.terms, reduced.values, 0.0)
            multipliers = np.concatenate([y, z])
            bounds = np.abs(conditions.paired_bounds(multipliers))
            noise = (bounds > reach) & (bounds < np.inf)
            if noise.any():
                multipliers[noise & (np.abs(multipliers) <= tol * conditions.dual_divisors(y, reduced))] = 0.0
            if np.count_nonzero(multipliers[:m]) == np.count_nonzero(y):
                break
            y, reach[:m] = multipliers[:m], np.inf
            reduced = conditions.reduced_costs(y)
    primal, dual = conditions.primal_violations(x, activities), conditions.dual_violations(x, multipliers, reduced)
    residuals, blur = conditions.residuals(x, multipliers, primal, dual)
    return Answer(x, multipliers[:m], multipliers[m:], activities.values, residuals, primal, dual, blur)


def signed_duals(conditions: Conditions, y: Floats) -> Floats:
    """y without the entries that belong to an infinite bound."""
    return np.where(np.isinf(np.where(y > 0, conditions.problem.row_lower, conditions.problem.row_upper)), 0.0, y)
