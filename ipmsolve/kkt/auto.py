"""`--precond auto`: the path that operation counts favour, and the other one when that fails.

The cost of the direct path is known from its symbolic analysis. That of the iterative path is known only by running it,
so where a factor is dear `hybrid` goes first, on trial, and keeps the work for as long as it has been the cheaper.
"""

from math import inf
from typing import TYPE_CHECKING, cast

from ..errors import SolverFailure
from ..runtime.arrays import Floats, Ints
from .counts import absorb
from .direct.chol import CholeskySolver
from .protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance, create

if TYPE_CHECKING:
    from .splitting.hybrid import HybridSolver

# A factor is dear when an iteration with it costs this many multiply-adds for each nonzero, row and column of A,
# which is about what an iteration of `hybrid` costs.
DEAR = 1000.0
# Nested dissection is taken to cut the cost of a factor by at most this, and waits while that would decide nothing.
ORDER_GAIN = 2.0
# One multiply-add of `hybrid` takes as long as this many of the direct path, which gains more from threads.
ITERATIVE_WEIGHT = 1.5
# The trial ends at once if the starting point costs this share of a direct iteration. It depends on what solved it:
# ichol is at its best there, while lu is at its worst, and has the failure of ichol to pay for too.
START_SHARES = {"ichol": 0.2, "lu": 0.75}
# After that, `hybrid` may overspend by this many direct iterations, which pays for its first basis.
CREDIT = 4.0
# A solve has failed when an error is this many times its allowance, and so about as large as what it was to remove.
FAILED = 30.0
# A path is left after this many iterations in a row with a failed solve, or at once for an error this large.
PATIENCE, RUINED = 3, 1e6
# A path may be taken again, since its trouble can be confined to some iterations, but not without end.
MOST_RECOVERIES = 3


class AutoSolver(NewtonSolver):
    name = "chol"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._solvers: dict[str, NewtonSolver] = {}
        self._refused: set[str] = set()  # the paths that raised SolverFailure
        self._path, self._recoveries = "chol", 0
        self._failed, self._failures = False, 0  # whether this iteration has had a failed solve; how many before it had
        self._trial: int | None = None  # the iterations that `hybrid` has done, while it is on trial
        try:
            self._direct = CholeskySolver(system, context)
        except SolverFailure as failure:
            self._refused.add("chol")
            self.dear_factor = inf
            self._take("hybrid", failure.cause)
            return
        self._solver = self._adopt("chol", self._direct)
        if self._direct_costs_over(DEAR * (system.a.nonzeros + system.a.rows + system.a.columns)):
            self.dear_factor = self._direct.formulation.iteration_cost
            self._take("hybrid", None)
            self._trial = 0

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._diagonals = d, e, progress
        self._failed, self._failures = False, self._failures + 1 if self._failed else 0
        if self._trial is not None:
            allowed = START_SHARES[self._solver.name] if self._trial <= 1 else CREDIT + self._trial
            self._trial += 1
            if not self._direct_costs_over(ITERATIVE_WEIGHT * cast("HybridSolver", self._solver).work / allowed):
                self._take("chol", f"{self.name} is dearer than a factorisation")
        self._update()

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        try:
            effort = self._solver.solve(r1, r2, tolerance, out)
        except SolverFailure as failure:
            self._recover_from(failure)
            return self.solve(r1, r2, tolerance, out)
        if self._path != "chol":  # whose solves have nothing to report
            self._collect()
        if effort.converged or not self._should_leave(out.excess(tolerance, *self._diagonals[:2])):
            return effort
        self._recoveries += 1
        self._take(self._other(), f"{self.name} could not reach the accuracy needed")
        self._update()
        again = self.solve(r1, r2, tolerance, out)
        return Effort(effort.steps + again.steps, again.converged)

    def solves_per_update(self) -> float:
        return self._solver.solves_per_update()

    def basic_columns(self) -> Ints | None:
        return self._solver.basic_columns()

    def _adopt(self, path: str, solver: NewtonSolver) -> NewtonSolver:
        """All solvers count into one map, so the work of one that was left in this iteration counts too."""
        absorb(self.counts, solver.counts)
        self._solvers[path], solver.counts = solver, self.counts
        return solver

    def _direct_costs_over(self, work: float) -> bool:
        """Whether a direct iteration costs more than `work`, under the best order."""
        if work < self._direct.formulation.iteration_cost < ORDER_GAIN * work:
            self._direct.improve_order()
        return self._direct.formulation.iteration_cost > work

    def _should_leave(self, excess: float) -> bool:
        self._failed |= excess > FAILED
        if excess <= FAILED or self._recoveries >= MOST_RECOVERIES or self._other() in self._refused:
            return False
        return excess > RUINED or self._failures + 1 >= PATIENCE

    def _other(self) -> str:
        """Past the starting point, the weights are already too uneven for incomplete Cholesky."""
        if self._path != "chol":
            return "chol"
        return "lu" if self._diagonals[2].iteration else "hybrid"

    def _take(self, path: str, reason: str | None) -> None:
        self._solver = self._solvers.get(path) or self._adopt(path, create(path, self.system, self.context))
        self._path, self._trial, self._failed, self._failures = path, None, False, 0
        self.name = self._solver.name
        self._remark(reason and f"switched to {path}: {reason}")

    def _update(self) -> None:
        try:
            self._solver.update(*self._diagonals)
        except SolverFailure as failure:
            self._recover_from(failure)
        self._collect()

    def _recover_from(self, failure: SolverFailure) -> None:
        self._refused.add(self._path)
        if self._other() in self._refused:
            raise failure
        self._take(self._other(), failure.cause)
        self._update()

    def _collect(self) -> None:
        """Pass on what the solvers have to report."""
        solver = self._solver
        self.name, self.factorizations = solver.name, 0
        for used in self._solvers.values():
            self.factorizations += used.factorizations
        if solver.note:
            self._remark(solver.note)
            solver.note = None

    def _remark(self, note: str | None) -> None:
        self.note = "; ".join(filter(None, (self.note, note))) or None
