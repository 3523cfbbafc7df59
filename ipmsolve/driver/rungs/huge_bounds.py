"""Bounds that stand for "none". Rung 1 leaves them out; if one matters after all, rung 2 has them back.

The method heads for the centre of the optimal face. Between bounds of 1e15 that lies where no digit is left.
"""

from dataclasses import replace

import numpy as np

from ...problem import Problem
from ...runtime.arrays import Floats, max_abs
from ..task import Task

# A bound is huge if it allows this magnitude ...
HUGE_BOUND = 1e9
# ... and that is this many times more than any bound demands.
HUGE_RATIO = 1e3


def without_huge_bounds(task: Task) -> Problem:
    """A relaxation whose answer is most likely the problem's own. It is `task.problem` itself if no bound is huge."""
    problem, conditions = task.problem, task.conditions
    if conditions.bound_size < HUGE_BOUND:
        return problem
    demanded = max(max_abs(np.clip(0.0, *bounds)) for bounds in (conditions.rows, conditions.columns))
    huge = max(HUGE_BOUND, HUGE_RATIO * demanded)
    relaxed: dict[str, Floats] = {}
    for name, sign in (("row_lower", -1), ("row_upper", 1), ("col_lower", -1), ("col_upper", 1)):
        bound = getattr(problem, name)
        if (dropped := np.isfinite(bound) & (sign * bound >= huge)).any():
            relaxed[name] = np.where(dropped, sign * np.inf, bound)
    return replace(problem, **relaxed) if relaxed else problem  # type: ignore[arg-type]
