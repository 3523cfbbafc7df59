"""A problem in the terms of the tableau: scaled, with a variable for each column and then one for each row.

A row's variable is its negated activity, so that the matrix is [A I]. Every factor is a power of two, and a value on
a bound is exactly on it in either form.
"""

from typing import NamedTuple

import numpy as np

from ..linalg._double_double import compensated_remainder
from ..linalg._sparse import Csc
from ..problem import Problem
from ..runtime.arrays import Floats, Ints
from ..units import Units, choose_units
from ._form import revised_factors, scaled_vectors

# A reduced cost below this share of its terms is their rounding. Beside huge duals it can be of any size.
ROUNDING = 1e-14
# After edits, units are chosen afresh if the bounds or the costs have moved by more than this many powers of two, on
# average. The matrix is scaled afresh if an entry has grown by as many, or if this share of the entries has been set.
MOST_DRIFT, REVISED_SHARE = 4, 0.5

Entries = tuple[Ints, Ints, Floats]  # rows, columns and values


class Revision(NamedTuple):
    """How a matrix came from an earlier one. Rows and columns have kept their order, and the new ones come last."""

    a: Csc
    rows: Ints  # for each row that is not new, the index that it had
    columns: Ints
    entries: Entries  # all that were set


class TableauForm:
    """The typical bound and the typical cost are 1. A problem without rows gets a free one, so that B has a size."""

    def __init__(self, problem: Problem) -> None:
        a = problem.a if problem.a.rows else Csc(1, problem.a.indptr, problem.a.indices, problem.a.data)
        self.rows, self.columns = problem.a.rows, a.columns
        self._set_units(choose_units(a, problem.c, *_bounds(problem)))
        self.a, self._revised_entries = a.scaled(self.units.rows, self.units.columns), 0
        self._exponents = self._scale(problem)

    def load(self, problem: Problem) -> None:
        """Take the bounds and costs of a problem with the same matrix. If their sizes have drifted, so do the units."""
        (bounds, costs), (first_bounds, first_costs) = self._scale(problem), self._exponents
        if max(abs(bounds - first_bounds), abs(costs - first_costs)) > MOST_DRIFT:
            self._set_units(choose_units(self.a, problem.c, *_bounds(problem), (self.units.rows, self.units.columns)))
            self._exponents = self._scale(problem)

    def revise(self, revision: Revision) -> bool:
        """Take the new matrix, with the old factors; `load` must follow. False if it needs scaling afresh instead."""
        a, old = revision.a, self.units
        self._revised_entries += revision.entries[2].size
        if not (self.rows and a.rows) or self._revised_entries > REVISED_SHARE * a.nonzeros:
            return False
        rows, columns, largest = revised_factors(revision, old.rows, old.columns)
        if largest > 2**MOST_DRIFT:
            return False
        primal = np.concatenate([columns, 1 / rows]) * (old.primal[-1] * old.rows[-1])
        self._set_units(Units(rows, columns, primal, old.objective))
        self.a, self.rows, self.columns = a.scaled(rows, columns), a.rows, a.columns
        return True

    def _set_units(self, units: Units) -> None:
        # What one unit of a variable, and of its reduced cost, is in the problem's own units.
        self.units, self.primal_unit, self.dual_unit = units, units.primal, units.objective / units.primal

    def _scale(self, problem: Problem) -> tuple[float, float]:
        vectors, exponents, self.is_crossed = scaled_vectors(problem, self.primal_unit, self.dual_unit)
        self.lower, self.upper, self.cost = vectors
        return exponents

    def scaled_pair(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The values and the reduced costs of all variables, from the problem's x and y."""
        n, duals = self.columns, np.zeros(self.a.rows)
        x, duals[: self.rows] = x / self.primal_unit[:n], y / self.dual_unit[n : n + self.rows]
        reduced, terms = compensated_remainder(self.a, self.cost[:n], duals)
        reduced[np.abs(reduced) <= ROUNDING * terms] = 0.0
        return np.concatenate([x, -self.a.dot(x)]), np.concatenate([reduced, -duals])

    def parts(self, vector: Floats) -> tuple[Floats, Floats]:
        """That of the columns, and that of the rows."""
        return vector[: self.columns], vector[self.columns : self.columns + self.rows]


def _bounds(problem: Problem) -> tuple[Floats, Floats]:
    lower, upper = (-problem.row_upper, -problem.row_lower) if problem.a.rows else ([-np.inf], [np.inf])
    return np.concatenate([problem.col_lower, lower]), np.concatenate([problem.col_upper, upper])
