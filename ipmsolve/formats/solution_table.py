"""A solution as a table for people to read."""

from collections.abc import Iterator, Sequence
from math import isnan

import numpy as np

from ..model import Model
from ..result import Result, Status
from ..runtime.arrays import Floats
from .text import printable, text_width

# More than the default tolerance makes good; JSON and CSV have every digit.
DIGITS = 10
# A longer name gets a line to itself, rather than pushing every figure aside.
NAME_WIDTH = 32
LABEL_WIDTH = 12
GAP = "  "

Field = tuple[str, Sequence[str]]


def solution_table(model: Model, result: Result, maximize: bool, *, with_outcome: bool = True) -> str:
    """`with_outcome` begins it with the status and the objective."""
    basis, ranging = result.basis, result.ranging
    columns = [_figures("Value", result.x), _figures("Lower", model.col_lower), _figures("Upper", model.col_upper)]
    rows = [
        _figures("Activity", result.activity),
        _figures("Lower", model.row_lower),
        _figures("Upper", model.row_upper),
    ]
    if result.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        columns += [_figures("Cost", model.c), _figures("Reduced cost", result.z)]
        rows.append(_figures("Dual", result.y))
    elif result.ray is not None:
        (rows if result.status == Status.INFEASIBLE else columns).append(_figures("Ray", result.ray))
    if basis:
        columns.insert(0, ("Basis", basis.columns))
        rows.insert(0, ("Basis", basis.rows))
    if ranging:
        columns += [_figures("Cost from", ranging.cost_lower), _figures("Cost to", ranging.cost_upper)]
        rows += [_figures("Bound from", ranging.bound_lower), _figures("Bound to", ranging.bound_upper)]
    facts = [*(_outcome(model, result, maximize) if with_outcome else ()), *_caveats(model, result)]
    lines = [f"{label:{LABEL_WIDTH}}{printable(text)}" for label, text in facts if text]
    return "\n".join([*lines, *_table("Column", model.col_names, columns), *_table("Row", model.row_names, rows), ""])


def _outcome(model: Model, result: Result, maximize: bool) -> Iterator[tuple[str, str | None]]:
    yield "Model", model.name
    yield "Status", result.status
    yield "", result.message if result.message != result.status else None
    if not isnan(result.objective):
        yield "Objective", f"{result.objective + 0.0:.{DIGITS}g} ({'maximise' if maximize else 'minimise'})"


def _caveats(model: Model, result: Result) -> Iterator[tuple[str, str | None]]:
    if result.status == Status.OPTIMAL and not result.vertex:
        yield "Point", "interior, so values may lie off their bounds; see --crossover"
    if model.relaxed:
        yield "Relaxed", f"{model.relaxed} of the columns, which the file marks as integer"


def _figures(heading: str, values: Floats) -> Field:
    return heading, ["-" if isnan(value) else f"{value:.{DIGITS}g}" for value in np.add(values, 0.0).tolist()]


def _table(kind: str, names: Sequence[str], fields: Sequence[Field]) -> Iterator[str]:
    if not names:
        return
    shown = [kind, *map(printable, names)]
    widths = list(map(text_width, shown))
    room = max(width for width in widths if width <= NAME_WIDTH)
    layout = "".join(f"{GAP}{{:>{max(len(heading), *map(len, cells))}}}" for heading, cells in fields)
    lines = map(layout.format, *([heading, *cells] for heading, cells in fields))
    yield ""
    for k, (name, width, line) in enumerate(zip(shown, widths, lines, strict=True)):
        yield name + (" " * (room - width) if width <= room else "\n" + " " * room) + line
        if k == 0:
            yield "-" * (room + len(line))
