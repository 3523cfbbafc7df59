"""Writes free MPS, in the forms that other solvers read alike. Short names and numbers fall in the fixed fields too."""

import re
from collections.abc import Iterator
from math import inf

import numpy as np

from ...model import INFINITE_BOUND, Model
from ...runtime.arrays import Floats, Mask
from ..common.naming import MAX_NAME_BYTES, NameRules, unused
from ..common.stand_ins import with_stand_ins
from ..text import exact, printable
from .headers import HEADERS

# HiGHS takes these for headers even when they are indented.
RESERVED = sorted({*HEADERS, "MAX", "MIN", "SETS", "GENCONS", "PWLOBJ"})
NAME_RULES = NameRules(
    characters=re.compile("[\\s\x00-\x1f\x7f\ud800-\udfff]"),
    beginning=re.compile(rf"(?i)[$*]|('MARKER'|PWLNAM|PWLCON|{'|'.join(RESERVED)})$"),
    substitutes={},
)
# An N row would be dropped by most readers, so a row without bounds gets this right-hand side.
NO_BOUND = "1e30"


def mps_lines(model: Model) -> Iterator[str]:
    """`model` has names that `NAME_RULES` allow."""
    widths, from_upper, is_ranged = ranges(model.row_lower, model.row_upper)
    model, comment = with_stand_ins(model, is_ranged & np.isnan(widths), constant=False)
    lower, upper, rows = model.row_lower, model.row_upper, model.row_names
    kinds = np.where(lower == upper, "E", np.where(from_upper | (lower == -inf), "L", "G"))
    objective = unused("OBJ", rows)
    yield f"NAME          {printable(model.name).encode()[:MAX_NAME_BYTES].decode(errors='ignore')}".rstrip()
    if comment:
        yield f"* {comment}"
    if model.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {objective}")
    yield from (f" {kind}  {name}" for kind, name in zip(kinds.tolist(), rows, strict=True))
    yield "COLUMNS"
    yield from _columns(model, objective)
    yield "RHS"
    yield from _row_values(
        unused("RHS", rows), [objective, *rows], np.r_[-model.offset, np.where(kinds == "L", upper, lower)]
    )
    if not np.isnan(widths).all():
        yield "RANGES"
        yield from _row_values(unused("RNG", rows), rows, np.nan_to_num(widths))
    yield "BOUNDS"
    set_name = unused("BND", model.col_names)
    for name, *sides in zip(model.col_names, model.col_lower.tolist(), model.col_upper.tolist(), strict=True):
        yield from (f" {kind} {set_name:8}  {name:8}  {value}".rstrip() for kind, value in _bounds(*sides))
    yield "ENDATA"


def ranges(lower: Floats, upper: Floats) -> tuple[Floats, Mask, Mask]:
    """A width that gives a reader the other bound to the last digit, or NaN; whether from the upper; and the ranges."""
    is_ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    widths, from_upper = np.full(lower.size, np.nan), np.zeros(lower.size, np.bool_)
    nearest = np.where(is_ranged, upper, 0.0) - np.where(is_ranged, lower, 0.0)
    for width in np.nextafter(nearest, 0), np.nextafter(nearest, inf), nearest:
        for downward, fits in (True, upper - width == lower), (False, lower + width == upper):
            fits &= is_ranged & (width > 0) & (width < INFINITE_BOUND)
            widths[fits], from_upper[fits] = width[fits], downward
    return widths, from_upper, is_ranged


def _columns(model: Model, objective: str) -> Iterator[str]:
    _, indptr, indices, data = model.csc
    numbers, which = np.unique(data, return_inverse=True)
    texts, rows = list(map(exact, numbers.tolist())), [f"  {name:8}  " for name in model.row_names]
    entries = [rows[row] + texts[k] for row, k in zip(indices.tolist(), which.tolist(), strict=True)]
    starts = indptr.tolist()
    for column, (name, cost) in enumerate(zip(model.col_names, model.c.tolist(), strict=True)):
        lead, own = f"    {name:8}", entries[starts[column] : starts[column + 1]]
        if cost or not own:
            yield f"{lead}  {objective:8}  {exact(cost)}"
        yield from (lead + entry for entry in own)


def _row_values(set_name: str, rows: list[str], values: Floats) -> Iterator[str]:
    for name, value in zip(rows, values.tolist(), strict=True):
        if value:
            yield f"    {set_name:8}  {name:8}  {NO_BOUND if value == inf else exact(value)}"


def _bounds(lower: float, upper: float) -> Iterator[tuple[str, str]]:
    if lower == upper:
        yield "FX", exact(lower)
    elif lower == -inf and upper == inf:
        yield "FR", ""
    else:
        if lower == -inf:
            yield "MI", ""
        if upper < inf:
            yield "UP", exact(upper)
        # Some readers lift the lower bound 0 under a negative upper one, unless a later line restores it.
        if lower > -inf and (lower or upper < 0):
            yield "LO", exact(lower)
