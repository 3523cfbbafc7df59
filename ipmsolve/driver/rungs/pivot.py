"""Rung 3: crossover and simplex steps on the model as read. Also the restart from a basis, and the ranges of one."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ...ipm.auxiliary import widened
from ...result import Status
from ...runtime.arrays import Floats
from ..checks.verify import ROUNDING
from ..findings import Findings
from ..pivoting import crossed_over, crossed_over_from, pivoting
from ..task import Task
from ..warm_start import WarmStart

if TYPE_CHECKING:
    from ...vertex.simplex import Outcome, Simplex


def restart(task: Task, best: Findings, start: WarmStart) -> Findings:
    """Steps from the given basis, for as long as they promise to cost less than a fresh solve."""
    with pivoting(task.run, task.problem, start.resume) as simplex:
        best = take_steps(task, simplex, best, outcome=start.first_outcome(task.options))
    start.setbacks = start.setbacks + 1 if best.is_open else 0
    if best.is_open:
        task.run.note = "the simplex steps from the given basis fell behind: solving afresh"
    return best


def pivot(task: Task, best: Findings) -> Findings:
    run, a, was_open = task.run, task.problem.a, best.is_open and task.options.method != "simplex"
    guide = best.point.answer if best.point and best.error <= task.tolerances.guide else None
    x, y = (guide.x, guide.y) if guide else (np.zeros(a.columns), np.zeros(a.rows))
    if was_open:
        run.note = "the iterates gave no verified answer: going on by crossover and simplex steps"
    with crossed_over_from(run, task.problem, best.reduced, x, y) as simplex:
        best = take_steps(task, simplex, best)
    if _lacks_vertex(best) and (feasible := x if best.status else best.feasible) is not None:
        # Rounded rows may contradict each other in their last digits. A basis can magnify that beyond any tolerance.
        with crossed_over(run, widened(task.problem, _margins(task, feasible)), feasible, y) as simplex:
            best = take_steps(task, simplex, best)
    if was_open and best.status:
        finished = "the interior-point method gave no verified answer; simplex steps finished the run"
        return best._replace(warnings=(finished, *best.warnings))
    return best


def take_steps(
    task: Task, simplex: Simplex, best: Findings, most_work: float = inf, outcome: Outcome | None = None
) -> Findings:
    """Solve, and refine the outcome until it is verified, or refinement or the work allowed is at its end.

    `outcome` is that of the first solve, if it has been made.
    """
    from ...vertex.simplex import Outcome

    tolerant = False
    outcome = outcome or simplex.solve(most_work)
    while True:
        if outcome == Outcome.OPTIMAL:
            if vertex := _verified_vertex(task, simplex, best):
                return vertex
        elif outcome != Outcome.FAILED and not best.status:
            best = _with_ray(task, simplex, best, unbounded=outcome == Outcome.UNBOUNDED)
            if best.status:
                return _ended_at(simplex, best)
        if outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED) and not tolerant:
            # A ray that proves nothing may come from data that were rounded, and from a violation that would pass.
            simplex.tolerate(*task.conditions.allowances(task.tolerances.optimal))
            tolerant = True
        elif simplex.tableau.work >= most_work or not simplex.refine():
            return _ended_at(simplex, best)
        outcome = simplex.solve(most_work)


def add_ranges(task: Task, best: Findings) -> Findings:
    from ...vertex.ranging import find_ranges
    from ...vertex.simplex import Simplex

    assert best.basis
    with task.run.context.stopwatch.phase("ranging"):
        simplex = Simplex(task.problem, task.run.context.deadline)
        return best._replace(ranging=find_ranges(simplex, task.run.sense < 0)) if simplex.rest_at(best.basis) else best


def _ended_at(simplex: Simplex, best: Findings) -> Findings:
    basis = simplex.basis
    return best._replace(basis=basis, steps=(basis, simplex))


def _lacks_vertex(best: Findings) -> bool:
    return best.status in (None, Status.OPTIMAL) and not best.vertex


def _margins(task: Task, x: Floats) -> Floats:
    """What each row needs for x to lie inside it, by half of what the checks put down to rounding."""
    (values, terms), (lower, upper) = task.conditions.activities(x), task.conditions.rows
    return np.maximum(np.maximum(lower - values, values - upper), 0.0) + ROUNDING / 2 * terms


def _verified_vertex(task: Task, simplex: Simplex, best: Findings) -> Findings | None:
    (x, activity), (z, y) = simplex.values(), simplex.multipliers()
    point = task.judge.vertex(x, y, z, activity)
    if not point.passes:
        return None
    return _ended_at(simplex, best.with_point(point))._replace(vertex=True, condition=simplex.condition())


def _with_ray(task: Task, simplex: Simplex, best: Findings, unbounded: bool) -> Findings:
    x = np.minimum(np.maximum(simplex.values()[0], task.problem.col_lower), task.problem.col_upper)
    units = simplex.form.units
    if not unbounded:
        return best.with_ray(task.rays.of_infeasibility(x, simplex.ray, units.rows[: simplex.form.rows]))
    if task.conditions.primal_residual(x) <= task.tolerances.optimal:
        best = best._replace(feasible=x)
    if best.feasible is None:
        return best
    return best.with_ray(task.rays.of_unboundedness(best.feasible, simplex.ray, units.columns))
