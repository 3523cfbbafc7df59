"""The dual of a problem, as a problem, and the ways between their points.

Each column is first shifted onto a finite bound if it has one: x = shift + x', so that x' >= 0, x' <= 0, or x' is free.
With the rows' sides moved to match, the dual is the minimisation of

    -Σ side·y + Σ width·w    subject to    Aᵀy - w <= c,  Aᵀy >= c  or  Aᵀy = c,  by the kind of each column.

A row's y has the sign of its side, and none for an equation. A range has a second y for its upper side, and a column
with two bounds has a w >= 0 for its other one. The multipliers of the dual's rows are -x'.

An elastic column has one entry and one bound, as the residual of a fit or a penalised shortfall has. It gives the dual
no row, only a bound on that entry's y.
"""

import numpy as np

from ..linalg._sparse import Csc
from ..problem import Problem
from ..runtime.arrays import Floats, Longs, Mask


def elastic_columns(problem: Problem) -> Mask:
    elastic: Mask = (np.diff(problem.a.indptr) == 1) & (np.isinf(problem.col_lower) != np.isinf(problem.col_upper))
    return elastic


class Dual:
    """The optimal value of `problem` is minus that of `primal`. It has a row if the primal has a column."""

    def __init__(self, primal: Problem) -> None:
        self._primal, a, lower, upper = primal, primal.a, primal.col_lower, primal.col_upper
        # A column with two bounds is shifted onto the nearer one: -1e15 would leave no digit of the sides.
        self._falls = falls = np.abs(upper) < np.abs(lower)
        free = np.isinf(lower) & np.isinf(upper)
        self._shift = np.where(free, 0.0, np.where(falls, upper, lower))
        self._boxed = boxed = np.flatnonzero((lower < upper) & np.isfinite(upper - lower))
        has_lower, has_upper = np.isfinite(primal.row_lower), np.isfinite(primal.row_upper)
        is_range = has_lower & has_upper & (primal.row_lower < primal.row_upper)
        self._ranges = ranges = np.flatnonzero(is_range)
        taken = a.dot(self._shift)
        self._sides = np.where(has_lower, primal.row_lower, np.where(has_upper, primal.row_upper, taken))

        y_bounds = np.where(has_upper & ~is_range, -np.inf, 0.0), np.where(has_lower, np.inf, 0.0)
        self._elastic = self._bound_by_elastic_columns(*y_bounds, is_range)
        self._kept = kept = np.delete(np.arange(a.columns), np.concatenate(self._elastic))
        by_rows = a.take_columns(kept).transpose().take_columns(np.concatenate([np.arange(a.rows), ranges]))
        matrix = by_rows.with_units(np.searchsorted(kept, boxed))
        values = np.concatenate([by_rows.data, np.where(falls[boxed], 1.0, -1.0)])
        self.problem = Problem(
            Csc(kept.size, matrix.indptr, matrix.indices, values),
            np.concatenate([taken - self._sides, (taken - primal.row_upper)[ranges], (upper - lower)[boxed]]),
            np.where(falls | free, primal.c, -np.inf)[kept],
            np.where(falls | (lower == upper), np.inf, primal.c)[kept],
            np.concatenate([y_bounds[0], np.full(ranges.size, -np.inf), np.zeros(boxed.size)]),
            np.concatenate([y_bounds[1], np.zeros(ranges.size), np.full(boxed.size, np.inf)]),
            -primal.offset - float(primal.c @ self._shift),
        )

    def to_primal(self, values: Floats, multipliers: Floats) -> tuple[Floats, Floats]:
        """The primal's x and y, from those of `problem`. Elastic columns take up what their rows miss."""
        a = self._primal.a
        x, y = self._shift.copy(), values[: a.rows].copy()
        x[self._kept] -= multipliers
        y[self._ranges] += values[a.rows : a.rows + self._ranges.size]
        excess = a.dot(x) - self._sides
        for columns, part in zip(self._elastic, (np.maximum(excess, 0.0), np.minimum(excess, 0.0)), strict=True):
            x[columns] -= part[a.indices[a.indptr[columns]]] / a.data[a.indptr[columns]]
        return x, y

    def from_primal(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The reverse."""
        z, first = (self._primal.c - self._primal.a.tdot(y))[self._boxed], y.copy()
        first[self._ranges] = np.maximum(y[self._ranges], 0.0)
        w = np.maximum(np.where(self._falls[self._boxed], z, -z), 0.0)
        return np.concatenate([first, np.minimum(y[self._ranges], 0.0), w]), (self._shift - x)[self._kept]

    def _bound_by_elastic_columns(self, lower: Floats, upper: Floats, is_range: Mask) -> tuple[Longs, Longs]:
        """Tighten these bounds of y. Returns the columns that now set a lower one, and those that set an upper one.

        A row takes one column for each bound, and none that would make its bounds cross. The others remain rows.
        """
        a, elastic = self._primal.a, elastic_columns(self._primal)
        columns = np.flatnonzero(elastic)[int(elastic.all()) :]
        rows, entries = a.indices[a.indptr[columns]], a.data[a.indptr[columns]]
        limits, from_above = self._primal.c[columns] / entries, (entries > 0) != self._falls[columns]
        found = []
        for bounds, is_of_side in (lower, ~from_above), (upper, from_above):
            usable = np.flatnonzero(is_of_side & ~is_range[rows] & (lower[rows] < limits) & (limits < upper[rows]))
            chosen = usable[np.unique(rows[usable], return_index=True)[1]]
            bounds[rows[chosen]] = limits[chosen]
            found.append(columns[chosen])
        return found[0], found[1]
