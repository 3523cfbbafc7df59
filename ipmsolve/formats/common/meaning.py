"""What the entries of a file mean in every format: infinite numbers, repeats, integers, and the matrix."""

import re
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

import numpy as np

from ...model import INFINITE_BOUND, CscArrays, Model
from ...result import relaxation_warning
from ...runtime.arrays import Floats, Ints, Mask
from ..text import likewise, quoted
from ._lists import Entries, by_columns

if TYPE_CHECKING:
    from fractions import Fraction

# What `keep_as_read` takes: by attribute of the model and by place, the numbers that their doubles do not give back.
Long = dict[str, dict[int, "Fraction"]]

INFINITE = "a magnitude of 1e20 or more is infinite"
# A terminal's colour codes, soft hyphens, and marks that have no width.
INVISIBLE = "\x1b\\[[0-9;]*m|[\xad\u200b-\u200f\u2060\ufeff]"
CUTS_ARE_ROWS = "cuts are read as ordinary rows; some solvers leave them out of an LP"


def gathered(row: Ints, column: Ints, values: Floats, rows: int, columns: int) -> CscArrays:
    """The entries as a matrix. Those of one place are added, and zeros are kept."""
    return CscArrays(rows, *by_columns(row, column, values, rows, columns))


def note_relaxation(model: Model, integers: int) -> None:
    model.relaxed = integers
    if integers:
        model.warnings.append(relaxation_warning(integers))


def look_alikes(names: list[str]) -> list[str]:
    """A warning, if a pasted space, a colour code or an accent apart from its letter has split a variable unseen."""
    joined = "".join(names)
    if joined.isascii() and "\x1b" not in joined:
        return []
    seen: dict[str, str] = {}
    invisible = re.compile(INVISIBLE)
    for name in names:
        if (twin := seen.setdefault(normalize("NFC", invisible.sub("", name).strip()), name)) != name:
            first, second = (quoted(ascii(text)[1:-1]) for text in (twin, name))
            return [f"columns {first} and {second} look alike, but are read as two variables"]
    return []


def column_warning(names: list[str], columns: Ints, lines: Ints, message: str) -> list[str]:
    """One warning for all these entries, if there are any."""
    if not columns.size:
        return []
    others = int(marks(len(names), columns).sum()) - 1
    return [f"line {lines[0]}: column {quoted(names[columns[0]])} {message}{likewise(others)}"]


def assign_last(side: Floats, entries: Entries, chosen: Mask, values: Floats) -> "dict[int, Fraction]":
    """Give each owner the value of its last `chosen` entry. Returns the long numbers among these, by owner."""
    owners, last = entries.owner, np.full(side.size, -1)
    np.maximum.at(last, owners[chosen], np.flatnonzero(chosen))
    assigned = np.flatnonzero(last >= 0)
    side[assigned] = values[last[assigned]]
    return {int(owners[k]): number for k, number in entries.long().items() if last[owners[k]] == k}


def summed(entries: Entries, owners: int) -> "dict[int, Fraction]":
    """The long numbers by place, `key * owners + owner`. The entries of one place become their exact sum and zeros."""
    from .long_numbers import added, rounded

    places, values = entries.key.astype(np.int64) * owners + entries.owner, entries.value
    sums: dict[int, Fraction] = {}
    first: dict[int, int] = {}
    # A coefficient that is infinite is refused later.
    shared = np.isin(places, places[repeats(places)]) & np.isfinite(values)
    for k in np.flatnonzero(shared).tolist():
        first.setdefault(place := int(places[k]), k)
        sums[place] = added(sums[place], entries.number(k)) if place in sums else entries.number(k)
    long = {int(places[k]): number for k, number in entries.long().items() if not shared[k]}
    values[shared] = 0.0
    values[list(first.values())] = list(map(rounded, sums.values()))
    return long | {place: number for place, number in sums.items() if number}


def marks(size: int, places: Any) -> Mask:
    marked = np.zeros(size, np.bool_)
    marked[places] = True
    return marked


def repeats(keys: Any) -> Mask:
    """True where a key has occurred before."""
    if (keys[1:] > keys[:-1]).all():
        return np.zeros(keys.size, np.bool_)
    order = np.argsort(keys, kind="stable")
    return marks(keys.size, order[1:][keys[order[1:]] == keys[order[:-1]]])


def saturated(values: Floats) -> Floats:
    return np.where(np.abs(values) >= INFINITE_BOUND, np.copysign(np.inf, values), values)
