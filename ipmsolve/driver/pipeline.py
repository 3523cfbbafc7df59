"""One pass of a problem through presolve, scaling and the interior-point method, and back."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from ..errors import SolverFailure
from ..ipm.form import WorkingForm
from ..ipm.method import State, iterate
from ..ipm.watch import Watch
from ..kkt.protocol import NewtonSolver
from ..presolve.rounds import Presolved, presolve
from ..problem import Problem
from ..runtime.arrays import Floats, Ints
from .checks._violations import largest_finite
from .ledger import Run

# Iterates are checked on the original problem once their residuals are within this factor of the tolerance. They can
# pass there sooner than here, since a residual inside a slack inequality violates nothing.
NEARLY_FEASIBLE = 100.0
# An iterate is far out when it is this many times the typical bound or cost. Its rounding could then hide a violation.
FAR_OUT = 1e7


class Candidate(NamedTuple):
    """A point of the problem that an attempt was given."""

    x: Floats
    y: Floats
    far_out: bool = False


class ReducedPoint(NamedTuple):
    """A pair of the presolved problem, with the solver's basis there if it keeps one. Crossover is cheapest on it."""

    presolved: Presolved | None
    x: Floats
    y: Floats
    basic: Ints | None


class Attempt:
    """Offers points of `problem` for the caller to judge. It can be left and taken up again."""

    def __init__(self, run: Run, problem: Problem, phase: str, use_presolve: bool) -> None:
        self._run, self.problem, self._phase = run, problem, phase
        self._watch = Watch(run.context.options.tol)
        self.failure: str | None = None  # why the solver of Newton systems gave up, if it did
        self.least_error = inf
        self._best: tuple[Floats, Floats] | None = None
        self._last: tuple[Floats, Floats] | None = None  # what was last offered, before postsolve
        self._solver: NewtonSolver | None = None
        self._states: Iterator[State] = iter(())
        self.presolved: Presolved | None = None
        self._form: WorkingForm | None = None  # stays None if presolve finds that there is no optimum

        context = run.context
        if use_presolve:
            with context.stopwatch.phase("presolve"):
                self.presolved = presolve(problem, context.deadline)
            if self.presolved is None:
                return
            problem = self.presolved.problem
        with context.stopwatch.phase("scale"):
            self._form = WorkingForm(problem, scale=not context.options.no_scale)

    @property
    def diverging(self) -> bool:
        return self._watch.diverging

    def candidates(self, accuracy: float) -> Iterator[Candidate]:
        """Iterate until the method stalls, yielding a point when it is accurate enough to be judged, or diverging."""
        form = self._form
        if form is None:
            return
        if not (form.system.a.rows and form.system.a.columns):
            self._best = _separable_optimum(form)
            yield self._restore(form, *self._best)
            return
        while not self._watch.stalled and (state := self._advance(form)):
            residual = max(state.primal_residual, state.dual_residual) / NEARLY_FEASIBLE
            # A gap far above complementarity may be rounding in the objective that presolve left.
            gap = min(state.gap, NEARLY_FEASIBLE * state.complementarity)
            if max(residual, gap, state.complementarity / NEARLY_FEASIBLE) <= accuracy or self._watch.diverging:
                yield self._restore(form, state.point.v, state.point.y)

    def best(self) -> Candidate | None:
        """The point with the least error so far."""
        return self._restore(self._form, *self._best) if self._form and self._best else None

    def last_offer(self) -> ReducedPoint:
        """The last candidate, before postsolve."""
        form, basic = self._form, self._solver.basic_columns() if self._solver else None
        assert form and self._last
        if basic is not None:
            # NaN marks a basic variable on its way through `recover`. A free row, which the form leaves out, is basic.
            marks, problem = np.zeros(form.lower.size), form.problem
            marks[basic] = np.nan
            columns, rows = map(np.isnan, form.recover(marks, marks[form.c.size :]))
            rows |= np.isinf(problem.row_lower) & np.isinf(problem.row_upper)
            basic = np.flatnonzero(np.concatenate([columns, rows])).astype(np.int32)
        return ReducedPoint(self.presolved, *self._last, basic)

    def _advance(self, form: WorkingForm) -> State | None:
        """The next iterate. A generator of ours would hold `self` in a cycle, and with it the factor after the run."""
        run = self._run
        if self.failure is not None:
            return None
        run.permit_iteration()
        try:
            solver = self._solver or self._begin(form)
            state = run.advance(self._states, solver)
        except SolverFailure as failure:
            self.failure = str(failure)
            return None
        self._observe(state)
        run.record(state, solver, self._phase)
        return state

    def _begin(self, form: WorkingForm) -> NewtonSolver:
        solver = self._solver = self._run.new_solver(form)
        self._states = iterate(form, solver)
        return solver

    def _observe(self, state: State) -> None:
        if state.widened:
            self._watch = Watch(self._run.context.options.tol)
            self._run.note = "the steps were short: moved the point further from its bounds"
        self._watch.observe(state)
        if state.error <= self.least_error:
            self.least_error, self._best = state.error, (state.point.v.copy(), state.point.y.copy())

    def _restore(self, form: WorkingForm, v: Floats, y: Floats) -> Candidate:
        with self._run.context.stopwatch.phase("postsolve"):
            far_out = largest_finite(v, y) > FAR_OUT
            x, y = self._last = form.recover(v, y)
            if self.presolved:
                x, y = self.presolved.postsolve(x, y)
            return Candidate(x, y, far_out)


def _separable_optimum(form: WorkingForm) -> tuple[Floats, Floats]:
    """With no rows or no columns there is no system to solve: each column goes to its cheaper bound, if it has one."""
    n = form.c.size
    v = np.clip(0.0, form.lower, form.upper)
    cheaper = np.where(form.c > 0, form.lower[:n], form.upper[:n])
    v[:n] = np.where(np.isfinite(cheaper) & (form.c != 0), cheaper, v[:n])
    return v, np.zeros(form.system.a.rows)
