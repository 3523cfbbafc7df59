"""`--recycle`, as the solvers that run CG choose it, use it and count it."""

from ...errors import SolverFailure
from ...linalg.krylov.recycling import Recycler, storage_bytes
from ...options import Options
from ...runtime.memory import fits
from ..counts import add

# A dense multiply-add takes this share of the time of a sparse one, which is the unit of `work`.
DENSE_COST = 0.5
# `auto` keeps this many vectors. They save about a fifth of the steps; more save only what they cost.
AUTO_VECTORS = 8
# It does so if a step costs this many multiply-adds for each row, as the vectors add 8 to those that are left ...
LEAST_ROW_WORK = 25
# ... and this many in all, beside which the small eigenvalue problems do not count ...
LEAST_STEP_WORK = 2e5
# ... and if the last iteration had a solve of this many steps. Forming the vectors costs about four.
LEAST_STEPS = 20


class Recycling:
    """`recycler` is what CG is to be given for the present operators: None if no vectors are wanted."""

    def __init__(self, options: Options, largest: bool) -> None:
        self.recycler: Recycler | None = None
        self._asked, self._largest, self._shape = options.recycle or 0, largest, (0, 0)
        self._by_cost = options.recycle is None and options.precond == "auto" and not options.paper
        self._longest = 0  # the steps of a solve since the operators changed

    def renew(self, size: int, step_work: float) -> None:
        """Take note of new operators of this order, with which a step of CG costs so many multiply-adds."""
        pays = self._longest >= LEAST_STEPS and step_work >= max(LEAST_ROW_WORK * size, LEAST_STEP_WORK)
        most, self._longest = min(AUTO_VECTORS if self._by_cost and pays else self._asked, size), 0
        if (size, most) != self._shape:
            self._shape, self.recycler = (size, most), None
            if most and fits(storage_bytes(size, most)):
                self.recycler = Recycler(size, most, self._largest)
            elif most and self._asked:
                raise SolverFailure(f"{most} recycled vectors need more memory than is free", "try a smaller --recycle")
        elif self.recycler:
            self.recycler.forget()

    def report(self, steps: int, counts: dict[str, float]) -> float:
        """Count what was done for a solve of so many steps, and return it as `work`."""
        self._longest = max(self._longest, steps)
        if not self.recycler:
            return 0.0
        dense = self.recycler.take_work()
        add(counts, recycling_multiply_adds=dense)
        counts.update(recycled=self.recycler.count)
        return DENSE_COST * dense
