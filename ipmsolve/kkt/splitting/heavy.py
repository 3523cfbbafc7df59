"""The exact factor of H W Hᵀ + diagonal, where H is some columns of A: its price first, and then its numbers."""

from math import inf

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.cholesky.ldl import Ldl
from ...linalg.krylov._operator import Function, Operator
from ...runtime.arrays import Floats, Longs
from ...runtime.memory import fits
from ..direct.formulation import choose_formulation
from ..protocol import Context

# Finding an order and laying the factor out take this many times the work of the first alone.
LAYOUT = 2.0
# The search for an order has its whole budget for a factor that is worth this work, and never less than this share.
PATIENT_WORK, LEAST_PATIENCE = 2e9, 0.02
# This share of a kept column's weight goes to the diagonal too. A row that meets no other column needs it as a pivot.
KEPT_SHARE = 1e-13
# The pivot of an equation that is empty.
LEAST_DIAGONAL = 1e-30


class HeavyFactor:
    """Construction only analyses. That takes `search_work`, and is `hurried` if it would take more than `worth`.

    `update_work` includes it, and is infinite if the factor does not fit in memory. `solve_work` is that of one solve.
    """

    def __init__(self, a: Csc, columns: Longs, context: Context, worth: float = inf) -> None:
        self.columns, self._part, self._context = columns, a.take_columns(columns), context
        patience = min(max(worth / PATIENT_WORK, LEAST_PATIENCE), 1.0)
        with context.stopwatch.phase("analyse"):
            formulation = choose_formulation(self._part, context.deadline, patience)
        self._kept, self._symbolic = formulation.kept, formulation.symbolic
        self.search_work, self.solve_work = self._symbolic.search_cost, self._symbolic.solve_cost
        self.update_work = LAYOUT * self.search_work + formulation.update_cost if fits(self._symbolic.bytes) else inf
        self.nonzeros, self.hurried = self._symbolic.nonzeros, self._symbolic.hurried

    def inverse(self, squares: Csc, weights: Floats, e: Floats) -> tuple[Operator, int]:
        """The inverse of H W_H Hᵀ + diag(L W_L Lᵀ) + E, where L is the other columns, and how many tries it took.

        `squares` holds the squares of the entries of A.
        """
        context, kept, rows = self._context, self._kept, e.size
        with context.stopwatch.phase("analyse"):
            ldl = Ldl(self._part, kept, self._symbolic, context.team, context.deadline)
        heavy, light = weights[self.columns], weights.copy()
        light[self.columns] = 0.0
        light[self.columns[kept]] = KEPT_SHARE * heavy[kept]
        ldl.diagonal[:rows] = np.maximum(squares.dot(light) + e, LEAST_DIAGONAL)
        ldl.diagonal[rows:] = -1 / heavy[kept]
        ldl.weights[:] = heavy
        ldl.weights[kept] = 1.0
        tries, factor, border = ldl.factorize(), ldl.factor, np.zeros(kept.size)
        if kept.size:
            return Function(rows, lambda r: factor(np.concatenate([r, border]))[:rows]), tries
        return factor, tries
