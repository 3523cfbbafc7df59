"""Problems derived from the given one: two whose optima are its rays, and two that differ from it a little."""

from dataclasses import replace

import numpy as np

from ..linalg._sparse import Csc
from ..linalg.scaling import equilibrate, typical_size
from ..problem import Problem
from ..runtime.arrays import Floats, max_abs

# A bound probably stands for "none" if it allows this magnitude ...
HUGE_BOUND = 1e9
# ... and that is this many times more than any bound demands.
HUGE_RATIO = 1e3


def relaxed_bounds(problem: Problem) -> Problem | None:
    """A relaxation whose answer is most likely the problem's own, or None if no bound is huge.

    The method heads for the centre of the optimal face. Between bounds of 1e15 that lies where no digit is left.
    """
    sides = (problem.row_lower, problem.row_upper), (problem.col_lower, problem.col_upper)
    huge = max(HUGE_BOUND, *(HUGE_RATIO * max_abs(np.clip(0.0, *side)) for side in sides))
    relaxed: dict[str, Floats] = {}
    for name, sign in (("row_lower", -1), ("row_upper", 1), ("col_lower", -1), ("col_upper", 1)):
        bound = getattr(problem, name)
        if (dropped := np.isfinite(bound) & (sign * bound >= huge)).any():
            relaxed[name] = np.where(dropped, sign * np.inf, bound)
    return replace(problem, **relaxed) if relaxed else None  # type: ignore[arg-type]


def widened(problem: Problem, margins: Floats | float) -> Problem:
    """The problem with both bounds of each row moved outward by its margin."""
    return replace(problem, row_lower=problem.row_lower - margins, row_upper=problem.row_upper + margins)


def feasibility_problem(problem: Problem) -> Problem:
    """Minimise the violation of the rows, each finite side having an elastic column that follows the problem's own.

    The optimum is 0 at a feasible point. Otherwise it is the margin of the row duals, which are a Farkas ray.
    Violations are weighed as in the equilibrated matrix, so that the units of a row do not hide it.
    """
    a = problem.a
    below, above = np.flatnonzero(np.isfinite(problem.row_lower)), np.flatnonzero(np.isfinite(problem.row_upper))
    rows = np.concatenate([below, above])
    elastic = Csc(
        a.rows,
        np.concatenate([a.indptr, a.nonzeros + 1 + np.arange(rows.size)]),
        np.concatenate([a.indices, rows]),
        np.concatenate([a.data, np.ones(below.size), -np.ones(above.size)]),
    )
    weights = equilibrate(a)[0][rows]
    return Problem(
        elastic,
        np.concatenate([np.zeros(a.columns), weights / typical_size(weights)]),
        problem.row_lower,
        problem.row_upper,
        np.concatenate([problem.col_lower, np.zeros(rows.size)]),
        np.concatenate([problem.col_upper, np.full(rows.size, np.inf)]),
    )


def ray_problem(problem: Problem) -> Problem:
    """Minimise the objective over directions, within a box, that move toward no finite bound."""
    box = equilibrate(problem.a)[1]
    box /= typical_size(box)
    return Problem(
        problem.a,
        problem.c / typical_size(problem.c * box),
        np.where(np.isfinite(problem.row_lower), 0.0, -np.inf),
        np.where(np.isfinite(problem.row_upper), 0.0, np.inf),
        np.where(np.isfinite(problem.col_lower), 0.0, -box),
        np.where(np.isfinite(problem.col_upper), 0.0, box),
    )
