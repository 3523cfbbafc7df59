"""Rung 2: iterative refinement of the linear program itself, after Gleixner, Steffy and Wolter (2016).

It works on the model as read, so it also mends what presolve or a bound that was left out has spoilt. Every round has
the same matrix, and one solver of Newton systems, with its analysis or its basis, serves them all.
"""

import numpy as np

from ...errors import SolverFailure
from ...ipm.correction import Correction
from ...ipm.form import WorkingForm
from ...ipm.method import State, iterate
from ...ipm.watch import Watch
from ...kkt.protocol import NewtonSolver
from ..checks.judge import Judged
from ..findings import Findings
from ..task import Task

# Another round follows only one that cut the error to this share, and there are no more than this many.
PROGRESS, MOST_ROUNDS = 0.1, 3
# Near the optimum, a round ends after this many iterations in a row that did not halve the least error.
PATIENCE = 12


def refine(task: Task, best: Findings) -> Findings:
    run, options = task.run, task.options
    if not _is_worth_refining(task, best):
        return best
    with run.context.stopwatch.phase("scale"):
        form = WorkingForm(task.problem, scale=not options.no_scale)
    if not (form.system.a.rows and form.system.a.columns):
        return best
    try:
        solver = run.new_solver(form)
        base, contradictory = _base(task, best)
        for _ in range(MOST_ROUNDS):
            is_feasible = base.answer.residuals.primal_residual <= task.tolerances.optimal
            point = _correct(task, form, solver, base, keep_violations=contradictory and is_feasible)
            best = best.with_point(point)
            if point.passes or not point.error < PROGRESS * base.error:
                break
            base = point
    except SolverFailure:
        pass
    return best


def _is_worth_refining(task: Task, best: Findings) -> bool:
    """A paper's method ends where it stalls. An iterative solver that stalled far off would only stall again."""
    if best.converged or task.options.paper:
        return best.converged
    is_direct = task.options.precond in ("auto", "chol") and not best.failure
    return is_direct or best.error <= task.tolerances.guide or not task.run.history


def _base(task: Task, best: Findings) -> tuple[Judged, bool]:
    """The point to correct, and whether its violations are the least that the data allow.

    Where they are, the duals have drifted along the ray that shows it. They are no guide, nor is a point far out.
    """
    a, point = task.problem.a, best.point
    if best.feasible is not None and task.conditions.primal_residual(best.feasible) > task.tolerances.rounding:
        return task.judge.interior(best.feasible, np.zeros(a.rows)), True
    if point and point.error < np.inf and not point.far_out:
        return point, False
    return task.judge.interior(np.zeros(a.columns), np.zeros(a.rows)), False


def _correct(task: Task, form: WorkingForm, solver: NewtonSolver, base: Judged, keep_violations: bool) -> Judged:
    """The best sum of the base and an iterate of its correction. The log shows each with its measures on the model."""
    run, answer = task.run, base.answer
    correction = Correction(form, answer.x, answer.y, keep_violations)
    states, watch, best = iterate(correction.form, solver, correction.start), Watch(task.tolerances.optimal), base
    run.note = f"refining on the model as read, with the residuals magnified {correction.magnification:.0e} times"
    idle = 0
    while not (best.passes or watch.stalled or watch.diverging or idle >= PATIENCE):
        try:
            state = run.advance(states, solver)
        except SolverFailure:
            break
        point = task.judge.interior(*correction.corrected(state.point))
        watch.observe(state)
        run.record(_on_the_model(state, point, correction), solver, "optimality")
        idle = idle + 1 if best.error <= task.tolerances.guide and not point.error < best.error / 2 else 0
        best = point if point.error < best.error else best
    return best


def _on_the_model(state: State, point: Judged, correction: Correction) -> State:
    measures = point.answer.residuals
    return state._replace(
        primal_objective=measures.objective,
        dual_objective=measures.dual_objective,
        primal_residual=measures.primal_residual,
        dual_residual=measures.dual_residual,
        gap=measures.gap,
        mu=state.mu / correction.magnification**2,
    )
