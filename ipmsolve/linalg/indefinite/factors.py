"""The factorisation K = L D Lᵀ of a sparse symmetric indefinite matrix, and the definite L |D| Lᵀ made from it.

L is a unit triangle up to a symmetric permutation, and D has blocks of order 1 and 2. Preconditioned by L |D| Lᵀ, K
has no eigenvalues but 1 and -1 (Gill, Murray, Ponceleón and Saunders, sections 2.1 and 2.2).
"""

from dataclasses import dataclass

import numpy as np

from ...errors import IndexLimitReached
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints
from .._sparse import Csc
from ..krylov._operator import Operator
from ._congruence import Congruence
from ._dense import factor_dense
from ._elimination import Elimination

# In a matrix whose largest entries are near 1, a pivot below this is rounding error: the matrix is singular.
TINY_PIVOT = 1e-14
# The columns of L are located by 32-bit offsets.
MAX_ENTRIES = 2**31 - 1


@dataclass(frozen=True)
class IndefiniteFactors:
    """Everything is listed by pivot, but the rows of L keep the matrix's numbers."""

    order: Ints
    lower: Csc  # L without its unit entries
    diagonal: Floats  # of D
    coupling: Floats  # D[k + 1, k]; not 0 exactly where a 2×2 block starts

    @property
    def nonzeros(self) -> int:
        """Of L below its diagonal, and of the lower triangle of D."""
        return self.lower.nonzeros + self.diagonal.size + int(np.count_nonzero(self.coupling))

    def definite_inverse(self) -> Operator:
        """(L |D| Lᵀ)⁻¹, where |D| has the eigenvectors of D and the magnitudes of its eigenvalues.

        These are raised to TINY_PIVOT, so that a singular matrix too has a definite preconditioner.
        """
        diagonal, coupling = 1 / np.maximum(np.abs(self.diagonal), TINY_PIVOT), np.zeros_like(self.coupling)
        k = np.flatnonzero(self.coupling)
        a, b, c = self.diagonal[k], self.coupling[k], self.diagonal[k + 1]
        # Jacobi's rotation, through the smaller of its two tangents.
        half_gap = (c - a) / 2
        tangent = b / (half_gap + np.copysign(np.hypot(half_gap, b), half_gap))
        first, second = 1 / np.maximum(np.abs([a - tangent * b, c + tangent * b]), TINY_PIVOT) / (1 + tangent**2)
        diagonal[k], diagonal[k + 1] = first + tangent**2 * second, tangent**2 * first + second
        coupling[k] = tangent * (second - first)
        return Congruence(self.order, self.lower, diagonal, coupling)


def factor_indefinite(matrix: Csc, deadline: Deadline) -> IndefiniteFactors:
    """Factor a symmetric matrix, given with both triangles and scaled so that its largest entries are near 1."""
    elimination = Elimination(matrix, TINY_PIVOT)
    if not elimination.run(deadline, MAX_ENTRIES):
        raise IndexLimitReached(
            f"the indefinite factor has over {MAX_ENTRIES:,} entries, too many for 32-bit indices", "try --precond lu"
        )
    sparse = IndefiniteFactors(*elimination.factors())
    if sparse.order.size == matrix.rows:
        return sparse
    rows, block = elimination.remainder()
    # Bunch and Kaufman do not bound L. A row of mere rounding errors ε would get a pivot of ε² and multipliers of 1/ε,
    # and raising that pivot would then change L |D| Lᵀ beyond recognition. The shift raises it beforehand.
    block[np.diag_indices(rows.size)] += TINY_PIVOT
    return _joined(sparse, IndefiniteFactors(*factor_dense(block, rows, matrix.rows)))


def _joined(head: IndefiniteFactors, tail: IndefiniteFactors) -> IndefiniteFactors:
    lower = Csc(
        head.lower.rows,
        np.append(head.lower.indptr, head.lower.nonzeros + tail.lower.indptr[1:]),
        np.append(head.lower.indices, tail.lower.indices),
        np.append(head.lower.data, tail.lower.data),
    )
    diagonal, coupling = np.append(head.diagonal, tail.diagonal), np.append(head.coupling, tail.coupling)
    return IndefiniteFactors(np.append(head.order, tail.order), lower, diagonal, coupling)
