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
PIVOTS_PER_INFEASIBILITY = 1.5
# Each earlier attempt in a row that fell behind halves the trial, up to so many times.
MOST_SETBACKS = 3
# The guess at a fresh solve is for so many iterations. If the last one took more, as proofs of infeasibility do, steps
# that are past their trial may cost more in proportion.
USUAL_ITERATIONS = 25


class Patience:
    """For one run; see `Simplex.patience`. `iterations` are those of the last fresh solve."""

    def __init__(self, setbacks: int, iterations: int) -> None:
        self._setbacks, self._iterations = setbacks, iterations
        self._fresh = self._first = 0.0

    def __call__(self, simplex: Simplex, infeasible: int) -> float:
        work = simplex.tableau.work
        if not self._fresh:
            self._fresh, self._first = interior_work(simplex), work
        trial = max(TRIAL_SHARE * self._fresh / 2 ** min(self._setbacks, MOST_SETBACKS), LEAST_TRIAL)
        pace = (work - self._first) / max(simplex.pivots, 1)
        expected = work + PIVOTS_PER_INFEASIBILITY * infeasible * pace
        is_promising = expected <= self._fresh * max(self._iterations / USUAL_ITERATIONS, 1)
        return max(self._first + trial, work + CHECK_SHARE * self._fresh if is_promising else 0.0)
