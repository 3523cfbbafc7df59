"""Where a model's smallest and largest numbers are, and whether they are likely to cause trouble."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model import Model
from ..runtime.arrays import Floats, Ints

# A double has 16 digits, and the usual tolerances take 7 of them. So beside a number this many times larger, a small
# one is lost in the tolerance, and the rounding of a number this large exceeds it.
WIDE = 1e9
# Each part of a model: what its numbers are called, and what to do about one that is too large.
PARTS = {
    "matrix": ("matrix entries", "use a smaller big-M, or other units"),
    "costs": ("costs", "use a smaller penalty, or other units"),
    "row_bounds": ("row bounds", "leave it out if it stands for no limit, or use other units"),
    "column_bounds": ("column bounds", "leave it out if it stands for no limit, or use other units"),
}


class Extreme(NamedTuple):
    magnitude: float
    row: str | None
    column: str | None

    @property
    def place(self) -> str:
        named = (("row", self.row), ("column", self.column))
        return ", ".join(f"{kind} {name}" for kind, name in named if name is not None)


class Span(NamedTuple):
    """The least and the greatest magnitude of some numbers, leaving out 0 and infinity."""

    least: Extreme
    greatest: Extreme

    @property
    def ratio(self) -> float:
        return self.greatest.magnitude / self.least.magnitude


def spans(model: Model) -> dict[str, Span | None]:
    """For each of the `PARTS`."""
    a, rows, columns = model.csc, np.arange(model.rows, dtype=np.int32), np.arange(model.columns, dtype=np.int32)
    return {
        "matrix": _span(model, a.data, a.indices, a.entry_columns()),
        "costs": _span(model, model.c, None, columns),
        "row_bounds": _span(model, np.r_[model.row_lower, model.row_upper], np.tile(rows, 2), None),
        "column_bounds": _span(model, np.r_[model.col_lower, model.col_upper], None, np.tile(columns, 2)),
    }


def widest(model: Model) -> dict[str, Span | None]:
    """The row, and the column, whose entries lie furthest apart. No change of its own unit can narrow that."""
    a, columns = model.csc, model.csc.entry_columns()
    logarithms = np.log(np.abs(a.data))
    found = {}
    for kind, lines, count in ("row", a.indices, model.rows), ("column", columns, model.columns):
        least, greatest = np.full(count + 1, np.inf), np.full(count + 1, -np.inf)
        np.minimum.at(least, lines, logarithms)
        np.maximum.at(greatest, lines, logarithms)
        within = lines == (greatest - least).argmax()
        found[kind] = _span(model, a.data[within], a.indices[within], columns[within])
    return found


def cautions(parts: dict[str, Span | None]) -> Iterator[str]:
    """A sentence for each part whose numbers are too large, too small or too far apart."""
    for part, span in parts.items():
        if span is None:
            continue
        (label, remedy), (least, greatest) = PARTS[part], span
        large, small = f"{greatest.magnitude:.1e} ({greatest.place})", f"{least.magnitude:.1e} ({least.place})"
        if greatest.magnitude >= WIDE:
            yield f"the {label} are as large as {large}, which is likely to cost accuracy: {remedy}"
        if least.magnitude <= 1 / WIDE:
            yield f"the {label} are as small as {small}, below the tolerance: make it 0 if it is rounding"
        if span.ratio >= WIDE and 1 / WIDE < least.magnitude <= greatest.magnitude < WIDE:
            yield f"the {label} range from {small} to {large}, which is likely to cost accuracy: use other units"


def _span(model: Model, values: Floats, rows: Ints | None, columns: Ints | None) -> Span | None:
    """`rows` and `columns` say where each value is."""
    sizes = np.abs(values)
    counted = np.flatnonzero((sizes > 0) & (sizes < np.inf))
    if not counted.size:
        return None

    def extreme(k: int) -> Extreme:
        row = None if rows is None else model.row_names[rows[k]]
        return Extreme(float(sizes[k]), row, None if columns is None else model.col_names[columns[k]])

    return Span(extreme(counted[sizes[counted].argmin()]), extreme(counted[sizes[counted].argmax()]))
