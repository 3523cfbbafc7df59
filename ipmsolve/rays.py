"""Proving that a model has no optimum. The auxiliary problems are built from the model as read, before presolve."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .answer import signed_duals
from .arrays import Floats, max_abs
from .attempt import Attempt
from .ipm.auxiliary import feasibility_problem, ray_problem
from .ipm.scaling import equilibrate
from .problem import Problem
from .run import Run
from .verify import Conditions, RayCheck

# Iterates of an auxiliary problem are tried from this accuracy on. Earlier ones can be rays too, but they have not
# yet singled out the rows at fault.
ACCURACY = 1e-5
# An interior iterate has no exact zeros, and a ray needs them. Entries below each of these shares of the largest are
# dropped in turn, the sparsest ray first.
CUTS = (1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13, 0.0)
# The ray of a model with whole numbers is often made of simple fractions. Rounded to multiples of 1/lcm(1..16), and
# then divided by a power of two in its place, it is exact: no rounding is left to meet a huge bound.
DENOMINATOR, BINARY_DENOMINATOR = 720720, 2**20
# How many rows or columns a message names.
NAMED = 5


class Feasibility(NamedTuple):
    x: Floats | None  # the point that comes nearest to feasible, if one was found
    feasible: bool
    ray: Floats | None


def decide_feasibility(run: Run, problem: Problem, conditions: Conditions) -> Feasibility:
    """Look for a feasible point or a verified ray. There may be neither."""
    options, x = run.context.options, None
    run.note = "looking for a feasible point, or for proof that there is none"
    attempt = Attempt(run, feasibility_problem(problem), "feasibility", not options.no_presolve)
    units = equilibrate(problem.a)[0]
    for elastic_x, y in attempt.candidates(ACCURACY):
        x = np.clip(elastic_x[: problem.a.columns], problem.col_lower, problem.col_upper)
        y = signed_duals(y, problem.row_lower, problem.row_upper)
        if (ray := _sparsest_ray(y, units, conditions.infeasibility_margin)) is not None:
            return Feasibility(x, False, ray)
        if conditions.primal_residual(x) <= options.tol:
            return Feasibility(x, True, None)
    return Feasibility(x, False, None)


def find_unbounded_ray(run: Run, problem: Problem, conditions: Conditions) -> Floats | None:
    options, directions = run.context.options, ray_problem(problem)
    run.note = "looking for a direction in which the objective improves without end"
    attempt = Attempt(run, directions, "ray", not options.no_presolve)
    units = equilibrate(problem.a)[1]
    for d, _ in attempt.candidates(ACCURACY):
        d = np.clip(d, directions.col_lower, directions.col_upper)
        if (ray := _sparsest_ray(d, units, conditions.unboundedness_gain)) is not None:
            return ray
        if attempt.least_error <= options.tol and directions.c @ d >= -options.tol:
            break
    return None


def _sparsest_ray(vector: Floats, units: Floats, check: Callable[[Floats], RayCheck]) -> Floats | None:
    sizes = np.abs(vector / units)
    if not 0 < max_abs(sizes) < np.inf:
        return None
    for cut in CUTS:
        ray = np.where(sizes > cut * sizes.max(), vector, 0.0)
        ray /= max_abs(ray)
        for candidate in (np.rint(DENOMINATOR * ray) / BINARY_DENOMINATOR + 0.0, ray):
            if check(candidate).valid:
                return candidate
    return None


def name_heaviest(kind: str, names: list[str], weights: Floats) -> str:
    """The rows or columns with the largest weights in a ray, as in "rows A, B and 3 more"."""
    count = int(np.count_nonzero(weights))
    heaviest = np.argsort(-np.abs(weights), kind="stable")[: min(count, NAMED)]
    rest = f" and {count - NAMED} more" if count > NAMED else ""
    return f"{kind}{'s' * (count > 1)} {', '.join(names[k] for k in heaviest)}{rest}"
