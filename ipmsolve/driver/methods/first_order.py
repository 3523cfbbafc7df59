"""The first-order method, alone or on trial."""

from collections.abc import Callable, Iterator
from math import inf

from ...pdhg.method import State, iterate
from ...pdhg.point import Point
from ...problem import Problem
from ...result import Iteration
from ..ledger import Run
from .base import Candidate, Method
from .forecast import Forecast

# It makes progress when its error falls to this share. Only then is a point offered again.
PROGRESS = 0.5
# It has stalled when its steps have grown by this factor, and by this many, without progress. Plateaus can be long.
STALL_FACTOR, STALL_STEPS = 3, 1_000_000
# Once it has been as accurate as was asked, by this many.
POLISH_STEPS = 20_000


class FirstOrder(Method):
    """Given the `direct_cost` of its rival, it is on trial, and ends when it would lose. A must not be empty."""

    def __init__(
        self, run: Run, problem: Problem, phase: str, dualize: bool, direct_cost: Callable[[], float] | None
    ) -> None:
        super().__init__(run, problem, phase, dualize)
        context, options = run.context, run.context.options
        self._states = iterate(self._problem, context.team, context.deadline, not options.no_scale, not options.paper)
        self._forecast = direct_cost and Forecast(self._problem, direct_cost, context.deadline)
        self._best: Point | None = None
        self.reason: str | None = None  # why it ended
        self._steps, self._progress_steps, self._progress_error = 0, 0, inf

    @property
    def doubt(self) -> float:
        """That of the best point."""
        return self._best.doubt if self._best else inf

    def candidates(self, accuracy: float) -> Iterator[Candidate]:
        while not self.reason and (state := self._advance()):
            point = state.point
            progressed = (
                point.error <= PROGRESS * self._progress_error or point.error <= accuracy < self._progress_error
            )
            if progressed:
                self._progress_steps, self._progress_error = self._steps, point.error
            self.reason = self._why_end(state, accuracy)
            if self.diverging or (progressed and point.error <= accuracy):
                yield self._candidate(point.x, point.y, far_out=self.diverging)
        self._states = iter(())  # frees the matrices
        self.failure = f"{self.reason}; try --method mehrotra"

    def best(self) -> Candidate | None:
        return self._candidate(self._best.x, self._best.y) if self._best else None

    def _advance(self) -> State | None:
        with self._run.context.stopwatch.phase("pdhg"):
            state = next(self._states, None)
        if state is None:
            self.reason = "pdhg's numbers overflowed"
            return None
        self._steps, self.diverging = self._steps + state.steps, state.diverging
        if state.point.error <= self.least_error:
            self.least_error, self._best = state.point.error, state.point
        self._run.record_check(_iteration(state), self._phase, of_dual=self._dual is not None)
        return state

    def _why_end(self, state: State, accuracy: float) -> str | None:
        patience = POLISH_STEPS if self.least_error <= accuracy else STALL_STEPS
        if not self.least_error or self._steps > STALL_FACTOR * self._progress_steps + patience:
            return "pdhg has stalled"
        with self._run.context.stopwatch.phase("analyse"):
            return self._forecast.loses(state, accuracy) if self._forecast else None


def _iteration(state: State) -> Iteration:
    point = state.point
    return Iteration(
        iteration=0,
        precond="pdhg",
        inner=[state.steps],
        primal_objective=point.primal_objective,
        dual_objective=point.dual_objective,
        primal_residual=point.primal_residual,
        dual_residual=point.dual_residual,
        gap=point.gap,
        mu=point.mu,
        primal_step=1.0,
        dual_step=1.0,
        seconds=0.0,
        converged=[True],
        work={"multiply_adds": state.work, "working_rows": state.rows, "working_columns": state.columns},
    )
