"""A solution as a table for people to read."""

from collections.abc import Iterator, Sequence
from math import isnan

import numpy as np

from ...model import Model
from ...result import Result, Status
from ...runtime.arrays import Floats
from ..text import printable, text_width

# More than the default tolerance makes good; JSON and CSV have every digit.
DIGITS = 10
# A longer name gets a line to itself, rather than pushing every figure aside.
NAME_WIDTH = 32
LABEL_WIDTH = 12
GAP = "  "

Field = tuple[str, Sequence[str]]
# By attribute of the model or the result, the figures that are shown as fractions.
Fractions = dict[str, list[str | None]]


def solution_table(model: Model, result: Result, maximize: bool, *, with_outcome: bool = True) -> str:
    """`with_outcome` begins it with the status and the objective."""
    basis, ranging = result.basis, result.ranging
    fractions = _fractions(model, result)

    def field(heading: str, owner: Model | Result, label: str) -> Field:
        return _figures(heading, getattr(owner, label), fractions.get(label))

    columns = [field("Value", result, "x"), field("Lower", model, "col_lower"), field("Upper", model, "col_upper")]
    rows = [
        field("Activity", result, "activity"),
        field("Lower", model, "row_lower"),
        field("Upper", model, "row_upper"),
    ]
    if result.status not in (Status.INFEASIBLE, Status.UNBOUNDED):
        columns += [field("Cost", model, "c"), field("Reduced cost", result, "z")]
        rows.append(field("Dual", result, "y"))
    elif result.ray is not None:
        (rows if result.status == Status.INFEASIBLE else columns).append(field("Ray", result, "ray"))
    if basis:
        columns.insert(0, ("Basis", basis.columns))
        rows.insert(0, ("Basis", basis.rows))
    if ranging:
        columns += [_figures("Cost from", ranging.cost_lower), _figures("Cost to", ranging.cost_upper)]
        rows += [_figures("Bound from", ranging.bound_lower), _figures("Bound to", ranging.bound_upper)]
    facts = [*(_outcome(model, result, maximize, fractions) if with_outcome else ()), *_caveats(model, result)]
    lines = [f"{label:{LABEL_WIDTH}}{printable(text)}" for label, text in facts if text]
    return "\n".join([*lines, *_table("Column", model.col_names, columns), *_table("Row", model.row_names, rows), ""])


def _fractions(model: Model, result: Result) -> Fractions:
    if result.exact is None:
        return {}
    from .proof import short_fractions

    return short_fractions(model, result.exact, DIGITS)


def _outcome(model: Model, result: Result, maximize: bool, fractions: Fractions) -> Iterator[tuple[str, str | None]]:
    yield "Model", model.name
    yield "Status", result.status
    yield "", result.message if result.message != result.status else None
    if not isnan(result.objective):
        figure, (fraction,) = f"{result.objective + 0.0:.{DIGITS}g}", fractions.get("objective", [None])
        figure = figure if fraction in (None, figure) else f"{fraction} = {figure}"
        yield "Objective", f"{figure} ({'maximise' if maximize else 'minimise'})"


def _caveats(model: Model, result: Result) -> Iterator[tuple[str, str | None]]:
    if result.status == Status.OPTIMAL and not result.vertex:
        yield "Point", "interior, so values may lie off their bounds; see --crossover"
    if model.relaxed:
        yield "Relaxed", f"{model.relaxed} of the columns, which the file marks as integer"


def _figures(heading: str, values: Floats, fractions: Sequence[str | None] | None = None) -> Field:
    cells = ["-" if isnan(value) else f"{value:.{DIGITS}g}" for value in np.add(values, 0.0).tolist()]
    return heading, [fraction or cell for fraction, cell in zip(fractions, cells, strict=True)] if fractions else cells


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
