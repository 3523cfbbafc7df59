"""Setting aside the lines that are at rest, and pricing them back in.

A column is at rest on a bound that its reduced cost holds it to, and a row when it is slack and its multiplier is 0. A
step leaves such a line as it is, so leaving it out changes nothing until its margin is used up. The steps over the
other lines are cheaper, and they are longer, since a smaller matrix has a smaller norm.
"""

from math import sqrt

import numpy as np

from ..problem import Problem
from ..runtime.arrays import Floats, Longs, Mask
from ._passes import margins, within_reach
from .form import Factors
from .point import Point

# A line is set aside when its margin is more than this many times its change since the last restart.
CAUTION = 1.0
# Each time that it has to come back, that grows by this factor. So no line comes and goes for ever.
WARINESS = 4.0
# A new matrix costs some dozens of steps, and is made only for this share of the size or less.
SHRINKAGE = 0.7


class _Side:
    """The rows, or the columns."""

    def __init__(self, lower: Floats, upper: Floats, scale: Floats, is_columns: bool) -> None:
        self._given = lower, upper, scale, is_columns
        self._scale, self._caution = scale, np.full(scale.size, CAUTION, np.float32)
        self.working: Mask = np.ones(scale.size, np.bool_)

    def price(self, values: Floats, multipliers: Floats) -> float:
        """The sum of the squared violations of the lines that are set aside."""
        self._margin = margins(values, multipliers, *self._given)
        self.violated = np.flatnonzero((self._margin < 0) & ~self.working)
        return float(np.square(self._margin[self.violated], dtype=float).sum())

    def wanted(self, now: Floats, before: Floats, moved: Mask) -> Mask:
        """Of the point that was last priced."""
        self._caution[self.violated] *= WARINESS
        return within_reach(self._margin, now, before, self._scale, self._caution) | moved


class Sieve:
    """Keeps the working set, which at first is everything. `factors` make the lines comparable."""

    def __init__(self, problem: Problem, factors: Factors) -> None:
        self._a, self._size = problem.a, float(problem.a.size)
        self._rows = _Side(problem.row_lower, problem.row_upper, factors[0], is_columns=False)
        self._columns = _Side(problem.col_lower, problem.col_upper, factors[1], is_columns=True)

    def price(self, point: Point, tau: float, sigma: float) -> float:
        """What the lines that are set aside would add to ‖z - T(z)‖."""
        return sqrt(tau * self._columns.price(point.x, point.z) + sigma * self._rows.price(point.activity, point.y))

    def sift(self, anchor: Point, point: Point) -> tuple[Longs, Longs] | None:
        """New rows and columns to work on, if any are called for. `point` has just been priced."""
        a, whole = self._a, self._a.size
        rows = self._rows.wanted(point.activity, anchor.activity, anchor.y != 0)
        columns = self._columns.wanted(point.z, anchor.z, point.x != anchor.x)
        listed = np.flatnonzero(rows), np.flatnonzero(columns)
        entries = float((a.indptr[listed[1] + 1] - a.indptr[listed[1]]).sum())
        size = entries * listed[0].size / a.rows + listed[0].size + listed[1].size
        if size > SHRINKAGE * self._size and not (self._rows.violated.size or self._columns.violated.size):
            return None
        if size > SHRINKAGE * whole or not (listed[0].size and listed[1].size):
            if self._size == whole:
                return None
            rows[:], columns[:], size, listed = True, True, whole, (np.arange(a.rows), np.arange(a.columns))
        self._rows.working, self._columns.working, self._size = rows, columns, size
        return listed
