"""The files that a command is to write: the flags that name them, and the checks that come before the work."""

import os
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

import click

from ..formats.atomic import check_writable
from .exits import writing
from .flags import Function, flag, require_extra

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
STANDARD_OUTPUT = Path("-")


def output_flag(name: str, summary: str, suffixes: tuple[str, ...] = ()) -> Callable[[Function], Function]:
    """A flag that takes the path of a file to write, with one of `suffixes` if any are given. See `check_outputs`."""
    choices = " or ".join(filter(None, [", ".join(suffixes[:-1]), *suffixes[-1:]]))

    def to_path(ctx: click.Context, param: click.Parameter, text: str | None) -> Path | None:
        if text is None:
            return None
        if text == "-" and ".txt" in suffixes:
            return STANDARD_OUTPUT
        # A stream such as /dev/stdout has no suffix to choose by, and gets JSON.
        suffix = Path(text).suffix.lower() or (".json" if text.startswith("/dev/") else "")
        if suffixes and suffix not in suffixes:
            raise click.UsageError(f"{name} needs a file name that ends in {choices}, not {text!r}", ctx)
        if suffixes == PLOT_SUFFIXES:
            require_extra(name, "matplotlib", "plot")
        if Path(text) == STANDARD_OUTPUT:
            raise click.UsageError(f"{name} needs a file name; for standard output, use /dev/stdout", ctx)
        return Path(text)

    return flag(name, metavar="PATH", callback=to_path, help=f"{summary}: {choices}." if suffixes else f"{summary}.")


def plot_flag(subject: str) -> Callable[[Function], Function]:
    return output_flag("--plot", f"Draw {subject}", PLOT_SUFFIXES)


def check_outputs(inputs: Collection[str], *outputs: Path | None, as_json: bool = False) -> None:
    """Find before the work, not after it, that an output cannot be written or would replace another file in use."""
    taken = list(inputs)
    for path in filter(None, outputs):
        if path != STANDARD_OUTPUT and any(_same_file(path, other) for other in taken):
            raise click.UsageError(f"{str(path)!r} is already an input or output of this run, and would be overwritten")
        if as_json and is_standard_output(path):
            raise click.UsageError(f"{str(path)!r} is standard output, which --json keeps for JSON Lines")
        if path != STANDARD_OUTPUT:
            with writing(path):
                check_writable(path)
        taken.append(str(path))


def is_standard_output(path: Path) -> bool:
    if path == STANDARD_OUTPUT:
        return True
    with suppress(OSError):
        return os.path.samestat(path.stat(), os.fstat(1)) and not path.samefile(os.devnull)
    return False


def _same_file(path: Path, other: str) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(0) if other == "-" else os.stat(other))
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)
