"""The exact numbers behind arrays of doubles, gathered in one table.

A decimal of up to 15 digits is the shortest one that rounds to its double, so the double gives it back. Only the other
numbers of a file, the long ones, have to be kept beside their doubles.
"""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Longs, Mask

Ratio = tuple[int, int]


class AsRead(NamedTuple):
    """An array as a reader left it, to tell later which of its numbers have been edited."""

    places: Longs  # ascending
    values: Floats
    long: dict[int, Fraction]  # by place; one that rounds to 0 may have no entry in `places`


def shortest_decimal(value: float) -> Ratio:
    return Decimal(repr(value)).as_integer_ratio()


def tabulated(model: dict[str, tuple[Longs, Floats]], read: dict[str, AsRead]) -> "Table":
    """The numbers of a model's arrays: those that were `read`, wherever the double is still the same."""
    table = Table([], {}, {})
    kept = {label: _unedited(*model[label], old) for label, old in read.items()}
    for lower, upper in (("row_lower", "row_upper"), ("col_lower", "col_upper")) if read else ():
        # A bound that is set to the other's double must not cross the other's decimal.
        meeting = (model[lower][1] == model[upper][1]) & (kept[lower] != kept[upper])
        kept[lower][meeting] = kept[upper][meeting] = False
    for label, (places, values) in model.items():
        as_read = kept.get(label, np.zeros(values.size, np.bool_))
        positions = np.full(values.size, -1, np.int32)
        for chosen, ratio in (as_read, shortest_decimal), (~as_read, float.as_integer_ratio):
            chosen = chosen & np.isfinite(values)
            positions[chosen] = table.entered(values[chosen], ratio)
        if label in read and read[label].long:
            places, positions = _with_long(table, places, positions, as_read, read[label])
        table.places[label], table.positions[label] = places, positions
    return table


class Table(NamedTuple):
    numbers: list[Ratio]
    places: dict[str, Longs]
    positions: dict[str, Ints]  # in `numbers`; -1 for an infinity

    def entered(self, values: Floats, ratio: Callable[[float], Ratio]) -> Ints:
        """The positions of these values, which are added once each."""
        distinct, which = np.unique(values, return_inverse=True)
        self.numbers.extend(map(ratio, distinct.tolist()))
        return (which + len(self.numbers) - distinct.size).astype(np.int32)


def _unedited(places: Longs, values: Floats, old: AsRead) -> Mask:
    if np.array_equal(places, old.places) and np.array_equal(values, old.values):
        return np.ones(values.size, np.bool_)
    if not old.places.size:
        return np.zeros(values.size, np.bool_)
    at = np.minimum(np.searchsorted(old.places, places), old.places.size - 1)
    # In an edited array a zero may have been put there, so it does not stand for a number such as 1e-400.
    same: Mask = (old.places[at] == places) & (old.values[at] == values) & (values != 0)
    return same


def _with_long(table: Table, places: Longs, positions: Ints, as_read: Mask, old: AsRead) -> tuple[Longs, Ints]:
    long = np.fromiter(old.long, np.int64, len(old.long))
    valid = np.isin(long, places[as_read & (positions >= 0)])
    if as_read.all() and places.size == old.places.size:
        valid |= ~np.isin(long, places)
    own = np.arange(long.size, dtype=np.int32) + len(table.numbers)
    table.numbers.extend(number.as_integer_ratio() for number in old.long.values())
    merged, first = np.unique(np.r_[long[valid], places], return_index=True)
    return merged, np.r_[own[valid], positions][first]
