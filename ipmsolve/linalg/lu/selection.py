"""The choice of a basis B among the columns of [A I], to suit their weights.

A column of infinite weight is basic unless it depends on others of its kind. A column of weight 0 is basic only where
no other can be: the unit column of a row that depends on other rows.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import NamedTuple

import numpy as np

from ...errors import SolverFailure, WorkLimitReached
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints, Mask
from .._sparse import Csc
from ._basis import Basis
from ._independent import lock_independent
from ._volume import VolumeSearch

# Pivots that show a column to be independent, as shares of the largest entry of B⁻¹a. Each is tried only for the
# positions that the one before it left open, so that B is as well conditioned as the columns allow.
PIVOT_TOLERANCES = (3e-2, 1e-3, 1e-6, 1e-9)
# The crash takes a column only if this share of it is left for a pivot ...
CRASH_PIVOT = 1e-2
# ... and gives up a round after which a solve with B magnifies a random vector by more than this.
CRASH_GROWTH = 1e7
# Each round is a factorisation. What is open after so many is left to exchanges.
CRASH_ROUNDS = 4
# It takes weights within about this factor as equal, so that short columns come first and the model's order shows.
CRASH_CLASS = 4.0
# The crash ends with a round that takes, or leaves open, no more than this share of the basis.
CRASH_SHARE = 0.01
# A choice makes at most this many sweeps of exchanges, each with new probes.
MOST_SWEEPS = 10


class Thoroughness(NamedTuple):
    """How hard to look for a larger volume."""

    gain: float  # an exchange must multiply it by more than this
    patience: float  # a sweep may waste the work of this many products with the tableau and its transpose
    busy_share: float  # another sweep follows one that exchanged more than this share of the basis


# The first suits solves to a digit or two. Where they go to many digits, each costs enough to pay for the second.
QUICK, THOROUGH = Thoroughness(1.5, 2.0, 0.1), Thoroughness(1.1, 6.0, 0.01)


class BasisChooser:
    """Keeps `basis` fit for changing weights. After each choice its factors are fresh.

    A choice that would take `work` past `work_limit` raises WorkLimitReached, after which the chooser is of no use.
    """

    def __init__(self, a: Csc, deadline: Deadline) -> None:
        self.basis = Basis(a, deadline)
        self._search = VolumeSearch(self.basis)
        self._started = False
        self._work, self.work_limit = 0.0, inf
        matrix = self.basis.matrix
        owners = np.repeat(np.arange(matrix.columns), np.diff(matrix.indptr))
        self._by_norm = np.argsort(np.bincount(owners, np.abs(matrix.data)), kind="stable").astype(np.int32)

    @property
    def work(self) -> float:
        """Multiply-adds so far."""
        return self._work + self._search.work + self.basis.lu.work

    def choose(self, weights: Floats, rule: str, thoroughness: Thoroughness = QUICK) -> None:
        """Choose B by the rule "paper" or "maxvol". `weights` has an entry for each column of [A I]."""
        try:
            if rule == "paper":
                self.take_first_independent(weights)
            else:
                self.maximize_volume(weights, thoroughness)
        except MemoryError as error:
            raise SolverFailure(f"out of memory: {str(error) or 'the LU factors of the basis do not fit'}") from None

    def take_first_independent(self, weights: Floats) -> None:
        """Oliveira and Sorensen's section 4.5: by decreasing weight, and among equal weights by increasing 1-norm."""
        self._started = True
        locked = np.zeros(weights.size, np.bool_)
        with self._refreshed(weights):
            self._lock(np.isinf(weights), weights, locked)
            self._lock(np.isfinite(weights) & (weights > 0), weights, locked)

    def maximize_volume(self, weights: Floats, thoroughness: Thoroughness = QUICK) -> None:
        """Exchange columns of the present basis for as long as that raises det(B·diag(weights)·Bᵀ) enough."""
        if not self._started:
            self._started = True
            self._crash(weights)
            self._fill_gaps(weights)
        basis, scale = self.basis, np.sqrt(weights)
        patience = thoroughness.patience * 2 * (basis.matrix.nonzeros + basis.lu.entries)
        with self._refreshed(weights):
            for _ in range(MOST_SWEEPS):
                self._search.survey(scale)
                exchanges = self._search.improve(thoroughness.gain, patience, self._budget())
                if exchanges <= thoroughness.busy_share * basis.lu.size:
                    break

    def tableau_norms(self, weights: Floats) -> Floats:
        """Estimates of the squared norm of each column of S_B⁻¹B⁻¹[A I]S, with S = √weights; 0 for basic columns."""
        self._search.survey(np.sqrt(weights))
        return self._search.norms

    def _crash(self, weights: Floats) -> None:
        """Take heavy columns wholesale, and let a factorisation throw out the dependent ones.

        Where the factors fill in, that is far cheaper than one exchange for each column. A random vector that is
        orthogonal to the columns taken so far shows which others are worth a try in the next round.
        """
        basis, random = self.basis, np.random.default_rng(0).uniform(1, 2, self.basis.lu.size)
        order, taken = self._heaviest_first(weights > 0, _classes(weights)), np.zeros(weights.size, np.bool_)
        for _ in range(CRASH_ROUNDS):
            before, count = basis.basic.copy(), np.count_nonzero(taken)
            probe = basis.lu.solve(random * ~taken[before], transposed=True)
            promising = np.abs(basis.matrix.tdot(probe)) > CRASH_PIVOT
            new = order[(promising & ~taken)[order]][: before.size - count]
            taken[new] = True
            entering, columns = new[basis.position[new] < 0], before.copy()
            columns[np.flatnonzero(~taken[before])[: entering.size]] = entering
            self._budget()
            basis.assign(columns, CRASH_PIVOT)
            self._work += basis.matrix.nonzeros + 2 * basis.lu.entries
            if not np.abs(basis.lu.solve(random)).max() < CRASH_GROWTH:
                basis.assign(before, basis.lu.dependence)
                return
            taken &= basis.position >= 0
            if min(np.count_nonzero(taken) - count, np.count_nonzero(~taken[basis.basic])) <= CRASH_SHARE * before.size:
                return

    @contextmanager
    def _refreshed(self, weights: Floats) -> Iterator[None]:
        """Factor B afresh at the end, and make up for any repairs on the way."""
        repairs = self.basis.repairs
        yield
        self._budget()
        self.basis.refresh()
        if self.basis.repairs > repairs:
            self._fill_gaps(weights)
            self.basis.refresh()

    def _fill_gaps(self, weights: Floats) -> None:
        """A repair takes no heed of weights. Bring in the columns of weight ∞, and put out those of weight 0."""
        infinite, positive = np.isinf(weights), weights > 0
        self._lock(infinite, weights, infinite & (self.basis.position >= 0))
        self._lock(positive & ~infinite, weights, positive & (self.basis.position >= 0))

    def _lock(self, wanted: Mask, weights: Floats, locked: Mask) -> None:
        """Add to the `locked` columns of B the first independent ones among the `wanted`."""
        order = self._heaviest_first(wanted, weights)
        for tolerance in PIVOT_TOLERANCES:
            self._work += lock_independent(self.basis, order, weights, locked, tolerance, self._budget())

    def _budget(self) -> float:
        """The work that is left, to which factorisations are held from now on."""
        left = self.work_limit - self.work
        if left <= 0:
            raise WorkLimitReached("the choice of a basis takes long")
        self._search.limit_factorizations(left)
        return left

    def _heaviest_first(self, wanted: Mask, weights: Floats) -> Ints:
        columns = self._by_norm[wanted[self._by_norm]]
        return columns[np.argsort(-weights[columns], kind="stable")]


def _classes(weights: Floats) -> Floats:
    """The logarithms of the weights, rounded so that the median is in the middle of its class."""
    with np.errstate(divide="ignore"):
        logarithms = np.log(weights) / np.log(CRASH_CLASS)
    finite = logarithms[np.isfinite(logarithms)]
    classes: Floats = np.round(logarithms - (np.median(finite) if finite.size else 0.0))
    return classes
