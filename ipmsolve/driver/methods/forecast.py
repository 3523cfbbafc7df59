"""Whether the first-order method, at its present rate, will finish sooner than the interior-point method could."""

from __future__ import annotations

from bisect import bisect_right
from math import inf, log10
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...pdhg.method import State

# Its first steps say little, so it may spend this share of an interior-point run before it is judged, but no more than
# this many steps on the whole problem.
PROBE_SHARE, PROBE_STEPS = 0.1, 3000
# Its rate is that of this last share of its work.
WINDOW = 0.7
# From a point that has all the digits but few, an interior-point run still costs this share of one from afar.
LEAST_RUN = 0.2


class Forecast:
    """`rival` is the multiply-adds that an interior-point run should take, and `size` those of one step."""

    def __init__(self, rival: float, size: float) -> None:
        self._rival, self._probe = rival, min(PROBE_SHARE * rival, PROBE_STEPS * size)
        self._work, self._digits = [0.0], [0.0]  # at each check
        self._least_error = self._least_doubt = inf

    def loses(self, state: State, accuracy: float) -> str | None:
        """Take note of a check. Returns the reason to leave, if there is one."""
        self._least_error = min(self._least_error, max(state.point.error, accuracy), 1.0)
        self._least_doubt = min(self._least_doubt, max(state.point.doubt, accuracy), 1.0)
        # The error decides the end, but it is a maximum, and can stand still while the point as a whole improves.
        work, digits = self._work[-1] + state.work, -log10(self._least_error * self._least_doubt) / 2
        self._work.append(work)
        self._digits.append(digits)
        if work < self._probe:
            return None
        then = bisect_right(self._work, (1 - WINDOW) * work) - 1
        rate, wanted = (digits - self._digits[then]) / (work - self._work[then]), -log10(accuracy)
        handover = self._rival * (LEAST_RUN + (1 - LEAST_RUN) * (1 - digits / wanted))
        if wanted - digits < rate * handover and work < self._rival:
            return None
        return f"pdhg gained {digits - self._digits[then]:.1f} digits in the last {WINDOW:.0%} of its work"
