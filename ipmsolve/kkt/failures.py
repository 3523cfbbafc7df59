"""When an iterative solver gives up. Poor directions can keep the outer method moving for long, at many steps each."""

from math import inf

from .protocol import Progress


class Failures:
    """A `count` of failures, which the owner raises, and which starts afresh whenever the outer error has halved."""

    def __init__(self, limit: int) -> None:
        self.count = 0
        self._limit, self._marked_error = limit, inf

    def are_too_many(self, progress: Progress) -> bool:
        """To be asked at every update."""
        if progress.iteration <= 1 or progress.error < self._marked_error / 2:
            self.count, self._marked_error = 0, progress.error
        return self.count >= self._limit
