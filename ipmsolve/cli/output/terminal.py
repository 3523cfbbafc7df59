"""Everything that is printed passes through here: flushed at once, coloured only on a terminal, and never markup."""

import errno
import io
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from contextlib import suppress
from math import isfinite, isnan
from typing import TextIO

from ...formats.text import printable
from ..exits import WriteError

WIDTH = 80
LABEL_WIDTH = 12  # of the left column of a summary


class PipeClosed(BaseException):
    """Nobody reads standard output any more. Like KeyboardInterrupt, it passes through handlers of errors."""


def tolerate_any_encoding() -> None:
    """Show a character that the terminal lacks as an escape. Our own words are ASCII; names need not be."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def width() -> int | None:
    """The columns of the terminal, or None in a pipe."""
    return shutil.get_terminal_size().columns if is_terminal(sys.stdout) else None


def write(text: str) -> None:
    """Put text on standard output as it is. The caller has made it safe."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        # Otherwise Python tries again at exit, and complains.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
        # Windows reports a pipe without a reader as an invalid argument.
        if isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL):
            raise PipeClosed from None
        raise WriteError("standard output", f"cannot be written: {error.strerror}") from None


def write_file(text: str) -> None:
    """Put a file's content on standard output: as UTF-8 in any locale, but harmless if that is a terminal."""
    if is_terminal(sys.stdout):
        text = "\n".join(map(printable, text.split("\n")))
    elif isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    write(text)


def say(line: str = "", style: str | None = None) -> None:
    """Print one line, in a rich style such as "bold green"."""
    write(styled(line, style, sys.stdout) + "\n")


def say_wrapped(text: str, style: str | None = None, lead: str = "") -> None:
    """Print a paragraph within the width, hanging from `lead`."""
    columns = max(min(width() or WIDTH, WIDTH) - 1 - len(lead), WIDTH // 4)
    for line in textwrap.wrap(printable(text), columns, break_long_words=False, break_on_hyphens=False):
        write(printable(lead) + styled(line, style, sys.stdout) + "\n")
        lead = " " * len(lead)


def say_field(label: str, text: str, style: str | None = None) -> None:
    """Print one entry of a summary."""
    say_wrapped(text, style, label.ljust(LABEL_WIDTH))


def complain(line: str, style: str = "red") -> None:
    """Print one line on standard error, if there is one."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(styled(line, style, sys.stderr), file=sys.stderr, flush=True)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        complain(f"warning: {message}", "yellow")


def styled(line: str, style: str | None, stream: TextIO | None) -> str:
    if style is None or os.environ.get("NO_COLOR") or not is_terminal(stream):
        return printable(line)
    from rich.style import Style

    return Style.parse(style).render(printable(line))


def scientific(value: float, digits: int = 1) -> str:
    """`value` with `digits` after the point; fewer if the exponent is long, so that columns stay in line."""
    if not isfinite(value):
        return "-" if isnan(value) else str(value)
    text = f"{value + 0.0:.{digits}e}"
    return text if text[-4] == "e" else f"{value:.{digits - 1}e}"


def precise(value: float | None) -> str:
    """An objective, to more digits than the default tolerance makes good."""
    return "-" if value is None or isnan(value) else f"{value + 0.0:.10g}"


def seconds(value: float) -> str:
    """A time in at most six characters."""
    return f"{value:.{3 if value < 1 else 2 if value < 100 else 0}f}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
