"""Whether the first-order method, at its present rate, will finish sooner than the interior-point method could.

Work is counted in steps on the whole problem, each of which is a multiply-add for every nonzero, row and column.
"""

from bisect import bisect_right
from collections.abc import Callable
from math import inf, log10

import numpy as np

from ...kkt.direct.estimate import least_factor_cost
from ...kkt.direct.formulation import choose_formulation
from ...pdhg._passes import submatrix
from ...pdhg.method import State
from ...pdhg.point import Point
from ...problem import Problem
from ...runtime._deadline import Deadline
from .restricted import is_wide

# An interior-point run takes about so many iterations from afar, and so many from a good point.
COLD_ITERATIONS, WARM_ITERATIONS = 25, 10
# Beside its factor, an iteration costs this many steps. However dear the factor is, the iterative paths are taken to
# keep it to the second figure.
PASSES, MOST_COST = 120, 4000
# A factor is priced under a greedy order. Nested dissection and threads leave about this share of that.
ORDER_SHARE = 0.5
# On a wide problem a warm run is restricted to few columns, and its passes cost this share.
RESTRICTED_SHARE = 0.15
# A point with no larger doubt is good for a warm start, and with the second it shows which lines are active.
WARM, SETTLED = 5e-3, 1e-4
# A warm start also needs an error of at most this. Mending a few rows that are far off takes more iterations than a
# start from afar does.
WARM_ERROR = 0.1
# The heaviest columns that are to span the rows number this many times those.
SPAN = 1.05
# The first steps say little. The method is judged after this share of a run from afar, but within these many steps.
PROBE_SHARE, LEAST_PROBE, MOST_PROBE = 0.05, 400, 2000
# If it has this many digits by then, it may spend this share of such a run on reaching a point for a warm start.
PROMISING, PATIENCE = 0.5, 0.2
# Its rate is that of this last share of its work. A shorter window would take each plateau for the end.
WINDOW = 0.6
# It is never taken to be nearer to the end than this, since the final check may ask for more.
LAST_DIGITS = 0.5


class Forecast:
    """`direct_cost` gives the multiply-adds of an iteration with a factor. It is not called while the rate is high."""

    def __init__(self, problem: Problem, direct_cost: Callable[[], float], deadline: Deadline) -> None:
        self._problem, self._direct_cost, self._deadline = problem, direct_cost, deadline
        self._size = problem.a.size
        self._work, self._digits = [0.0], [0.0]  # at each check
        self._least_error = self._least_doubt = inf
        self._settled_at = inf  # the work at which the doubt fell to SETTLED
        self._warm_run: float | None = None  # the cost of a run from a point after that

    def loses(self, state: State, accuracy: float) -> str | None:
        """Take note of a check. Returns the reason to leave, if there is one."""
        self._least_error = min(self._least_error, max(state.point.error, accuracy), 1.0)
        self._least_doubt = min(self._least_doubt, max(state.point.doubt, accuracy), 1.0)
        # The error decides the end, but it is a maximum, and can stand still while the point as a whole improves.
        work, digits = self._work[-1] + state.work / self._size, -log10(self._least_error * self._least_doubt) / 2
        self._work.append(work)
        self._digits.append(digits)
        then = bisect_right(self._work, (1 - WINDOW) * work) - 1
        gain, missing = digits - self._digits[then], max(log10(self._least_error / accuracy), LAST_DIGITS)
        to_finish = missing * (work - self._work[then]) / gain if gain > 0 else inf
        if self._least_doubt <= SETTLED:
            self._settled_at = min(self._settled_at, work)
            worth = self._beats_warm_run(work - self._settled_at, to_finish, state.point)
        else:
            worth = work < LEAST_PROBE or self._beats_cold_run(work, digits, to_finish)
        if worth:
            return None
        return f"pdhg has {digits:.1f} digits, and gained {gain:.1f} in the last {WINDOW:.0%} of its work"

    def _beats_warm_run(self, spent: float, to_finish: float, point: Point) -> bool:
        """However near the end seems, no more is spent than that run would have cost."""
        passes = PASSES * (RESTRICTED_SHARE if is_wide(self._problem) else 1.0)
        if max(spent, to_finish) < WARM_ITERATIONS * passes:
            return True
        if self._warm_run is None:
            self._warm_run = WARM_ITERATIONS * (passes + min(self._cost_of_active_lines(point) / self._size, MOST_COST))
        return max(spent, to_finish) < self._warm_run

    def _beats_cold_run(self, work: float, digits: float, to_finish: float) -> bool:
        if work + to_finish < COLD_ITERATIONS * PASSES:
            return True
        iteration = PASSES + min(ORDER_SHARE * self._direct_cost() / self._size, MOST_COST)
        cold = COLD_ITERATIONS * iteration
        if work < min(PROBE_SHARE * cold, MOST_PROBE):
            return True
        if self._least_doubt > WARM:
            return work < cold and (to_finish < cold or (digits >= PROMISING and work < PATIENCE * cold))
        return work < cold and to_finish < (COLD_ITERATIONS + WARM_ITERATIONS) / 2 * iteration

    def _cost_of_active_lines(self, point: Point) -> float:
        """Near the optimum a factor of the heaviest columns, a few more than the rows that bind, preconditions the
        whole. That of a network is nearly a tree, and costs next to nothing."""
        problem = self._problem
        rows = np.flatnonzero((point.y != 0) | (problem.row_lower == problem.row_upper))
        inside = (problem.col_lower < point.x) & (point.x < problem.col_upper)
        count = min(max(int(SPAN * rows.size), int(np.count_nonzero(inside))), inside.size - 1)
        heaviest = np.argpartition(np.where(inside, -1.0, np.abs(point.z)), count)[: count + 1]
        a = submatrix(problem.a, rows, np.sort(heaviest))
        if not a.nonzeros:
            return 0.0
        least = least_factor_cost(a, self._deadline)
        return least if least > MOST_COST * self._size else choose_formulation(a, self._deadline).iteration_cost
