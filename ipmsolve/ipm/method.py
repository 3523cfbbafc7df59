"""The main loop of the primal-dual interior-point method."""

from collections.abc import Callable, Iterator
from itertools import count
from math import isfinite
from typing import NamedTuple

from ..errors import SolverFailure
from ..kkt.protocol import NewtonSolver
from ._point import Point
from .form import WorkingForm
from .newton import NewtonSystem
from .paper import PAPER_RULES, unit_start
from .start import Widener, starting_point
from .steps import NewtonSteps, PredictorCorrectorSteps, StepRule

STEP_RULES: dict[str, Callable[[NewtonSystem], StepRule]] = {
    "mehrotra": PredictorCorrectorSteps,
    "newton": NewtonSteps,
    **PAPER_RULES,
}


class State(NamedTuple):
    """An iterate and its measures, in the problem's own units. `point` is overwritten by the next iteration."""

    point: Point
    primal_objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    error: float  # the largest of those three
    mu: float
    complementarity: float  # t·z, relative like the gap, which it equals at a feasible point
    primal_step: float
    dual_step: float
    inner: list[int]
    met: list[bool]  # whether each solve met its tolerance
    converged: bool  # whether all did
    widened: bool  # whether the point is a new, wider start


def iterate(form: WorkingForm, solver: NewtonSolver, start: Callable[[Point], None] | None = None) -> Iterator[State]:
    """The starting point, which `start` sets if it is given, then each iterate, for as long as the caller asks."""
    newton = NewtonSystem(form, solver)
    method = solver.context.options.method
    rule, widener = STEP_RULES[method](newton), Widener()
    if start:
        start(point := newton.new_point())
    else:
        point = unit_start(form) if method == "gill" else starting_point(newton)
    primal = dual = 0.0
    for iteration in count(1):
        may_widen = newton.guarded and iteration > 1
        widened = may_widen and widener.widen_if_creeping(point, min(primal, dual), newton.converged)
        state = _evaluate(newton, point, primal, dual, widened)
        yield state
        newton.linearize(iteration, state.error)
        direction, primal, dual = rule.choose(point)
        point.advance(direction, primal, dual)


def _evaluate(newton: NewtonSystem, point: Point, primal_step: float, dual_step: float, widened: bool) -> State:
    form, at = newton.form, newton.equations
    at.evaluate(point)
    if not isfinite(at.mu + at.v_norm + at.y_norm):
        raise SolverFailure("the search direction is not finite")
    unit = form.objective_unit
    primal, dual, mu = unit * at.primal_objective + form.offset, unit * at.dual_objective + form.offset, unit * at.mu
    size = 1 + min(abs(primal), abs(dual))
    errors = (
        at.primal_residual / (1 + at.bound_size),
        at.dual_residual / (1 + form.cost_size),
        abs(primal - dual) / size,
    )
    measures = primal, dual, *errors, max(errors), mu, mu * form.owner.size / size
    return State(point, *measures, primal_step, dual_step, newton.inner, newton.met, newton.converged, widened)
