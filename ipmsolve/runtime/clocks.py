"""Time by phase. Clocks are only reported: no decision of the solver reads them, so runs repeat."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter


class Stopwatch:
    """Charges each moment to the innermost open phase, so that the phases add up to the whole."""

    def __init__(self, listener: Callable[[str], object] | None = None) -> None:
        self._listener = listener  # told the name of each phase as it opens
        self._start = self._mark = perf_counter()
        self._phase = "other"
        self._seconds: dict[str, float] = {}

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        if self._listener:
            self._listener(name)
        outer = self._switch(name)
        try:
            yield
        finally:
            self._switch(outer)

    def elapsed(self) -> float:
        return perf_counter() - self._start

    def totals(self) -> dict[str, float]:
        """The whole under "solve", then each phase."""
        self._switch(self._phase)
        return {"solve": self._mark - self._start, **self._seconds}

    def _switch(self, name: str) -> str:
        now, previous = perf_counter(), self._phase
        self._seconds[previous] = self._seconds.get(previous, 0.0) + now - self._mark
        self._mark, self._phase = now, name
        return previous
