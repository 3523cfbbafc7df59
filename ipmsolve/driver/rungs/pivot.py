"""Rung 3: crossover and simplex steps on the model as read."""

import numpy as np

from ...result import Status
from ...runtime.arrays import Floats
from ..checks.verify import ROUNDING
from ..findings import Findings
from ..pivoting import crossed_over, crossed_over_from
from ..task import Task
from .steps import take_steps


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
        with crossed_over(run, task.problem.widened(_margins(task, feasible)), feasible, y) as simplex:
            best = take_steps(task, simplex, best)
    if was_open and best.status:
        finished = "the interior-point method gave no verified answer; simplex steps finished the run"
        return best._replace(warnings=(finished, *best.warnings))
    return best


def _lacks_vertex(best: Findings) -> bool:
    return best.status in (None, Status.OPTIMAL) and not best.vertex


def _margins(task: Task, x: Floats) -> Floats:
    """What each row needs for x to lie inside it, by half of what the checks put down to rounding."""
    (values, terms), (lower, upper) = task.conditions.activities(x), task.conditions.rows
    return np.maximum(np.maximum(lower - values, values - upper), 0.0) + ROUNDING / 2 * terms
