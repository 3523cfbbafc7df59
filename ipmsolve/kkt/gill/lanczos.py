"""What `gill-*` and `bunch-parlett` share: SYMMLQ or MINRES on the whole of K, stopped on its true residual.

The paper's stop, on the preconditioned residual, is an option.
"""

from abc import abstractmethod
from collections.abc import Mapping
from functools import partial
from types import MappingProxyType

import numpy as np

from ...errors import SolverFailure
from ...linalg.krylov._minres import minres
from ...linalg.krylov._operator import Operator
from ...linalg.krylov._symmlq import symmlq
from ...runtime.arrays import Floats, Ints
from .._counted import Counted
from ..counts import BasisCounts, add
from ..failures import Failures
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from ._estimated_stop import solve_to_estimate
from .barrier import BarrierSystem, Partition

METHODS = {"symmlq": symmlq, "minres": minres}
# Unless `max_inner` is given, a solve ends after this many times the steps that exact arithmetic could need.
STEPS_PER_UNKNOWN = 300
# Plateaus lengthen as μ falls. No solve counts as stagnant before this many times the last good one's steps.
PATIENCE = 4
# The method gives up after so many failed solves, if the outer error has not halved meanwhile.
MOST_FAILURES = 8
# The rtol that section 6.3 finds necessary in general. Its looser ones suit only its own small, nondegenerate model.
PAPER_RTOL = 1e-15


class LanczosSolver(NewtonSolver):
    """A subclass supplies the preconditioner, and says in `application` what one use of it adds to the counts."""

    application: Mapping[str, int] = MappingProxyType({})

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self.kkt = BarrierSystem(system, context.options.gill_delta)
        self._matrix = Counted(self.kkt.matrix)
        self._failures = Failures(MOST_FAILURES)
        self._good_steps = 0

    @abstractmethod
    def precondition(self, progress: Progress) -> Operator:
        """M⁻¹ for the present `kkt`."""

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        if self._failures.are_too_many(progress):
            method = self.context.options.krylov.upper()
            raise SolverFailure(f"{method} with {self.name} no longer converges", "try --precond auto")
        self._diagonals = d, e
        self.kkt.update(d, e)
        self._inverse = Counted(self.precondition(progress))

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        with self.context.stopwatch.phase("krylov"):
            solution, effort = self._solve_kkt(self.kkt.right_hand_side(r1, r2), tolerance)
            options = self.context.options
            # Otherwise the stopping test bounds what E makes of that residual, or the outer method absorbs it.
            if options.safeguards == "off" and (tolerance.relative or options.gill_stop != "true"):
                self.kkt.keep_slacks(solution)
            self.kkt.unpack(solution, out)
            out.measure(self.system.a, *self._diagonals, r1, r2)
        applications = self._inverse.take()
        # The errors that are reported take two products, as K does.
        add(self.counts, applications=applications, products=2 * (self._matrix.take() + 1))
        add(self.counts, **{name: applications * each for name, each in self.application.items()})
        if effort.converged:
            self._good_steps = effort.steps
        else:
            self._failures.count += 1
        return effort

    def _solve_kkt(self, b: Floats, tolerance: Tolerance) -> tuple[Floats, Effort]:
        options = self.context.options
        if options.gill_stop == "true":
            return self._iterate(b, tolerance.relative or self.kkt.allowance(tolerance))
        x, rtol, deadline = np.empty(b.size), tolerance.relative or PAPER_RTOL, self.context.deadline
        outcome = solve_to_estimate(options.krylov, self._matrix, self._inverse, b, x, rtol, self._limit(), deadline)
        return x, Effort(*outcome)

    def _limit(self) -> int:
        return self.context.options.max_inner or STEPS_PER_UNKNOWN * self._matrix.size

    def _iterate(self, b: Floats, goal: Floats | float, judge: Operator | None = None) -> tuple[Floats, Effort]:
        """The goal is a bound on each entry of the residual, or on its 2-norm over that of `b`."""
        options, x = self.context.options, np.zeros(b.size)
        allowed, relative = (goal, 0.0) if isinstance(goal, np.ndarray) else (None, goal)
        method = partial(METHODS[options.krylov], judge=judge, patience=PATIENCE * self._good_steps)
        outcome = method(self._matrix, self._inverse, b, x, allowed, relative, self._limit(), self.context.deadline)
        return x, Effort(*outcome)


class PartitionSolver(LanczosSolver):
    """For a preconditioner that needs a basis. The basis also corrects each solution.

    The adaptive tolerance is tested on the residual of the corrected solution, which saves about a third of the steps.
    """

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self.partition = self.make_partition()
        self._basis_counts = BasisCounts(self.partition.basis)

    def make_partition(self) -> Partition:
        return Partition(self.kkt, self.context.options.basis, self.context.deadline)

    @abstractmethod
    def factor(self) -> Operator:
        """M⁻¹ for the present `kkt` and `partition`."""

    def precondition(self, progress: Progress) -> Operator:
        with self.context.stopwatch.phase("basis"):
            self.partition.update()
        with self.context.stopwatch.phase("factor"):
            inverse = self.factor()
        self._basis_counts.report(self.counts)
        return inverse

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        effort = super().solve(r1, r2, tolerance, out)
        self._basis_counts.report(self.counts)
        return effort

    def basic_columns(self) -> Ints:
        return self.partition.basis.basic.copy()

    def _solve_kkt(self, b: Floats, tolerance: Tolerance) -> tuple[Floats, Effort]:
        options, partition, allowed = self.context.options, self.partition, self.kkt.allowance(tolerance)
        if options.correction == "off":
            return super()._solve_kkt(b, tolerance)
        if tolerance.relative or options.gill_stop != "true":
            x, effort = super()._solve_kkt(b, tolerance)
        else:
            x, effort = self._iterate(b, partition.widen(allowed, tolerance), partition.correction)
        partition.correct(x, b - self._matrix(x), allowed, tolerance)
        return x, effort
