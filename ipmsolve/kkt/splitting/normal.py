"""A Newton system solved by conjugate gradients on its normal equations,

    (A W Aᵀ + E) dy = r2 + A W r1,        dx = W (Aᵀdy - r1).

W is D⁻¹, so error1 is 0 and error2 is the residual of CG. A free column has no D⁻¹ and gets a large weight instead.
The error that this leaves, and that of rounding, is removed by solving again for a correction.
"""

from abc import abstractmethod
from dataclasses import replace
from math import inf

import numpy as np

from ...errors import SolverFailure
from ...linalg.krylov._cg import cg
from ...linalg.krylov._operator import Function, Operator
from ...runtime.arrays import Floats, Ints, Mask
from ...settings.spec import MAX_COUNT
from .._counted import Counted
from ..counts import add
from ..direct._refine import Refiner
from ..direct.accelerate import accelerate
from ..failures import Failures
from ..protocol import Context, Effort, NewtonSolver, Progress, Solution, System, Tolerance
from .recycle import Recycling

# Bounds the weights, so that their products do not overflow.
MIN_D = 1e-30
# Each correction is a whole run of CG, and they go on only while they divide the error several times over.
MAX_CORRECTIONS = 6
# The run is hopeless when, since its error last halved, this many iterations had a solve that missed its tolerance.
MAX_FAILURES = 6
# The multiply-adds that one CG step spends on each row, besides the matrix and the preconditioner.
VECTOR_PASSES = 7
# The products with A or Aᵀ around each run of CG: one for its right-hand side, one for dx and one for the errors.
OUTER_PRODUCTS = 3
# The passes over A that a solve makes before and after CG.
OUTER_PASSES = 5


def set_weights(weights: Floats, d: Floats, e: Floats, free: Mask) -> None:
    """W. A free column weighs as much as the heaviest other: more would cost CG steps, and less, corrections."""
    np.reciprocal(np.maximum(d, MIN_D), out=weights)
    if free.any():
        weights[free] = max(weights[~free].max(initial=1.0), e.max())


class NormalSolver(NewtonSolver):
    """`work` counts the multiply-adds so far, and `step_work` those of one CG step since the last update.

    `step_limit` is the most steps that one solve may take, those of its corrections included, and may be changed at
    any time. A subclass keeps `weights`, which is W, current. Its operators take the rows in `order`.
    """

    hopeless: tuple[str, str]  # the cause and the advice of the failure when CG no longer converges

    def __init__(self, system: System, context: Context, weights: Floats, order: Ints) -> None:
        super().__init__(system, context)
        self.step_limit = context.options.max_inner or MAX_COUNT
        self.work = self.step_work = 0.0
        self._cg = _Inverse(order, context)
        inverse = Function(system.a.rows, self._cg)
        self._refiner = Refiner(system.a, np.empty(0, np.int32), weights, inverse, context.team)
        self._missed, self._failures = False, Failures(MAX_FAILURES)

    @abstractmethod
    def operators(self, d: Floats, e: Floats) -> tuple[Operator, Operator, float]:
        """The normal matrix, the inverse of its preconditioner, and the multiply-adds of applying both."""

    def update(self, d: Floats, e: Floats, progress: Progress) -> None:
        self._failures.count += self._missed
        self._missed = False
        if self._failures.are_too_many(progress):
            raise SolverFailure(*self.hopeless)
        with self.context.stopwatch.phase("factor"):
            matrix, inverse, work = self.operators(d, e)
        self._d, self._e = d, e
        self._refiner.set_diagonals(d, e)
        self._cg.operators = Counted(matrix), Counted(inverse)
        self.step_work = work + VECTOR_PASSES * e.size
        self._cg.recycling.renew(e.size, self.step_work)

    def solve(self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution) -> Effort:
        inverse = self._cg
        with self.context.stopwatch.phase("krylov"):
            inverse.begin(tolerance, self._e, self.step_limit)
            if tolerance.relative is not None:
                excess = self._refiner.solve(r1, r2, replace(tolerance, primal=inf), out, MAX_CORRECTIONS)
                plain_runs, converged = inverse.runs, inverse.converged and excess <= 1
            else:
                excess = self._refiner.solve(r1, r2, tolerance, out, MAX_CORRECTIONS)
                plain_runs = inverse.runs
                if excess > 1 and inverse.converged:
                    excess = accelerate(self._refiner, self._d, self._e, tolerance, out, self.context.deadline)
                converged = excess <= 1
        matrix, preconditioner = inverse.operators
        add(self.counts, products=2 * matrix.take() + OUTER_PRODUCTS * inverse.runs, applications=preconditioner.take())
        add(self.counts, refinements=plain_runs - 1, residual_steps=inverse.runs - plain_runs)
        self.spend(inverse.recycling.report(inverse.steps, self.counts))
        self.spend(inverse.steps * self.step_work + OUTER_PASSES * self.system.a.nonzeros)
        self._missed |= not converged
        return Effort(inverse.steps, converged)

    def spend(self, work: float) -> None:
        self.work += work
        add(self.counts, multiply_adds=round(work))


class _Inverse:
    """(A W Aᵀ + E)⁻¹ by CG, as a function that draws on one budget of steps."""

    operators: tuple[Counted, Counted]

    def __init__(self, order: Ints, context: Context) -> None:
        self._order, self._context = order, context
        self.recycling = Recycling(context.options, largest=False)

    def begin(self, tolerance: Tolerance, e: Floats, step_limit: int) -> None:
        self._allowed = tolerance.rows(e)[self._order] if tolerance.relative is None else None
        self._relative, self._step_limit = tolerance.relative or 0.0, step_limit
        self.steps, self.runs, self.converged = 0, 0, True

    def __call__(self, b: Floats) -> Floats:
        x, answer = np.zeros(b.size), np.empty(b.size)
        left = self._step_limit - self.steps
        problem = *self.operators, b[self._order], x, self._allowed, self._relative, left, self._context.deadline
        steps, self.converged = cg(*problem, team=self._context.team, recycler=self.recycling.recycler)
        self.steps += steps
        self.runs += 1
        answer[self._order] = x
        return answer
