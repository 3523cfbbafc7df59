"""Rung 1 by the simplex methods: presolve, a crash basis, steps, and last steps on the model as read."""

from math import inf

from ...options import Options
from ...presolve.presolved import Presolved
from ...presolve.rounds import presolve
from ..findings import Findings
from ..pipeline import ReducedPoint
from ..pivoting import crossed_over, crossed_over_from, interior_work, pivoting, postsolved_vertex
from ..task import Task
from .pivot import take_steps

# Up to this many rows, columns and nonzeros together, the steps reach a vertex sooner than the interior-point method
# and crossover do, and presolve would cost more than it saves.
TINY = 2000
# Whoever sets one of these wants to see iterations.
INTERIOR_OPTIONS = ("max_iter", "correctors", "factor", "no_scale", "dualize", "dump_systems")


def takes_simplex_first(task: Task) -> bool:
    """A callback is told of iterations alone, and may count on some. The command has an observer of pivots too."""
    options, run = task.options, task.run
    if not (options.chooses_method and task.wants_vertex and _is_tiny(task)):
        return options.method == "simplex"
    is_watched = run.callback and not run.observer
    return not is_watched and all(getattr(options, name) == getattr(Options, name) for name in INTERIOR_OPTIONS)


def solve_by_simplex(task: Task, best: Findings) -> Findings:
    """A ray is always sought on the model as read, since postsolve restores only optima."""
    run, is_named = task.run, task.options.method == "simplex"
    if is_named and not task.options.no_presolve:
        with run.context.stopwatch.phase("presolve"):
            presolved = presolve(task.problem, run.context.deadline)
        if presolved and (found := _through_presolve(task, presolved, best)):
            return found
    with pivoting(run, task.problem) as simplex:
        simplex.crash()
        return take_steps(task, simplex, best, inf if is_named else interior_work(simplex))


def _is_tiny(task: Task) -> bool:
    a = task.problem.a
    return a.rows + a.columns + a.nonzeros <= TINY


def _through_presolve(task: Task, presolved: Presolved, best: Findings) -> Findings | None:
    """None if the presolved problem has no optimum."""
    run, a = task.run, presolved.problem.a
    run.presolved = a.rows, a.columns, a.nonzeros
    with pivoting(run, presolved.problem) as small:
        small.crash()
        if not small.is_optimal():
            run.note = "the presolved model has no optimum: looking for a ray of the model as read"
            return None
    if presolved.folded:
        x, y = small.values()[0], small.multipliers()[1]
        crossing = crossed_over_from(run, task.problem, ReducedPoint(presolved, x, y, None), *presolved.postsolve(x, y))
    else:
        run.note = "from the presolved model to the model as read"
        crossing = crossed_over(run, task.problem, *postsolved_vertex(task.problem, presolved, small))
    with crossing as simplex:
        return take_steps(task, simplex, best)
