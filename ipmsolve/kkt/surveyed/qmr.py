"""What `block` and `ssor` share: symmetric QMR on the whole augmented system, stopped on its true residual."""

from abc import abstractmethod

import numpy as np

from ...errors import SolverFailure
from ...linalg.krylov._operator import Operator
from ...linalg.krylov._sqmr import sqmr
from ...runtime.arrays import Floats
from .._counted import Counted
from ..counts import add
from ..failures import Failures
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from ._augmented import Augmented

# The share of a tolerance that is asked for, which leaves room for rounding.
MARGIN = 0.9
# Unless `max_inner` is given, a solve ends after this many times the steps that exact arithmetic could need.
STEPS_PER_ROW = 100
# The method gives up after so many failed solves, if the outer error has not halved meanwhile.
MOST_FAILURES = 8
# Products with A or Aᵀ in one with K. Either preconditioner also passes over A twice.
PASSES = 2


class QmrSolver(NewtonSolver):
    """A subclass supplies the preconditioner, which is symmetric and need not be definite."""

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._failures = Failures(MOST_FAILURES)

    @abstractmethod
    def precondition(self, d: Floats, e: Floats) -> Operator:
        """M⁻¹ for these diagonals."""

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        if self._failures.are_too_many(progress):
            raise SolverFailure(f"QMR with {self.name} no longer converges", "try --precond auto")
        self._d, self._e = d, e
        self._matrix = Counted(Augmented(self.system.a, d, e))
        with self.context.stopwatch.phase("factor"):
            self._inverse = Counted(self.precondition(d, e))

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        a, d, e = self.system.a, self._d, self._e
        with self.context.stopwatch.phase("krylov"):
            b, x = np.concatenate([r1, r2]), np.zeros(a.columns + a.rows)
            allowed = None if tolerance.relative else MARGIN * np.concatenate([tolerance.columns(d), tolerance.rows(e)])
            limit = self.context.options.max_inner or STEPS_PER_ROW * a.rows
            effort = Effort(
                *sqmr(
                    self._matrix, self._inverse, b, x, allowed, tolerance.relative or 0.0, limit, self.context.deadline
                )
            )
            out.dx[:], out.dy[:] = x[: a.columns], x[a.columns :]
            out.measure(a, d, e, r1, r2)
        applications = self._inverse.take()
        add(self.counts, products=PASSES * (self._matrix.take() + applications + 1), applications=applications)
        self._failures.count += not effort.converged
        return effort
