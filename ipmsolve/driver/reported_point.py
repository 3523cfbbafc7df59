"""Turning the method's last (x, y) into the point that is reported."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats
from .verify import Conditions, Residuals

# A bound is there in name only when it is this many times further from 0 than the value that it bounds.
FAR_BOUND = 1e3


class Answer(NamedTuple):
    """A point of the model as read, in its sense, and how near to optimal it is."""

    x: Floats
    y: Floats
    z: Floats
    activity: Floats
    residuals: Residuals


def make_answer(conditions: Conditions, x: Floats, y: Floats, tol: float) -> Answer:
    """x goes inside its bounds, and a dual of the wrong sign becomes 0. `y` belongs to the minimisation.

    A multiplier of 1e-12 on a bound of 1e15 is rounding, yet it would put 1000 into the dual objective. Such a
    multiplier becomes 0 too, and then counts toward the dual residual instead.
    """
    model, sense, rows = conditions.model, conditions.sense, conditions.model.rows
    x = np.minimum(np.maximum(x, model.col_lower), model.col_upper)
    activity = conditions.a.dot(x)
    reach = FAR_BOUND * (1 + np.abs(np.concatenate([activity, x])))

    def multipliers(y: Floats) -> Floats:
        stacked = np.concatenate([y, sense * model.c - conditions.a.tdot(y)])
        bounds = np.abs(conditions.paired_bounds(stacked))
        noise = (bounds > reach) & np.isfinite(bounds)
        if noise.any():
            stacked[noise & (conditions.dual_residuals(y, np.abs(stacked)) <= tol)] = 0.0
        return stacked

    y = multipliers(signed_duals(y, model.row_lower, model.row_upper))[:rows]
    y, z = sense * y + 0.0, sense * multipliers(y)[rows:] + 0.0  # adding 0 turns -0.0 into 0.0
    return Answer(x, y, z, activity, conditions.measure(x, y, z))


def signed_duals(y: Floats, lower: Floats, upper: Floats) -> Floats:
    """y without the entries that belong to an infinite bound."""
    return np.where(np.isinf(np.where(y > 0, lower, upper)), 0.0, y)
