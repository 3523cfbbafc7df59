"""Signs of life on standard error, if it is a terminal. They vanish when the work is done."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...formats.text import printable
from . import terminal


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
