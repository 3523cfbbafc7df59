"""The direct path as `auto` sees it: a price that is worked out no more exactly than a decision needs."""

from math import inf

from ...errors import SolverFailure
from ..protocol import Context, System
from .chol import CholeskySolver
from .estimate import DEAR, least_factor_cost

# The analysis waits if a sample shows a factorisation to cost this much for each nonzero, row and column of A.
PLAINLY_DEAR = 2000.0
# Nested dissection often cuts the cost by the first factor, and is taken never to cut it by more than the second.
USUAL_GAIN, MOST_GAIN = 1.3, 5.0


class DirectPath:
    """`cost` is that of an iteration, in multiply-adds: a sample's lower bound, then that under a greedy order, then
    that under the best order. It is infinite if the analysis ended in `failure`. The last is no less than `least`."""

    def __init__(self, system: System, context: Context) -> None:
        self._system, self.context, a = system, context, system.a
        self.size = a.size
        self.solver: CholeskySolver | None = None
        self.failure: SolverFailure | None = None
        with context.stopwatch.phase("analyse"):
            self.least = self.cost = least_factor_cost(a, context.deadline)
        if self.cost < PLAINLY_DEAR * self.size:
            self._refine()
        if DEAR * self.size < self.cost < USUAL_GAIN * DEAR * self.size:
            self._refine()
        self.is_dear = self.cost > DEAR * self.size

    def costs_over(self, work: float) -> bool:
        """Whether an iteration costs more than `work`, under the best order."""
        while work >= self.least and not self._is_final:
            self._refine()
        return self.cost > work

    def analysed(self) -> CholeskySolver:
        """The solver, or SolverFailure."""
        if not (self.solver or self.failure):
            self._refine()
        if self.failure:
            raise self.failure
        assert self.solver
        return self.solver

    def refuse(self, failure: SolverFailure) -> None:
        self.failure, self.least, self.cost = failure, inf, inf

    @property
    def _is_final(self) -> bool:
        return bool(self.failure or (self.solver and self.solver.order_is_final))

    def _refine(self) -> None:
        if self.solver:
            self.solver.improve_order()
            self.least = self.cost = self.solver.formulation.iteration_cost
            return
        try:
            self.solver = CholeskySolver(self._system, self.context)
        except SolverFailure as failure:
            self.refuse(failure)
            return
        self.cost = self.solver.formulation.iteration_cost
        self.least = max(self.cost / MOST_GAIN, min(self.cost, DEAR * self.size))
