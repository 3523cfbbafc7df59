"""The rows and bounds of a small model as a person would write them."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

from ...formats.text import exact, printable, text_width
from . import terminal

if TYPE_CHECKING:
    from ...model import Model

# A longer row is shown by its first terms.
SHOWN_TERMS = 24
# A longer name does not push every row aside.
NAME_WIDTH = 24


def row_lines(model: Model) -> Iterator[str]:
    """Each row as algebra. Lines are broken between terms."""
    matrix, labels = model.A.tocsr(), [f"  {printable(name)}:" for name in model.row_names]
    indent = min(max(map(text_width, labels), default=0), NAME_WIDTH)
    for row, label in enumerate(labels):
        entries = slice(*matrix.indptr[row : row + 2])
        terms = list(map(_term, matrix.data[entries].tolist(), (model.col_names[k] for k in matrix.indices[entries])))
        if len(terms) > SHOWN_TERMS:
            terms[SHOWN_TERMS - 1 :] = [f"... ({len(terms) - SHOWN_TERMS + 1} more terms)"]
        terms[:1] = [terms[0].removeprefix("+ ") if terms else "0"]
        line = label + " " * (indent - text_width(label))
        for part in _compared(model.row_lower[row], terms, model.row_upper[row]):
            if line.strip() and text_width(f"{line} {part}") >= terminal.WIDTH:
                yield line
                line = " " * indent
            line += f" {part}"
        yield line


def bound_lines(model: Model) -> Iterator[str]:
    for name, lower, upper in zip(model.col_names, model.col_lower, model.col_upper, strict=True):
        if lower > -inf or upper < inf:
            yield "  " + " ".join(_compared(lower, [name], upper))


def _term(value: float, name: str) -> str:
    return f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else exact(abs(value)) + ' '}{printable(name)}"


def _compared(lower: float, terms: list[str], upper: float) -> list[str]:
    if lower == upper or upper == inf:
        return [*terms, f"{'=' if lower == upper else '>='} {exact(float(lower))}"]
    return [*[f"{exact(float(lower))} <="] * bool(lower > -inf), *terms, f"<= {exact(float(upper))}"]
