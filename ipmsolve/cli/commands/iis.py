"""`ipmsolve iis`: which rows and bounds make a model infeasible."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ...formats.suffixes import model_format
from ...formats.text import exact, printable, text_width
from ...options import SPECS, Options
from ...result import Status
from ..exits import EXIT_OF_STATUS, Exit, uninterrupted, writing
from ..flags import check_outputs, flag, json_flag, make_options, output_flag, solver_flags
from ..helptext import Command
from ..output import events, terminal
from ..output.progress import Heartbeat
from ..output.terminal import counted, say, say_field
from ..runs import STOPS, Run, report_warnings, say_model, stopped
from ..startup import load_solver

if TYPE_CHECKING:
    from ...analysis.iis import Conflict
    from ...model import Model

EXAMPLES = """
ipmsolve iis infeasible.mps
ipmsolve iis plan.lp --write conflict.lp --time-limit 60
ipmsolve iis plan.lp --json | jq .rows
"""
EXITS = EXIT_OF_STATUS | {Status.INFEASIBLE: Exit.OK, Status.OPTIMAL: Exit.REJECTED}
# A longer row is shown by its first terms. `--write` has them all.
SHOWN_TERMS = 24
# A longer name does not push every row aside.
NAME_WIDTH = 24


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
        report_warnings(model, as_json and not quiet)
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


def prepare_search(file: str, write: Path | None, as_json: bool, keywords: dict[str, Any]) -> Options:
    """Check the flags before the work, and load the solver."""
    options = make_options(keywords)
    if write:
        model_format(str(write), None)
    check_outputs([file], write, as_json=as_json)
    load_solver(options.precond)
    return options


def write_found(path: Path, model: Model | None, cause: str, as_json: bool) -> None:
    """Write the model that a search has made. If there is none, warn with the `cause`."""
    from ...formats.writing import write_model

    if model is None:
        terminal.warn([f"{path} was not written: {cause}"])
        return
    with writing(path):
        report_warnings(write_model(path, model), as_json)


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
    for heading, lines in ("Rows", _row_lines(conflict.model)), ("Bounds", _bound_lines(conflict.model)):
        for k, line in enumerate(lines):
            if k == 0 and not quiet:
                say()
                say(heading, "bold")
            say(line)


def _row_lines(model: Model) -> Iterator[str]:
    """Each row as algebra. Lines are broken between terms."""
    matrix, labels = model.A.tocsr(), [f"  {printable(name)}:" for name in model.row_names]
    indent = min(max(map(text_width, labels), default=0), NAME_WIDTH)
    for row, label in enumerate(labels):
        entries = slice(*matrix.indptr[row : row + 2])
        terms = list(map(_term, matrix.data[entries].tolist(), (model.col_names[k] for k in matrix.indices[entries])))
        if len(terms) > SHOWN_TERMS:
            terms[SHOWN_TERMS - 1 :] = [f"... ({len(terms) - SHOWN_TERMS + 1} more terms)"]
        terms[:1] = [terms[0].removeprefix("+ ") if terms else "0"]
        line = label + " " * (indent - text_width(label))
        for part in _compared(model.row_lower[row], terms, model.row_upper[row]):
            if line.strip() and text_width(f"{line} {part}") >= terminal.WIDTH:
                yield line
                line = " " * indent
            line += f" {part}"
        yield line


def _bound_lines(model: Model) -> Iterator[str]:
    for name, lower, upper in zip(model.col_names, model.col_lower, model.col_upper, strict=True):
        if lower > -inf or upper < inf:
            yield "  " + " ".join(_compared(lower, [name], upper))


def _term(value: float, name: str) -> str:
    return f"{'-' if value < 0 else '+'} {'' if abs(value) == 1 else exact(abs(value)) + ' '}{printable(name)}"


def _compared(lower: float, terms: list[str], upper: float) -> list[str]:
    if lower == upper or upper == inf:
        return [*terms, f"{'=' if lower == upper else '>='} {exact(float(lower))}"]
    return [*[f"{exact(float(lower))} <="] * bool(lower > -inf), *terms, f"<= {exact(float(upper))}"]
