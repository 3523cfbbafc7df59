"""`--precond bunch-parlett`: a definite preconditioner from an indefinite factorisation (Gill et al., section 3).

By default it is (12): diag(H_N, L |D| Lᵀ), where K2 = L D Lᵀ is K without the variables N that are near a bound.
The other choice factors the whole of K, and uses that at the next iteration (section 3.4).
"""

import numpy as np
import scipy.sparse as sp

from ...linalg._sparse import Csc
from ...linalg.indefinite._saddle import Embedded
from ...linalg.indefinite.factors import factor_indefinite
from ...linalg.krylov._operator import Operator
from ...runtime.arrays import Longs
from ..counts import add
from .lanczos import PartitionSolver

# A nonbasic variable is near its bound if its column of the scaled tableau has a squared norm below this. Those norms
# bound how far leaving it out moves the eigenvalues from ±1; a test on H alone does not, and can make K2 singular.
NEAR_BOUND = 0.1


class BunchParlettSolver(PartitionSolver):
    name = "bunch-parlett"
    _previous: Operator | None = None

    def factor(self) -> Operator:
        if self.context.options.bunch_parlett == "previous":
            current = self._factor_part(np.arange(self.kkt.variables))
            inverse, self._previous = self._previous or current, current
            return inverse
        away = (self.partition.tableau_norms() > NEAR_BOUND) | (self.kkt.h == 0)
        away[self.partition.basic] = True
        return self._factor_part(np.flatnonzero(away))

    def _factor_part(self, variables: Longs) -> Operator:
        """M⁻¹ for the K2 of these variables, which is first scaled to H = I and rows of length 1."""
        kkt, g = self.kkt, self.kkt.g.take_columns(variables)
        scale = kkt.positive_h**-0.5
        columns = scale[variables]
        squares = kkt.squares.take_columns(variables).dot(columns**2) + kkt.delta
        rows = np.where(squares > 0, squares, 1.0) ** -0.5
        # Without δ, a dependent row would leave a pivot of mere rounding error.
        corner = kkt.delta * rows**2 if kkt.delta else np.isin(np.arange(g.rows), self.partition.rows, invert=True)
        scaled = g.scaled(rows, columns).to_scipy()
        diagonal = sp.diags_array(np.append(kkt.h[variables] * columns**2, -1.0 * corner))
        k2 = diagonal + sp.block_array([[None, scaled.T], [scaled, None]])
        factors = factor_indefinite(Csc.from_scipy(k2), self.context.deadline)
        self.factorizations += 1
        add(self.counts, factorizations=1)
        self.counts.update(nonzeros=factors.nonzeros, k2_size=variables.size, k2_share=variables.size / kkt.variables)
        entries = np.append(variables, kkt.variables + np.arange(g.rows))
        return Embedded(np.append(scale, rows), entries, factors.definite_inverse())
