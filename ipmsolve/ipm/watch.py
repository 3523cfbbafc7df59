"""Telling from the run of iterates that the method is diverging or has stalled. Neither is a verdict on the model."""

from math import inf

from .method import State

# A measure makes progress when it falls below this share of its value at its last progress.
PROGRESS = 0.9
# The method has stalled after this many iterations in which no measure made any ...
PATIENCE = 12
# ... or this many in a row whose systems were not solved to their tolerance and gave only short steps ...
FAILED_SOLVES, SHORT_STEP = 4, 0.05
# ... or when complementarity is this far below the error, which further steps cannot then reduce.
EXHAUSTED = 1e-12
# It is diverging when μ has grown by this factor from its least value ...
MU_GROWTH = 1e5
# ... or an infeasibility has fallen this many times less than μ has, where the two should keep pace ...
LAG = 1e7
# ... or the objectives are this far apart, relative to the smaller, and the wrong way round.
CROSSING = 1e3


class Watch:
    def __init__(self, tol: float) -> None:
        self._tol = tol
        self._marks = [inf] * 4
        self._idle = self._failed = 0
        self._first: State | None = None
        self._least_mu = inf
        self.stalled = self.diverging = False

    def observe(self, state: State) -> None:
        self._first = first = self._first or state
        self._least_mu = min(self._least_mu, state.mu)
        self._idle += 1
        for k, measure in enumerate((state.primal_residual, state.dual_residual, state.gap, state.mu)):
            if measure < PROGRESS * self._marks[k]:
                self._marks[k], self._idle = measure, 0
        failed = not state.converged and min(state.primal_step, state.dual_step) < SHORT_STEP
        self._failed = self._failed + 1 if failed else 0
        exhausted = state.point.t.size > 0 and state.complementarity < EXHAUSTED * max(state.error, self._tol)
        self.stalled = self._idle >= PATIENCE or self._failed >= FAILED_SOLVES or exhausted

        residual = max(state.primal_residual, state.dual_residual)
        self.diverging = residual > self._tol and (
            state.mu > MU_GROWTH * self._least_mu
            or residual * first.mu > LAG * state.mu * max(first.primal_residual, first.dual_residual, 1.0)
            or (state.dual_objective > state.primal_objective and state.gap > CROSSING and state is not first)
        )
