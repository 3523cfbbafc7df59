"""`ipmsolve info`: what a model looks like, without solving it."""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING, Any

import click

from ..flags import json_flag
from ..helptext import Command
from ..output import events, terminal
from ..output.tables import Table
from ..output.terminal import say, say_field, scientific
from ..runs import Run, report_warnings, say_model

if TYPE_CHECKING:
    from ...analysis.magnitudes import Span
    from ...model import Model
    from ...runtime.arrays import Floats

EXAMPLES = """
ipmsolve info fit2p.mps.bz2
ipmsolve info afiro.mps --json | jq .ranges
"""
# A column is dense with this many entries, if that is also this many times the median: it alone fills a block of AAᵀ.
DENSE_ENTRIES = 50
DENSE_FACTOR = 10
SHOWN_DENSE = 3
# What `_kinds` counts, in its order: equal, lower only, upper only, both, neither, crossed.
ROW_KINDS = ("equal", "at_least", "at_most", "ranged", "free", "crossed")
COLUMN_KINDS = ("fixed", "bounded_below", "bounded_above", "boxed", "free", "crossed")
RANGE_LABELS = {"matrix": "Matrix", "costs": "Costs", "row_bounds": "Row bounds", "column_bounds": "Column bounds"}


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@json_flag
def info(file: str, as_json: bool) -> None:
    """Describe the model in FILE: sizes, kinds of rows and bounds, coefficient ranges and dense columns.

    It names the rows and columns with the most extreme numbers, and warns of ranges that are likely to cause trouble.
    """
    model = Run(file).read()
    report_warnings(model.warnings, as_json)
    from ...analysis.magnitudes import cautions, spans, widest

    facts, parts, lines = _facts(model), spans(model), widest(model)
    warnings = list(cautions(parts))
    if as_json:
        ranges = {part: span and [end.magnitude for end in span] for part, span in parts.items()}
        facts |= {"ranges": ranges, "extremes": _as_json(parts), "widest": _as_json(lines), "warnings": warnings}
        events.emit(events.opening("info", file) | events.sizes(model) | facts)
    else:
        say_model(file, model, model.maximize)
        _say_facts(facts)
        _say_magnitudes(parts, lines)
    terminal.warn(warnings)


def _facts(model: Model) -> dict[str, Any]:
    import numpy as np

    in_row, in_column = np.bincount(model.csc.indices, minlength=model.rows), np.diff(model.csc.indptr)
    threshold = max(DENSE_ENTRIES, DENSE_FACTOR * np.median(in_column)) if model.columns else DENSE_ENTRIES
    dense = sorted(np.flatnonzero(in_column >= threshold), key=lambda column: -in_column[column])
    return {
        "sense": "maximize" if model.maximize else "minimize",
        "offset": model.offset,
        "row_kinds": _kinds(ROW_KINDS, model.row_lower, model.row_upper),
        "column_kinds": _kinds(COLUMN_KINDS, model.col_lower, model.col_upper),
        "empty": {"rows": int((in_row == 0).sum()), "columns": int((in_column == 0).sum())},
        "longest": {"row": int(in_row.max(initial=0)), "column": int(in_column.max(initial=0))},
        "dense_columns": [{"name": model.col_names[column], "nonzeros": int(in_column[column])} for column in dense],
    }


def _kinds(names: tuple[str, ...], lower: Floats, upper: Floats) -> dict[str, int]:
    below, above = lower > -inf, upper < inf
    both = below & above & (lower < upper)
    masks = (lower == upper, below & ~above, ~below & above, both, ~below & ~above, lower > upper)
    return {name: int(mask.sum()) for name, mask in zip(names, masks, strict=True)}


def _as_json(spans: dict[str, Span | None]) -> dict[str, Any]:
    return {
        part: span and {"least": span.least._asdict(), "greatest": span.greatest._asdict()}
        for part, span in spans.items()
    }


def _say_facts(facts: dict[str, Any]) -> None:
    for side in ("row", "column"):
        kinds = [f"{count} {kind.replace('_', ' ')}" for kind, count in facts[f"{side}_kinds"].items() if count]
        empty = facts["empty"][f"{side}s"]
        lengths = f"longest {facts['longest'][side]}" + (f", {empty} empty" if empty else "")
        say_field(f"{side.title()}s", f"{', '.join(kinds)}; {lengths}" if kinds else "none")
    dense = facts["dense_columns"]
    shown = [f"{column['name']} ({column['nonzeros']})" for column in dense[:SHOWN_DENSE]]
    listed = ", ".join(shown + ["..."] * (len(dense) > SHOWN_DENSE))
    say_field("Dense", f"{terminal.counted(len(dense), 'column')}: {listed}" if dense else "no columns")
    if facts["offset"]:
        say_field("Constant", f"{terminal.precise(facts['offset'])} in the objective")


def _say_magnitudes(parts: dict[str, Span | None], lines: dict[str, Span | None]) -> None:
    say()
    sizes = {part: [end.magnitude for end in span] if span else [nan, nan] for part, span in parts.items()}
    rows = [[RANGE_LABELS[part], *map(scientific, ends)] for part, ends in sizes.items()]
    Table(["Nonzero magnitudes", "least", "greatest"], rows).show()
    labelled = {RANGE_LABELS[part]: span for part, span in parts.items()}
    labelled |= {f"Widest {kind}": span for kind, span in lines.items()}
    rows = [
        ["" if end is span.greatest else label, scientific(end.magnitude), end.place]
        for label, span in labelled.items()
        if span and span.ratio > 1
        for end in span
    ]
    if rows:
        say()
        Table(["Extremes", "size", "where"], rows, left=3).show()
