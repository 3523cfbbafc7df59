"""Make a problem smaller before it is solved, and restore a solution of the given problem afterwards."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..problem import Problem
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Ints
from .rules._bounds import drop_needless_bounds
from .rules._cheap import apply_cheap_rules
from .rules._dependent import remove_dependent_equations
from .rules._hinges import merge_hinges
from .rules._implied import fix_dominated_columns, remove_implied_rows
from .rules._outdone import fix_outdone_columns
from .rules._parallel import merge_parallel_rows, reduce_parallel_columns
from .rules._sparsify import sparsify
from .rules._substitution import remove_slacks, substitute_free_columns
from .state._trail import Trail
from .state._workspace import NoOptimum, Workspace

# A sweep passes once over the whole problem, so the limit on rounds keeps presolve linear.
MAX_ROUNDS = 10
# In the size of a problem, a row counts as this many columns or nonzeros: rows drive the cost of a Newton system.
ROW_WEIGHT = 20
# After a round that removed the first share of the size, every sweep runs again. After one that removed the second,
# only the sweeps that themselves removed the third.
WORTH_A_FULL_ROUND, WORTH_A_ROUND, FRUITFUL = 0.2, 0.03, 0.003

Sweep = Callable[[Workspace], None]
_SWEEPS: list[Sweep] = [
    merge_parallel_rows,
    reduce_parallel_columns,
    fix_dominated_columns,
    # Short columns go first: they cause no fill, and a substitution may spoil its neighbours' chances.
    partial(substitute_free_columns, shortest=1, longest=2),
    partial(substitute_free_columns, shortest=1, longest=3),
    partial(substitute_free_columns, shortest=4, longest=100),
    remove_implied_rows,
    sparsify,
]


@dataclass(frozen=True)
class Presolved:
    """A reduced problem with the same optimal value as the given one, and the way back."""

    problem: Problem
    _rows: Ints
    _columns: Ints
    _given_shape: tuple[int, int]
    _trail: Trail

    def postsolve(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The values and multipliers of the given problem that go with those of the reduced one.

        The pair may be interior: the restored one is as near to feasible, and its duality gap is no wider.
        """
        m, n = self._given_shape
        full_x, full_y, full_z = np.zeros(n), np.zeros(m), np.zeros(n)
        full_x[self._columns], full_y[self._rows] = x, y
        full_z[self._columns] = self.problem.c - self.problem.a.tdot(y)
        self._trail.undo(full_x, full_y, full_z)
        return full_x, full_y


def presolve(problem: Problem, deadline: Deadline) -> Presolved | None:
    """The reduced problem, which may be empty, or None if the given one looks infeasible or unbounded."""
    try:
        workspace = Workspace(problem, deadline)
        _reduce(workspace)
    except NoOptimum:
        return None
    return Presolved(*workspace.extract(), (problem.a.rows, problem.a.columns), workspace.trail)


def _reduce(w: Workspace) -> None:
    """Sweep in rounds for as long as the problem shrinks."""
    apply_cheap_rules(w)
    sweeps = _SWEEPS
    for _ in range(MAX_ROUNDS):
        before = _size(w)
        fruitful = [sweep for sweep in sweeps if _apply(sweep, w)]
        if _size(w) >= (1 - WORTH_A_ROUND) * before:
            break
        sweeps = _SWEEPS if _size(w) < (1 - WORTH_A_FULL_ROUND) * before else fruitful
    _apply(remove_dependent_equations, w)
    # Late, because the rules for rows need bounds. Those for columns can do more without them.
    if drop_needless_bounds(w):
        _apply(reduce_parallel_columns, w)
        _apply(fix_dominated_columns, w)
    _apply(fix_outdone_columns, w)
    # Late too, because most rules can do more with an equation than with a range.
    _apply(remove_slacks, w)
    _apply(merge_hinges, w)


def _apply(sweep: Sweep, w: Workspace) -> bool:
    """Run a sweep and the cheap rules that it sets off. Tells whether it found enough to be run again."""
    before = _size(w)
    if before:
        sweep(w)
        apply_cheap_rules(w)
    return _size(w) < (1 - FRUITFUL) * before


def _size(w: Workspace) -> int:
    return ROW_WEIGHT * w.rows_left + w.columns_left + w.nonzeros
