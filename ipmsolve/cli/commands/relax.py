"""`ipmsolve relax`: the least change of bounds that makes a model feasible."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...options import SPECS
from ...result import Status
from ..exits import EXIT_OF_STATUS, Exit, uninterrupted
from ..flags import flag, json_flag, solver_flags, typed
from ..helptext import Command
from ..output import events, terminal
from ..output.progress import Heartbeat
from ..output.tables import Table
from ..output.terminal import counted, precise, say, say_field
from ..paths import output_flag
from ..runs import STOPS, Run, report_warnings, say_model, stopped
from ..searches import prepare_search, write_found

if TYPE_CHECKING:
    from ...analysis.relax import Relaxation

EXAMPLES = """
ipmsolve relax infeasible.mps
ipmsolve relax plan.lp --only 'demand*' --write mended.lp
ipmsolve relax plan.lp --keep 'column:*' --weight 'budget=100'
"""
EXITS = EXIT_OF_STATUS | {Status.UNBOUNDED: Exit.OK}
SOLVER_FLAGS = {"no_presolve", "maximize", "minimize", "max_iter", "time_limit", "threads"}


def _prices(ctx: click.Context, param: click.Parameter, given: tuple[str, ...]) -> dict[str, float]:
    prices: dict[str, float] = {}
    for text in given:
        pattern, _, price = text.rpartition("=")
        prices.pop(pattern, None)  # so that the last one given is the last to match
        try:
            prices[pattern] = float(price if pattern else "")
        except ValueError:
            raise click.UsageError(f"--weight needs PATTERN=NUMBER, as in 'demand*=10', not {text!r}", ctx) from None
    return prices


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@flag("--only", group="Method", metavar="PATTERN", multiple=True, help="Move only the bounds of these names.")
@flag("--keep", group="Method", metavar="PATTERN", multiple=True, help="Leave the bounds of these names as they are.")
@flag(
    "--weight",
    group="Method",
    metavar="PATTERN=W",
    multiple=True,
    callback=_prices,
    help="The price of a unit of shift for these names. The last that matches counts. Default: 1.",
)
@output_flag("--write", "Write the mended model: .lp or .mps")
@json_flag
@flag("-q", "--quiet", is_flag=True, help="Print only the table of shifts.")
@solver_flags(without=set(SPECS) - SOLVER_FLAGS)
def relax(
    file: str,
    only: tuple[str, ...],
    keep: tuple[str, ...],
    weight: dict[str, float],
    write: Path | None,
    as_json: bool,
    quiet: bool,
    **keywords: Any,
) -> int:
    """Make the model in FILE feasible by the least total shift of row and column bounds. Among such shifts, take the
    one with the best objective.

    In a PATTERN, * stands for any text and ? for one character; a leading row: or column: confines it to that kind.
    Each of the three options may be repeated.

    Exit code: 0 if the model is mended or was feasible, 3 if the bounds that may not move conflict; 5, 6 or 130 after a
    limit, a stall or Ctrl-C.
    """
    options, run, heartbeat = prepare_search(file, write, as_json, keywords), Run(file), Heartbeat()
    is_verbose = not (as_json or quiet)
    with uninterrupted():
        from ...analysis.relax import Relaxation, find_relaxation, weights_of

    try:
        model = run.read(options.time_limit)
        weights = weights_of(model, only, keep, weight)
        if is_verbose:
            say_model(file, model, options.maximizes(model.maximize))
        report_warnings(model.warnings, as_json and not quiet)
        given = typed(keywords) | {"time_limit": run.in_time_left(options).time_limit}
        relaxation = find_relaxation(model, weights, given, heartbeat.doing if is_verbose else lambda stage: None)
    except STOPS as stop:
        result = stopped(stop, options, "before the least shift was known")
        relaxation = Relaxation(result.status, result.message)
    finally:
        heartbeat.doing(None)
    with uninterrupted():
        try:
            if write:
                write_found(write, relaxation.model, "the model was not mended", as_json and not quiet)
        finally:
            _report(file, relaxation, as_json, quiet)
    return EXITS[relaxation.status]


def _report(file: str, relaxation: Relaxation, as_json: bool, quiet: bool) -> None:
    if as_json:
        fields = {name: getattr(relaxation, name) for name in ("total", "rows", "columns", "objective", "status")}
        shifts = [shift._asdict() for shift in relaxation.shifts]
        events.emit(events.opening("relax", file) | fields | {"message": relaxation.message, "shifts": shifts})
        return
    if relaxation.model is None:
        say_field("Not mended", relaxation.message or "", "bold red")
        return
    if not quiet:
        _say_summary(relaxation)
    elif relaxation.message:
        terminal.warn([relaxation.message])
    if relaxation.shifts:
        rows = [
            [name, kind, side, precise(old), precise(new), f"{new - old:+.6g}"]
            for kind, name, side, old, new in relaxation.shifts
        ]
        Table(["Name", "kind", "bound", "old", "new", "shift"], rows, left=3).show()


def _say_summary(relaxation: Relaxation) -> None:
    if relaxation.shifts:
        moved = counted(len(relaxation.shifts), "bound")
        say_field("Mended", f"by moving {moved}; the least total is {relaxation.total:.8g}", "bold green")
    else:
        say_field("Feasible", "no bound has to move", "bold green")
    say_field("Objective", relaxation.message or precise(relaxation.objective))
    if relaxation.shifts:
        say()
