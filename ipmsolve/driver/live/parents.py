"""Optimal bases of earlier solves with looser bounds, to go back to.

A scan tightens a few bounds, solves, and puts them back. The optimum of the whole model is then a few pivots from each
next one, where that of the last knock-out, if it was lethal, is hundreds away.
"""

from typing import NamedTuple

import numpy as np

from ...result import Basis
from ...runtime.arrays import Floats
from .edited import EditedModel

# How many nested sets of bounds keep their basis. A study of double knock-outs needs three.
MOST_PARENTS = 4
# Going back takes a factorisation, which costs about one pivot for so many rows.
ROWS_PER_PIVOT = 100


class Parent(NamedTuple):
    room: Floats  # all bounds, the lower ones negated: so a model is tighter where this is smaller
    basis: Basis


class Parents:
    """They are of one matrix and objective, and each is tighter than the one before."""

    def __init__(self, edited: EditedModel) -> None:
        self._edited, self._parents = edited, list[Parent]()
        self._last: Floats | None = None  # the room of the last solve, if it has been needed

    def clear(self) -> None:
        self._parents, self._last = [], None

    def add(self, basis: Basis) -> None:
        """`basis` is optimal for the model as it stood at the last `choose`, and as it still stands."""
        room, parents = self._room() if self._last is None else self._last, self._parents
        if parents and not np.count_nonzero(parents[-1].room != room):
            parents.pop()
        self._parents, self._last = [*parents, Parent(room, basis)][-MOST_PARENTS:], room

    def choose(self, pivots: int) -> Basis | None:
        """For the model as it stands: the basis of the last parent whose bounds hold its own, if that is a better start.

        It is not if the last solve differs in fewer bounds, or took so few `pivots` that they are sooner undone.
        """
        last, self._last = self._last, None
        if not self._parents:
            return None
        room = self._last = self._room()
        while self._parents and np.count_nonzero(room > self._parents[-1].room):
            self._parents.pop()
        if not self._parents:
            return None
        parent = self._parents[-1]
        differences = np.count_nonzero(parent.room != room)
        is_far = pivots * ROWS_PER_PIVOT >= self._edited.rows.count and differences <= np.count_nonzero(last != room)
        return parent.basis if is_far or not differences else None

    def _room(self) -> Floats:
        columns, rows = self._edited.columns.vectors, self._edited.rows.vectors
        return np.concatenate([-columns[0], -rows[0], columns[1], rows[1]])
