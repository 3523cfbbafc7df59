"""Rung 1's search for a ray. The auxiliary problems are built before presolve, and always have an optimum."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...ipm.auxiliary import feasibility_problem, ray_problem
from ...problem import Problem
from ..findings import Findings
from ..pipeline import Attempt, Candidate
from ..pivoting import crossed_over, interior_work
from ..task import Task

# The simplex steps that make a ray exact may cost as much as this many interior-point runs.
MOST_RUNS = 4.0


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
    for candidate in _iterates(task, attempt):
        best, residual = _with_elastic_point(task, best, candidate)
        if best.status or residual <= task.tolerances.rounding:
            return best
    # Beside a feasible point, a ray could only be marginal.
    for candidate in _vertices(task, attempt) if best.feasible is None else ():
        best = _with_elastic_point(task, best, candidate)[0]
        if best.status or best.feasible is not None:
            break
    return best


def _with_elastic_point(task: Task, best: Findings, candidate: Candidate) -> tuple[Findings, float]:
    """Its duals as a ray, and its values as a feasible point. Also returns their primal residual."""
    x = np.clip(candidate.x[: task.problem.a.columns], task.problem.col_lower, task.problem.col_upper)
    best = best.with_ray(task.rays.of_infeasibility(x, candidate.y))
    residual = np.inf if candidate.far_out else task.conditions.primal_residual(x)
    return best._replace(feasible=x) if residual <= task.tolerances.optimal else best, residual


def _find_direction(task: Task, best: Findings) -> Findings:
    assert best.feasible is not None
    directions, tol = ray_problem(task.problem), task.tolerances.optimal
    task.run.note = "looking for a direction in which the objective improves without end"
    attempt = Attempt(task.run, directions, "ray", not task.options.no_presolve)
    for d, _, _ in chain(_iterates(task, attempt), _vertices(task, attempt)):
        if ray := task.rays.of_unboundedness(best.feasible, d):
            return best.with_ray(ray)
        if attempt.least_error <= tol and directions.c @ d >= -tol:
            break
    return best


def _iterates(task: Task, attempt: Attempt) -> Iterator[Candidate]:
    for candidate in attempt.candidates(task.tolerances.ray):
        yield candidate
        if attempt.least_error <= task.tolerances.rounding:
            break


def _vertices(task: Task, attempt: Attempt) -> Iterator[Candidate]:
    """Near the best iterate, each more refined than the last. Only a basic ray is exact, unless by luck."""
    if attempt.least_error > task.tolerances.ray or not (near := attempt.best()):
        return
    task.run.note = "making the solution of the auxiliary problem exact"
    with crossed_over(task.run, attempt.problem, near.x, near.y) as simplex:
        from ...vertex.simplex import Outcome

        most_work = simplex.tableau.work + MOST_RUNS * interior_work(simplex)
        while simplex.tableau.work < most_work:
            if simplex.solve(most_work) == Outcome.OPTIMAL:
                yield Candidate(simplex.values()[0], simplex.multipliers()[1])
            if not simplex.refine():
                return
