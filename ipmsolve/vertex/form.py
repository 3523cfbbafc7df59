"""A problem in the terms of the tableau: scaled, with a variable for each column and then one for each row.

A row's variable is its negated activity, so that the matrix is [A I]. Every factor is a power of two, and a value on
a bound is exactly on it in either form.
"""

from typing import NamedTuple

import numpy as np

from ..linalg._double_double import compensated_remainder
from ..linalg._sparse import Csc
from ..linalg.scaling import typical_size
from ..problem import Problem
from ..runtime.arrays import Floats, Ints, max_abs
from ..units import Units, choose_units, typical_bound

# A reduced cost below this share of its terms is their rounding. Beside huge duals it can be of any size.
ROUNDING = 1e-14
# After edits, units are chosen afresh if the typical bound or cost has moved by more than this factor. The matrix is
# scaled afresh if an entry has grown that large, or if this share of the entries has been set since it last was.
MOST_DRIFT, REVISED_SHARE = 16.0, 0.5
# No new row or column is scaled by a larger power of two, which could take its bounds out of range.
MOST_EXPONENT = 64


class Revision(NamedTuple):
    """How a matrix came from an earlier one. Rows and columns have kept their order, and the new ones come last."""

    a: Csc
    rows: Ints  # for each row that is not new, the index that it had
    columns: Ints
    entries: tuple[Ints, Ints, Floats]  # the rows, columns and values of all that were set


class TableauForm:
    """The typical bound and the typical cost are 1. A problem without rows gets a free one, so that B has a size."""

    def __init__(self, problem: Problem) -> None:
        a = problem.a if problem.a.rows else Csc(1, problem.a.indptr, problem.a.indices, problem.a.data)
        self.rows, self.columns = problem.a.rows, a.columns
        lower, upper = _bounds(problem)
        self._set_units(choose_units(a, problem.c, lower, upper))
        self.a = a.scaled(self.units.rows, self.units.columns)
        self._scale(problem.c, lower, upper)
        self._typical = 1.0, 1.0
        self._revised_entries = 0

    def load(self, problem: Problem) -> None:
        """Take the bounds and costs of a problem with the same matrix. If their sizes have drifted, so do the units."""
        lower, upper = _bounds(problem)
        self._scale(problem.c, lower, upper)
        drifts = (now / before for now, before in zip(self._typical_sizes(), self._typical, strict=True))
        if not all(1 / MOST_DRIFT <= drift <= MOST_DRIFT for drift in drifts):
            self._set_units(choose_units(self.a, problem.c, lower, upper, (self.units.rows, self.units.columns)))
            self._scale(problem.c, lower, upper)
            self._typical = self._typical_sizes()

    def revise(self, revision: Revision) -> bool:
        """Take the new matrix, with the old factors; `load` must follow. False if it should be scaled afresh instead.

        New rows and then new columns are scaled so that their largest entry is about 1.
        """
        a, (i, j, entries), old = revision.a, revision.entries, self.units
        self._revised_entries += entries.size
        if not (self.rows and a.rows) or self._revised_entries > REVISED_SHARE * a.nonzeros:
            return False
        sizes, is_old_column = np.abs(entries), j < revision.columns.size
        columns = old.columns[revision.columns]
        rows = _extended(
            old.rows[revision.rows], a.rows, i[is_old_column], sizes[is_old_column] * columns[j[is_old_column]]
        )
        sizes *= rows[i]
        columns = _extended(columns, a.columns, j, sizes)
        if max_abs(sizes * columns[j]) > MOST_DRIFT:
            return False
        primal = np.concatenate([columns, 1 / rows]) * (old.primal[-1] * old.rows[-1])
        self._set_units(Units(rows, columns, primal, old.objective))
        self.a, self.rows, self.columns = a.scaled(rows, columns), a.rows, a.columns
        return True

    def _set_units(self, units: Units) -> None:
        # What one unit of a variable, and of its reduced cost, is in the problem's own units.
        self.units, self.primal_unit, self.dual_unit = units, units.primal, units.objective / units.primal

    def _scale(self, c: Floats, lower: Floats, upper: Floats) -> None:
        self.lower, self.upper = lower / self.primal_unit, upper / self.primal_unit
        self.cost = np.concatenate([c, np.zeros(self.a.rows)]) / self.dual_unit

    def _typical_sizes(self) -> tuple[float, float]:
        return typical_bound(self.lower, self.upper), typical_size(self.cost)

    def set_bounds(self, variable: int, lower: float, upper: float) -> None:
        """Give a column, or a row's activity, new bounds in the problem's units."""
        if variable >= self.columns:
            lower, upper = -upper, -lower
        unit = self.primal_unit[variable]
        self.lower[variable], self.upper[variable] = lower / unit, upper / unit

    def scaled_pair(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The values and the reduced costs of all variables, from the problem's x and y."""
        n, duals = self.columns, np.zeros(self.a.rows)
        x, duals[: self.rows] = x / self.primal_unit[:n], y / self.dual_unit[n : n + self.rows]
        reduced, terms = compensated_remainder(self.a, self.cost[:n], duals)
        reduced[np.abs(reduced) <= ROUNDING * terms] = 0.0
        return np.concatenate([x, -self.a.dot(x)]), np.concatenate([reduced, -duals])

    def split(self, vector: Floats) -> tuple[Floats, Floats]:
        """The part of the columns, and that of the rows with the sign of their activities."""
        return vector[: self.columns], 0.0 - vector[self.columns : self.columns + self.rows]


def _bounds(problem: Problem) -> tuple[Floats, Floats]:
    lower, upper = (-problem.row_upper, -problem.row_lower) if problem.a.rows else ([-np.inf], [np.inf])
    return np.concatenate([problem.col_lower, lower]), np.concatenate([problem.col_upper, upper])


def _extended(factors: Floats, count: int, lines: Ints, sizes: Floats) -> Floats:
    """`count` factors: the given ones, and for each further line one that brings its largest size into [1, 2)."""
    if factors.size == count:
        return factors
    largest = np.zeros(count)
    np.maximum.at(largest, lines, sizes)
    exponents = np.frexp(largest[factors.size :])[1]
    return np.concatenate([factors, np.ldexp(2.0, -np.maximum(np.minimum(exponents, MOST_EXPONENT), -MOST_EXPONENT))])
