"""Two problems that always have an optimum, which gives a ray of the given problem if that has one."""

import numpy as np

from ..linalg._sparse import Csc
from ..linalg.scaling import equilibrate, typical_size
from ..problem import Problem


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
