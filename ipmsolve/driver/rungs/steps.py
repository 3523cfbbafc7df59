"""Simplex steps on the model as read, until their outcome passes its check. Rungs 1 and 3 both end so."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ..findings import Findings
from ..task import Task

if TYPE_CHECKING:
    from ...vertex.simplex import Outcome, Simplex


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


def _ended_at(simplex: Simplex, best: Findings) -> Findings:
    basis = simplex.basis
    return best._replace(basis=basis, steps=(basis, simplex))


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
