"""Rung 1: presolve, then the method. If that diverges or stalls, the auxiliary problems look for a ray."""

from math import inf

from ...units import without_residues
from ..findings import Findings, Stop
from ..pipeline import Attempt
from ..task import Task
from .auxiliary import look_for_ray
from .huge_bounds import without_huge_bounds

# An attempt that has converged is left after this many of its points in a row have failed on the model, with an error
# above this share of the least before them. More iterations would not mend what postsolve or rounding spoils.
PATIENCE, PROGRESS = 5, 0.5


def solve(task: Task, best: Findings) -> Findings:
    run = task.run
    problem = without_residues(without_huge_bounds(task))
    attempt = Attempt(run, problem, "optimality", not task.options.no_presolve)
    if attempt.presolved:
        a = attempt.presolved.problem.a
        run.presolved = a.rows, a.columns, a.nonzeros
    try:
        best = _iterate(task, attempt, best, until_diverging=True)
        if best.is_open and _may_have_ray(task, attempt, best):
            logged = len(run.history)
            with run.context.stopwatch.phase("rays"):
                best = look_for_ray(task, problem, best)
            if best.is_open:
                run.note = "no ray was found: going on toward an optimum" if len(run.history) > logged else None
                best = _iterate(task, attempt, best, until_diverging=False)
    except BaseException as error:
        return _with_best_iterate(task, attempt, best._replace(stop=Stop.of(error)))
    return best._replace(converged=attempt.least_error <= task.tolerances.optimal, failure=attempt.failure)


def _iterate(task: Task, attempt: Attempt, best: Findings, until_diverging: bool) -> Findings:
    least, failures = inf, 0
    for candidate in attempt.candidates(task.tolerances.optimal):
        point = task.judge.interior(*candidate)
        best = best.with_point(point)
        if point.passes:
            return best._replace(reduced=attempt.last_offer() if task.wants_vertex else None)
        converged = attempt.least_error <= task.tolerances.optimal
        failures = failures + 1 if converged and point.error >= PROGRESS * least else 0
        least = min(least, point.error)
        if failures >= PATIENCE or (until_diverging and attempt.diverging):
            break
    return _with_best_iterate(task, attempt, best)


def _with_best_iterate(task: Task, attempt: Attempt, best: Findings) -> Findings:
    """The method's own best may never have been a candidate."""
    candidate = attempt.best()
    return best.with_point(task.judge.interior(*candidate)) if candidate else best


def _may_have_ray(task: Task, attempt: Attempt, best: Findings) -> bool:
    tolerances = task.tolerances
    if attempt.least_error <= tolerances.optimal:
        # The method measures a violation against the largest bound, and so can miss one unit in 1e12.
        violation = best.point.answer.residuals.primal_residual if best.point else 0.0
        return attempt.problem is task.problem and violation > tolerances.all_but_optimal
    # An iterative solver that has given up on its way to an optimum would give up on the auxiliary problems too.
    gave_up = attempt.failure and not (task.options.precond in ("auto", "chol") or attempt.diverging)
    return not gave_up or attempt.least_error > tolerances.guide
