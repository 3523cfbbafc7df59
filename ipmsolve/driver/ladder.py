"""From a model to its status. "From iterates to a status" in the docs is `climb` in words."""

from ..result import Status
from ..settings.solver import WITHOUT_NEWTON_SYSTEMS
from .checks.verify import crossed_bounds
from .findings import Findings, Stop
from .rungs.pivot import pivot
from .rungs.prove import prove
from .rungs.ranges import add_ranges
from .rungs.refine import refine
from .rungs.simplex import restart, solve_by_simplex, takes_simplex_first
from .rungs.solve import solve
from .task import Task
from .warm_start import WarmStart


def climb(task: Task, start: WarmStart | None) -> Findings:
    """Climb until an answer passes on the model as read. A stop leaves what was found before it."""
    crossed = crossed_bounds(task.model)
    best = Findings(Status.INFEASIBLE, crossed) if crossed else Findings()
    try:
        if best.is_open and start:
            best = restart(task, best, start)
        elif best.is_open and takes_simplex_first(task):
            best = solve_by_simplex(task, best)
        if best.is_open and task.options.method != "simplex":
            best = solve(task, best)
        if best.is_open and task.options.method not in WITHOUT_NEWTON_SYSTEMS:
            best = refine(task, best)
        if _needs_pivots(task, best):
            best = pivot(task, best)
        best = prove(task, best)
        if best.vertex and task.options.ranging and not best.stop:
            best = add_ranges(task, best)
    except BaseException as error:
        return best._replace(stop=Stop.of(error))
    return _by_marginal_ray(task, best) if best.is_open else best


def _needs_pivots(task: Task, best: Findings) -> bool:
    if best.is_open:
        return task.may_be_finished
    return best.status == Status.OPTIMAL and task.wants_vertex and not best.vertex


def _by_marginal_ray(task: Task, best: Findings) -> Findings:
    """It counts only now, and not against a point that is feasible within the tolerance and all but optimal."""
    if not best.ray:
        return best
    point, tolerances = best.point, task.tolerances
    near = point and point.error <= tolerances.all_but_optimal and not task.judge.hides_violation(point)
    if near and point and point.answer.residuals.primal_residual <= tolerances.optimal:
        return best
    return best._replace(status=best.ray.status)
