"""The log that every adapter hands to its tool, a line at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from typing import TextIO

from .. import __version__
from ..model import Model
from ..result import Iteration, Pivoting, Result

# Takes one line, without its end.
Writer = Callable[[str], object]

_HEADER = "iter     primal obj       dual obj    p.res    d.res      gap   inner     time"


class Log:
    """The log of one solve. Making it writes the first line."""

    def __init__(self, write: Writer, model: Model, is_warm: bool = False) -> None:
        self._write = write
        self._has_header = False
        size = f"{model.rows} rows, {model.columns} columns, {model.nonzeros} nonzeros"
        sense = "maximise" if model.maximize else "minimise"
        self._write(f"ipmsolve {__version__}: {size}; {sense}" + ("; from the last basis" if is_warm else ""))

    def iteration(self, step: Iteration) -> None:
        if not self._has_header:
            self._write(_HEADER)
            self._has_header = True
        if step.note:
            self._write(f"     {step.note}")
        inner = f"{sum(step.inner)}{'' if all(step.converged) else '!'}" if any(step.inner) else "-"
        self._write(
            f"{step.iteration:4d} {step.primal_objective:14.6e} {step.dual_objective:14.6e} "
            f"{step.primal_residual:8.1e} {step.dual_residual:8.1e} {step.gap:8.1e} {inner:>7} {step.seconds:8.3f}"
        )

    def stage(self, step: str | Pivoting) -> None:
        """Why simplex steps begin or are given up."""
        if isinstance(step, Pivoting) and step.note:
            self._write(f"     {step.note}")

    def end(self, result: Result) -> None:
        outcome = result.message or f"objective {result.objective:.10g}" + (", at a vertex" if result.vertex else "")
        self._write(f"{result.status}: {outcome}")
        self._write(f"{result.iterations} iterations, {result.pivots} pivots, {result.seconds['solve']:.3f} s")


def to_streams(*streams: TextIO) -> Writer:
    def write(line: str) -> None:
        for stream in streams:
            stream.write(line + "\n")
            stream.flush()

    return write


@contextmanager
def with_file(write: Writer | None, path: str | PathLike[str] | None) -> Iterator[Writer | None]:
    """`write`, and also the file at `path` if there is one. The file grows line by line, so that it can be watched."""
    if path is None:
        yield write
        return
    with open(path, "w", encoding="utf-8") as file:
        to_file = to_streams(file)
        yield to_file if write is None else lambda line: (write(line), to_file(line))
