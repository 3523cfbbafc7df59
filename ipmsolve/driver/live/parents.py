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


class Parent(NamedTuple):
    room: Floats  # all bounds, the lower ones negated: so a model is tighter where this is smaller
    basis: Basis


class Parents:
    """They are of one matrix and objective, and each is tighter than the one before."""

    def __init__(self, edited: EditedModel) -> None:
        self._edited, self._parents = edited, list[Parent]()

    def clear(self) -> None:
        self._parents.clear()

    def add(self, basis: Basis) -> None:
        """`basis` is optimal for the model as it stands."""
        room, parents = self._room(), self._parents
        if parents and (parents[-1].room == room).all():
            parents.pop()
        self._parents = [*parents, Parent(room, basis)][-MOST_PARENTS:]

    def choose(self) -> Basis | None:
        """That of the last parent whose bounds hold the model's, unless the very last differs in fewer of them."""
        if not self._parents:
            return None
        room, last = self._room(), self._parents[-1]
        while self._parents and not (room <= self._parents[-1].room).all():
            self._parents.pop()
        if not self._parents:
            return None
        parent = self._parents[-1]
        is_nearest = parent is last or np.count_nonzero(parent.room != room) <= np.count_nonzero(last.room != room)
        return parent.basis if is_nearest else None

    def _room(self) -> Floats:
        columns, rows = self._edited.columns.vectors, self._edited.rows.vectors
        return np.concatenate([-columns[0], -rows[0], columns[1], rows[1]])
