"""Writes the part of the LP format that CPLEX, Gurobi, HiGHS, SCIP and GLPK all read alike."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import inf

import numpy as np

from ...model import Model
from ...runtime.arrays import Floats
from ..common.naming import MAX_NAME_BYTES, NameRules, unused
from ..common.stand_ins import Extended, with_stand_ins
from ..text import exact, printable

# Readers differ in the longest line that they take; a term is added to a line only while it is shorter than this.
LINE_WIDTH = 72
# Some reader takes each of these for a keyword, wherever it stands.
KEYWORDS = (
    r"m(in|ax)(imi[sz]e|imum)?|subject|such|st|s\.t\.?|st\.|lazy|user|bounds?|free|gen(erals?|cons)?|int(egers?)?"
    r"|bin(ary|aries)?|semis?|sos|pwl(obj)?|scenario|end"
)
# Those of version 0.2.0. Bases and solutions of the files that it wrote have the names that these give.
FORMER_NAME_RULES = NameRules(
    characters=re.compile(r"[^A-Za-z0-9!\"#$%&(),.;?@_`'{}|~]"),
    # HiGHS reads a number from any word that begins with "inf" or "nan", and a comment from one with a semicolon.
    beginning=re.compile(rf"(?i)[\d.;]|inf|nan|({KEYWORDS})$"),
    substitutes={"[": "(", "]": ")"},
)
# CPLEX also refuses a bar, and takes the start of `e`, `e1x`, `e.x` and `eel` for the exponent of the number before.
NAME_RULES = FORMER_NAME_RULES._replace(
    characters=re.compile(FORMER_NAME_RULES.characters.pattern + r"|\|"),
    beginning=re.compile(FORMER_NAME_RULES.beginning.pattern + r"|e($|[\d.e])"),
    longest=MAX_NAME_BYTES - 1,  # CPLEX and Gurobi cut a longer one
)


def as_written(model: Model) -> Extended:
    """GLPK reads neither a range nor a constant, and needs a column in the objective and in every row."""
    lower, upper = model.row_lower, model.row_upper
    is_plain = (lower == upper) | (np.isinf(lower) != np.isinf(upper))
    return with_stand_ins(model, ~is_plain, bool(model.offset or not model.columns))


def lp_lines(model: Model) -> Iterator[str]:
    """`model` has names that `NAME_RULES` allow."""
    model, comment = as_written(model)
    yield f"\\Problem name: {printable(model.name)[: LINE_WIDTH * 3]}".rstrip()
    if comment:
        yield f"\\ {comment}"
    yield "Maximize" if model.maximize else "Minimize"
    # Every column is in the objective, since readers number columns in order of appearance.
    yield from _wrapped(unused("obj", model.row_names), _terms(model.c, model.col_names))
    yield "Subject To"
    yield from _rows(model)
    yield "Bounds"
    yield from filter(None, map(_bound, model.col_names, model.col_lower.tolist(), model.col_upper.tolist()))
    yield "End"


def _terms(values: Floats, names: Iterable[str]) -> list[str]:
    numbers, which = np.unique(values, return_inverse=True)
    factors = [f"{'-' if number < 0 else '+'} {exact(abs(number))} " for number in numbers.tolist()]
    return [factors[k] + name for k, name in zip(which.tolist(), names, strict=True)]


def _rows(model: Model) -> Iterator[str]:
    matrix, names = model.csc, model.col_names
    order = np.argsort(matrix.indices, kind="stable")
    terms = _terms(matrix.data[order], map(names.__getitem__, matrix.entry_columns()[order].tolist()))
    spans = pairwise([0, *np.cumsum(np.bincount(matrix.indices, minlength=model.rows)).tolist()])
    sides = zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    for name, (start, end), (lower, upper) in zip(model.row_names, spans, sides, strict=True):
        side = f"<= {exact(upper)}" if lower == -inf else f"{'=' if lower == upper else '>='} {exact(lower)}"
        yield from _wrapped(name, [*(terms[start:end] or [f"0 {names[0]}"]), side])


def _wrapped(label: str, parts: Iterable[str]) -> Iterator[str]:
    line = f" {label}:"
    for part in parts:
        if len(line) >= LINE_WIDTH:
            yield line
            line = "  "
        line += f" {part}"
    yield line


def _bound(name: str, lower: float, upper: float) -> str | None:
    if lower == upper:
        return f" {name} = {exact(lower)}"
    if upper < inf:
        return f" {exact(lower)} <= {name} <= {exact(upper)}"
    return f" {name} free" if lower == -inf else f" {name} >= {exact(lower)}" if lower else None
