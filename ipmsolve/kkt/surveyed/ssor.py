"""`--precond ssor`: Freund and Jarre's block SSOR under symmetric QMR (Oliveira and Sorensen, section 3.4).

Permute K to Δ + L + Lᵀ, with Δ block diagonal and L below it. Then

    M = (Δ + L) Δ⁻¹ (Δ + L)ᵀ = K + L Δ⁻¹Lᵀ.

Each row i forms a 2 x 2 block [-d_j a_ij; a_ij e_i] with a column j, and every other column the 1 x 1 block -d_j. The
pairs are those that minimise the product of the norms of the blocks of Δ⁻¹. They are chosen in the standard form, where
a slack is a column with d = 1/e and no row has an e; a row that takes its own slack is the 1 x 1 block e_i.

The order of the blocks is our choice. The single columns N come first, and the paired ones B follow as nearly lower
triangular as a greedy rule makes them. For equations and a triangular B, M is K less N D_N⁻¹Nᵀ in its last block, so it
acts as B D_B⁻¹Bᵀ does on the normal equations. Each column with entries above the diagonal adds at most 2 to the rank
of the error.
"""

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.krylov._operator import Operator
from ...linalg.lu.selection import BasisChooser, Thoroughness
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints, Mask
from ..counts import BasisCounts, add
from ..protocol import Context, System
from ._augmented import SsorInverse
from ._matching import cheapest_matching, nearly_triangular_order
from .qmr import QmrSolver

# To the matching, the d of a free column is this share of the least other, so that it is paired if it can be.
FREE_SHARE = 1e-8
# The pivot of a dependent equation or free column, which holds its unknown at 0.
HUGE_PIVOT = 1e100
# Any basis will do to tell which rows and free columns are dependent.
SLACK_WEIGHT, NO_SEARCH = 1e6, Thoroughness(gain=np.inf, patience=0.0, busy_share=1.0)


class SsorSolver(QmrSolver):
    name = "ssor"

    def __init__(self, system: System, context: Context) -> None:
        super().__init__(system, context)
        self._slack_rows = np.flatnonzero(~system.equality)
        with context.stopwatch.phase("analyse"):
            rows, columns = self._independent()
        self._dependent_columns = ~columns
        g = system.a.with_units(self._slack_rows)
        self._candidates = g.scaled(
            rows.astype(np.float64), np.append(columns, np.ones(self._slack_rows.size))
        ).transpose()

    def precondition(self, d: Floats, e: Floats) -> Operator:
        a = self.system.a
        h = np.concatenate([d, 1 / e[self._slack_rows]])
        least = h.min(where=h > 0, initial=1.0)
        partner, searched = best_pairs(self._candidates, np.where(h > 0, h, FREE_SHARE * least), self.context.deadline)
        partner[partner >= a.columns] = -1
        paired = partner[partner >= 0]
        # A free column that is left single needs a pivot. An equation is left single only if it is dependent.
        top = np.where(self._dependent_columns, HUGE_PIVOT, np.maximum(d, least))
        top[paired] = d[paired]
        bottom = np.where((partner < 0) & self.system.equality, HUGE_PIVOT, e)
        add(self.counts, matching_entries=searched)
        self.counts["nonzeros"] = a.nonzeros + a.rows + a.columns
        return SsorInverse(a, top, bottom, partner, pivot_order(a, partner))

    def _independent(self) -> tuple[Mask, Mask]:
        """The rows and columns that may be paired: all but those that make K singular, which one basis shows.

        If they were paired, each null vector z of K would have zᵀM z = 0, and QMR would run off along it.
        """
        system, n = self.system, self.system.a.columns
        chooser = BasisChooser(system.a, self.context.deadline)
        # Slacks are so heavy that they stay in B, which leaves only the equations to be factored.
        weights = np.concatenate([np.where(system.free, np.inf, 1.0), np.where(system.equality, 0.0, SLACK_WEIGHT)])
        counted = BasisCounts(chooser.basis)
        chooser.maximize_volume(weights, NO_SEARCH)
        counted.report(self.counts)
        basic = chooser.basis.position >= 0
        return ~(system.equality & basic[n:]), ~system.free | basic[:n]


def best_pairs(rows: Csc, h: Floats, deadline: Deadline) -> tuple[Ints, int]:
    """The column of each row, or -1, and the entries searched. `rows` is the transpose, whose zeros are barred.

    The block [-h g; g 0] has the determinant -g², so its inverse has the norm (h/2 + √(h²/4 + g²))/g². Pairing puts
    that in the place of 1/h.
    """
    half, g = h[rows.indices] / 2, np.abs(rows.data)
    with np.errstate(divide="ignore"):
        costs = np.log(half + np.hypot(half, g)) + np.log(half) - 2 * np.log(g)
    return cheapest_matching(Csc(rows.rows, rows.indptr, rows.indices, costs), deadline)


def pivot_order(a: Csc, partner: Ints) -> Ints:
    """The rows, in the order of their blocks."""
    units = a.columns + np.arange(a.rows, dtype=np.int32)
    return nearly_triangular_order(a.with_units(units - a.columns).take_columns(np.where(partner < 0, units, partner)))
