"""Columns that stand in for what a format cannot state exactly, so that every solver reads the same model.

A row's bounds move to a column s, and the row becomes `a·x - s = 0`. The objective's constant becomes the cost of a
column that is fixed at 1. A comment names these columns, and our reader folds them away again.
"""

import re
from typing import NamedTuple

import numpy as np

from ...model import CscArrays, Model
from ...runtime.arrays import Mask
from .meaning import Long

COMMENT = "The columns whose names begin with {} stand for the bounds of rows, or for a constant."
STATED = re.compile(COMMENT.format(r"(~\d*~)").encode())
SIDES = {"col_lower": "row_lower", "col_upper": "row_upper"}


class Extended(NamedTuple):
    model: Model
    comment: str | None  # for the head of the file, if any column was added


def with_stand_ins(model: Model, rows: Mask, constant: bool) -> Extended:
    """An equivalent model in which these `rows` are equations, and if `constant`, whose offset is a column's cost."""
    moved, fixed = np.flatnonzero(rows), np.ones(int(constant))
    if not (moved.size or constant):
        return Extended(model, None)
    prefixes = ("~~", *(f"~{k}~" for k in range(sum(name.startswith("~") for name in model.col_names))))
    used = {name[: name.find("~", 1) + 1] for name in model.col_names}
    prefix = next(prefix for prefix in prefixes if prefix not in used)
    _, indptr, indices, data = model.csc
    ends = indptr[-1] + np.r_[np.arange(1, moved.size + 1), moved.size * fixed]
    matrix = CscArrays(
        model.rows,
        np.r_[indptr, ends].astype(np.int32),
        np.r_[indices, moved].astype(np.int32),
        np.r_[data, -np.ones(moved.size)],
    )
    extended = Model(
        np.r_[model.c, np.zeros(moved.size), model.offset * fixed],
        matrix,
        np.where(rows, 0.0, model.row_lower),
        np.where(rows, 0.0, model.row_upper),
        np.r_[model.col_lower, model.row_lower[moved], fixed],
        np.r_[model.col_upper, model.row_upper[moved], fixed],
        offset=0.0 if constant else model.offset,
        maximize=model.maximize,
        name=model.name,
        row_names=model.row_names,
        col_names=[*model.col_names, *(f"{prefix}row{row + 1}" for row in moved), *[f"{prefix}constant"] * constant],
    )
    return Extended(extended, COMMENT.format(prefix))


def without_stand_ins(model: Model, long: Long, start: bytes) -> tuple[Model, Long]:
    """Undo `with_stand_ins`, if the file that begins with `start` says so. A column that has been edited stays."""
    if not (stated := STATED.search(start)):
        return model, long
    rows, indptr, indices, data = matrix = model.csc
    prefix, lengths = stated[1].decode(), np.diff(indptr)
    named = np.array([name.startswith(prefix) for name in model.col_names], np.bool_)
    named[[place // rows for place in long.get("A", ())]] = False
    constants = named & (lengths == 0) & (model.col_lower == 1) & (model.col_upper == 1)
    slacks = np.flatnonzero(named & (lengths == 1) & (model.c == 0))
    row = indices[indptr[slacks]]
    alone = np.bincount(row, minlength=rows)[row] == 1
    intact = alone & (data[indptr[slacks]] == -1) & (model.row_lower[row] == 0) & (model.row_upper[row] == 0)
    slacks, row = slacks[intact], row[intact]
    row_lower, row_upper, kept = model.row_lower.copy(), model.row_upper.copy(), ~constants
    row_lower[row], row_upper[row], kept[slacks] = model.col_lower[slacks], model.col_upper[slacks], False
    matrix = matrix.with_entries(np.repeat(kept, lengths))
    folded = Model(
        model.c[kept],
        matrix._replace(indptr=matrix.indptr[np.r_[True, kept]]),
        row_lower,
        row_upper,
        model.col_lower[kept],
        model.col_upper[kept],
        offset=model.offset + model.c[constants].sum(),
        maximize=model.maximize,
        name=model.name,
        row_names=model.row_names,
        col_names=[name for name, is_kept in zip(model.col_names, kept.tolist(), strict=True) if is_kept],
        warnings=model.warnings,
        relaxed=model.relaxed,
    )
    if "A" in long:  # the reading is exact
        long = _folded_long(model, long, kept, dict(zip(slacks.tolist(), row.tolist(), strict=True)))
        folded.offset = float(long["offset"][0])
    return folded, long


def _folded_long(model: Model, long: Long, kept: Mask, row_of_slack: dict[int, int]) -> Long:
    from .long_numbers import short

    rows, places = model.rows, (np.cumsum(kept) - 1).tolist()
    folded = {label: {places[k]: n for k, n in long[label].items() if kept[k]} for label in ("c", *SIDES)}
    folded["A"] = {places[k // rows] * rows + k % rows: n for k, n in long["A"].items() if kept[k // rows]}
    for label, side in SIDES.items():
        folded[side] = long[side] | {row_of_slack[k]: n for k, n in long[label].items() if k in row_of_slack}
    costs = (long["c"].get(k, short(model.c[k])) for k in np.flatnonzero(~kept & (model.c != 0)).tolist())
    return folded | {"offset": {0: sum(costs, long["offset"].get(0, short(model.offset)))}}
