"""What `gill-*` and `bunch-parlett` share: SYMMLQ or MINRES on the whole of K, stopped on its true residual."""

from abc import abstractmethod
from functools import partial

import numpy as np

from ...errors import SolverFailure
from ...linalg.krylov._minres import minres
from ...linalg.krylov._operator import Operator
from ...linalg.krylov._symmlq import symmlq
from ...runtime.arrays import Floats, Ints
from ..failures import Failures
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .barrier import BarrierSystem, Partition

METHODS = {"symmlq": symmlq, "minres": minres}
# Unless `max_inner` is given, a solve ends after this many times the steps that exact arithmetic could need.
STEPS_PER_UNKNOWN = 300
# Plateaus lengthen as μ falls. No solve counts as stagnant before this many times the last good one's steps.
PATIENCE = 4
# The method gives up after so many failed solves, if the outer error has not halved meanwhile.
MOST_FAILURES = 8


class LanczosSolver(NewtonSolver):
    """A subclass supplies the preconditioner."""

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self.kkt = BarrierSystem(system, context.options.gill_delta)
        self._failures = Failures(MOST_FAILURES)
        self._good_steps = 0

    @abstractmethod
    def precondition(self, progress: Progress) -> Operator:
        """M⁻¹ for the present `kkt`."""

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        if self._failures.are_too_many(progress):
            method = self.context.options.krylov.upper()
            raise SolverFailure(f"{method} with {self.name} no longer converges; try --precond auto")
        self._diagonals = d, e
        self.kkt.update(d, e)
        self._inverse = self.precondition(progress)

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        with self.context.stopwatch.phase("krylov"):
            solution, effort = self._solve_kkt(self.kkt.right_hand_side(r1, r2), tolerance)
            self.kkt.unpack(solution, out)
            out.measure(self.system.a, *self._diagonals, r1, r2)
        if effort.converged:
            self._good_steps = effort.steps
        else:
            self._failures.count += 1
        return effort

    def _solve_kkt(self, b: Floats, tolerance: Tolerance) -> tuple[Floats, Effort]:
        return self._iterate(b, tolerance.relative or self.kkt.allowance(tolerance))

    def _iterate(self, b: Floats, goal: Floats | float, judge: Operator | None = None) -> tuple[Floats, Effort]:
        """The goal is a bound on each entry of the residual, or on its 2-norm over that of `b`."""
        options, x = self.context.options, np.zeros(b.size)
        allowed, relative = (goal, 0.0) if isinstance(goal, np.ndarray) else (None, goal)
        limit = options.max_inner or STEPS_PER_UNKNOWN * b.size
        method = partial(METHODS[options.krylov], judge=judge, patience=PATIENCE * self._good_steps)
        outcome = method(self.kkt.matrix, self._inverse, b, x, allowed, relative, limit, self.context.deadline)
        return x, Effort(*outcome)


class PartitionSolver(LanczosSolver):
    """For a preconditioner that needs a basis. The basis also corrects each solution.

    The adaptive tolerance is tested on the residual of the corrected solution, which saves about a third of the steps.
    """

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self.partition = Partition(self.kkt, context.options.basis, context.deadline)

    @abstractmethod
    def factor(self) -> Operator:
        """M⁻¹ for the present `kkt` and `partition`."""

    def precondition(self, progress: Progress) -> Operator:
        with self.context.stopwatch.phase("basis"):
            self.partition.update()
        with self.context.stopwatch.phase("factor"):
            return self.factor()

    def basic_columns(self) -> Ints:
        return self.partition.columns.copy()

    def _solve_kkt(self, b: Floats, tolerance: Tolerance) -> tuple[Floats, Effort]:
        partition, allowed = self.partition, self.kkt.allowance(tolerance)
        if tolerance.relative:
            x, effort = self._iterate(b, tolerance.relative)
        else:
            x, effort = self._iterate(b, partition.widen(allowed, tolerance), partition.correction)
        partition.correct(x, b - self.kkt.matrix(x), allowed, tolerance)
        return x, effort
