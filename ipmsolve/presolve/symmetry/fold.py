"""Folding a problem by an equitable partition (Grohe, Kersting, Mladenov and Selman, 2014).

In such a partition the rows of a class have the same sides, the columns of a class the same cost and bounds, and within
each block of the matrix all rows have one sum and all columns another. Averaging x or y over each class then keeps them
feasible and keeps their objective, so some optimum is constant on the classes, and one line can stand for each.
"""

from typing import NamedTuple

import numpy as np

from ...problem import Problem
from ...runtime.arrays import Floats, Ints
from ..state._workspace import Workspace
from ..state.stage import Stage
from ._quotient import quotient
from ._refine import find_classes
from ._screen import may_fold

# A fold that leaves more than this share of the problem does not repay the search and a second start of presolve.
MOST_LEFT = 0.85


class Fold(NamedTuple):
    """The class of each row and of each column, which is its number in the folded problem."""

    row_class: Ints
    column_class: Ints

    def undo(self, x: Floats, y: Floats, z: Floats, vertex: bool) -> tuple[Floats, Floats, Floats]:
        """The members of a class all take its value, and equal shares of its multiplier. That is seldom a vertex."""
        rows, columns = self
        return x[columns], (y / np.bincount(rows))[rows], (z / np.bincount(columns))[columns]


class Folded(NamedTuple):
    unfolded: tuple[Problem, tuple[Stage, ...]]  # as the workspace held it
    fold: Fold
    problem: Problem


def fold_workspace(w: Workspace) -> Folded | None:
    """The folded problem, if that is enough smaller. No line of the workspace may be queued."""
    if not may_fold(w, MOST_LEFT):
        return None
    w.compact()
    classes = find_classes(w, MOST_LEFT)
    return fold_by(w, Fold(*classes)) if classes else None


def fold_by(w: Workspace, fold: Fold) -> Folded | None:
    """None unless the partition is equitable, whatever proposed it."""
    a = quotient(w, *fold)
    if a is None or not np.isfinite(a.data).all():
        return None
    given, stages = w.extract()
    sides = _by_class(fold.row_class, given.row_lower, given.row_upper)
    numbers = _by_class(fold.column_class, given.c, given.col_lower, given.col_upper)
    if sides is None or numbers is None:
        return None
    c = numbers[0] * np.bincount(fold.column_class)
    return Folded((given, stages), fold, Problem(a, c, sides[0], sides[1], numbers[1], numbers[2], given.offset))


def _by_class(classes: Ints, *vectors: Floats) -> Floats | None:
    """For each vector the value of each class, or None if the members of a class differ."""
    values = np.empty((len(vectors), classes.max() + 1))
    for value, vector in zip(values, vectors, strict=True):
        value[classes] = vector
        if not np.array_equal(value[classes], vector):
            return None
    return values
