"""`--precond auto`: the path that operation counts favour, and another one when that fails.

Where a factor is cheap, `chol` does the work. Where it is dear, `race` shares the work among `sparsified`, `lu` and
`chol`. Whichever path has it, one that cannot solve its systems gives way to the next.
"""

from typing import TYPE_CHECKING

from ..errors import SolverFailure, WorkLimitReached
from ..runtime.arrays import Floats, Ints
from ..runtime.blas_buffers import require_blas_buffers
from .counts import absorb
from .direct.path import DirectPath
from .protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance, create

if TYPE_CHECKING:
    from .race import Race

# A solve has failed when an error is this many times its allowance, and so about as large as what it was to remove.
FAILED = 30.0
# A path is left after this many iterations in a row with a failed solve, or at once for an error this large.
PATIENCE, RUINED = 3, 1e6
# A path may be taken again, since its trouble can be confined to some iterations, but not without end.
MOST_RECOVERIES = 3
# Where to go from a path whose solves fail. A basis keeps the equations exact where the normal equations lose digits.
IF_INACCURATE = {"chol": ["lu"], "sparsified": ["lu", "chol"], "lu": ["chol"]}
# Where to go from one that cannot go on at all.
IF_REFUSED = {"chol": ["sparsified", "lu"], "sparsified": ["lu", "chol"], "lu": ["sparsified", "chol"]}


class AutoSolver(NewtonSolver):
    """Construction only prices the direct path. The first update may come at any iteration."""

    name = "chol"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._direct = direct = DirectPath(system, context)
        self.direct_cost = direct.cost
        self._solvers: dict[str, NewtonSolver] = {}
        self._refused: set[str] = set()  # the paths that raised SolverFailure
        self._path, self._recoveries = "chol", 0
        self._failed, self._failures = False, 0  # whether this iteration has had a failed solve; how many before it had
        self._race: Race | None = None  # while costs decide
        if direct.is_dear and not direct.failure:
            self._start_race()
            self._path = "sparsified"

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._diagonals = d, e, progress
        self._failed, self._failures = False, self._failures + 1 if self._failed else 0
        if self._race and (switch := self._race.between_iterations(self._path, progress)):
            self._take(*switch)
        self._update()

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        steps = 0
        while True:
            try:
                effort = self._solver.solve(r1, r2, tolerance, out)
            except SolverFailure as failure:
                self._recover_from(failure)
            else:
                steps += effort.steps
                if effort.converged or not self._leaves(out.excess(tolerance, *self._diagonals[:2])):
                    break
            self._update()
        if self._path != "chol":  # whose solves have nothing to report
            self._collect()
        return Effort(steps, effort.converged)

    def solves_per_update(self) -> float:
        return self._solver.solves_per_update()

    def basic_columns(self) -> Ints | None:
        return solver.basic_columns() if (solver := self._solvers.get(self._path)) else None

    def _update(self) -> None:
        while True:
            try:
                self._solver = self._solvers.get(self._path) or self._create()
                if self._race:
                    self._race.allow(self._path, self._solver, self._diagonals[2])
                self._solver.update(*self._diagonals)
                break
            except SolverFailure as failure:
                if self._path == "lu":  # a basis whose choice was cut short is of no use
                    self._solvers.pop("lu", None)
                self._recover_from(failure)
        self._collect()

    def _create(self) -> NewtonSolver:
        """All solvers count into one map, so the work of one that was left in this iteration counts too."""
        path = self._path
        if path != "chol":  # which asks only if its blocks are large
            require_blas_buffers()
        solver = self._direct.analysed() if path == "chol" else create(path, self.system, self.context)
        absorb(self.counts, solver.counts)
        self._solvers[path], solver.counts = solver, self.counts
        return solver

    def _leaves(self, excess: float) -> bool:
        """After a solve that missed its tolerance by so much: whether it is to be solved again."""
        if self._race and self._race.is_spent():
            self._recover_from(WorkLimitReached("its solves take long"))
            return True
        self._failed |= excess > FAILED
        if excess <= FAILED or self._recoveries >= MOST_RECOVERIES:
            return False
        is_on_trial = bool(self._race and self._path == "lu")
        if not (excess > RUINED or self._failures + 1 >= PATIENCE or is_on_trial):
            return False
        reason = f"{self.name} could not reach the accuracy needed"
        if self._race and is_on_trial:
            self._take(self._race.lose_trial(), reason)
        elif path := self._first_open(IF_INACCURATE):
            self._recoveries += 1
            if self._race and (self._path, path) == ("sparsified", "lu"):
                self._race.after_inaccuracy()
            else:
                self._end_race()
            self._take(path, reason)
        else:
            return False
        return True

    def _recover_from(self, failure: SolverFailure) -> None:
        left = self._path
        if self._race and isinstance(failure, WorkLimitReached):
            if switch := self._race.after_overrun(left, failure.cause):
                self._take(*switch)
            return
        self._refused.add(left)
        if left == "chol":
            self._direct.refuse(failure)
        if not (path := self._first_open(IF_REFUSED)):
            raise failure
        self._end_race()
        if (left, path) == ("chol", "sparsified") and "lu" not in self._refused:
            self._start_race()
        self._take(path, failure.cause)

    def _start_race(self) -> None:
        from .race import Race  # most runs have no use for it

        self._race = Race(self._direct)

    def _end_race(self) -> None:
        if self._race:
            self._race.end()
        self._race = None

    def _first_open(self, choices: dict[str, list[str]]) -> str | None:
        return next((path for path in choices[self._path] if path not in self._refused), None)

    def _take(self, path: str, reason: str) -> None:
        if path == "chol":
            self._solvers.pop("sparsified", None)  # the whole factor may need its memory
        self._path, self._failed, self._failures = path, False, 0
        self._remark(f"switched to {path}: {reason}")

    def _collect(self) -> None:
        """Pass on what the solvers have to report."""
        solver, direct = self._solver, self._direct.solver
        self.name, self.factorizations = solver.name, direct.factorizations if direct else 0
        if solver.note:
            self._remark(solver.note)
            solver.note = None

    def _remark(self, note: str) -> None:
        self.note = f"{self.note}; {note}" if self.note else note
