"""`--precond auto`: the path that operation counts favour, and the other one when that fails.

The cost of the direct path is known from its symbolic analysis. That of the iterative path is known only by running it,
so where a factor is dear `hybrid` goes first, and keeps the work for as long as it has been the cheaper of the two.
"""

from math import inf

from ..arrays import Floats
from ..errors import SolverFailure
from .chol import CholeskySolver
from .protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance, create

# A factor is dear when an iteration with it costs this many passes over A.
DEAR = 3000.0
# `hybrid` may overspend by this many direct iterations, which pays for its first basis.
CREDIT = 4.0
# A solve has failed when an error is this many times its allowance, and so about as large as what it was to remove.
FAILED = 30.0
# A path is left after this many iterations in a row with a failed solve, or at once for an error this large.
PATIENCE, RUINED = 2, 1e6
# Each path may be taken again once, since the trouble of either can be confined to some iterations.
MOST_RECOVERIES = 3


class AutoSolver(NewtonSolver):
    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._solvers: dict[str, NewtonSolver] = {}
        self._refused: set[str] = set()  # the paths that raised SolverFailure
        self._path, self._recoveries, self._failed_iterations, self._failed = "chol", 0, 0, False
        self._budget = inf  # the work that `hybrid` may still reach, while it is on trial
        try:
            self._direct = self._solvers["chol"] = CholeskySolver(system, context)
        except SolverFailure:
            self._refused.add("chol")
            self._take("hybrid", "a Cholesky factor is too big for memory")
            return
        if self._factor_is_dear():
            self._direct.improve_order()
        if self._factor_is_dear():
            self._take("hybrid", None)
            self._budget = CREDIT * self._direct.reduction.iteration_cost

    @property
    def name(self) -> str:  # type: ignore[override]
        return self._solver.name

    @property
    def _solver(self) -> NewtonSolver:
        return self._solvers[self._path]

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._diagonals = d, e, progress
        self._failed_iterations, self._failed = (self._failed_iterations + 1) * self._failed, False
        if self._budget < inf:
            if self._solver.work > self._budget:
                self._take("chol", f"{self.name} had become dearer than a factorisation")
            self._budget += self._direct.reduction.iteration_cost
        self._update()

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        try:
            effort = self._solver.solve(r1, r2, tolerance, out)
        except SolverFailure as failure:
            self._recover_from(failure)
            self._update()
            return self.solve(r1, r2, tolerance, out)
        self._collect()
        excess = 1.0 if effort.converged else out.excess(tolerance, *self._diagonals[:2])
        self._failed |= excess > FAILED
        hopeless = excess > RUINED or (
            excess > FAILED and (self._failed_iterations + 1 >= PATIENCE or self._budget < inf)
        )
        if hopeless and self._recoveries < MOST_RECOVERIES and self._other() not in self._refused:
            self._recoveries += 1
            self._take(self._other(), f"{self.name} could not reach the accuracy needed")
            self._update()
            again = self.solve(r1, r2, tolerance, out)
            return Effort(effort.steps + again.steps, again.converged)
        return effort

    def solves_per_update(self) -> float:
        return self._solver.solves_per_update()

    def _factor_is_dear(self) -> bool:
        a = self.system.a
        return self._direct.reduction.iteration_cost > DEAR * (a.nonzeros + a.rows + a.columns)

    def _other(self) -> str:
        return "chol" if self._path != "chol" else "lu" if self._diagonals[2].iteration else "hybrid"

    def _take(self, path: str, reason: str | None) -> None:
        if path not in self._solvers:
            self._solvers[path] = create(path, self.system, self.context)
        self._path, self._budget, self._failed_iterations, self._failed = path, inf, 0, False
        self._remark(reason and f"switched to {path}: {reason}")

    def _update(self) -> None:
        try:
            self._solver.update(*self._diagonals)
        except SolverFailure as failure:
            self._recover_from(failure)
            self._update()
        self._collect()

    def _recover_from(self, failure: SolverFailure) -> None:
        self._refused.add(self._path)
        if self._other() in self._refused:
            raise failure
        self._take(self._other(), str(failure).partition("; ")[0])

    def _collect(self) -> None:
        """Pass on what the solver in use has to report."""
        self.factorizations = sum(solver.factorizations for solver in self._solvers.values())
        self._remark(self._solver.note)
        self._solver.note = None

    def _remark(self, note: str | None) -> None:
        self.note = "; ".join(filter(None, (self.note, note))) or None
