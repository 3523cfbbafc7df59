"""`ipmsolve iis`: which rows and bounds make a model infeasible."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...options import SPECS
from ...result import Status
from ..exits import EXIT_OF_STATUS, Exit, uninterrupted
from ..flags import flag, json_flag, solver_flags
from ..helptext import Command
from ..output import events, terminal
from ..output.algebra import bound_lines, row_lines
from ..output.progress import Heartbeat
from ..output.terminal import counted, say, say_field
from ..paths import output_flag
from ..runs import STOPS, Run, report_warnings, say_model, stopped
from ..searches import prepare_search, write_found

if TYPE_CHECKING:
    from ...analysis.iis import Conflict

EXAMPLES = """
ipmsolve iis infeasible.mps
ipmsolve iis plan.lp --write conflict.lp --time-limit 60
ipmsolve iis plan.lp --json | jq .rows
"""
EXITS = EXIT_OF_STATUS | {Status.INFEASIBLE: Exit.OK, Status.OPTIMAL: Exit.REJECTED}


@click.command(cls=Command, examples=EXAMPLES)
@click.argument("file")
@output_flag("--write", "Write the subsystem as a model: .lp or .mps")
@json_flag
@flag("-q", "--quiet", is_flag=True, help="Print only the rows and bounds.")
@solver_flags(without=set(SPECS) - {"no_presolve", "max_iter", "time_limit", "threads"})
def iis(file: str, write: Path | None, as_json: bool, quiet: bool, **keywords: Any) -> int:
    """Name an irreducible infeasible subsystem of FILE: rows and bounds that conflict, and are all needed for that.

    Exit code: 0 if one is found, 7 if the model is feasible; 5, 6 or 130 if a limit, a stall or Ctrl-C leaves no set,
    or one that may not be the smallest.
    """
    options, run, heartbeat = prepare_search(file, write, as_json, keywords), Run(file), Heartbeat()
    is_verbose = not (as_json or quiet)
    with uninterrupted():
        from ...analysis.iis import Conflict, find_conflict

    def say_doing(activity: str | None, detail: str = "") -> None:
        heartbeat.doing(activity if is_verbose else None, detail)

    def progress(needed: int, left: int) -> None:
        say_doing("narrowing the conflict", f": {needed} of {left} rows and bounds are needed so far")

    try:
        model = run.read(options.time_limit)
        if is_verbose:
            say_model(file, model, model.maximize)
        report_warnings(model.warnings, as_json and not quiet)
        say_doing("looking for proof that the model is infeasible")
        conflict = find_conflict(model, run.in_time_left(options), progress)
    except STOPS as stop:
        result = stopped(stop, options, "before the model was known to be infeasible")
        conflict = Conflict(result.status, result.message)
    finally:
        say_doing(None)
    with uninterrupted():
        try:
            if write:
                write_found(write, conflict.model, "no infeasible set was found", as_json and not quiet)
        finally:
            _report(file, conflict, as_json, quiet)
    return EXITS[conflict.status]


def _report(file: str, conflict: Conflict, as_json: bool, quiet: bool) -> None:
    if as_json:
        fields = ("rows", "lower", "upper", "irreducible", "status", "message")
        events.emit(events.opening("iis", file) | {name: getattr(conflict, name) for name in fields})
        return
    if conflict.model is None:
        say_field("No conflict" if conflict.status == Status.OPTIMAL else "Not found", conflict.message or "", "bold")
        return
    if not quiet:
        sizes = f"{counted(len(conflict.rows), 'row')} and {counted(len(conflict.lower + conflict.upper), 'bound')}"
        say_field("Conflict", f"{sizes} cannot all hold", "bold yellow")
        say_field("", conflict.message or "without any one of them, the others can")
    elif conflict.message:
        terminal.warn([conflict.message])
    for heading, lines in ("Rows", row_lines(conflict.model)), ("Bounds", bound_lines(conflict.model)):
        for k, line in enumerate(lines):
            if k == 0 and not quiet:
                say()
                say(heading, "bold")
            say(line)
