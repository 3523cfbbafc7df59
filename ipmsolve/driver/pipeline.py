"""One pass of a problem through presolve, scaling and the interior-point method, and back."""

from collections.abc import Iterator
from math import inf

import numpy as np

from ..errors import SolverFailure
from ..ipm.form import WorkingForm
from ..ipm.method import State, iterate
from ..ipm.watch import Watch
from ..presolve.rounds import Presolved, presolve
from ..problem import Problem
from ..runtime.arrays import Floats
from .ledger import Run

# Iterates are checked on the original problem once their residuals are within this factor of the tolerance. They can
# pass there sooner than here, since a residual inside a slack inequality violates nothing.
NEARLY_FEASIBLE = 100.0


class Attempt:
    """Offers points of `problem` for the caller to judge. It can be left and taken up again."""

    def __init__(self, run: Run, problem: Problem, phase: str, use_presolve: bool) -> None:
        self._run, self._phase = run, phase
        self.watch = Watch(run.context.options.tol)
        self.failure: str | None = None  # why the solver of Newton systems gave up, if it did
        self.least_error = inf
        self._best: tuple[Floats, Floats] | None = None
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
        self._states = self._iterate(self._form)

    def candidates(self, accuracy: float) -> Iterator[tuple[Floats, Floats]]:
        """Iterate until the method stalls, yielding (x, y) when it is accurate enough to be judged, or diverging."""
        form = self._form
        if form is None:
            return
        if not (form.system.a.rows and form.system.a.columns):
            self._best = _separable_optimum(form)
            yield self._restore(form, *self._best)
            return
        while not self.watch.stalled and (state := next(self._states, None)):
            residual = max(state.primal_residual, state.dual_residual) / NEARLY_FEASIBLE
            # A gap far above complementarity may be rounding in the objective that presolve left.
            gap = min(state.gap, NEARLY_FEASIBLE * state.complementarity)
            if max(residual, gap, state.complementarity / NEARLY_FEASIBLE) <= accuracy or self.watch.diverging:
                yield self._restore(form, state.point.v, state.point.y)

    def best(self) -> tuple[Floats, Floats] | None:
        """The (x, y) with the least error so far."""
        return self._restore(self._form, *self._best) if self._form and self._best else None

    def _iterate(self, form: WorkingForm) -> Iterator[State]:
        run, counted = self._run, 0
        try:
            run.permit_iteration()
            solver = run.make_solver(form.system, run.context)
            states = iterate(form, solver)
            while True:
                try:
                    with run.context.stopwatch.phase("iterate"):
                        state = next(states)
                finally:
                    run.factorizations += solver.factorizations - counted
                    counted = solver.factorizations
                self._observe(state)
                run.record(state, solver, self._phase)
                yield state
                run.permit_iteration()
        except SolverFailure as failure:
            self.failure = str(failure)

    def _observe(self, state: State) -> None:
        if state.widened:
            self.watch = Watch(self._run.context.options.tol)
            self._run.note = "the steps were short: moved the point further from its bounds"
        self.watch.observe(state)
        if state.error <= self.least_error:
            self.least_error, self._best = state.error, (state.point.v.copy(), state.point.y.copy())

    def _restore(self, form: WorkingForm, v: Floats, y: Floats) -> tuple[Floats, Floats]:
        with self._run.context.stopwatch.phase("postsolve"):
            x, y = form.recover(v, y)
            return self.presolved.postsolve(x, y) if self.presolved else (x, y)


def _separable_optimum(form: WorkingForm) -> tuple[Floats, Floats]:
    """With no rows or no columns there is no system to solve: each column goes to its cheaper bound, if it has one."""
    n = form.c.size
    v = np.clip(0.0, form.lower, form.upper)
    cheaper = np.where(form.c > 0, form.lower[:n], form.upper[:n])
    v[:n] = np.where(np.isfinite(cheaper) & (form.c != 0), cheaper, v[:n])
    return v, np.zeros(form.system.a.rows)
