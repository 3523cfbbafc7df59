"""The spectra of Baryamureeba, Steihaug and Zhang's Figures 1 and 2: one iteration's system under the last one's."""

import numpy as np
import scipy.linalg

from ..kkt.direct.formulation import choose_formulation
from ..kkt.gill.barrier import BarrierSystem
from ..kkt.lowrank.correction import choose_columns
from ..kkt.lowrank.cost import with_q_by_cost
from ..kkt.protocol import Context, System
from ..runtime.arrays import Floats
from .spectra import Spectra

# A free column has no weight to change. It gets this many times the heaviest other, in G and in H alike.
FREE_WEIGHT = 1e8
# A row depends on others if its diagonal entry of R is below this share of the first.
DEPENDENCE = 1e-12


class CorrectionAnalyser:
    """Follows one run. A has a slack column for each inequality, G the new weights, and H those before them.

    The keys are `ratios` for H⁻¹G and `old` for (A H Aᵀ)⁻¹A G Aᵀ; `corrected_ratios` and `corrected` have K for H.
    """

    def __init__(self, system: System, context: Context) -> None:
        self._options, self._deadline = context.options, context.deadline
        if self._options.lowrank_q_rule == "cost":
            self._options = with_q_by_cost(self._options, system.a, choose_formulation(system.a, self._deadline))
        self._kkt = BarrierSystem(system, 0.0)
        columns = self._kkt.g.to_scipy().toarray().T
        r, order = scipy.linalg.qr(columns, mode="r", pivoting=True)
        pivots = np.abs(r.diagonal())
        self._transposed = columns[:, order[: np.count_nonzero(pivots > DEPENDENCE * pivots[0])]]
        self._last: Floats | None = None

    def analyse(self, d: Floats, e: Floats, mu: float) -> Spectra | None:
        """None the first time, when there is no H."""
        kkt = self._kkt
        kkt.update(d, e)
        g = 1 / kkt.positive_h
        last, self._last = self._last, g.copy()
        if last is None:
            return None
        h, free = last.copy(), kkt.h == 0
        g[free] = h[free] = FREE_WEIGHT * max(g.max(), h.max())
        k, chosen = h.copy(), choose_columns(g, h, self._options)
        k[chosen] = g[chosen]
        eigenvalues = {"ratios": np.sort(g / h), "old": self._preconditioned(g, h)}
        eigenvalues |= {"corrected_ratios": np.sort(g / k), "corrected": self._preconditioned(g, k)}
        return Spectra(mu, kkt.g.rows - self._transposed.shape[1], eigenvalues)

    def _preconditioned(self, g: Floats, h: Floats) -> Floats:
        """Those of Vᵀ(G/H)V for an orthonormal basis V of the range of H^½Aᵀ, as in the proof of Lemma 3.1.

        Neither normal matrix is formed. With the heaviest rows first, pivoted QR keeps the digits of the light ones.
        """
        self._deadline.check()
        rank, order = self._transposed.shape[1], np.argsort(-h, kind="stable")
        if not (rank and np.isfinite(g / h).all() and np.isfinite(h).all()):
            return np.full(rank, np.nan)
        v = scipy.linalg.qr(np.sqrt(h[order, None]) * self._transposed[order], mode="economic", pivoting=True)[0]
        values: Floats = scipy.linalg.svdvals(np.sqrt(g / h)[order, None] * v)[::-1] ** 2
        return values
