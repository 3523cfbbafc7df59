"""From the findings of a run to its `Result`, in the model's own sense."""

from math import nan

import numpy as np

from ..result import Result, Status, relaxation_warning
from .checks.reported_point import Answer, make_answer
from .checks.verify import ILL_CONDITIONED, Residuals, in_sense
from .findings import Findings
from .task import Task


def make_result(task: Task, best: Findings) -> Result:
    run = task.run
    if task.options.exact and best.exact is None:
        best = _unproved(best)
    status = best.status or (best.stop.status if best.stop else Status.STALLED)
    answer, residuals = _reported_point(task, best)
    return Result(
        status,
        task.options.precond,
        answer.x,
        run.sense * answer.y + 0.0,  # adding 0 turns -0.0 into 0.0
        run.sense * answer.z + 0.0,
        answer.activities.values,
        *residuals,
        ray=best.ray.vector if best.ray and best.status else None,
        message=_message(task, best),
        iterations=max(len(run.history) - 1, 0),
        inner_iterations=sum(sum(iteration.inner) for iteration in run.history),
        factorizations=run.factorizations,
        seconds=run.context.stopwatch.totals(),
        history=run.history,
        presolved=run.presolved,
        vertex=best.vertex,
        pivots=run.pivots,
        basis=best.basis if best.vertex else None,
        ranging=best.ranging,
        warnings=(*_relaxation(task.model.relaxed), *best.warnings, *_doubts(task, best), *_losses(task, best)),
        condition=best.condition,
        relaxed=task.model.relaxed,
        interrupted=bool(best.stop and best.stop.by_keyboard),
        exact=best.exact,
    )


def _unproved(best: Findings) -> Findings:
    """Under `exact`, what doubles have found is only the best point so far."""
    left = Findings(point=best.point, failure=best.failure, stop=best.stop, warnings=best.warnings)
    return left.with_warning(f"in doubles the model is {best.status}, but that is not proved") if best.status else left


def _reported_point(task: Task, best: Findings) -> tuple[Answer, Residuals]:
    has_no_optimum = best.status in (Status.INFEASIBLE, Status.UNBOUNDED)
    if best.point and not has_no_optimum:
        return best.point.answer, in_sense(best.point.answer.residuals, task.run.sense)
    a = task.problem.a
    x = best.ray.x if best.ray and has_no_optimum else np.zeros(a.columns)
    answer = make_answer(task.conditions, x, np.zeros(a.rows), task.tolerances.optimal)
    # The point's objective would be mistaken for the model's.
    return answer, Residuals(nan, nan, answer.residuals.primal_residual if has_no_optimum else nan, nan, nan)


def _message(task: Task, best: Findings) -> str | None:
    if best.message or best.status:
        return best.message or (best.ray.describe(task.model) if best.ray else None)
    if not best.stop:
        other = "a larger --tol" if task.options.precond == "auto" else "--precond auto"
        return best.failure or f"the iterates stopped improving; try {other}"
    if best.stop.status in (Status.ITERATION_LIMIT, Status.TIME_LIMIT):
        return best.stop.cause + ("; the point is the best so far" if best.point else " before there was a point")
    return "; ".join(filter(None, (best.stop.cause, best.stop.advice)))


def _relaxation(integers: int) -> tuple[str, ...]:
    return (relaxation_warning(integers),) if integers else ()


def _doubts(task: Task, best: Findings) -> tuple[str, ...]:
    if not (best.vertex and best.condition and best.condition > ILL_CONDITIONED):
        return ()
    risk = "another program may find another point from it"
    if not best.exact:
        risk += ", and the objective may be far from the true one; --exact would prove it"
    return (f"the basis is ill-conditioned, at about {best.condition:.0e}: {risk}",)


def _losses(task: Task, best: Findings) -> tuple[str, ...]:
    """What was to be added to an optimum, and was not."""
    if best.status == Status.OPTIMAL and task.wants_vertex and not best.vertex:
        cause = best.stop.cause if best.stop else "the simplex steps did not reach the tolerance"
        return (f"no vertex was found, and the point is the interior optimum: {cause}",)
    if best.vertex and task.options.ranging and not best.ranging:
        return (f"there are no ranges: {best.stop.cause if best.stop else 'the basis is singular in floating point'}",)
    return ()
