"""`ipmsolve compare`: inner iterations side by side, in the layout of Oliveira and Sorensen's Table 4.1."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import nan
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

import click

from ...options import Options
from ...result import Iteration, Result, Status
from ..exits import EXIT_OF_STATUS, Exit, WriteError, uninterrupted
from ..flags import check_outputs, flag, format_flag, make_options, plot_flag, preconds_flag, solver_flags
from ..helptext import Command
from ..output import events, terminal
from ..output.progress import progress_line
from ..output.tables import Table
from ..runs import STOPS, Run, has_objective, report_warnings, say_model, stopped, warn_unwritten

if TYPE_CHECKING:
    from ...model import Model

EXAMPLES = """
ipmsolve compare ken-13.mps.bz2 --precond ichol,lu,hybrid
ipmsolve compare afiro.mps --precond m1,m2,m3,m4 --format latex > table.tex
ipmsolve compare afiro.mps --precond ichol,lu --count all --plot steps.pdf
"""
MEANINGS = {"first": "first system", "all": "all systems"}


@dataclass
class Column:
    """One run. It has a result, or else the message of the error that ended it."""

    precond: str
    count: str  # a key of MEANINGS
    history: list[Iteration] = field(default_factory=list)
    result: Result | None = None
    error: str | None = None

    @property
    def status(self) -> str:
        return self.result.status if self.result else "error"

    def steps(self) -> dict[int, int]:
        return {step.iteration: sum(step.inner if self.count == "all" else step.inner[:1]) for step in self.history}

    def average(self) -> float:
        return fmean(self.steps().values()) if self.history else nan


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@format_flag
@flag(
    "--count",
    type=click.Choice(list(MEANINGS)),
    metavar="first|all",
    default="first",
    help="Count the steps of each iteration's first linear system, or of all its systems. Default: first.",
)
@plot_flag("the inner iterations")
@flag("-q", "--quiet", is_flag=True, help="Print only the table, or in JSON only the results.")
@preconds_flag("ichol,lu,hybrid")
@solver_flags(without=["precond"])
def compare(
    file: str, form: str, count: str, plot: Path | None, quiet: bool, preconds: list[str], **keywords: Any
) -> int:
    """Solve FILE once with each preconditioner, and show the inner iterations side by side.

    A run that fails keeps its column. The time limit holds for each run. The exit code is the lowest that 'solve'
    would give for any of the runs, or 130 after Ctrl-C.
    """
    options = make_options(keywords)
    check_outputs([file], plot)
    run = Run(file)
    try:
        model = run.read(options.time_limit)
    except STOPS as stop:
        result = stopped(stop, options)
        if form == "json":
            for precond in preconds:
                events.emit(run.event(replace(result, precond=precond)) | {"run": precond, "average_inner": nan})
        terminal.complain(f"{file}: {result.message}")
        warn_unwritten(plot)
        return EXIT_OF_STATUS[result.status]
    report_warnings(model, as_json=form == "json" and not quiet)
    if form == "table" and not quiet:
        say_model(file, model, options.maximizes(model.maximize))
        terminal.say_field("Counts", f"inner iterations, {MEANINGS[count]} of each iteration")
        terminal.say()
    columns: list[Column] = []
    for precond in preconds:
        columns.append(Column(precond, count))
        _fill(columns[-1], run, model, replace(options, precond=precond), form == "json", quiet)
        if columns[-1].status == Status.INTERRUPTED:
            break
    with uninterrupted():
        if form != "json":
            comparison(columns, marked=form != "csv").show(form)
        if plot:
            _draw(model.name or file, columns, plot)
    codes = [EXIT_OF_STATUS[column.result.status] if column.result else Exit.FAILED for column in columns]
    return Exit.INTERRUPTED if Exit.INTERRUPTED in codes else min(codes)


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
        terminal.complain(events.describe(failure))
        emit(failure)
        return
    emit(run.event(column.result) | {"average_inner": column.average()})


def comparison(columns: Sequence[Column], marked: bool) -> Table:
    """If `marked`, a count carries the number of the note on its iteration, such as a change of method."""
    notes: list[str] = []
    cells = [_cells(column, notes if marked else None) for column in columns]
    numbers = sorted({number for own in cells for number in own})
    rows = [[str(number), *(own.get(number, "") for own in cells)] for number in numbers]

    def of_results(label: str, describe: Callable[[Result], object]) -> list[str]:
        return [label, *(str(describe(column.result)) if column.result else "" for column in columns)]

    footer = [
        ["Average", *(f"{column.average():.1f}" if column.history else "" for column in columns)],
        ["Status", *(column.status for column in columns)],
        of_results("Objective", lambda result: terminal.precise(result.objective) if has_objective(result) else ""),
        of_results("Iterations", lambda result: result.iterations),
        of_results("All inner", lambda result: result.inner_iterations),
        of_results("Factorisations", lambda result: result.factorizations),
        of_results("Seconds", lambda result: terminal.seconds(result.seconds.get("solve", 0.0))),
    ]
    messages = ((column.precond, column.result.message if column.result else column.error) for column in columns)
    notes += [f"{precond}: {message}" for precond, message in messages if message and message != Status.INTERRUPTED]
    return Table(["Iteration", *(column.precond for column in columns)], rows, footer, notes)


def _cells(column: Column, notes: list[str] | None) -> dict[int, str]:
    cells = {number: str(count) for number, count in column.steps().items()}
    for step in column.history:
        if step.note and notes is not None:
            mark = f"({len(notes) + 1})"
            notes.append(f"{mark} {column.precond}, iteration {step.iteration}: {step.note}")
            cells[step.iteration] = f"{mark} {cells[step.iteration]}"
    return cells


def _draw(name: str, columns: Sequence[Column], path: Path) -> None:
    from ..output import charts, plots

    def label(column: Column) -> str:
        return column.precond if column.status == Status.OPTIMAL else f"{column.precond} ({column.status})"

    counts = {label(column): column.steps() for column in columns}
    plots.save(charts.inner_iterations(name, counts, MEANINGS[columns[0].count]), path)
