"""`--precond block`: the inverse of the augmented matrix, with an incomplete factor of S (Oliveira and Sorensen, 3.4).

Their (3.3) is K⁻¹ in terms of S = A D⁻¹Aᵀ + E. With the factor Ŝ of `ichol` for S, it is the inverse of

    M = [ -D   Aᵀ        ]
        [  A   E + Ŝ - S ],

which is symmetric and indefinite. M⁻¹K has the eigenvalue 1 for each column of A, and those of Ŝ⁻¹S. A free column
has no D⁻¹; in M it has the weight that Ŝ gave it, which moves one eigenvalue away from 1.
"""

from ...linalg.krylov._operator import Operator
from ...runtime.arrays import Floats
from ..protocol import Context, System
from ..splitting.incomplete import IncompleteFactor
from ._augmented import BlockInverse
from .qmr import QmrSolver


class BlockSolver(QmrSolver):
    name = "block"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        with context.stopwatch.phase("analyse"):
            self._factor = IncompleteFactor(system, context)

    def precondition(self, d: Floats, e: Floats) -> Operator:
        factor = self._factor
        factor.update(d, e, self.counts)
        return BlockInverse(self.system.a, factor.weights, factor.inverse, factor.order)
