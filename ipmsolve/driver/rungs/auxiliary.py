"""Rung 1's search for a ray. The auxiliary problems are built before presolve, and always have an optimum."""

from collections.abc import Iterator

import numpy as np

from ...ipm.auxiliary import feasibility_problem, ray_problem
from ...problem import Problem
from ..findings import Findings
from ..pipeline import Attempt, Candidate
from ..pivoting import crossed_over
from ..task import Task


def look_for_ray(task: Task, relaxed: Problem, best: Findings) -> Findings:
    """Feasibility comes first: a model that is both primal and dual infeasible is infeasible.

    `relaxed` is the problem or a relaxation of it. A side that the best point satisfies is not searched.
    """
    point, rounding = best.point, task.tolerances.rounding
    residuals = point.answer.residuals if point and not point.far_out else None
    if point and residuals and residuals.primal_residual <= rounding:
        best = best._replace(feasible=point.answer.x)
    else:
        best = _decide_feasibility(task, relaxed, best)
    if best.status or best.feasible is None or (residuals and residuals.dual_residual <= rounding):
        return best
    return _find_direction(task, best)


def _decide_feasibility(task: Task, problem: Problem, best: Findings) -> Findings:
    """Find a ray, or else a feasible point. There may be neither, or with rounded data both."""
    task.run.note = "looking for a feasible point, or for proof that there is none"
    attempt = Attempt(task.run, feasibility_problem(problem), "feasibility", not task.options.no_presolve)
    for elastic_x, y, far_out in _points(task, attempt):
        x = np.clip(elastic_x[: problem.a.columns], task.problem.col_lower, task.problem.col_upper)
        best = best.with_ray(task.rays.of_infeasibility(x, y))
        if best.status:
            break
        residual = np.inf if far_out else task.conditions.primal_residual(x)
        if residual <= task.tolerances.optimal:
            best = best._replace(feasible=x)
        if best.feasible is not None and min(residual, attempt.least_error) <= task.tolerances.rounding:
            break
    return best


def _find_direction(task: Task, best: Findings) -> Findings:
    assert best.feasible is not None
    directions, tol = ray_problem(task.problem), task.tolerances.optimal
    task.run.note = "looking for a direction in which the objective improves without end"
    attempt = Attempt(task.run, directions, "ray", not task.options.no_presolve)
    for d, _, _ in _points(task, attempt):
        if ray := task.rays.of_unboundedness(best.feasible, d):
            return best.with_ray(ray)
        if attempt.least_error <= tol and directions.c @ d >= -tol:
            break
    return best


def _points(task: Task, attempt: Attempt) -> Iterator[Candidate]:
    """The iterates until one is optimal, then vertices, ever more refined. Only a basic ray is exact, but by luck."""
    for candidate in attempt.candidates(task.tolerances.ray):
        yield candidate
        if attempt.least_error <= task.tolerances.rounding:
            break
    if attempt.least_error <= task.tolerances.ray and (near := attempt.best()):
        task.run.note = "making the solution of the auxiliary problem exact"
        with crossed_over(task.run, attempt.problem, near.x, near.y) as simplex:
            while True:
                if simplex.is_optimal():
                    yield Candidate(simplex.values()[0], simplex.multipliers()[1])
                if not simplex.refine():
                    return
