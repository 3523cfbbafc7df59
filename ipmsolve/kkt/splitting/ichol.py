"""`--precond ichol`: CG on the normal equations, preconditioned by an incomplete Cholesky factor."""

import numpy as np

from ...linalg.krylov._operator import Operator
from ...linalg.products._gram import Gram, Symmetric
from ...runtime.arrays import Floats
from ..protocol import Context, System
from .incomplete import IncompleteFactor
from .normal import NormalSolver

# Up to this weight, CG may multiply by the formed matrix. Beyond it, its entries lose the light columns to rounding.
FORMED_WEIGHT = 1e7


class IncompleteCholeskySolver(NormalSolver):
    name = "ichol"
    hopeless = "CG with incomplete Cholesky no longer converges", "try --precond hybrid or --ichol-fill"

    def __init__(self, system: System, context: Context) -> None:
        with context.stopwatch.phase("analyse"):
            self._factor = factor = IncompleteFactor(system, context)
            super().__init__(system, context, factor.weights, factor.order)

    def operators(self, d: Floats, e: Floats) -> tuple[Operator, Operator, float]:
        factor, earlier_work = self._factor, self._factor.work
        factor.update(d, e, self.counts)
        self.spend(factor.work - earlier_work)
        a, weights, lower, team = factor.a, factor.weights, factor.lower, self.context.team
        inverse_work = 2 * factor.inverse.nonzeros + 2 * factor.rank * lower.rows
        product_work = 2 * a.nonzeros + a.columns
        if not factor.dense.size and 2 * lower.nonzeros < product_work and weights.max() <= FORMED_WEIGHT:
            return Symmetric(lower, team), factor.inverse, 2 * lower.nonzeros + inverse_work
        return Gram(a, np.sqrt(weights), e[factor.order], team=team), factor.inverse, product_work + inverse_work
