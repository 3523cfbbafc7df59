"""Signs of life. Spinners and bars go to standard error, if it is a terminal, and vanish when the work is done."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import perf_counter

from ...formats.text import printable
from . import terminal

# A silent step is announced after this many seconds, and again each time that its wait has doubled, up to the last.
FIRST_WAIT, LONGEST_WAIT = 0.5, 16.0


class Heartbeat:
    """Says in a line of the report what a run is doing, once that takes long. A log file gets these lines too."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._activity: str | None = None
        self._detail = ""
        self._began, self._wait, self._due = perf_counter(), FIRST_WAIT, 0.0
        self._thread: threading.Thread | None = None

    def restart_clock(self) -> None:
        self._began = perf_counter()

    def doing(self, activity: str | None, detail: str = "") -> None:
        """None is an activity that speaks for itself. After that call, no line is under way."""
        with self._changed:
            if activity != self._activity:
                self._wait, self._due = FIRST_WAIT, perf_counter() + FIRST_WAIT
                self._changed.notify()
            self._activity, self._detail = activity, detail
            if activity and not self._thread:
                self._thread = threading.Thread(target=self._beat, daemon=True)
                with suppress(RuntimeError):  # where memory is too short for a thread, the run goes on in silence
                    self._thread.start()

    def _beat(self) -> None:
        """A failure of the output is left for the report's next line to find."""
        with self._changed, suppress(OSError, ValueError):
            while self._activity:
                if (now := perf_counter()) >= self._due:
                    print(f"  -- {self._activity}{self._detail} ({now - self._began:.1f} s)", flush=True)
                    self._wait = min(2 * self._wait, LONGEST_WAIT)
                    self._due = now + self._wait
                self._changed.wait(self._due - now)
            self._thread = None


@contextmanager
def progress_line(enabled: bool) -> Iterator[Callable[[str], None]]:
    """Gives a function that replaces the text beside a spinner."""
    if not (enabled and terminal.is_terminal(sys.stderr)):
        yield lambda text: None
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("", spinner="line") as status:
        yield lambda text: status.update(Text(text))


class ProgressBar:
    """Starts no thread, since `batch` forks. The owner calls `close` before it prints; `show` brings the bar back."""

    def __init__(self, total: int, enabled: bool) -> None:
        self._bar = None
        if enabled and terminal.is_terminal(sys.stderr):
            from rich import console, progress, table

            running = table.Column(no_wrap=True, overflow="crop", ratio=1)
            self._bar = progress.Progress(
                progress.BarColumn(bar_width=24),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                progress.TextColumn("{task.description}", markup=False, table_column=running),
                console=console.Console(stderr=True),
                auto_refresh=False,
                transient=True,
                expand=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._task = self._bar.add_task("", total=total)

    def show(self, done: int, text: str) -> None:
        if self._bar:
            self._bar.update(self._task, completed=done, description=printable(text))
            self._bar.start()
            self._bar.console.show_cursor()  # or a killed batch would leave the terminal without one
            self._bar.refresh()

    def close(self) -> None:
        if self._bar and self._bar.live.is_started:
            self._bar.stop()
