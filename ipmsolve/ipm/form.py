"""The working form: a scaled problem with a slack for each row and a complementarity pair for each finite bound.

    minimise c·x  subject to  A x - s = 0,  sign·(v[owner] - bound) = t >= 0,  where v = (x, s)

The multipliers are y for the rows and z >= 0 for the pairs. `sign` is 1 for a lower bound and -1 for an upper one. The
slack of an equation is a constant and has no pair; nor has a free column, which is not split. t is a variable of its
own, so bounds, like rows, need hold only in the limit, and a slack of 1e-12 beside a bound of 1e6 keeps its digits.
"""

from copy import copy

import numpy as np

from ..kkt.protocol import System
from ..problem import Problem
from ..runtime._team import Team
from ..runtime.arrays import Floats, max_abs
from ..units import choose_units
from ._bounds import find_pairs, movable_columns
from ._point import PART_SIZE, Point


class WorkingForm:
    """`problem` without its fixed columns and free rows, which have no place in the Newton system."""

    def __init__(self, problem: Problem, scale: bool) -> None:
        self.problem = problem
        self._columns = columns = movable_columns(problem.a, problem.col_lower, problem.col_upper)
        a, c, self.offset = problem.a.take_columns(columns), problem.c.take(columns), problem.offset
        row_lower, row_upper, self._fixed_x = problem.row_lower, problem.row_upper, np.zeros(problem.a.columns)
        self._rows = rows = (np.isfinite(row_lower) | np.isfinite(row_upper)).nonzero()[0]
        if a.columns < problem.a.columns:
            self._fixed_x = np.where(problem.col_lower == problem.col_upper, problem.col_lower, 0.0)
            self.offset += float(problem.c @ self._fixed_x)
            taken = problem.a.dot(self._fixed_x)
            row_lower, row_upper = row_lower - taken, row_upper - taken
        if rows.size < a.rows:
            a, row_lower, row_upper = a.transpose().take_columns(rows).transpose(), row_lower[rows], row_upper[rows]
        lower = np.concatenate([problem.col_lower.take(columns), row_lower])
        upper = np.concatenate([problem.col_upper.take(columns), row_upper])
        self.cost_size = max_abs(problem.c)

        # What one unit of a scaled variable, of its dual equation and of the objective is in the problem's own units.
        if scale:
            units = choose_units(a, c, lower, upper)
            a, self.primal_unit, self.objective_unit = a.scaled(units.rows, units.columns), *units[2:]
        else:
            self.primal_unit, self.objective_unit = np.ones(lower.size), 1.0
        self.dual_unit = self.objective_unit / self.primal_unit
        self.c = c / self.dual_unit[: a.columns]
        self.lower, self.upper = lower / self.primal_unit, upper / self.primal_unit

        n = a.columns
        self.system = System(a, free=np.isinf(lower[:n]) & np.isinf(upper[:n]), equality=lower[n:] == upper[n:])
        # Passes take the variables in parts. Each has a part of the lower bounds' pairs, and one of the upper bounds'.
        self.cuts = np.concatenate([a.cuts(PART_SIZE), a.transpose().cuts(PART_SIZE)[1:] + n])
        self.owner, self.sign, self.bound, self.pair_cuts = find_pairs(self.lower, self.upper, self.cuts)

    def with_vectors(self, problem: Problem) -> "WorkingForm":
        """The same system and units for other costs and bounds, finite where ours are, and with fixed columns at 0."""
        other, rows, columns = copy(self), self._rows, self._columns
        other.problem, other.offset, other._fixed_x = problem, problem.offset, np.zeros(problem.a.columns)
        other.c, other.cost_size = problem.c[columns] / self.dual_unit[: columns.size], max_abs(problem.c)
        other.lower = np.concatenate([problem.col_lower[columns], problem.row_lower[rows]]) / self.primal_unit
        other.upper = np.concatenate([problem.col_upper[columns], problem.row_upper[rows]]) / self.primal_unit
        other.bound = np.where(self.sign > 0, other.lower[self.owner], other.upper[self.owner])
        return other

    def scaled_values(self, x: Floats) -> Floats:
        return x[self._columns] / self.primal_unit[: self.c.size]

    def scaled_duals(self, y: Floats) -> Floats:
        return y[self._rows] / self.dual_unit[self.c.size :]

    def bound_duals(self, y: Floats) -> tuple[Floats, Floats]:
        """For a scaled y, the z of each pair, which is not negative, and what those leave of the reduced costs."""
        reduced = np.concatenate([self.c - self.system.a.tdot(y), y * ~self.system.equality])
        z = np.maximum(self.sign * reduced[self.owner], 0.0)
        return z, reduced - np.bincount(self.owner, self.sign * z, reduced.size)

    def new_point(self, team: Team | None = None) -> Point:
        return Point(self.lower.size, self.system.a.rows, self.pair_cuts, team)

    def recover(self, v: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The problem's x and y."""
        n = self.system.a.columns
        x, duals = self._fixed_x.copy(), np.zeros(self.problem.a.rows)
        x[self._columns] = v[:n] * self.primal_unit[:n]
        duals[self._rows] = y * self.dual_unit[n:]
        return x, duals
