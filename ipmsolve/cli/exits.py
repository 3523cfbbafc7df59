"""How a command ends: exit codes, the failures that it reports in one line, and Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from os import PathLike

from ..errors import IpmsolveError
from ..result import Status


class Exit(IntEnum):
    OK = 0
    FAILED = 1  # a file cannot be read or written, or memory ran out
    USAGE = 2
    INFEASIBLE = 3
    UNBOUNDED = 4
    LIMIT = 5
    STALLED = 6
    REJECTED = 7  # `check` refutes the solution, a run of `batch` is not solved, or `iis` finds no conflict
    INTERRUPTED = 130
    PIPE_CLOSED = 141  # what a shell reports for a program that SIGPIPE ended


EXIT_OF_STATUS = {
    Status.OPTIMAL: Exit.OK,
    Status.INFEASIBLE: Exit.INFEASIBLE,
    Status.UNBOUNDED: Exit.UNBOUNDED,
    Status.ITERATION_LIMIT: Exit.LIMIT,
    Status.TIME_LIMIT: Exit.LIMIT,
    Status.STALLED: Exit.STALLED,
    Status.INTERRUPTED: Exit.INTERRUPTED,
}
# The statuses that answer the model's question; the others give up.
CONCLUSIVE = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class WriteError(IpmsolveError):
    """An output cannot be written. Prints as `FILE: cause`."""

    def __init__(self, file: str, message: str) -> None:
        super().__init__(f"{file}: {message}")
        self.file, self.message = file, message


@contextmanager
def writing(path: str | PathLike[str]) -> Iterator[None]:
    """Turn the system's complaints about `path` into a WriteError."""
    try:
        yield
    except OSError as error:
        raise WriteError(str(path), f"cannot be written: {error.strerror or error}") from None


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back one Ctrl-C until the block has ended; a second one takes effect at once.

    This protects outputs, and imports: an extension module turns Ctrl-C into an ImportError, or loses it.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler))
    try:
        yield
    except ImportError:
        if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            raise
    finally:
        held_back = signal.signal(signal.SIGINT, signal.default_int_handler) is signal.default_int_handler
    if held_back:
        raise KeyboardInterrupt
