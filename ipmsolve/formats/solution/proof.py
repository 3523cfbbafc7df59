"""A proof as text: the `exact` object of a solution file, and the fractions of the solution table.

GMP does the conversions, since Python refuses integers of over 4300 digits, and takes quadratic time over them.
"""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz

from ...model import VECTORS, Model
from ...result import Exact
from ..text import quoted

# Python reduces a fraction of this length within seconds.
MAX_DIGITS = 1_000_000
# A table shows a fraction whose two parts are below this.
SHORT = 10**10
FRACTION = re.compile(r"(-?\d+)(?:/(0*+[1-9]\d*))?", re.ASCII)


def as_strings(exact: Exact) -> dict[str, Any]:
    @cache  # most numbers share a few denominators
    def below(denominator: int) -> str:
        return "" if denominator == 1 else f"/{mpz(denominator)}"

    def text(number: Fraction) -> str:
        return str(mpz(number.numerator)) + below(number.denominator)

    vectors = {"x": exact.x, "y": exact.y, "ray": exact.ray}
    objective = None if exact.objective is None else text(exact.objective)
    return {"objective": objective} | {
        key: None if vector is None else list(map(text, vector)) for key, vector in vectors.items()
    }


def as_fractions(proof: dict[str, Any]) -> Exact:
    """From what `as_strings` gives. Raises ValueError."""
    x, y, ray = (proof[key] and list(map(_fraction, proof[key])) for key in ("x", "y", "ray"))
    return Exact(None if proof["objective"] is None else _fraction(proof["objective"]), x, y, ray)


def short_fractions(model: Model, exact: Exact, digits: int) -> dict[str, list[str | None]]:
    """By attribute of the model or the result; None where a number is long, or is a datum that `digits` show whole."""
    given = model.rationals()
    numbers = [mpq(*ratio) for ratio in given.numbers]
    data = [_short(n) and (None if mpq(f"{float(n):.{digits}g}") == n else str(n)) for n in numbers] + [None]
    texts = {label: [data[k] for k in getattr(given, label).tolist()] for label in VECTORS}
    vectors: dict[str, Any] = {"objective": [exact.objective], "x": exact.x, "y": exact.y, "ray": exact.ray}
    columns = np.repeat(np.arange(model.columns), np.diff(given.indptr)).tolist()
    rows, entries = given.indices.tolist(), [numbers[k] for k in given.entries.tolist()]
    if exact.x is not None:
        vectors["activity"] = _plus_product([mpq(0)] * model.rows, zip(rows, columns, entries, strict=True), exact.x)
    if exact.y is not None:
        costs, negated = [numbers[k] for k in given.c.tolist()], [-value for value in exact.y]
        vectors["z"] = _plus_product(costs, zip(columns, rows, entries, strict=True), negated)
    return texts | {label: list(map(_short, vector)) for label, vector in vectors.items() if vector is not None}


def _plus_product(sums: list[Any], entries: Iterable[tuple[int, int, Any]], vector: list[Fraction]) -> list[Any]:
    """Adds a matrix times the vector. A sum with a long term is None: it is seldom short, and would take long."""
    factors = [mpq(value) if _short(value) else None for value in vector]
    for row, column, entry in entries:
        sums[row] = None if sums[row] is None or factors[column] is None else sums[row] + entry * factors[column]
    return sums


def _short(number: Any) -> str | None:
    return str(number) if number is not None and max(abs(number.numerator), number.denominator) < SHORT else None


def _fraction(text: str) -> Fraction:
    if len(text) > MAX_DIGITS:
        raise ValueError(f"a number of the proof has more than the limit of {MAX_DIGITS} digits")
    if not (parts := FRACTION.fullmatch(text)):
        raise ValueError(f"the proof holds {quoted(text)}, which is not a fraction p/q")
    return Fraction(int(mpz(parts[1], 10)), int(mpz(parts[2] or "1", 10)))
