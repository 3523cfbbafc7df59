"""Make a problem smaller before it is solved, and restore a solution of the given problem afterwards."""

from dataclasses import dataclass

import numpy as np

from .._deadline import Deadline
from ..arrays import Floats, Ints
from ..problem import Problem
from ._cheap import apply_cheap_rules
from ._substitution import remove_slacks, substitute_free_columns
from ._trail import Trail
from ._workspace import NoOptimum, Workspace

__all__ = ["Presolved", "presolve"]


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
    apply_cheap_rules(w)
    for longest in (1, 2, 3, 3, 100, 100):
        substitute_free_columns(w, longest, 10)
        apply_cheap_rules(w)
    remove_slacks(w)
    apply_cheap_rules(w)
