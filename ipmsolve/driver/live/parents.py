"""Optimal bases of earlier solves with looser bounds, to go back to.

A scan tightens a few bounds, solves, and puts them back. The optimum of the whole model is then a few pivots from each
next one, where that of the last knock-out, if it was lethal, is hundreds away.
"""

from typing import NamedTuple

from ...result import Basis
from ...runtime.arrays import Floats
from ._entries import compare_rooms, room_of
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
        if parents and not compare_rooms(room, parents[-1].room)[0]:
            parents.pop()
        self._parents, self._last = [*parents, Parent(room, basis)][-MOST_PARENTS:], room

    def choose(self, pivots: int) -> Basis | None:
        """The basis of the last parent whose bounds hold the model's, if that is a better start than the last solve.

        It is not if that solve differs in fewer bounds, or took so few `pivots` that they are sooner undone.
        """
        last, self._last = self._last, None
        if last is None or not self._parents:
            return None
        room = self._last = self._room()
        while self._parents:
            differences, is_inside = compare_rooms(room, self._parents[-1].room)
            if is_inside:
                is_far = pivots * ROWS_PER_PIVOT >= self._edited.rows.count
                is_better = not differences or (is_far and differences <= compare_rooms(room, last)[0])
                return self._parents[-1].basis if is_better else None
            self._parents.pop()
        return None

    def _room(self) -> Floats:
        return room_of(self._edited.columns.vectors, self._edited.rows.vectors)
