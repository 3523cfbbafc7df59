"""A Newton system solved by conjugate gradients on its normal equations,

    (A W Aᵀ + E) dy = r2 + A W r1,        dx = W (Aᵀdy - r1).

W is D⁻¹, so error1 is 0 and error2 is the residual of CG. A free column has no D⁻¹ and gets a large weight instead.
The error that this leaves, and that of rounding, is removed by solving again for a correction.
"""

from dataclasses import replace
from math import inf

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.krylov._cg import cg
from ...linalg.krylov._operator import Operator
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints
from .._counted import Counted
from ..counts import add
from ..direct._refine import Callback, Refiner
from ..direct.accelerate import accelerate
from ..protocol import Effort, Solution, Tolerance

# Each correction is a whole run of CG, and they go on only while they divide the error several times over.
MAX_CORRECTIONS = 6
# The multiply-adds that one CG step spends on each row, besides the matrix and the preconditioner.
VECTOR_PASSES = 7
# The products with A or Aᵀ around each run of CG: one for its right-hand side, one for dx and one for the errors.
OUTER_PRODUCTS = 3


class NormalEquations:
    """The owner sets `weights`, which is W, in place. Its operators take the rows in `order`."""

    def __init__(self, a: Csc, weights: Floats, deadline: Deadline, order: Ints) -> None:
        self._deadline = deadline
        self._cg = _Inverse(order, deadline)
        self._refiner = Refiner(a, np.empty(0, np.int32), weights, Callback(a.rows, self._cg))

    def update(self, d: Floats, e: Floats, matrix: Operator, inverse_preconditioner: Operator) -> None:
        self._d, self._e = d, e
        self._refiner.set_diagonals(d, e)
        self._cg.operators = Counted(matrix), Counted(inverse_preconditioner)

    def solve(
        self, r1: Floats, r2: Floats, tolerance: Tolerance, out: Solution, step_limit: int, counts: dict[str, float]
    ) -> Effort:
        """Solve in at most `step_limit` steps, those of the corrections included."""
        inverse = self._cg
        inverse.begin(tolerance, self._e, step_limit)
        if tolerance.relative is not None:
            excess = self._refiner.solve(r1, r2, replace(tolerance, primal=inf), out, MAX_CORRECTIONS)
            plain_runs, converged = inverse.runs, inverse.converged and excess <= 1
        else:
            excess = self._refiner.solve(r1, r2, tolerance, out, MAX_CORRECTIONS)
            plain_runs = inverse.runs
            if excess > 1 and inverse.converged:
                excess = accelerate(self._refiner, self._d, self._e, tolerance, out, self._deadline)
            converged = excess <= 1
        matrix, preconditioner = inverse.operators
        add(counts, products=2 * matrix.take() + OUTER_PRODUCTS * inverse.runs, applications=preconditioner.take())
        add(counts, refinements=plain_runs - 1, residual_steps=inverse.runs - plain_runs)
        return Effort(inverse.steps, converged)


class _Inverse:
    """(A W Aᵀ + E)⁻¹ by CG, as a function that draws on one budget of steps."""

    operators: tuple[Counted, Counted]

    def __init__(self, order: Ints, deadline: Deadline) -> None:
        self._order, self._deadline = order, deadline

    def begin(self, tolerance: Tolerance, e: Floats, step_limit: int) -> None:
        self._allowed = tolerance.rows(e)[self._order] if tolerance.relative is None else None
        self._relative, self._step_limit = tolerance.relative or 0.0, step_limit
        self.steps, self.runs, self.converged = 0, 0, True

    def __call__(self, b: Floats) -> Floats:
        x, answer = np.zeros(b.size), np.empty(b.size)
        left = self._step_limit - self.steps
        steps, self.converged = cg(
            *self.operators, b[self._order], x, self._allowed, self._relative, left, self._deadline
        )
        self.steps += steps
        self.runs += 1
        answer[self._order] = x
        return answer
