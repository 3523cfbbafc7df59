"""`--recycle`, as the solvers that run CG use it and count it."""

from ...linalg.krylov.recycling import Recycler
from ..counts import add

# A dense multiply-add takes this share of the time of a sparse one, which is the unit of `work`.
DENSE_COST = 0.25


class Recycling:
    """`recycler` is what CG is to be given for the present operators: None if no vectors are wanted."""

    def __init__(self, largest: bool) -> None:
        self.recycler: Recycler | None = None
        self._largest, self._shape = largest, (0, 0)

    def renew(self, size: int, most: int) -> None:
        """The operators have changed."""
        if (size, most) != self._shape:
            self._shape, self.recycler = (size, most), Recycler(size, most, self._largest) if size and most else None
        elif self.recycler:
            self.recycler.forget()

    def report(self, counts: dict[str, float]) -> float:
        """Count what was done since the last report, and return it as `work`."""
        if not self.recycler:
            return 0.0
        dense = self.recycler.take_work()
        add(counts, recycling_multiply_adds=dense)
        counts.update(recycled=self.recycler.count)
        return DENSE_COST * dense
