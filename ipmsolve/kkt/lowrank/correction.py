"""The preconditioner A K Aᵀ of Baryamureeba, Steihaug and Zhang, from a factorisation of A H Aᵀ.

K has the new weights G on a few columns, the set Q, and the old weights H on the others. Here A is followed by a unit
column for each row, whose weight is that row's entry of E.
"""

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.cholesky._factor import Factor
from ...linalg.cholesky._lowrank_update import LeadingInverse, ThinColumns
from ...linalg.krylov._operator import Operator
from ...options import Options
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Ints, Longs


def choose_columns(g: Floats, h: Floats, options: Options) -> Longs:
    """Q, by the rule and of the size that the options ask for."""
    q, q1 = options.lowrank_q, options.lowrank_q1
    if options.lowrank_select == "difference":
        return largest_differences(g, h, q)
    return extreme_ratios(g, h, q, (q + 1) // 2 if q1 is None else q1)


def extreme_ratios(g: Floats, h: Floats, q: int, q1: int) -> Longs:
    """Q of Corollary 3.1: the q1 largest ratios G/H above 1, and the q - q1 smallest below 1.

    A side that has too few leaves its places to the other.
    """
    ratios = g / h
    above, below = int(np.count_nonzero(ratios > 1)), int(np.count_nonzero(ratios < 1))
    q1 = min(max(q1, q - below), above)
    return np.concatenate([_least(-ratios, q1), _least(ratios, min(q - q1, below))])


def largest_differences(g: Floats, h: Floats, q: int) -> Longs:
    """Q as Wang and O'Leary choose it: the q largest of |G - H|."""
    return _least(-np.abs(g - h), min(q, int(np.count_nonzero(g != h))))


def condition_bound(g: Floats, k: Floats) -> float:
    """The upper bound (23) on the condition number of (A K Aᵀ)⁻¹ A G Aᵀ."""
    ratios = g / k
    return float(ratios.max(initial=1.0) / ratios.min(initial=1.0))


def _least(values: Floats, count: int) -> Longs:
    """Where the `count` least values are. Ties go to the first, so that the choice is the same on every machine."""
    if count == 0:
        return np.empty(0, np.int64)
    candidates = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return candidates[np.argsort(values[candidates], kind="stable")[:count]]


class CorrectedFactor:
    """Corrects `factor`, in which the `kept` columns border the normal matrix of the others.

    Its owner sets `h` after each factorisation. Both methods return (A K Aᵀ)⁻¹, or None if rounding spoils it.
    """

    def __init__(self, a: Csc, kept: Ints, factor: Factor, deadline: Deadline) -> None:
        self.h = np.empty(a.columns + a.rows)
        self._rows, self._factor, self._deadline = a.rows, factor, deadline
        # A weight enters the factored matrix along its column of A, or else at one place of the diagonal.
        self._directions = a.with_units(np.arange(a.rows + kept.size))
        self._direction_of = np.arange(self.h.size)
        self._direction_of[kept] = self.h.size + np.arange(kept.size)

    def by_woodbury(self, g: Floats, chosen: Longs) -> Operator | None:
        """Section 3.3.1: the factor stays that of H."""
        if not chosen.size:
            return LeadingInverse(self._factor, self._rows)
        columns, change = self._difference(g, chosen)
        correction = columns.woodbury(change, self._deadline)
        return None if correction.singular else LeadingInverse(self._factor, self._rows, correction)

    def by_update(self, g: Floats, chosen: Longs) -> Operator | None:
        """Algorithm 3.2: the factor becomes that of K, and so does `h`."""
        if chosen.size:
            columns, change = self._difference(g, chosen)
            if not columns.update_factors(change, self._deadline):
                return None
            self.h[chosen] = g[chosen]
        return LeadingInverse(self._factor, self._rows)

    def _difference(self, g: Floats, chosen: Longs) -> tuple[ThinColumns, Floats]:
        """U and the diagonal C for which the factored matrix is to change by U C Uᵀ."""
        directions, new, old = self._direction_of[chosen], g[chosen], self.h[chosen]
        change = new - old
        kept = directions != chosen
        change[kept] /= new[kept] * old[kept]  # their diagonal entry is -1/weight
        return ThinColumns(self._factor, self._directions.take_columns(directions)), change
