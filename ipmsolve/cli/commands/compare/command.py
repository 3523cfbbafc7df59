"""The flags of `compare`, and its runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ....kkt.counts import LEVELS, SUMS
from ....options import Options
from ....result import Iteration, Status
from ....settings.paper import OUTER_METHOD, PAPER_SETTINGS
from ....settings.preconditioners import PRECONDITIONERS
from ...exits import EXIT_OF_STATUS, Exit, WriteError, uninterrupted
from ...flags import flag, format_flag, make_options, preconds_flag, require_newton_systems, solver_flags, spell
from ...helptext import Command
from ...output import events, terminal
from ...output.progress import progress_line
from ...paths import check_outputs, plot_flag
from ...runs import STOPS, Run, new_warnings, report_warnings, say_model, stopped, warn_unwritten
from .table import STEPS, Column, comparison

if TYPE_CHECKING:
    from ....model import Model

EXAMPLES = """
ipmsolve compare ken-13.mps.bz2 --precond ichol,lu,hybrid
ipmsolve compare afiro.mps --precond m1,m2,m3,m4 --format latex > table.tex
ipmsolve compare afiro.mps --precond ichol,lu --count all --plot steps.pdf
ipmsolve compare afiro.mps --precond lu,m2,m4 --count basis_solves
"""
MEANINGS = STEPS | SUMS | LEVELS


class AnyCount(click.Choice):  # type: ignore[type-arg]
    """A user's own solver may report counts of any name, so the choices only serve completion."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@format_flag
@flag(
    "--count",
    type=AnyCount(list(MEANINGS)),
    metavar="NAME",
    default="first",
    help="The steps of each iteration's 'first' linear system, those of 'all' its systems, or a count of work: "
    f"{', '.join([*SUMS, *LEVELS])}. Default: first.",
)
@plot_flag("the counts")
@flag("-q", "--quiet", is_flag=True, help="Print only the table, or in JSON only the results.")
@preconds_flag("ichol,lu,hybrid")
@solver_flags(without=["precond"])
def compare(
    file: str, form: str, count: str, plot: Path | None, quiet: bool, preconds: list[str], **keywords: Any
) -> int:
    """Solve FILE once with each preconditioner, and show the inner iterations side by side.

    All runs take the same outer method, so --correctors is 0 unless it is given.

    A run that fails keeps its column. The time limit holds for each run. The exit code is the lowest that 'solve'
    would give for any of the runs, or 130 after Ctrl-C.
    """
    _check_count(count, preconds)
    runs = _options_of_runs(keywords, preconds)
    options = runs[0]
    check_outputs([file], plot)
    run = Run(file)
    try:
        model = run.read(options.time_limit, options.exact)
    except STOPS as stop:
        result = stopped(stop, options)
        if form == "json":
            for precond in preconds:
                summary = Column(precond, count).summary()
                events.emit(run.event(replace(result, precond=precond)) | {"run": precond, **summary})
        terminal.complain(f"{file}: {result.message}")
        warn_unwritten(plot)
        return EXIT_OF_STATUS[result.status]
    report_warnings(model.warnings, as_json=form == "json" and not quiet)
    if form == "table" and not quiet:
        say_model(file, model, options.maximizes(model.maximize))
        terminal.say_field("Method", " ".join(spell(name, getattr(options, name)) for name in OUTER_METHOD))
        terminal.say_field("Counts", f"{MEANINGS.get(count, count)} {'of' if count in STEPS else 'in'} each iteration")
        terminal.say()
    columns: list[Column] = []
    for own in runs:
        columns.append(Column(own.precond, count))
        _fill(columns[-1], run, model, own, form == "json", quiet)
        if columns[-1].status == Status.INTERRUPTED:
            break
    with uninterrupted():
        if form != "json":
            comparison(columns, marked=form != "csv").show(form)
        if plot:
            _draw(model.name or file, columns, plot)
    codes = [EXIT_OF_STATUS[column.result.status] if column.result else Exit.FAILED for column in columns]
    return Exit.INTERRUPTED if Exit.INTERRUPTED in codes else min(codes)


def _check_count(count: str, preconds: Sequence[str]) -> None:
    if count not in MEANINGS and all(precond in PRECONDITIONERS for precond in preconds):
        nearest = get_close_matches(count, MEANINGS, n=1)
        advice = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(MEANINGS)}"
        raise click.UsageError(f"unknown --count {count!r}; {advice}")


def _options_of_runs(keywords: Mapping[str, Any], preconds: Sequence[str]) -> list[Options]:
    """One outer method for all. Under `--paper` it is that of the first preconditioner to have a paper."""
    leader = next((precond for precond in preconds if precond in PAPER_SETTINGS), preconds[0])
    require_newton_systems(keywords["method"])
    first = make_options({**keywords, "precond": leader})
    # Left to itself, the outer method takes more correctors the dearer a solver's update is.
    outer = {name: getattr(first, name) for name in OUTER_METHOD} | {"correctors": first.correctors or 0}
    runs = [make_options({**keywords, **outer, "precond": precond}) for precond in preconds]
    # Unless they are named, `auto` would choose the method, and whether it works on the dual.
    runs = [replace(own, method=str(own.method), dualize=own.dualize or "off") for own in runs]
    if first.dump_systems is None:
        return runs
    with uninterrupted():
        from ....driver.dump import subfolder
    return [replace(own, dump_systems=subfolder(own.dump_systems, own.precond)) for own in runs]


def _fill(column: Column, run: Run, model: Model, options: Options, as_json: bool, quiet: bool) -> None:
    """Make the column's run. In JSON its events are those of `solve`, each with the field `run`."""

    def emit(event: events.Event, is_detail: bool = False) -> None:
        if as_json and not (quiet and is_detail):
            events.emit(event | {"run": column.precond})

    def observe(step: Iteration) -> None:
        column.history.append(step)
        emit(events.iteration(step), is_detail=True)
        show(f"{column.precond}: iteration {step.iteration}, gap {terminal.scientific(step.gap)}")

    try:
        emit(events.start(run.file, model, options), is_detail=True)
        with progress_line(enabled=not (quiet or as_json)) as show:
            show(f"{column.precond}: starting")
            column.result = run.solve(model, options, observe)
    except KeyboardInterrupt as stop:
        column.result = stopped(stop, options, "between two runs")
    except WriteError:
        raise
    except Exception as error:
        failure = events.error(error, run.file) | {"precond": column.precond}
        column.error = failure["message"]
        events.complain(failure)
        emit(failure)
        return
    for warning in new_warnings(column.result, model.warnings):
        terminal.warn([f"{column.precond}: {warning}"])
        emit(events.warning(warning), is_detail=True)
    emit(run.event(column.result) | column.summary())


def _draw(name: str, columns: Sequence[Column], path: Path) -> None:
    from ...output import charts, plots

    def label(column: Column) -> str:
        return column.precond if column.status == Status.OPTIMAL else f"{column.precond} ({column.status})"

    counts = {label(column): column.counts() for column in columns}
    missed = {label(column): column.missed() for column in columns}
    plots.save(charts.by_iteration(name, counts, MEANINGS.get(columns[0].count, columns[0].count), missed), path)
