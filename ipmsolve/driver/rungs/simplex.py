"""Rung 1 by the simplex methods, from a given basis or from a crash basis."""

from math import inf

from ...options import Options
from ...presolve.rounds import presolve
from ..findings import Findings
from ..pipeline import ReducedPoint
from ..pivoting import crossed_over, crossed_over_from, interior_work, pivoting, postsolved_vertex
from ..task import Task
from ..warm_start import WarmStart
from .steps import take_steps

# Up to this many rows, columns and nonzeros together, the steps reach a vertex sooner than the interior-point method
# and crossover do, and presolve would cost more than it saves.
TINY = 2000
# Whoever sets one of these wants to see iterations.
INTERIOR_OPTIONS = ("max_iter", "correctors", "factor", "no_scale", "dualize", "dump_systems")


def restart(task: Task, best: Findings, start: WarmStart) -> Findings:
    """Steps from the given basis, for as long as they promise to cost less than a fresh solve."""
    with pivoting(task.run, task.problem, start.resume) as simplex:
        best = take_steps(task, simplex, best, outcome=start.first_outcome(task.options))
    start.setbacks = start.setbacks + 1 if best.is_open else 0
    if best.is_open:
        task.run.note = "the simplex steps from the given basis fell behind: solving afresh"
    return best


def takes_simplex_first(task: Task) -> bool:
    """A callback is told of iterations alone, and may count on some. The command has an observer of pivots too."""
    options, run = task.options, task.run
    if not (options.chooses_method and task.wants_vertex and task.problem.a.size <= TINY):
        return options.method == "simplex"
    is_watched = run.wants_iterations or (run.callback and not run.observer)
    return not is_watched and all(getattr(options, name) == getattr(Options, name) for name in INTERIOR_OPTIONS)


def solve_by_simplex(task: Task, best: Findings) -> Findings:
    """A ray is always sought on the model as read, since postsolve restores only optima."""
    run, is_named = task.run, task.options.method == "simplex"
    if is_named and (found := _by_way_of_another_problem(task, best)):
        return found
    with pivoting(run, task.problem) as simplex:
        simplex.crash()
        return take_steps(task, simplex, best, inf if is_named else interior_work(simplex))


def _by_way_of_another_problem(task: Task, best: Findings) -> Findings | None:
    """The presolved one, or its dual if that is asked for. None if there is no such problem, or it has no optimum."""
    run, problem, presolved, dual = task.run, task.problem, None, None
    with run.context.stopwatch.phase("presolve"):
        if not task.options.no_presolve:
            if not (presolved := presolve(problem, run.context.deadline)):
                return None
            problem = presolved.problem
            run.presolved = problem.a.rows, problem.a.columns, problem.a.nonzeros
        if task.options.dualize == "on" and problem.a.nonzeros:
            from ...presolve.dual import Dual

            problem = (dual := Dual(problem)).problem
    if problem is task.problem:
        return None
    with pivoting(run, problem) as other:
        other.crash()
        if not other.is_optimal():
            run.note = "no optimum was found: looking for a ray of the model as read"
            return None
    if presolved and not (presolved.folded or dual):
        run.note = "from the presolved model to the model as read"
        crossing = crossed_over(run, task.problem, *postsolved_vertex(task.problem, presolved, other))
    else:
        x, y = other.values()[0], other.multipliers()[1]
        x, y = dual.to_primal(x, y) if dual else (x, y)
        pair = presolved.postsolve(x, y) if presolved else (x, y)
        crossing = crossed_over_from(run, task.problem, ReducedPoint(presolved, x, y, None), *pair)
    with crossing as simplex:
        return take_steps(task, simplex, best)
