"""The working form: a scaled problem with a slack for each row and a complementarity pair for each finite bound.

    minimise c·x  subject to  A x - s = 0,  sign·(v[owner] - bound) = t >= 0,  where v = (x, s)

The multipliers are y for the rows and z >= 0 for the pairs. `sign` is 1 for a lower bound and -1 for an upper one. The
slack of an equation is a constant and has no pair; nor has a free column, which is not split. t is a variable of its
own, so bounds, like rows, need hold only in the limit, and a slack of 1e-12 beside a bound of 1e6 keeps its digits.
"""

import numpy as np

from ..kkt.protocol import System
from ..linalg._sparse import Csc
from ..problem import Problem
from ..runtime._team import Team
from ..runtime.arrays import Floats, max_abs
from ._point import PART_SIZE, Point
from .scaling import equilibrate, typical_bound, typical_size


class WorkingForm:
    """`problem` without its fixed columns and free rows, which have no place in the Newton system."""

    def __init__(self, problem: Problem, scale: bool) -> None:
        self.problem = problem
        fixed = problem.col_lower == problem.col_upper
        # Columns of one length go together, so that the processor can predict where each loop over a column ends.
        by_length = np.argsort(np.minimum(np.diff(problem.a.indptr), 255).astype(np.uint8), kind="stable")
        self._columns = by_length[~fixed[by_length]]
        self._rows = np.flatnonzero(np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper))
        self._fixed_x = np.where(fixed, problem.col_lower, 0.0)
        self.offset = problem.offset + float(problem.c @ self._fixed_x)

        a, taken = problem.a.take_columns(self._columns), problem.a.dot(self._fixed_x)
        if self._rows.size < a.rows:
            a = a.transpose().take_columns(self._rows).transpose()
        c = problem.c[self._columns]
        lower = np.concatenate([problem.col_lower[self._columns], (problem.row_lower - taken)[self._rows]])
        upper = np.concatenate([problem.col_upper[self._columns], (problem.row_upper - taken)[self._rows]])
        self.cost_size = max_abs(problem.c)

        # What one unit of a scaled variable, of its dual equation and of the objective is in the problem's own units.
        self.primal_unit, self.objective_unit = np.ones(lower.size), 1.0
        if scale:
            a = self._scale(a, c, lower, upper)
        self.dual_unit = self.objective_unit / self.primal_unit
        self.c = c / self.dual_unit[: a.columns]
        self.lower, self.upper = lower / self.primal_unit, upper / self.primal_unit

        constant = lower == upper
        below, above = np.flatnonzero(np.isfinite(lower) & ~constant), np.flatnonzero(np.isfinite(upper) & ~constant)
        self.owner = np.concatenate([below, above]).astype(np.int32)
        self.sign = np.repeat([1.0, -1.0], [below.size, above.size])
        self.bound = np.concatenate([self.lower[below], self.upper[above]])
        self.system = System(a, free=(np.isinf(lower) & np.isinf(upper))[: a.columns], equality=constant[a.columns :])

        # Passes take the variables in parts. Each has a part of the lower bounds' pairs, and one of the upper bounds'.
        self.cuts = np.concatenate([a.cuts(PART_SIZE), a.transpose().cuts(PART_SIZE)[1:] + np.int32(a.columns)])
        pair_cuts = [below.searchsorted(self.cuts), below.size + above.searchsorted(self.cuts[1:])]
        self.pair_cuts = np.concatenate(pair_cuts, dtype=np.int32)

    def _scale(self, a: Csc, c: Floats, lower: Floats, upper: Floats) -> Csc:
        """Equilibrate A, then make the typical bound and the typical cost 1."""
        rows, columns = equilibrate(a)
        unit = np.concatenate([columns, 1 / rows])
        self.primal_unit = unit * typical_bound(lower / unit, upper / unit)
        self.objective_unit = typical_size(c * self.primal_unit[: a.columns])
        return a if np.all(unit == 1) else a.scaled(rows, columns)

    def new_point(self, team: Team | None = None) -> Point:
        return Point(self.lower.size, self.system.a.rows, self.pair_cuts, team)

    def recover(self, v: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The problem's x and y."""
        n = self.system.a.columns
        x, duals = self._fixed_x.copy(), np.zeros(self.problem.a.rows)
        x[self._columns] = v[:n] * self.primal_unit[:n]
        duals[self._rows] = y * self.dual_unit[n:]
        return x, duals
