"""The objects of the JSON Lines output. docs/reference/formats.md promises their fields: add, but change none."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import asdict
from math import isfinite
from typing import TYPE_CHECKING, Any

from ... import __version__
from ...errors import IpmsolveError, ReadError, is_out_of_memory
from ...options import Options
from ...result import Iteration, Pivoting, Result
from ...settings.preconditioners import own_traceback
from ..exits import WriteError
from . import terminal

if TYPE_CHECKING:
    from ...model import Model

SCHEMA = 1
Event = dict[str, Any]


def encode(event: Event) -> str:
    """One line of strict JSON, in ASCII so that it is the same in every locale."""
    return json.dumps(_strict(event), allow_nan=False) + "\n"


def emit(event: Event) -> None:
    terminal.write(encode(event))


def emit_last(event: Event) -> None:
    """For the report of a failure, which may be that of standard output itself."""
    with suppress(WriteError):
        emit(event)


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if hasattr(value, "tolist"):  # a NumPy array or scalar
        return _strict(value.tolist())
    return None if isinstance(value, float) and not isfinite(value) else value


def opening(kind: str, file: str) -> Event:
    """The fields that begin the first object of every output."""
    return {"event": kind, "schema": SCHEMA, "version": __version__, "file": file}


def sizes(model: Model) -> Event:
    return {"name": model.name, "rows": model.rows, "columns": model.columns, "nonzeros": model.nonzeros}


def start(file: str, model: Model, options: Options) -> Event:
    sense = "maximize" if options.maximizes(model.maximize) else "minimize"
    return opening("start", file) | sizes(model) | {"sense": sense, "options": asdict(options)}


def warning(message: str) -> Event:
    return {"event": "warning", "message": message}


def iteration(step: Iteration) -> Event:
    return {"event": "iteration", **asdict(step)}


def crossover(progress: Pivoting) -> Event:
    return {"event": "crossover", **asdict(progress)}


def result(file: str, outcome: Result, read_seconds: float) -> Event:
    copied = ("precond", "status", "objective", "dual_objective", "primal_residual", "dual_residual", "gap")
    counts = ("iterations", "inner_iterations", "factorizations", "vertex", "pivots", "condition", "relaxed")
    left = outcome.presolved
    return {
        "event": "result",
        "file": file,
        **{name: getattr(outcome, name) for name in (*copied, *counts)},
        "seconds": {"read": read_seconds, "solve": 0.0, **outcome.seconds},
        "presolved": left and dict(zip(("rows", "columns", "nonzeros"), left, strict=True)),
        "message": outcome.message,
    }


def error(cause: BaseException | str, file: str | None = None) -> Event:
    """`file` is blamed unless the cause names a file of its own."""
    if trace := own_traceback(cause):
        return error(f"your solver raised {cause!r}", file) | {"traceback": trace}
    line, message = None, str(cause)
    if isinstance(cause, ReadError | WriteError):
        file, line, message = cause.file, getattr(cause, "line", None), cause.message
    elif isinstance(cause, BaseException) and is_out_of_memory(cause):
        last_line = message.strip().rpartition("\n")[2]  # NumPy puts a page of advice before it
        message = f"out of memory: {last_line}".removesuffix(": ")
    elif not isinstance(cause, IpmsolveError | OSError | str):
        message = f"internal error: {cause!r}"
    return {"event": "error", "file": file, "line": line, "message": message}


def complain(failure: Event) -> None:
    """An error event on standard error, after its traceback if a user's own solver is at fault."""
    for line in failure.get("traceback", "").splitlines():
        terminal.complain(line)
    terminal.complain(describe(failure))


def describe(failure: Event) -> str:
    """An error event as `FILE:LINE: cause`."""
    place = ":".join(str(failure[part]) for part in ("file", "line") if failure[part] is not None)
    return f"{place or 'ipmsolve'}: {failure['message']}"
