"""The dual of a problem, as a problem, and the ways between their points.

Each column is first shifted onto a finite bound if it has one: x = shift + x', so that x' >= 0, x' <= 0, or x' is free.
With the rows' sides moved to match, the dual is the minimisation of

    -Σ side·y + Σ width·w    subject to    Aᵀy - w <= c,  Aᵀy >= c  or  Aᵀy = c,  by the kind of each column.

A row's y has the sign of its side, and none for an equation. A range has a second y for its upper side, and a column
with two bounds has a w >= 0 for its upper one. The multipliers of the dual's rows are -x'.
"""

import numpy as np

from ..linalg._sparse import Csc
from ..problem import Problem
from ..runtime.arrays import Floats


class Dual:
    """The optimal value of `problem` is minus that of `primal`."""

    def __init__(self, primal: Problem) -> None:
        self._primal, a, lower, upper = primal, primal.a, primal.col_lower, primal.col_upper
        # A column with two bounds is shifted onto the nearer one: -1e15 would leave no digit of the sides.
        self._falls = falls = np.abs(upper) < np.abs(lower)
        free = np.isinf(lower) & np.isinf(upper)
        self._shift = np.where(free, 0.0, np.where(falls, upper, lower))
        self._boxed = boxed = np.flatnonzero((lower < upper) & np.isfinite(upper - lower))
        has_lower, has_upper = np.isfinite(primal.row_lower), np.isfinite(primal.row_upper)
        equation = primal.row_lower == primal.row_upper
        self._ranges = ranges = np.flatnonzero(has_lower & has_upper & ~equation)

        taken = a.dot(self._shift)
        sides = np.where(has_lower, primal.row_lower, np.where(has_upper, primal.row_upper, taken)) - taken
        by_rows = a.transpose().take_columns(np.concatenate([np.arange(a.rows), ranges])).with_units(boxed)
        signs = np.concatenate([np.ones(a.rows + ranges.size), np.where(falls[boxed], 1.0, -1.0)])
        fixed = lower == upper
        self.problem = Problem(
            Csc(a.columns, by_rows.indptr, by_rows.indices, by_rows.data * np.repeat(signs, np.diff(by_rows.indptr))),
            np.concatenate([-sides, (taken - primal.row_upper)[ranges], (upper - lower)[boxed]]),
            np.where(falls | free, primal.c, -np.inf),
            np.where(falls | fixed, np.inf, primal.c),
            np.concatenate(
                [
                    np.where(equation | (has_upper & ~has_lower), -np.inf, 0.0),
                    np.full(ranges.size, -np.inf),
                    np.zeros(boxed.size),
                ]
            ),
            np.concatenate([np.where(has_lower, np.inf, 0.0), np.zeros(ranges.size), np.full(boxed.size, np.inf)]),
            -primal.offset - float(primal.c @ self._shift),
        )

    def to_primal(self, values: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
        """The primal's x and y, from those of `problem`."""
        m = self._primal.a.rows
        y = values[:m].copy()
        y[self._ranges] += values[m : m + self._ranges.size]
        return self._shift - multipliers, y

    def from_primal(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The reverse."""
        z, first = (self._primal.c - self._primal.a.tdot(y))[self._boxed], y.copy()
        first[self._ranges] = np.maximum(y[self._ranges], 0.0)
        w = np.maximum(np.where(self._falls[self._boxed], z, -z), 0.0)
        return np.concatenate([first, np.minimum(y[self._ranges], 0.0), w]), self._shift - x
