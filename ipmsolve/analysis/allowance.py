"""One time limit over the many solves of a search."""

from time import perf_counter

from ..runtime._deadline import Deadline


class Allowance:
    def __init__(self, seconds: float | None) -> None:
        self._end = None if seconds is None else perf_counter() + seconds

    def seconds_left(self) -> float | None:
        """The `time_limit` of the next solve."""
        return None if self._end is None else max(self._end - perf_counter(), 0.0)

    def deadline(self) -> Deadline:
        """The same, for a kernel."""
        return Deadline(self.seconds_left())
