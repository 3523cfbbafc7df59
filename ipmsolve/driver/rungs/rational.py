"""The work of rung 4: from the findings so far to an exact outcome, and from that to new findings."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from math import inf

import numpy as np

from ...exact.doubles import intended_rationals, likely_errors
from ...exact.effort import BudgetSpent, Effort
from ...exact.program import Program
from ...exact.proof import Rounded, contradiction, exact_of, rounded_of
from ...exact.refinement import settle
from ...exact.simplex import Outcome
from ...result import Exact, Status
from ...runtime.arrays import Floats, max_abs
from ..checks.rays import Ray
from ..checks.verify import Residuals
from ..findings import Findings
from ..task import Task
from .doubts import with_doubt
from .proposals import condition_of, corrected, first_proposal

# Without `exact`, the multiply-adds allowed for finishing a run, a few seconds' worth, and for testing a ray.
FINISHING_WORK, TESTING_WORK = 3e9, 1e9
# What taking a model into rationals costs for each of its numbers.
LEAST_ENTRY_WORK = 2000.0
# An objective that the rounding of the entries moves by less than this share of itself is not its accident.
STEADY = 1e-3


def with_proof(task: Task, best: Findings) -> Findings:
    with _effort(task, inf) as effort:
        program = Program.of(task.model.rationals(), task.run.sense < 0)
        if (crossed := np.flatnonzero(program.crossed())).size:
            message = best.message or f"{_name(task, crossed[0])} has its lower bound just above its upper bound"
            return Findings(Status.INFEASIBLE, message, exact=Exact(), warnings=best.warnings)
        outcome = _settled(task, best, program, effort)
        best = _adopted(task, best, rounded_of(outcome, effort))._replace(exact=exact_of(outcome, effort))
        if outcome.status == Status.INFEASIBLE and best.ray:
            miss = contradiction(outcome, effort)
            return best._replace(message=f"{best.ray.describe(task.model)}; the contradiction comes to {miss}")
        return best


def finished(task: Task, best: Findings) -> Findings:
    """For a run that has no status, or an optimum but no vertex. The tolerance still holds: a marginal ray stays so."""
    task.run.note = "the simplex steps gave no verified answer: going on in rational arithmetic"
    found = _within_budget(task, best, FINISHING_WORK)
    if found is None or not _fits_doubles(found):
        return best
    if not best.status:
        return _concluded(task, best, found)
    # The optimum stands. Rounded rows that were meant to be dependent can put the exact one anywhere.
    if found.status != Status.OPTIMAL:
        return best
    return with_doubt(task, best, found.objective) or _adopted(task, best, found)


def with_tested_ray(task: Task, best: Findings) -> Findings:
    """The ray stands, unless exact arithmetic refutes it within the budget, and not merely by the data's rounding."""
    assert best.ray
    task.run.note = "the ray holds only to within rounding: testing it in rational arithmetic"
    found = _within_budget(task, best, TESTING_WORK)
    if found is None:
        return best.with_warning("the ray holds only to within rounding, and is too large to test; see --exact")
    if found.status == best.ray.status:
        return best
    # Rows that disagree only as rounded data do are feasible by default, and so do not refute a direction.
    if found.status == Status.INFEASIBLE or _is_due_to_rounding(task, best.ray, found):
        return best.with_warning(f"the model is {best.ray.status} only if its numbers were rounded; see --exact")
    best = best._replace(status=None, ray=None, failure="the ray that was found holds only by rounding; try --exact")
    return _concluded(task, best, found) if task.may_be_finished and _fits_doubles(found) else best


@contextmanager
def _effort(task: Task, budget: float) -> Iterator[Effort]:
    run = task.run
    with run.context.stopwatch.phase("exact"):
        effort = Effort(run.context.deadline, budget, run.record_pivots)
        try:
            yield effort
        finally:
            run.pivots += effort.pivots


def _settled(task: Task, best: Findings, program: Program, effort: Effort) -> Outcome:
    return settle(program, first_proposal(task, best, effort), partial(corrected, task, effort), effort)


def _within_budget(task: Task, best: Findings, budget: float) -> Rounded | None:
    with suppress(BudgetSpent, MemoryError), _effort(task, budget) as effort:
        effort.spend(LEAST_ENTRY_WORK * task.problem.a.size)
        program = Program.of(intended_rationals(task.model), task.run.sense < 0)
        return rounded_of(_settled(task, best, program, effort), effort)
    return None


def _concluded(task: Task, best: Findings, found: Rounded) -> Findings:
    """Without `exact`, a ray must pass as any other does."""
    if found.ray is None:
        best = _adopted(task, best, found)
    else:
        checked = task.rays.of_infeasibility if found.status == Status.INFEASIBLE else task.rays.of_unboundedness
        failure = f"the model is {found.status}, but by too little for doubles to show; --exact proves it"
        best = best._replace(failure=failure).with_ray(checked(found.x, found.ray))
    finish = "doubles gave no verified answer; rational arithmetic finished the run"
    return best.with_warning(finish) if best.status else best


def _adopted(task: Task, best: Findings, found: Rounded) -> Findings:
    """An exact outcome in place of whatever was found before."""
    status = found.status
    if found.ray is not None:
        nearest = best.ray.x if best.ray else best.point.answer.x if best.point else found.x
        x = nearest if status == Status.INFEASIBLE else found.x
        return Findings(status, ray=Ray(status, found.ray, x), warnings=best.warnings)
    point = task.judge.vertex(found.x, found.y, found.z, found.activity)
    errors = (0.0, 0.0, 0.0) if task.options.exact else point.answer.residuals[2:]
    answer = point.answer._replace(residuals=Residuals(found.objective, found.objective, *errors))
    condition = best.condition if best.vertex and best.basis == found.basis else condition_of(task, found.basis)
    point, warnings = point._replace(answer=answer), best.warnings
    best = Findings(status, point=point, basis=found.basis, vertex=True, condition=condition, warnings=warnings)
    if point.passes or task.options.exact:
        return best
    return best.with_warning("the optimum is exact, but rounded to doubles it misses the tolerance; --exact keeps it")


def _is_due_to_rounding(task: Task, ray: Ray, found: Rounded) -> bool:
    """Whether the rounding of the entries could account for all the ray's value, at the point that refutes it.

    With 1/3 + 1/3 + 1/3 < 1, a model that is meant to be unbounded has an optimum near 10¹⁶. A rounded Hilbert matrix
    has such a direction too, but its optimum is no accident, since rounding hardly moves the objective.
    """
    a = task.model.csc
    blur = likely_errors(a.data)

    def effect(y: Floats, x: Floats) -> float:
        return float(blur @ np.abs(y[a.indices] * x[a.entry_columns()]))

    if ray.status == Status.INFEASIBLE:
        return effect(ray.vector, found.x) >= task.conditions.infeasibility_margin(ray.vector).value
    is_unsteady = effect(found.y, found.x) >= STEADY * (1 + abs(found.objective))
    return is_unsteady and effect(found.y, ray.vector) >= task.conditions.unboundedness_gain(ray.vector).value


def _fits_doubles(found: Rounded) -> bool:
    return max(map(max_abs, (found.x, found.y, found.z, found.activity))) + abs(found.objective) < inf


def _name(task: Task, variable: int) -> str:
    model, row = task.model, variable - task.model.columns
    return f"column {model.col_names[variable]}" if row < 0 else f"row {model.row_names[row]}"
