"""`--precond diagonal`: CG on the normal equations, preconditioned by their diagonal. It never forms them."""

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.krylov._operator import Diagonal, Operator
from ...linalg.products._gram import Gram
from ...runtime.arrays import Floats
from ..protocol import Context, System
from .normal import NormalSolver, set_weights


def inverse_diagonal(squares: Csc, weights: Floats, e: Floats) -> Operator:
    """Of A W Aᵀ + E, given the squares of the entries of A."""
    diagonal = squares.dot(weights) + e
    diagonal[diagonal == 0] = 1.0  # an empty equation
    return Diagonal(1 / diagonal)


class DiagonalSolver(NormalSolver):
    name = "diagonal"
    hopeless = "CG with the diagonal no longer converges", "try --precond hybrid"

    def __init__(self, system: System, context: Context) -> None:
        self._weights, self._squares = np.empty(system.a.columns), system.a.squared()
        super().__init__(system, context, self._weights, np.arange(system.a.rows, dtype=np.int32))

    def operators(self, d: Floats, e: Floats) -> tuple[Operator, Operator, float]:
        a, weights = self.system.a, self._weights
        set_weights(weights, d, e, self.system.free)
        inverse = inverse_diagonal(self._squares, weights, e)
        self.counts.update(nonzeros=a.rows)
        self.spend(2 * a.nonzeros + a.columns)
        matrix = Gram(a, np.sqrt(weights), e, team=self.context.team)
        return matrix, inverse, 2 * a.nonzeros + a.columns + a.rows
