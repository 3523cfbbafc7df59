"""The table of `report`, and the same as JSON."""

import re
from collections.abc import Collection, Iterator
from statistics import geometric_mean

from ....kkt.counts import LEVELS
from ....settings.preconditioners import PRECONDITIONERS
from ...output import events
from ...output.events import Event
from ...output.tables import Table
from ...reports import MISSED
from ..batch.grid import is_solved
from ..batch.references import Verdict
from ..batch.report import MISSED_NOTE, has_missed
from .measure import Measure

WRONG = "wrong"
UNKNOWN = "n/a"


def failure(run: Event) -> str | None:
    """Why the run is not solved, in a word."""
    if is_solved(run):
        return None
    return WRONG if run["verdict"] == Verdict.DISAGREES else str(run.get("status", "error"))


def brief(variants: Collection[str]) -> list[str]:
    """For print: a user's own class without its module, unless it takes that to tell two apart."""
    short = [re.sub(r"^[\w.]+:(\S+)", lambda name: name[1].replace(":", " "), variant) for variant in variants]
    return short if len(set(short)) == len(short) else list(variants)


def model_events(measure: Measure) -> Iterator[Event]:
    for model, row in measure.grid.rows.items():
        values = {variant: measure.of(run) for variant, run in row.items()}
        failures = {variant: cause for variant, run in row.items() if (cause := failure(run))}
        facts = {"model": model, "by": measure.name, "values": values, "failures": failures}
        yield {"event": "report", "schema": events.SCHEMA, **facts}


def tabulate(measure: Measure, plain: bool = False) -> Table:
    """If `plain`, for a spreadsheet: the rows alone, with every digit and no marks."""
    grid = measure.grid
    header = ["model", *grid.columns]
    rows = [[model, *(_cell(measure, row.get(k), plain) for k in grid.columns)] for model, row in grid.rows.items()]
    if plain:
        return Table(header, rows)
    bold = {(i, header.index(k, 1)) for i, row in enumerate(grid.rows.values()) for k in _best(measure, row)}
    return Table(header, rows, _footer(measure), _notes(measure, {cell for row in rows for cell in row[1:]}), bold=bold)


def _cell(measure: Measure, run: Event | None, plain: bool) -> str:
    if run is None:
        return ""
    if cause := failure(run):
        return cause if plain else cause.replace("_", " ")
    if (value := measure.of(run)) is None:
        return "" if plain else UNKNOWN
    if plain:
        return str(value).removesuffix(".0")
    return measure.spell(value) + _mark(measure, [run])


def _mark(measure: Measure, runs: Collection[Event]) -> str:
    return MISSED * (measure.name == "inner" and has_missed(runs))


def _best(measure: Measure, row: dict[str, Event]) -> list[str]:
    """Figures that read the same are tied. One variant alone has no rival."""
    values = {variant: value for variant, run in row.items() if (value := measure.of(run)) is not None}
    if not values or len(measure.grid.columns) == 1:
        return []
    least = measure.spell(min(values.values()))
    return [variant for variant, value in values.items() if measure.spell(value) == least]


def _footer(measure: Measure) -> list[list[str]]:
    grid, common = measure.grid, measure.comparable.common()
    solved, totals, means = ["Solved"], ["Total"], ["Geom. mean"]
    for variant, column in grid.columns.items():
        solved.append(f"{len(grid.solved(variant))}/{len(column)}")
        runs = [column[model] for model in common if grid.solved(variant) and variant not in measure.unreported]
        total = sum(measure.of(run) or 0 for run in runs)
        totals.append(measure.spell(total) + _mark(measure, runs) if runs else "")
        mean = geometric_mean(map(measure.positive, runs)) if total else 0
        means.append(measure.spell(float(f"{mean:.12g}")) if runs else "")  # without the rounding of its logarithms
    return [solved, means] if measure.name in LEVELS else [solved, totals, means]


def _notes(measure: Measure, cells: set[str]) -> list[str]:
    runs = measure.grid.runs()
    subject = f"Shown: {measure.meaning}{', at its highest' * (measure.name in LEVELS)}"
    summed = "The mean is" if measure.name in LEVELS else "Total and mean are"
    notes = [f"{subject}. {summed} over {measure.comparable.describe_common()}."]
    if any(measure.of(run) == 0 for run in runs):
        notes.append(f"In the mean and the profile, 0 counts as {measure.least:g}.")
    if any(cell.endswith(MISSED) for cell in cells):
        notes.append(MISSED_NOTE)
    if WRONG in cells:
        notes.append(f"A run marked {WRONG} disagrees with its reference.")
    if UNKNOWN in cells:
        notes.append(f"A run marked {UNKNOWN} was solved, but has no such count, and is left out of the comparison.")
    if measure.name == "seconds" and len({run["precond"] in PRECONDITIONERS for run in runs}) > 1:
        notes.append("Times set a class in Python against compiled code; --by inner compares the methods.")
    return notes
