"""Static regularisation: the least D and the least E that are factored.

The reciprocal of a tiny pivot swamps whatever it is added to. A floor under D therefore trades rounding error in the
second block of the Newton system for an error of floor·dx in the first, and a floor under E does the reverse. The right
trade depends on the sizes of x and y, so it follows the errors that refinement fails to remove.
"""

from math import exp, log

import numpy as np

from ...runtime.arrays import Floats, Ints, max_abs
from ..protocol import Solution, System, Tolerance

# The floors at the start. They are highest where D or E is 0 for good, and lowest for a row that is not divided by E.
MIN_D = 1e-11
FREE_D = 1e-8
MIN_E = 1e-20
BORDER_E = 1e-10  # a row that meets a kept column, and may be eliminated before it
BARE_E = 1e-8  # an equation that meets only kept columns
# The floors move by at most these factors, in one update and in all.
MAX_STEP, MAX_TOTAL = 1e3, 1e10
# An error below this share of its allowance says nothing more about the room that is left.
NEGLIGIBLE = 1e-4


class StaticRegularization:
    """`d` and `e` are the floors, by column and by row."""

    def __init__(self, system: System, kept: Ints) -> None:
        a = system.a
        self.d, self.e = np.maximum(FREE_D * system.free, MIN_D), np.zeros(a.rows) + MIN_E
        if kept.size:
            in_border = np.bincount(a.take_columns(kept).indices, minlength=a.rows)
            self.e[in_border > 0] = BORDER_E
            self.e[system.equality & (in_border == np.bincount(a.indices, minlength=a.rows))] = BARE_E
        self._total = 0.0  # the logarithm of the factor by which `d` has risen and `e` has fallen
        self._imbalances: list[float] = []

    def observe(self, d: Floats, e: Floats, tolerance: Tolerance, left: Solution) -> None:
        """Note the errors of a solve on which refinement has stagnated."""
        first, second = max_abs(left.error1 / tolerance.columns(d)), max_abs(left.error2 / tolerance.rows(e))
        if np.isfinite(first + second):
            self._imbalances.append(log(max(second, NEGLIGIBLE) / max(first, NEGLIGIBLE)))

    def rebalance(self) -> None:
        """Move the floors so that the two errors would have been equal: one grows with them, as the other shrinks."""
        if self._imbalances:
            mean = sum(self._imbalances) / len(self._imbalances)
            total = _within(self._total + _within(mean / 2, MAX_STEP), MAX_TOTAL)
            self.d *= exp(total - self._total)
            self.e /= exp(total - self._total)
            self._total, self._imbalances = total, []


def _within(logarithm: float, factor: float) -> float:
    return min(max(logarithm, -log(factor)), log(factor))
