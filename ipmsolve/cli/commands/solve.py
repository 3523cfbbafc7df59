"""`ipmsolve solve`: one model, one run."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...errors import IpmsolveError
from ...formats.suffixes import BASIS_FORMATS, SOLUTION_SUFFIXES
from ...options import Options
from ...result import Basis, Result
from ..app import COMMANDS
from ..exits import CONCLUSIVE, EXIT_OF_STATUS, uninterrupted, writing
from ..flags import flag, json_flag, make_options, solver_flags
from ..helptext import Command
from ..output import terminal
from ..paths import STANDARD_OUTPUT, check_outputs, is_standard_output, output_flag, plot_flag
from ..reports import JsonReport, TextReport
from ..runs import STOPS, Run, has_objective, stopped, warn_unwritten

if TYPE_CHECKING:
    from ...model import Model

EXAMPLES = """
ipmsolve afiro.mps.gz --solution afiro.json
ipmsolve ken-13.mps.bz2 --precond hybrid --time-limit 60 --plot run.png
ipmsolve afiro.mps --json | jq 'select(.event == "result").objective'
"""


@click.command(cls=Command, examples=EXAMPLES, context_settings={"allow_extra_args": True})
@click.argument("file")
@output_flag("--solution", "Write values, duals and any ray; - shows a table, a file goes by suffix", SOLUTION_SUFFIXES)
@output_flag("--write-basis", "Write the optimal basis. Implies --crossover")
@flag(
    "--basis-format",
    type=click.Choice(BASIS_FORMATS),
    default=BASIS_FORMATS[0],
    metavar="|".join(BASIS_FORMATS),
    help="What --write-basis writes: the MPS basis format, or HiGHS's file. Default: mps.",
)
@flag(
    "--read-basis",
    metavar="PATH",
    help="Start the simplex steps from this basis: an MPS basis, or HiGHS's or GLPK's file. Implies --crossover.",
)
@plot_flag("convergence and inner iterations")
@json_flag
@flag("-q", "--quiet", is_flag=True, help="Print only the outcome, in one line.")
@solver_flags()
def solve(
    file: str,
    solution: Path | None,
    write_basis: Path | None,
    basis_format: str,
    read_basis: str | None,
    plot: Path | None,
    as_json: bool,
    quiet: bool,
    **keywords: Any,
) -> int:
    """Solve the linear program in FILE: MPS or LP format, plain or compressed, or - for standard input.

    Exit code: 0 optimal, 1 file error, 2 wrong usage, 3 infeasible, 4 unbounded, 5 limit reached, 6 stalled,
    130 interrupted.
    """
    context = click.get_current_context()
    if extra := context.args:
        if file in COMMANDS:
            raise click.UsageError(f"options come after the command, as in 'ipmsolve {file} FILE [OPTIONS]'")
        raise click.UsageError(f"unexpected argument {extra[0]!r}; for several models, use 'ipmsolve batch'")
    if "," in keywords["precond"]:
        raise click.UsageError("--precond takes one name here; for several, use 'ipmsolve compare'")
    if file == read_basis == "-":
        raise click.UsageError("the model and the basis cannot both come from standard input")
    keywords["crossover"] |= keywords["ranging"] or write_basis is not None or read_basis is not None
    options = make_options(keywords)
    inputs = [file] if read_basis is None else [file, read_basis]
    check_outputs(inputs, solution, plot, as_json=as_json)
    # The basis that was read may be replaced by the new one, as a series of warm solves would do.
    check_outputs([file, *(str(path) for path in (solution, plot) if path)], write_basis, as_json=as_json)
    shows_table = solution == STANDARD_OUTPUT
    if any(is_standard_output(path) for path in (solution, write_basis) if path and path != STANDARD_OUTPUT):
        # The report would spoil a file on standard output. A table for people simply follows it.
        context.with_resource(redirect_stdout(sys.stderr))
    run = Run(file)
    report = (JsonReport if as_json else TextReport)(run, quiet)
    context.call_on_close(report.close)
    try:
        model = run.read(options.time_limit, options.exact)
        start = None if read_basis is None else _read_basis(read_basis, model)
        report.start(model, options)
    except STOPS as stop:
        result = stopped(stop, options)
        report.finish(result)
        warn_unwritten(solution, write_basis, plot)
        return EXIT_OF_STATUS[result.status]
    callback, observer = (None, None) if quiet else (report.iteration, report.observe)
    result = run.solve(model, options, callback, start=start, observer=observer, draws=plot is not None)
    with uninterrupted():
        # Files come first, so that whoever waits for the result finds them; if one fails, the result is still shown.
        try:
            _save_all(
                lambda: _save_solution(None if shows_table else solution, model, options, result),
                lambda: _save_basis(write_basis, basis_format, model, result),
                lambda: _save_plot(plot, model.name or file, options, result),
            )
        finally:
            report.finish(result)
            if shows_table:
                _show_table(model, options, result)
    return EXIT_OF_STATUS[result.status]


def _show_table(model: Model, options: Options, result: Result) -> None:
    from ...formats.solution.table import solution_table

    if _has_content(result):
        terminal.write(solution_table(model, result, options.maximizes(model.maximize), with_outcome=False))
    else:
        warn_unwritten(STANDARD_OUTPUT)


def _read_basis(path: str, model: Model) -> Basis:
    from ...formats.basis import read_basis

    return read_basis(path, model)


def _save_all(*savers: Callable[[], None]) -> None:
    """An output that fails does not keep the others from being written. The last failure is raised."""
    failures = []
    for save in savers:
        try:
            save()
        except IpmsolveError as failure:
            failures.append(failure)
    for earlier in failures[:-1]:
        terminal.complain(str(earlier))
    if failures:
        raise failures[-1]


def _save_solution(path: Path | None, model: Model, options: Options, result: Result) -> None:
    if path and _has_content(result):
        from ...formats.solution import write_solution

        with writing(path):
            write_solution(path, model, result, maximize=options.maximizes(model.maximize))
    else:
        warn_unwritten(path)


def _save_basis(path: Path | None, form: str, model: Model, result: Result) -> None:
    if path and result.basis:
        from ...formats.basis import write_basis

        with writing(path):
            write_basis(path, model, result.basis, format=form)
    elif path:
        terminal.warn([f"{path} was not written: the run did not reach an optimal vertex"])


def _save_plot(path: Path | None, title: str, options: Options, result: Result) -> None:
    if path and result.history:
        from ..output import charts, plots

        plots.save(charts.convergence(title, result, options.tol), path)
    elif path:
        terminal.warn([f"{path} was not written: the run had no iterations to draw"])


def _has_content(result: Result) -> bool:
    """Whether a solution file would say anything, and so may replace an older one."""
    return result.status in CONCLUSIVE or has_objective(result)
