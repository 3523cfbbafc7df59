"""The flags of `spectrum`, and its run."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ....errors import ModelError, OptionError, ReadError
from ....options import SPECS, Options
from ....result import Result, Status
from ....settings.preconditioners import canonical_name
from ...exits import CONCLUSIVE, EXIT_OF_STATUS, uninterrupted
from ...flags import flag, format_flag, make_options, require_newton_systems, solver_flags, typed
from ...helptext import Command
from ...output import events, terminal
from ...output.progress import progress_line
from ...paths import check_outputs, plot_flag
from ...runs import STOPS, Run, report_warnings, say_model, stopped, warn_unwritten
from ...startup import load_solver
from . import tables

if TYPE_CHECKING:
    from ....analysis.own import OwnSpectra
    from ....analysis.spectra import Spectra
    from ....model import Model

EXAMPLES = """
ipmsolve spectrum afiro.mps --no-presolve --plot eigenvalues.pdf
ipmsolve spectrum afiro.mps --gill-form balanced --format latex > table.tex
ipmsolve spectrum afiro.mps --json | jq -c .condition
ipmsolve spectrum blend.mps --of lowrank --paper --plot figures.pdf
ipmsolve spectrum afiro.mps --of mine:Mine:drop=0.1 --plot mine.pdf
"""
# Of K. Up to here one dense eigenvalue problem, which cannot be interrupted, takes under a second.
MAX_ORDER = 1500
# The settings of the paper's section 6, which are this command's defaults.
PAPER: dict[str, Any] = {"gill_form": "paper", "gill_delta": 1e-8, "gill_alpha": 1.0}
SHARED = ("method", "correctors", "no_presolve", "no_scale", "maximize", "minimize", "tol", "max_iter", "time_limit")
METHODS = (
    "paper",
    "safeguards",
    "basis",
    "gill_basis",
    "gill_largest_h",
    "gill_candidates",
    "gill_rank_tol",
    "gill_conditions",
    "lowrank_q",
    "lowrank_q_rule",
    "lowrank_q1",
    "lowrank_select",
    "inner_tol",
    "max_inner",
)
FAMILIES = ("gill", "lowrank")
NOTHING_SEEN = (
    "the solver showed no matrix: it must call a Krylov method of ipmsolve.kkt.toolkit, or have a method operators() "
    "that returns (matrix, precondition, order)"
)


class Subject(click.Choice):  # type: ignore[type-arg]
    """One of the choices, or a user's own solver."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value in FAMILIES:
            return value
        if ":" not in value:
            self.fail(f"{value!r} is not gill (which shows lu too), lowrank, or MODULE:CLASS", param, ctx)
        try:
            return canonical_name(value)
        except OptionError as error:
            raise click.UsageError(str(error), ctx) from None


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@format_flag
@plot_flag("the eigenvalues")
@flag(
    "--of",
    type=Subject(FAMILIES),
    metavar="NAME",
    default="gill",
    help="What to analyse: gill, the preconditioners of Gill et al. and lu; lowrank, the low-rank correction; or "
    "MODULE:CLASS, your own. Default: gill.",
)
@flag(
    "--at",
    type=click.IntRange(min=0),
    metavar="N",
    multiple=True,
    help="An iteration to draw with --of lowrank; may be repeated. By default, the middle one and the last.",
)
@flag("-q", "--quiet", is_flag=True, help="Print only the table.")
@solver_flags(without=set(SPECS) - {*SHARED, *METHODS})
@flag(
    "--gill-form",
    group="Gill et al.",
    type=click.Choice(SPECS["gill_form"].choices),
    metavar="paper|balanced",
    default=PAPER["gill_form"],
    help="M1 to M4 as published, or as 'solve' uses them. Default: paper.",
)
@flag(
    "--gill-delta",
    group="Gill et al.",
    metavar="X",
    default=PAPER["gill_delta"],
    help="The regularisation delta of K. Default: 1e-8.",
)
@flag(
    "--gill-alpha", group="Gill et al.", metavar="X", default=PAPER["gill_alpha"], help="The scale of MD. Default: 1."
)
def spectrum(
    file: str, form: str, plot: Path | None, of: str, at: tuple[int, ...], quiet: bool, **keywords: Any
) -> int:
    """Solve FILE with exact factorisations, and show how well each preconditioner would serve at each iteration.

    A solver of your own makes the run itself, and the table shows what it gives to its Krylov method.

    The work is dense. After presolve, rows + columns + inequality rows may be at most 1500. The exit code is that of
    'solve'.
    """
    if at and not (of == "lowrank" and plot):
        raise click.UsageError("--at chooses what --plot draws with --of lowrank, and needs both")
    require_newton_systems(keywords["method"])
    options = _options(keywords, of)
    check_outputs([file], plot)
    run, as_json = Run(file), form == "json"
    found: dict[int, Any] = {}  # Spectra, or OwnSpectra
    try:
        model = run.read(options.time_limit)
        report_warnings(model.warnings, as_json)
        result = _survey(run, model, options, of, found, as_json, quiet)
    except STOPS as stop:
        result = stopped(stop, options, "before the first iteration")
        if as_json:
            events.emit(run.event(result))
        terminal.complain(f"{file}: {result.message}")
        warn_unwritten(plot)
        return EXIT_OF_STATUS[result.status]
    with uninterrupted():
        if as_json:
            events.emit(run.event(result))
        else:
            if form == "table" and not quiet:
                say_model(file, model, options.maximizes(model.maximize))
                terminal.say()
            table = tables.table_of(of, found)
            replace(table, notes=[*(() if quiet else table.notes), *_remarks(result, bool(found), options)]).show(form)
        if of not in FAMILIES and not found and result.iterations:
            terminal.warn([NOTHING_SEEN])
        if plot:
            _draw(model.name or file, of, found, at, plot)
    return EXIT_OF_STATUS[result.status]


def _options(keywords: dict[str, Any], of: str) -> Options:
    """`--paper` stands for the settings of the paper whose spectra these are, though `chol` solves the systems."""
    if of not in FAMILIES:
        return make_options(keywords | {"precond": of})
    if keywords["paper"] and of == "gill" and "gill_basis" not in typed(keywords):
        keywords = keywords | {"gill_basis": "thresholds"}  # the optimal B is that of their Table 3 alone
    return replace(make_options(keywords | {"precond": "gill-m4" if of == "gill" else of}), precond="chol")


def _survey(
    run: Run, model: Model, options: Options, of: str, found: dict[int, Any], as_json: bool, quiet: bool
) -> Result:
    """Solve, and fill `found`. In JSON each iteration is printed as it is analysed."""
    load_solver(options.precond)
    with uninterrupted():
        from ....analysis import own, survey

    def report(iteration: int, spectra: Spectra | OwnSpectra) -> None:
        found[iteration] = spectra
        show(f"iteration {iteration}, mu {terminal.scientific(spectra.mu)}")
        if as_json:
            facts = dict(vars(spectra))
            conditions = spectra.conditions | facts.pop("factors", {})
            events.emit({"event": "spectrum", "iteration": iteration, "condition": conditions, **facts})

    if as_json:
        events.emit(events.start(run.file, model, options))
    try:
        with progress_line(enabled=not (quiet or as_json)) as show:
            if of in FAMILIES:
                return survey.survey(model, run.in_time_left(options), MAX_ORDER, report, of == "lowrank")
            return own.survey(model, run.in_time_left(options), MAX_ORDER, report)
    except ModelError as error:
        raise ReadError(run.file, None, str(error)) from None


def _draw(name: str, of: str, found: dict[int, Any], at: tuple[int, ...], path: Path) -> None:
    from ...output import eigenplot, plots

    terminal.warn(f"iteration {k} has no spectra to draw" for k in at if k not in found)
    if of == "gill":
        plots.save(eigenplot.eigenvalues(name, found), path)
    elif of == "lowrank":
        plots.save(eigenplot.corrections(name, found, at), path)
    else:
        plots.save(eigenplot.own_eigenvalues(name, of, found), path)


def _remarks(result: Result, has_rows: bool, options: Options) -> list[str]:
    remarks = [] if result.status == Status.OPTIMAL else [f"{result.status}: {result.message}"]
    if not (has_rows or result.iterations) and not options.no_presolve and result.status in CONCLUSIVE:
        remarks.append("Presolve left no Newton system to analyse; try --no-presolve.")
    return remarks
