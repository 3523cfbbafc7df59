"""Writes a model as free MPS or in the LP format, exact to the last digit."""

import gzip
import os
from dataclasses import dataclass
from importlib import import_module

from ..errors import ModelError
from ..model import INFINITE_BOUND, Model, rechecked
from ..runtime.arrays import max_abs
from .atomic import FilePath, write_atomically
from .common.meaning import INFINITE
from .lp import writer as lp
from .mps import writer as mps
from .suffixes import COMPRESSORS, model_format, suffixes
from .text import quoted

WRITERS = {"mps": (mps.NAME_RULES, mps.mps_lines), "lp": (lp.NAME_RULES, lp.lp_lines)}
# The level of the gzip command. The highest takes several times as long, to save a few per cent.
GZIP_LEVEL = 6
SHOWN_NAMES = 3


@dataclass(frozen=True)
class Written:
    """How a file differs from its model: the names that were replaced, as (old, new), and sentences about it."""

    renamed_rows: list[tuple[str, str]]
    renamed_columns: list[tuple[str, str]]
    warnings: list[str]


def write_model(path: FilePath, model: Model, *, format: str | None = None) -> Written:
    """Write `model` atomically, in the format ("mps" or "lp") and with the compression that the suffixes name.

    The result's `renamed_rows` and `renamed_columns` list the names that had to be replaced, as pairs of old and new,
    and its `warnings` say so in words.
    """
    text, written = render(model, model_format(os.fspath(path), format))
    data, compression = text.encode(), suffixes(os.fspath(path))[1]
    if compression == ".gz":
        data = gzip.compress(data, GZIP_LEVEL, mtime=0)
    elif compression:
        data = import_module(COMPRESSORS[compression]).compress(data)
    write_atomically(path, data)
    return written


def render(model: Model, format: str) -> tuple[str, Written]:
    rules, lines = WRITERS[format]
    model = rechecked(model)  # a copy, whose names can be replaced
    if max(max_abs(model.c), max_abs(model.csc.data), abs(model.offset)) >= INFINITE_BOUND:
        raise ModelError(f"a file cannot hold this model's coefficients: {INFINITE} there")
    rows, columns = rules.applied(model.row_names), rules.applied(model.col_names)
    renamed_rows, renamed_columns = _changes(model.row_names, rows), _changes(model.col_names, columns)
    model.row_names, model.col_names = rows, columns
    warnings = [*_describe("row", renamed_rows, format), *_describe("column", renamed_columns, format)]
    if format == "mps" and (model.maximize or model.offset):
        fault = "refuses OBJSENSE" if model.maximize else "gives the objective's constant the opposite sign"
        warnings.append(f"GLPK {fault} in MPS, unlike other solvers; for GLPK, write the LP format")
    return "\n".join([*lines(model), ""]), Written(renamed_rows, renamed_columns, warnings)


def _changes(old: list[str], new: list[str]) -> list[tuple[str, str]]:
    return [pair for pair in zip(old, new, strict=True) if pair[0] != pair[1]]


def _describe(kind: str, changes: list[tuple[str, str]], format: str) -> list[str]:
    if not changes:
        return []
    shown = [f"{quoted(old)} by {quoted(new)}" for old, new in changes[:SHOWN_NAMES]]
    listed = ", ".join(shown + ["..."] * (len(changes) > SHOWN_NAMES))
    names = f"1 {kind} name" if len(changes) == 1 else f"{len(changes)} {kind} names"
    return [f"replaced {names} that the {format.upper()} format does not allow: {listed}"]
