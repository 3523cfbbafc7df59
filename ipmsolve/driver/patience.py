"""How long simplex steps from an old basis may go on, before a fresh solve is the cheaper way.

Work is in multiply-adds. The steps first get a small share of what a fresh solve would cost, which is all that is lost
if they are hopeless. They go on only while, at their pace so far, they should end before the fresh solve would.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from .pivoting import interior_work

if TYPE_CHECKING:
    from ..vertex.simplex import Simplex

# The share of a fresh solve that the steps get on trial, though never less than the second number.
TRIAL_SHARE, LEAST_TRIAL = 0.05, 2e6
# After the trial they are judged again after each such share.
CHECK_SHARE = 0.01
# Each infeasible variable is expected to take this many more pivots.
PIVOTS_PER_INFEASIBILITY = 2.0
# Each earlier attempt in a row that fell behind halves the trial and doubles those pivots, up to so many times.
MOST_SETBACKS = 3


class Patience:
    """For one run; see `Simplex.patience`."""

    def __init__(self, setbacks: int) -> None:
        self._doubt = 2.0 ** min(setbacks, MOST_SETBACKS)
        self._fresh = self._first = 0.0

    def __call__(self, simplex: Simplex, infeasible: int) -> float:
        work = simplex.tableau.work
        if not self._fresh:
            self._fresh, self._first = interior_work(simplex), work
        trial_end = self._first + max(TRIAL_SHARE * self._fresh / self._doubt, LEAST_TRIAL)
        pace = (work - self._first) / max(simplex.pivots, 1)
        expected = work + self._doubt * PIVOTS_PER_INFEASIBILITY * infeasible * pace
        return max(trial_end, work + CHECK_SHARE * self._fresh if expected <= self._fresh else 0.0)
