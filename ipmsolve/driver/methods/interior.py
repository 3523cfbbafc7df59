"""The interior-point method, with its solver of Newton systems."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from ...errors import SolverFailure
from ...ipm.form import WorkingForm
from ...ipm.method import State, iterate
from ...ipm.warm_start import warm_start
from ...ipm.watch import Watch
from ...kkt.protocol import NewtonSolver
from ...problem import Problem
from ...runtime.arrays import Floats, Ints
from ...runtime.lazy import lazy
from ..checks._violations import largest_finite
from ..ledger import Run
from .base import Candidate, Method

# Iterates are checked on the original problem once their residuals are within this factor of the tolerance. They can
# pass there sooner than here, since a residual inside a slack inequality violates nothing.
NEARLY_FEASIBLE = 100.0
# An iterate is far out when it is this many times the typical bound or cost. Its rounding could then hide a violation.
FAR_OUT = 1e7


class InteriorPoint(Method):
    def __init__(self, run: Run, problem: Problem, phase: str, dualize: bool = False) -> None:
        super().__init__(run, problem, phase, dualize)
        with run.context.stopwatch.phase("scale"):
            self._form = WorkingForm(self._problem, scale=not run.context.options.no_scale)
        self._watch = Watch(run.context.options.tol)
        self._best: tuple[Floats, Floats] | None = None
        self._states: Iterator[State] | None = None

    @lazy
    def solver(self) -> NewtonSolver:
        return self._run.new_solver(self._form)

    @property
    def has_system(self) -> bool:
        a = self._form.system.a
        return bool(a.rows and a.columns)

    def start_from(self, x: Floats, y: Floats) -> None:
        """Begin near this pair, and not at Mehrotra's starting point."""
        pair = self._dual.from_primal(x, y) if self._dual else (x, y)
        if self.has_system:
            # The starting point is left out of the log: no system was solved for it.
            self._states = islice(iterate(self._form, self.solver, partial(warm_start, self._form, *pair)), 1, None)

    def candidates(self, accuracy: float) -> Iterator[Candidate]:
        if not self.has_system:
            self._best = _separable_optimum(self._form)
            yield self._recover(*self._best)
            return
        while not self._watch.stalled and (state := self._advance()):
            residual = max(state.primal_residual, state.dual_residual) / NEARLY_FEASIBLE
            # A gap far above complementarity may be rounding in the objective that presolve left.
            gap = min(state.gap, NEARLY_FEASIBLE * state.complementarity)
            if max(residual, gap, state.complementarity / NEARLY_FEASIBLE) <= accuracy or self.diverging:
                yield self._recover(state.point.v, state.point.y)

    def best(self) -> Candidate | None:
        return self._recover(*self._best) if self._best else None

    def basic(self) -> Ints | None:
        basic = self.solver.basic_columns() if self._states and not self._dual else None
        if basic is None:
            return None
        # NaN marks a basic variable on its way through `recover`. A free row, which the form leaves out, is basic.
        form, problem = self._form, self._problem
        marks = np.zeros(form.lower.size)
        marks[basic] = np.nan
        columns, rows = map(np.isnan, form.recover(marks, marks[form.c.size :]))
        rows |= np.isinf(problem.row_lower) & np.isinf(problem.row_upper)
        return np.flatnonzero(np.concatenate([columns, rows])).astype(np.int32)

    def _advance(self) -> State | None:
        """The next iterate. A generator of ours would hold `self` in a cycle, and with it the factor after the run."""
        run = self._run
        if self.failure is not None:
            return None
        run.permit_iteration()
        try:
            self._states = self._states or iterate(self._form, self.solver)
            state = run.advance(self._states, self.solver)
        except SolverFailure as failure:
            self.failure = str(failure)
            return None
        self._observe(state)
        run.record(state, self.solver, self._phase, of_dual=self._dual is not None)
        return state

    def _observe(self, state: State) -> None:
        if state.widened:
            self._watch = Watch(self._run.context.options.tol)
            self._run.note = "the steps were short: moved the point further from its bounds"
        self._watch.observe(state)
        self.diverging = self._watch.diverging
        if state.error <= self.least_error:
            self.least_error, self._best = state.error, (state.point.v.copy(), state.point.y.copy())

    def _recover(self, v: Floats, y: Floats) -> Candidate:
        with self._run.context.stopwatch.phase("postsolve"):
            return self._candidate(*self._form.recover(v, y), far_out=largest_finite(v, y) > FAR_OUT)


def _separable_optimum(form: WorkingForm) -> tuple[Floats, Floats]:
    """With no rows or no columns there is no system to solve: each column goes to its cheaper bound, if it has one."""
    n = form.c.size
    v = np.clip(0.0, form.lower, form.upper)
    cheaper = np.where(form.c > 0, form.lower[:n], form.upper[:n])
    v[:n] = np.where(np.isfinite(cheaper) & (form.c != 0), cheaper, v[:n])
    return v, np.zeros(form.system.a.rows)
