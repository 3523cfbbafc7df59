"""Reading and solving as every command does them: one time limit over both, and Ctrl-C as a status."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isnan
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

from ..errors import TimeLimitReached
from ..options import Options
from ..result import Basis, Iteration, Result, Status
from .exits import CONCLUSIVE, uninterrupted
from .output import events, terminal
from .startup import load_reader, load_solver

if TYPE_CHECKING:
    from ..driver.ledger import Observer
    from ..model import Model

STOPS = (KeyboardInterrupt, TimeLimitReached)
STYLE_OF_STATUS = {status: "bold yellow" if status in CONCLUSIVE else "bold red" for status in Status}
STYLE_OF_STATUS[Status.OPTIMAL] = "bold green"


class Run:
    """One file, read once and then solved any number of times."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.read_seconds = 0.0

    def read(self, time_limit: float | None = None, exact: bool = False) -> Model:
        """The model. Raises ReadError, or one of `STOPS`."""
        load_reader()
        from ..formats.reading import read_without_scipy

        began = perf_counter()
        try:
            return read_without_scipy(self.file, time_limit, exact=exact)
        finally:
            self.read_seconds = perf_counter() - began

    def solve(
        self,
        model: Model,
        options: Options,
        callback: Callable[[Iteration], None] | None = None,
        *,
        start: Basis | None = None,
        observer: Observer | None = None,
        draws: bool = False,
    ) -> Result:
        """Solve in the time that reading has left."""
        try:
            load_solver(options.precond)
            from ..driver.entry import solve_with

            options = self.in_time_left(options)
            return solve_with(model, options, callback, start=start, observer=observer, wants_iterations=draws)
        except KeyboardInterrupt as stop:
            return stopped(stop, options, "before the first iteration")

    def in_time_left(self, options: Options) -> Options:
        if options.time_limit is None:
            return options
        return replace(options, time_limit=max(options.time_limit - self.read_seconds, 0.0))

    def event(self, result: Result) -> events.Event:
        return events.result(self.file, result, self.read_seconds)


def stopped(stop: BaseException, options: Options, when: str = "while reading the file") -> Result:
    """The result, without a point, of a run that one of `STOPS` ended outside the solver."""
    with uninterrupted():
        import numpy as np
    out_of_time = isinstance(stop, TimeLimitReached)
    status, cause = (Status.TIME_LIMIT, "time ran out") if out_of_time else (Status.INTERRUPTED, "interrupted")
    nothing = np.empty(0)
    return Result(status, options.precond, nothing, nothing, nothing, nothing, message=f"{cause} {when}")


def warn_unwritten(*paths: Path | None) -> None:
    terminal.warn(f"{path} was not written: the run ended before it had a point" for path in paths if path)


def has_objective(result: Result) -> bool:
    return not isnan(result.objective)


def report_warnings(messages: Sequence[str], as_json: bool) -> None:
    """What the reader had to assume, or what was not done as asked: on standard error, and in JSON as well."""
    terminal.warn(messages)
    if as_json:
        for message in messages:
            events.emit(events.warning(message))


def new_warnings(result: Result, of_reader: Sequence[str]) -> list[str]:
    """A result repeats the reader's warning of relaxed integers, for callers who never look at the model's."""
    return [warning for warning in result.warnings if warning not in of_reader]


def describe_sizes(rows: int, columns: int, nonzeros: int) -> str:
    return ", ".join(map(terminal.counted, (rows, columns, nonzeros), ("row", "column", "nonzero")))


def say_model(file: str, model: Model, maximize: bool) -> None:
    """The lines that open a report for people."""
    source = "standard input" if file == "-" else file
    terminal.say_field("Model", f"{model.name} ({source})" if model.name else source, "bold")
    sizes = describe_sizes(model.rows, model.columns, model.nonzeros)
    terminal.say_field("Size", f"{sizes}; {'maximise' if maximize else 'minimise'}")
