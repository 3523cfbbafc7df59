"""`--precond hybrid`: incomplete Cholesky while it is cheap, then the splitting preconditioner for good.

The first gets worse as the weights spread, and the second better (Oliveira and Sorensen, section 4.6). So the work of
each `ichol` iteration is held against an estimate of what `lu` would take. The estimate cannot see that a basis fills
in, so the first basis has a budget, and if it overruns that, `ichol` goes on against a higher estimate.

With `hybrid_switch` the rule is theirs: a solve that takes more steps than that is the last by `ichol`, but for the
others of its iteration.
"""

from math import ceil, inf, log, sqrt

from ...errors import SolverFailure
from ...runtime.arrays import Floats, Ints
from ...settings.spec import MAX_COUNT
from ..counts import absorb
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .ichol import IncompleteCholeskySolver
from .lu import SOLVES_PER_UPDATE, SplittingSolver

# A solve by lu, with its share of the update, costs about √m steps, but no more than this ...
LU_STEPS = 50
# ... when it reduces the residual by this factor, as the adaptive tolerance roughly asks.
USUAL_REDUCTION = 1e-2
# A step of lu takes about this many multiply-adds for each entry, each row and each column of A.
ENTRY_WORK, ROW_WORK, COLUMN_WORK = 2, 12, 1
# A solve by ichol is abandoned when it has cost this many solves by lu.
PATIENCE = 2.0
# The starting point is solved for more accurately than the first steps are, so its counts foretell little.
START_PATIENCE = 5.0
# The work of ichol is expected to grow as it did in the last iteration, but by no more than this factor.
MOST_GROWTH = 2.0
# The first basis may cost this many solves by lu, and in any case this many multiply-adds.
BASIS_SOLVES, LEAST_BASIS_WORK = 10.0, 5e7
# If it costs more, the estimate grows by this factor. All the lost tries then cost a third of the next one's budget.
DEARER = 4.0


class HybridSolver(NewtonSolver):
    """The first update may come at any iteration."""

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        a, reduction = system.a, context.options.inner_tol or USUAL_REDUCTION
        steps = min(sqrt(a.rows), LU_STEPS) * log(reduction) / log(USUAL_REDUCTION)
        self._lu_work = steps * (ENTRY_WORK * a.nonzeros + ROW_WORK * a.rows + COLUMN_WORK * a.columns)
        self._update_work = self._wasted = 0.0
        self._steps: list[list[int]] = []  # of each solve by ichol, by iteration
        self._most_steps = 0  # of any solve by ichol
        self._solver: IncompleteCholeskySolver | SplittingSolver
        try:
            self._solver, self.name = IncompleteCholeskySolver(system, context), IncompleteCholeskySolver.name
        except SolverFailure as failure:
            self._take(SplittingSolver(system, context), failure.cause)

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._diagonals, self._progress = (d, e), progress
        if isinstance(self._solver, SplittingSolver):
            self._solver.update(d, e, progress)
        else:
            ichol, reason = self._solver, self._outgrown(self._solver)
            if not (reason and self._try_lu(reason)) and (reason := self._update_ichol(ichol)):
                self._switch(reason)
        absorb(self.counts, self._solver.counts)

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        effort = self._solve(r1, r2, tolerance, out)
        absorb(self.counts, self._solver.counts)
        return effort

    def _solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        effort = self._solver.solve(r1, r2, tolerance, out)
        if isinstance(self._solver, SplittingSolver):
            return effort
        if effort.converged:
            self._most_steps = max(self._most_steps, effort.steps)
            if self._progress.iteration:
                self._steps[-1].append(effort.steps)
            return effort
        ichol, reason = self._solver, f"ichol did not converge in {effort.steps} steps"
        if effort.steps < ichol.step_limit or effort.steps >= (self.context.options.max_inner or MAX_COUNT):
            self._switch(reason)  # more patience would not help
        elif not self._try_lu(reason):
            self._limit_steps(ichol, 2 * effort.steps)
        again = self._solve(r1, r2, tolerance, out)
        return Effort(effort.steps + again.steps, again.converged)

    def solves_per_update(self) -> float:
        """A corrector under ichol also saves iterations of lu."""
        return SOLVES_PER_UPDATE

    def basic_columns(self) -> Ints | None:
        return self._solver.basic_columns()

    def _outgrown(self, ichol: IncompleteCholeskySolver) -> str | None:
        """Why the next iteration is expected to be cheaper with lu, if it is."""
        if (most := self.context.options.hybrid_switch) is not None:
            return f"ichol took {self._most_steps} steps, more than {most}" if self._most_steps > most else None
        if not (self._steps and self._steps[-1]):
            return None
        means = [sum(steps) / len(steps) for steps in self._steps[-2:] if steps]
        before, last = means[0], means[-1]
        affordable = max(self._lu_work - self._update_work / len(self._steps[-1]), 0) / ichol.step_work
        if last > affordable:
            return f"ichol took {last:.0f} steps a solve, and lu should cost as much as {affordable:.0f}"
        if last * min(last / max(before, 1), MOST_GROWTH) > affordable:
            return f"ichol's steps grew from {before:.0f} to {last:.0f}, and lu should cost as much as {affordable:.0f}"
        return None

    def _update_ichol(self, ichol: IncompleteCholeskySolver) -> str | None:
        """Returns why that failed, if it did."""
        before = ichol.work
        try:
            ichol.update(*self._diagonals, self._progress)
        except SolverFailure as failure:
            return failure.cause
        self._update_work = ichol.work - before
        self._limit_steps(ichol)
        self._steps.append([])
        return None

    def _limit_steps(self, ichol: IncompleteCholeskySolver, least: int = 1) -> None:
        if self.context.options.hybrid_switch is None:
            patience = PATIENCE if self._progress.iteration else START_PATIENCE
            limit = max(ceil(patience * self._lu_work / ichol.step_work), least)
            ichol.step_limit = min(limit, self.context.options.max_inner or MAX_COUNT)

    def _try_lu(self, reason: str) -> bool:
        """Switch, unless the first basis overruns its budget or memory. Returns whether it did switch."""
        budget = max(BASIS_SOLVES * self._lu_work, LEAST_BASIS_WORK)
        if self._wasted and self._wasted + budget > self._solver.work:  # lost tries are not to outweigh ichol's work
            return False
        try:
            self._switch(reason, budget if self.context.options.hybrid_switch is None else inf)
        except SolverFailure as overrun:
            self._wasted += budget
            self._lu_work = DEARER * budget / BASIS_SOLVES
            self.note = f"stayed with ichol: {overrun.cause}"
            return False
        return True

    def _switch(self, reason: str, budget: float = inf) -> None:
        lu = SplittingSolver(self.system, self.context)
        lu.work_limit = budget
        absorb(self.counts, self._solver.counts)
        try:
            lu.update(*self._diagonals, self._progress)
        finally:
            absorb(self.counts, lu.counts)
        lu.work_limit = inf
        self._take(lu, reason)

    def _take(self, lu: SplittingSolver, reason: str) -> None:
        self._solver, self.name, self.note = lu, lu.name, f"switched to lu: {reason}"
