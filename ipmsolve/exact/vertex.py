"""A basis in exact arithmetic: its values, its reduced costs, and its edges."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..result import BASIS_WORDS, Basis
from ..runtime.arrays import Mask
from ..runtime.lazy import lazy
from .effort import RATIONAL_WORK, Effort
from .linear.factor import Factor
from .linear.lifting import Singular
from .linear.sparse import ZERO, Numbers, Scaled, times, zeros
from .program import Program

# For each variable, the position of its word in BASIS_WORDS.
Sides: TypeAlias = NDArray[np.int8]
BASIC, LOWER, UPPER, FREE = range(4)
# The work of a vertex besides its arithmetic: that of the smallest, and that for each entry of A.
VERTEX_WORK, ENTRY_WORK = 5e5, 30.0


def sides_of(basis: Basis) -> Sides:
    code = {word: side for side, word in enumerate(BASIS_WORDS)}
    return np.array([code[word] for word in (*basis.columns, *basis.rows)], np.int8)


def basis_of(sides: Sides, columns: int) -> Basis:
    words = [BASIS_WORDS[side] for side in sides.tolist()]
    return Basis(words[:columns], words[columns:])


class Vertex:
    """The basic solution of `sides`, feasible or not.

    A basic row only says what its activity is, so the matrix that is factored has the nonbasic rows and the basic
    columns. Unless that is known to be `regular`, columns that depend on the others give way to rows. Every solve is
    checked by a product with A, so no conclusion rests on the factors.
    """

    def __init__(self, program: Program, sides: Sides, effort: Effort, regular: bool = False) -> None:
        self.program, self._effort, self._n = program, effort, program.a.shape[1]
        effort.spend(VERTEX_WORK + RATIONAL_WORK * sides.size + ENTRY_WORK * program.a.values.size)
        sides = sides.copy()
        while True:
            self._rows = np.flatnonzero(sides[self._n :] != BASIC)
            self._columns = np.flatnonzero(sides[: self._n] == BASIC)
            try:
                self._factor = Factor(program.a.take(self._rows, self._columns), effort, regular)
                break
            except Singular as singular:
                sides[self._n + self._rows[singular.rows]], sides[self._columns[singular.columns]] = BASIC, LOWER
        on_upper = program.has_upper & ((sides == UPPER) | ~program.has_lower)
        resting = np.where(on_upper, UPPER, np.where(program.has_lower, LOWER, FREE))
        self.sides: Sides = np.where(sides == BASIC, BASIC, resting).astype(np.int8)

    @lazy
    def values(self) -> Scaled:
        program, sides = self.program, self.sides
        return self._completed(np.where(sides == UPPER, program.upper, np.where(sides == LOWER, program.lower, ZERO)))

    @lazy
    def reduced_costs(self) -> Scaled:
        return self.prices(self.program.cost)

    @lazy
    def bounds(self) -> tuple[Numbers, Numbers]:
        """In the scale of `values`."""
        scale = self.values.scale
        return times(self.program.lower, scale, self._effort), times(self.program.upper, scale, self._effort)

    @lazy
    def astray(self) -> Sides:
        """-1 for a value below its bounds, 1 for one above them, and otherwise 0."""
        values, (lower, upper) = self.values.values, self.bounds
        above, below = self.program.has_upper & (values > upper), self.program.has_lower & (values < lower)
        return np.subtract(above, below, dtype=np.int8)

    def improving(self, reduced: Scaled) -> Mask:
        """The variables that can move against the sign of their reduced costs."""
        movable = np.flatnonzero(reduced.values.astype(np.bool_) & ~self.program.fixed)
        found = np.zeros(self.sides.size, np.bool_)
        found[movable] = self.sides[movable] != np.where(reduced.values[movable] > 0, LOWER, UPPER)
        return found

    def edge(self, variable: int, sign: int) -> Scaled:
        """How all variables move when a nonbasic one moves by `sign`."""
        moves = zeros(self.sides.size)
        moves[variable] += sign
        return self._completed(moves)

    def prices(self, cost: Numbers) -> Scaled:
        """The reduced costs of all variables. A row's is its cost plus its dual."""
        n, effort, transpose = self._n, self._effort, self.program.a.T
        own = cost[n:].copy()
        own[self._rows] = ZERO
        left = transpose.add_product(cost[:n].copy(), own, effort)
        y, (y_values, scale) = zeros(own.size), self._factor.solve(left[self._columns], transposed=True)
        y[self._rows] = y_values
        of_columns = transpose.add_product(times(left, scale, effort), -y, effort)
        if of_columns[self._columns].any():
            raise AssertionError("an exact solve with the transposed basis has a residual")
        return Scaled(np.concatenate([of_columns, y + times(cost[n:] - own, scale, effort)]), scale)

    def _completed(self, nonbasic: Numbers) -> Scaled:
        """The solution of [A -I] v = 0 with these nonbasic values. The basic ones are given as 0."""
        n, effort, a = self._n, self._effort, self.program.a
        activity = a.add_product(zeros(a.shape[0]), nonbasic[:n], effort)
        x, (x_values, scale) = zeros(n), self._factor.solve(nonbasic[n + self._rows] - activity[self._rows])
        x[self._columns] = x_values
        activity, values = a.add_product(times(activity, scale, effort), x, effort), times(nonbasic, scale, effort)
        if (activity[self._rows] != values[n + self._rows]).any():
            raise AssertionError("an exact solve with the basis has a residual")
        values[self._columns], values[n:] = x_values, activity
        return Scaled(values, scale)
