"""The choice of a basis B among the columns of [A I], to suit their weights.

A column of infinite weight is basic unless it depends on others of its kind. A column of weight 0 is basic only where
no other can be: the unit column of a row that depends on other rows.
"""

import numpy as np

from .._deadline import Deadline
from ..arrays import Floats, Mask
from ._basis import Basis
from ._independent import lock_independent
from ._sparse import Csc
from ._volume import VolumeSearch

# Pivots that show a column to be independent, as shares of the largest entry of B⁻¹a. Each is tried only for the
# positions that the one before it left open, so that B is as well conditioned as the columns allow.
PIVOT_TOLERANCES = (1e-3, 1e-6, 1e-9)
# A start for maximum volume need not follow the order closely, so it asks for large pivots first.
START_TOLERANCES = (0.1, *PIVOT_TOLERANCES)
# An exchange must multiply the volume by more than this.
GAIN = 2.0
# The search for exchanges may waste the work of this many products with the tableau and its transpose.
PATIENCE = 3.0
MOST_SWEEPS = 10
# Another sweep follows one that exchanged more than this share of the basis.
BUSY_SHARE = 0.01


class BasisChooser:
    """Keeps `basis` fit for changing weights. After each choice its factors are fresh."""

    def __init__(self, a: Csc, deadline: Deadline) -> None:
        self.basis = Basis(a, deadline)
        self._search = VolumeSearch(self.basis)
        self._started = False
        self._work = 0.0
        matrix = self.basis.matrix
        owners = np.repeat(np.arange(matrix.columns), np.diff(matrix.indptr))
        self._by_norm = np.argsort(np.bincount(owners, np.abs(matrix.data)), kind="stable").astype(np.int32)

    @property
    def work(self) -> float:
        """Multiply-adds so far."""
        return self._work + self._search.work + self.basis.lu.work

    def choose(self, weights: Floats, rule: str) -> None:
        """Choose B by the rule "paper" or "maxvol". `weights` has an entry for each column of [A I]."""
        if rule == "paper":
            self.take_first_independent(weights)
        else:
            self.maximize_volume(weights)

    def take_first_independent(self, weights: Floats, tolerances: tuple[float, ...] = PIVOT_TOLERANCES) -> None:
        """Oliveira and Sorensen's section 4.5: by decreasing weight, and among equal weights by increasing 1-norm."""
        self._started = True
        repairs, locked = self.basis.repairs, np.zeros(weights.size, np.bool_)
        self._lock(np.isinf(weights), weights, locked, tolerances)
        self._lock(np.isfinite(weights) & (weights > 0), weights, locked, tolerances)
        self._refresh(weights, repairs)

    def maximize_volume(self, weights: Floats) -> None:
        """Exchange columns of the present basis for as long as that raises det(B·diag(weights)·Bᵀ) enough."""
        if not self._started:
            self.take_first_independent(weights, START_TOLERANCES)
        basis, scale = self.basis, np.sqrt(weights)
        repairs, patience = basis.repairs, PATIENCE * 2 * (basis.matrix.nonzeros + basis.lu.entries)
        for _ in range(MOST_SWEEPS):
            self._search.survey(scale)
            if self._search.improve(GAIN, patience) <= BUSY_SHARE * basis.lu.size:
                break
        self._refresh(weights, repairs)

    def tableau_norms(self, weights: Floats) -> Floats:
        """Estimates of the squared norm of each column of S_B⁻¹B⁻¹[A I]S, with S = √weights; 0 for basic columns."""
        self._search.survey(np.sqrt(weights))
        return self._search.norms

    def _refresh(self, weights: Floats, repairs: int) -> None:
        """Factor B afresh. Repairs since the count was `repairs` took no heed of weights 0 and ∞: see to those."""
        basis = self.basis
        basis.refresh()
        if basis.repairs > repairs:
            infinite, positive = np.isinf(weights), weights > 0
            self._lock(infinite, weights, infinite & (basis.position >= 0), START_TOLERANCES)
            self._lock(positive & ~infinite, weights, positive & (basis.position >= 0), START_TOLERANCES)
            basis.refresh()

    def _lock(self, wanted: Mask, weights: Floats, locked: Mask, tolerances: tuple[float, ...]) -> None:
        """Add to the `locked` columns of B the first independent ones among the `wanted`."""
        columns = self._by_norm[wanted[self._by_norm]]
        order = columns[np.argsort(-weights[columns], kind="stable")]
        for tolerance in tolerances:
            self._work += lock_independent(self.basis, order, weights, locked, tolerance)
