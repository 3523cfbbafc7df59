"""The factorisation K = L D Lᵀ of a sparse symmetric indefinite matrix, and the definite L |D| Lᵀ made from it.

L is a unit triangle up to a symmetric permutation, and D has blocks of order 1 and 2. Preconditioned by L |D| Lᵀ, K
has no eigenvalues but 1 and -1 (Gill, Murray, Ponceleón and Saunders, sections 2.1 and 2.2).
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from ...errors import SolverFailure
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints
from .._sparse import Csc
from ..krylov._operator import Operator
from ._congruence import Congruence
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
        raise SolverFailure(
            f"the indefinite factor has over {MAX_ENTRIES:,} entries, too many for 32-bit indices; try --precond lu"
        )
    sparse = IndefiniteFactors(*elimination.factors())
    if sparse.order.size == matrix.rows:
        return sparse
    return _finish_densely(sparse, *elimination.remainder())


def _finish_densely(head: IndefiniteFactors, rows: Ints, block: Floats) -> IndefiniteFactors:
    """Append the Bunch-Kaufman factors of `block`, the Schur complement on `rows`."""
    lower, d, permutation = scipy.linalg.ldl(block, overwrite_a=True, check_finite=False)
    rows = rows[permutation]
    tail = Csc.from_scipy(np.tril(lower[permutation], -1))
    joined = Csc(
        head.lower.rows,
        np.append(head.lower.indptr, head.lower.nonzeros + tail.indptr[1:]),
        np.append(head.lower.indices, rows[tail.indices]),
        np.append(head.lower.data, tail.data),
    )
    coupling = np.concatenate([head.coupling, d.diagonal(-1), [0.0]])
    return IndefiniteFactors(np.append(head.order, rows), joined, np.append(head.diagonal, d.diagonal()), coupling)
