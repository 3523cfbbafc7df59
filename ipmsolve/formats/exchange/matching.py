"""Finds a model's rows and columns in a file of a basis or a solution.

Whoever wrote that file may have known the model from a model file with other names, and with extra columns. Gurobi, and
any LP file, state a range as an equation with a column s that carries the range. The row is then basic if s is, and
otherwise s says on which side it lies.
"""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto

import numpy as np

from ...model import Model
from ...result import Basis
from ...runtime.arrays import Floats, Mask
from ..lp import writer as lp
from ..mps import writer as mps
from ..text import quoted

FOREIGN = "the basis belongs to another model"
# As Gurobi and CPLEX name that column; as we and GLPK number it; and the column of the objective's constant.
EXTRA = re.compile(r"(?P<mps>MPS_)?Rg(?P<name>.+)|(~\d*~row|~r_)(?P<number>\d{1,10})|~\d*~constant|Constant")
# What HiGHS calls a row or column without a name, with its index.
NAMELESS = re.compile(r"(?:[cr]|HiGHS_R)(\d+)")
NO_ROW = -1
FIXED_NAME = 8  # characters, in the fixed layout


class Unmatched(ValueError):
    """A name that the model does not have."""


class Ranges(Enum):
    """How the writer of a basis holds a range."""

    AS_ROWS = auto()
    RISING = auto()  # a·x - s = b
    FALLING = auto()  # a·x + s = b, in Gurobi
    BY_TYPE = auto()  # Gurobi on MPS: rising for a G row, and otherwise falling


class Naming:
    """The places of a model's rows and columns, under one set of names."""

    def __init__(self, model: Model, rows: Sequence[str], columns: Sequence[str]) -> None:
        self.model, self.names = model, {"row": rows, "column": columns}
        self.places = {kind: {name: k for k, name in enumerate(names)} for kind, names in self.names.items()}

    def has(self, kind: str, name: str) -> bool:
        return name in self.places[kind] or (kind == "column" and self.row_of_extra(name) is not None)

    def row_of_extra(self, name: str) -> int | None:
        """The row whose range a column that is not the model's carries, or NO_ROW if it carries the constant."""
        if name in self.places["column"] or not (extra := EXTRA.fullmatch(name)):
            return None
        if not (extra["name"] or extra["number"]):
            return NO_ROW
        row = int(extra["number"]) - 1 if extra["number"] else self.places["row"].get(extra["name"], -1)
        return row if 0 <= row < self.model.rows else None

    def filled(self, kind: str, names: Sequence[str]) -> list[str]:
        """A list in the model's order, with the names that HiGHS has made up replaced."""
        own, filled = self.names[kind], list(names)
        for k, name in enumerate(names[: len(own)]):
            if name not in self.places[kind] and (made := NAMELESS.fullmatch(name)) and made[1] == str(k):
                filled[k] = own[k]
        return filled


def namings(model: Model) -> Iterator[Naming]:
    """The model's own names; as Clp knows them; and those of the files that `write_model` writes, or once wrote."""
    yield Naming(model, model.row_names, model.col_names)
    if closed := closed_up(model):
        yield Naming(model, *closed)
    for rules in mps.NAME_RULES, lp.NAME_RULES, lp.FORMER_NAME_RULES:
        yield Naming(model, rules.applied(model.row_names), rules.applied(model.col_names))


def closed_up(model: Model) -> tuple[list[str], list[str]] | None:
    """Clp drops the spaces from the names of a fixed MPS file. None if there are none, or it could not have done so."""
    sides = model.row_names, model.col_names
    if not 0 < max((len(name) for names in sides for name in names if " " in name), default=0) <= FIXED_NAME:
        return None
    rows, columns = ([name.replace(" ", "") for name in names] for names in sides)
    return (rows, columns) if all(len({*names} - {""}) == len(names) for names in (rows, columns)) else None


def naming_of(model: Model, rows: Sequence[str], columns: Sequence[str]) -> Naming:
    """The first that has all these names, or else the model's own."""
    for naming in namings(model):
        named = {"row": rows, "column": columns}
        if all(naming.has(kind, name) for kind, names in named.items() for name in naming.filled(kind, names)):
            return naming
    return next(namings(model))


def holdable(model: Model, forbidden: re.Pattern[str]) -> tuple[list[str], list[str]]:
    """The names of the rows and of the columns; or if any is `forbidden`, those that they have in an MPS file."""
    if any(map(forbidden.search, [*model.row_names, *model.col_names])):
        return mps.NAME_RULES.applied(model.row_names), mps.NAME_RULES.applied(model.col_names)
    return model.row_names, model.col_names


class Statuses:
    """Gathers a basis. Besides the words of `Basis` it takes "either": basic if the count of rows calls for it."""

    def __init__(self, naming: Naming) -> None:
        self._naming, self._model = naming, naming.model
        self._words: dict[str, dict[int, str]] = {"column": {}, "row": {}, "extra": {}}
        self._ranges = Ranges.AS_ROWS
        self.is_gurobis = False

    def record(self, kind: str, name: str, word: str) -> None:
        if not self._naming.has(kind, name):
            raise Unmatched(f"{kind} {quoted(name)} is not in the model; {FOREIGN}")
        row = self._naming.row_of_extra(name) if kind == "column" else None
        words, place = (
            (self._words[kind], self._naming.places[kind][name]) if row is None else (self._words["extra"], row)
        )
        if place in words:
            raise ValueError(f"{kind} {quoted(name)} is in the basis file more than once")
        words[place] = word
        if row is not None and name.startswith("MPS_"):
            self._ranges = Ranges.BY_TYPE
        elif row is not None and row != NO_ROW:
            self._ranges = Ranges.FALLING if self.is_gurobis and name.startswith("Rg") else Ranges.RISING

    def basis(self) -> Basis:
        model = self._model
        columns = [self._words["column"].get(k, "lower") for k in range(model.columns)]
        rows = self._folded([self._words["row"].get(k, "basic") for k in range(model.rows)])
        lacking = model.rows - rows.count("basic") - columns.count("basic")
        for words in rows, columns:
            for k in [k for k, word in enumerate(words) if word == "either"]:
                words[k], lacking = ("basic", lacking - 1) if lacking > 0 else ("lower", lacking)
        if lacking:
            raise ValueError(f"the basis has {model.rows - lacking} basic entries for the model's {model.rows} rows")
        return Basis(
            _settled(columns, model.col_lower, model.col_upper), _settled(rows, model.row_lower, model.row_upper)
        )

    def _folded(self, rows: list[str]) -> list[str]:
        model, extras = self._model, self._words["extra"]
        ranges = Ranges.BY_TYPE if self.is_gurobis and self._ranges == Ranges.AS_ROWS else self._ranges
        if ranges == Ranges.AS_ROWS:
            return rows
        rising = _is_g_row(model) if ranges == Ranges.BY_TYPE else np.full(model.rows, ranges == Ranges.RISING)
        for row, word in enumerate(rows):
            extra = extras.get(row, "lower")
            if extra == "basic":
                rows[row] = extra
            elif word != "basic":
                rows[row] = "upper" if (extra == "upper") == rising[row] else "lower"
        return rows


def listed_basis(model: Model, rows: Sequence[tuple[str, str]], columns: Sequence[tuple[str, str]]) -> Basis:
    """From pairs of a name and a word. Raises ValueError."""
    naming = naming_of(model, [name for name, _ in rows], [name for name, _ in columns])
    statuses = Statuses(naming)
    for kind, pairs in ("column", columns), ("row", rows):
        for name, (_, word) in zip(naming.filled(kind, [name for name, _ in pairs]), pairs, strict=True):
            statuses.record(kind, name, word)
    return statuses.basis()


def ordered_basis(model: Model, rows: list[str], columns: list[str]) -> Basis:
    """From words without names. They may be those of the model's LP file, or begin with the objective's row."""
    if len(rows) == model.rows + 1 and rows[0] == "basic":
        rows = rows[1:]
    names = model.col_names if len(columns) == model.columns else lp.as_written(model).model.col_names
    if (len(rows), len(columns)) != (model.rows, len(names)):
        sizes = f"it has {len(rows)} rows and {len(columns)} columns, not {model.rows} and {model.columns}"
        raise ValueError(f"{FOREIGN}: {sizes}")
    # Numbers stand in for the model's names, which need not be distinct.
    numbers = [str(k) for k in range(max(model.rows, model.columns))]
    statuses = Statuses(Naming(model, numbers[: model.rows], numbers[: model.columns]))
    for name, word in zip([*numbers[: model.columns], *names[model.columns :]], columns, strict=True):
        statuses.record("column", name, word)
    for name, word in zip(numbers, rows, strict=False):
        statuses.record("row", name, word)
    return statuses.basis()


def _is_g_row(model: Model) -> Mask:
    """Of the ranges: in the MPS file that the model came from, or else in the one that we would write."""
    if (names := getattr(model, "_ranged_g_rows", None)) is None:
        return ~mps.ranges(model.row_lower, model.row_upper)[1]
    return np.array([name in names for name in model.row_names], np.bool_)


def _settled(words: list[str], lower: Floats, upper: Floats) -> list[str]:
    """A bound that is infinite stands for the other: CPLEX writes XL for any one-sided row."""
    finite = {"lower": (lower > -np.inf).tolist(), "upper": (upper < np.inf).tolist()}

    def settle(k: int, word: str) -> str:
        if word == "basic" or (word in finite and finite[word][k]):
            return word
        return next((side for side in finite if finite[side][k]), "free")

    return [settle(k, word) for k, word in enumerate(words)]
