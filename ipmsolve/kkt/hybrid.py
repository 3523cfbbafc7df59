"""`--precond hybrid`: incomplete Cholesky while it is cheap, then the splitting preconditioner for good."""

from ..arrays import Floats
from ..errors import SolverFailure
from ..options import MAX_COUNT
from .ichol import IncompleteCholeskySolver
from .protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .splitting import SplittingSolver


class HybridSolver(NewtonSolver):
    """`work` counts the multiply-adds so far. The first update may come at any iteration."""

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._solver: IncompleteCholeskySolver | SplittingSolver = IncompleteCholeskySolver(system, context)
        self._solver.step_limit = min(context.options.max_inner or MAX_COUNT, 10 + system.a.rows // 20, 200)
        self.name, self._earlier_work = self._solver.name, 0.0

    @property
    def work(self) -> float:
        return self._earlier_work + self._solver.work

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._diagonals = d, e, progress
        try:
            self._solver.update(d, e, progress)
        except SolverFailure as failure:
            if self.name == "lu":
                raise
            self._switch(str(failure))

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        effort = self._solver.solve(r1, r2, tolerance, out)
        if effort.converged or self.name == "lu":
            return effort
        self._switch(f"ichol did not converge in {effort.steps} steps")
        again = self._solver.solve(r1, r2, tolerance, out)
        return Effort(effort.steps + again.steps, again.converged)

    def _switch(self, reason: str) -> None:
        self._earlier_work = self._solver.work
        self._solver = SplittingSolver(self.system, self.context)
        self.name, self.note = self._solver.name, f"switched to lu: {reason}"
        self._solver.update(*self._diagonals)
