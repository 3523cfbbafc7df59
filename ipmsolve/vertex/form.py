"""A problem in the terms of the tableau: scaled, with a variable for each column and then one for each row.

A row's variable is its negated activity, so that the matrix is [A I]. Every factor is a power of two, and a value on
a bound is exactly on it in either form.
"""

import numpy as np

from ..linalg._double_double import compensated_remainder
from ..linalg._sparse import Csc
from ..problem import Problem
from ..runtime.arrays import Floats
from ..units import choose_units

# A reduced cost below this share of its terms is their rounding. Beside huge duals it can be of any size.
ROUNDING = 1e-14


class TableauForm:
    """The typical bound and the typical cost are 1. A problem without rows gets a free one, so that B has a size."""

    def __init__(self, problem: Problem) -> None:
        a, row_lower, row_upper = problem.a, problem.row_lower, problem.row_upper
        self.rows, self.columns = a.rows, a.columns
        if a.rows == 0:
            a, row_lower, row_upper = Csc(1, a.indptr, a.indices, a.data), np.array([-np.inf]), np.array([np.inf])
        lower, upper = np.concatenate([problem.col_lower, -row_upper]), np.concatenate([problem.col_upper, -row_lower])
        cost, units = np.concatenate([problem.c, np.zeros(a.rows)]), choose_units(a, problem.c, lower, upper)
        self.a = a.scaled(units.rows, units.columns)
        # What one unit of a variable, and of its reduced cost, is in the problem's own units.
        self.primal_unit, self.dual_unit = units.primal, units.objective / units.primal
        self.lower, self.upper, self.cost = lower / self.primal_unit, upper / self.primal_unit, cost / self.dual_unit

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
