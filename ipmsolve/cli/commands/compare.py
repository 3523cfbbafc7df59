"""`ipmsolve compare`: inner iterations side by side, in the layout of Oliveira and Sorensen's Table 4.1."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from math import nan
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

import click

from ...kkt.counts import LEVELS, SUMS
from ...options import Options
from ...result import Iteration, Result, Status
from ...settings.paper import OUTER_METHOD, PAPER_SETTINGS
from ...settings.preconditioners import PRECONDITIONERS
from ..exits import EXIT_OF_STATUS, Exit, WriteError, uninterrupted
from ..flags import (
    check_outputs,
    flag,
    format_flag,
    make_options,
    plot_flag,
    preconds_flag,
    require_newton_systems,
    solver_flags,
    spell,
)
from ..helptext import Command
from ..output import events, terminal
from ..output.progress import progress_line
from ..output.tables import Table, figure
from ..reports import MISSED
from ..runs import STOPS, Run, has_objective, report_warnings, say_model, stopped, warn_unwritten

if TYPE_CHECKING:
    from ...model import Model

EXAMPLES = """
ipmsolve compare ken-13.mps.bz2 --precond ichol,lu,hybrid
ipmsolve compare afiro.mps --precond m1,m2,m3,m4 --format latex > table.tex
ipmsolve compare afiro.mps --precond ichol,lu --count all --plot steps.pdf
ipmsolve compare afiro.mps --precond lu,m2,m4 --count basis_solves
"""
STEPS = {"first": "inner iterations, first system", "all": "inner iterations, all systems"}
MEANINGS = STEPS | SUMS | LEVELS


class AnyCount(click.Choice):  # type: ignore[type-arg]
    """A user's own solver may report counts of any name, so the choices only serve completion."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value


@dataclass
class Column:
    """One run. It has a result, or else the message of the error that ended it."""

    precond: str
    count: str  # a key of STEPS, or a name in `Iteration.work`
    history: list[Iteration] = field(default_factory=list)
    result: Result | None = None
    error: str | None = None

    @property
    def status(self) -> str:
        return self.result.status if self.result else "error"

    def steps(self) -> dict[int, float]:
        """Krylov steps by iteration, for the iterations that solved a system."""
        systems = slice(None if self.count == "all" else 1)
        return {step.iteration: sum(step.inner[systems]) for step in self.history if step.inner}

    def counts(self) -> dict[int, float]:
        """The chosen count by iteration. A sum that the solver reports at all is 0 where it is silent."""
        if self.count in STEPS:
            return self.steps()
        found = {step.iteration: step.work[self.count] for step in self.history if self.count in step.work}
        if found and self.count in SUMS:
            return {step.iteration: found.get(step.iteration, 0) for step in self.history}
        return found

    def missed(self) -> dict[int, int]:
        """How many solves missed their tolerance, for each iteration in which any did."""
        return {step.iteration: step.converged.count(False) for step in self.history if not all(step.converged)}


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
                summary = _summary(Column(precond, count))
                events.emit(run.event(replace(result, precond=precond)) | {"run": precond, **summary})
        terminal.complain(f"{file}: {result.message}")
        warn_unwritten(plot)
        return EXIT_OF_STATUS[result.status]
    report_warnings(model, as_json=form == "json" and not quiet)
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
        from ...driver.dump import subfolder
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
    emit(run.event(column.result) | _summary(column))


def _summary(column: Column) -> events.Event:
    averages = {"average_inner": _mean(column.steps()), "count": column.count, "average_count": _mean(column.counts())}
    return averages | {"missed_solves": sum(column.missed().values())}


def _mean(counts: Mapping[int, float]) -> float:
    return fmean(counts.values()) if counts else nan


def comparison(columns: Sequence[Column], marked: bool) -> Table:
    """If `marked`, a count carries the number of the note on its iteration, such as a change of method, and a sign if
    a solve of that iteration missed its tolerance. If not, the counts stay numbers, and a row lists those iterations.
    """
    notes: list[str] = []
    cells = [_cells(column, notes if marked else None) for column in columns]
    numbers = sorted({number for own in cells for number in own})
    rows = [[str(number), *(own.get(number, "") for own in cells)] for number in numbers]

    def of_results(label: str, describe: Callable[[Result], object]) -> list[str]:
        return [label, *(str(describe(column.result)) if column.result else "" for column in columns)]

    footer = [
        ["Average", *(_average(column) for column in columns)],
        ["Status", *(column.status for column in columns)],
        of_results("Objective", lambda result: terminal.precise(result.objective) if has_objective(result) else ""),
        of_results("Iterations", lambda result: result.iterations),
        of_results("All inner", lambda result: result.inner_iterations),
        ["Missed solves", *(str(sum(column.missed().values())) if column.history else "" for column in columns)],
        of_results("Factorisations", lambda result: result.factorizations),
        of_results("Seconds", lambda result: terminal.seconds(result.seconds.get("solve", 0.0))),
    ]
    if any(column.missed() for column in columns):
        if marked:
            notes.append(f"{MISSED} an inner solve of this iteration missed its tolerance")
        else:
            footer.append(["Missed in", *(" ".join(map(str, column.missed())) for column in columns)])
    silent = (column for column in columns if column.history and column.count not in STEPS and not column.counts())
    notes += [f"{column.precond} does not report {column.count}" for column in silent]
    messages = ((column.precond, column.result.message if column.result else column.error) for column in columns)
    notes += [f"{precond}: {message}" for precond, message in messages if message and message != Status.INTERRUPTED]
    return Table(["Iteration", *(column.precond for column in columns)], rows, footer, notes)


def _cells(column: Column, notes: list[str] | None) -> dict[int, str]:
    counts = column.counts()
    cells = {step.iteration: figure(counts[k]) if (k := step.iteration) in counts else "" for step in column.history}
    if notes is None:
        return cells
    for number in column.missed():
        cells[number] += MISSED
    for step in column.history:
        if step.note:
            mark = f"({len(notes) + 1})"
            notes.append(f"{mark} {column.precond}, iteration {step.iteration}: {step.note}")
            cells[step.iteration] = f"{mark} {cells[step.iteration]}".rstrip()
    return cells


def _average(column: Column) -> str:
    counts = column.counts()
    if not counts:
        return ""
    mean = _mean(counts)
    return f"{mean:.1f}" if column.count in STEPS or mean == 0 or 10 <= abs(mean) < 1e15 else f"{mean:.3g}"


def _draw(name: str, columns: Sequence[Column], path: Path) -> None:
    from ..output import charts, plots

    def label(column: Column) -> str:
        return column.precond if column.status == Status.OPTIMAL else f"{column.precond} ({column.status})"

    counts = {label(column): column.counts() for column in columns}
    missed = {label(column): column.missed() for column in columns}
    plots.save(charts.by_iteration(name, counts, MEANINGS.get(columns[0].count, columns[0].count), missed), path)
