"""Mehrotra's starting point: least-squares estimates, shifted into the interior. And a wider one, if need be."""

import numpy as np

from ..kkt.protocol import Progress, Tolerance
from ..runtime.arrays import Floats, max_abs
from ._bounds import estimate_pairs, shift_inside
from ._point import Point
from .newton import NewtonSystem

# The estimates are shifted afterwards, so each is needed only to this share of its right-hand side.
ACCURACY = 1e-3
# The shift is this many times the worst violation ...
SHIFT = 1.5
# ... and at least this, in units of the typical bound or cost, so that an estimate on the boundary moves off it.
LEAST_SHIFT = 0.1
# A slack over this many times the size of v belongs to a bound that is there in name only. One of 1e15 would
# otherwise set every shift.
FAR = 1e2
# A start far smaller than the solution shows in this many steps in a row that are shorter than this ...
CREEPING_STEPS, SHORT_STEP = 5, 0.1
# ... while this share of its infeasibility is still there.
STILL_INFEASIBLE = 1e-3
# The new start is this many times as wide as the iterate has become. An infeasible model creeps too, so few are tried.
WIDENING, MOST_WIDENINGS = 10.0, 2


def starting_point(newton: NewtonSystem) -> Point:
    form, system = newton.form, newton.form.system
    n, has_slack = system.a.columns, (~system.equality).astype(float)
    newton.update((~system.free).astype(float), has_slack, Progress(0, 1.0, 1.0))
    point = newton.new_point()
    v, y = point.v, point.y

    # The least change that satisfies A x = s, from the point within the bounds that is nearest to 0.
    np.minimum(np.maximum(form.lower, 0.0), form.upper, out=v)
    x, s = v[:n], v[n:]
    misfit = s - system.a.dot(x)
    least = newton.solve(np.zeros(n), misfit, _tolerance(newton, misfit))
    x += least.dx
    s -= has_slack * least.dy

    # The y that leaves the least for z to make up.
    y[:] = newton.solve(form.c, np.zeros(y.size), _tolerance(newton, form.c)).dy
    estimate_pairs(form, point, np.concatenate([form.c - system.a.tdot(y), y]))
    shift_inside(point, LEAST_SHIFT, SHIFT, FAR, max_abs(v))
    return point


class Widener:
    """Iterates cannot move much further than their distance to the bounds, so from too small a start they creep."""

    def __init__(self) -> None:
        self._short_steps, self._infeasibility, self._widenings = 0, 1.0, 0

    def widen_if_creeping(self, point: Point, step: float, exact: bool) -> bool:
        """Take note of a step, and move t and z away from 0 if it was one short step too many."""
        self._infeasibility *= 1 - step
        self._short_steps = self._short_steps + 1 if exact and step < SHORT_STEP else 0
        creeping = self._short_steps >= CREEPING_STEPS and self._infeasibility > STILL_INFEASIBLE
        if not creeping or self._widenings == MOST_WIDENINGS:
            return False
        point.t[:] += WIDENING * max_abs(point.v)
        point.z[:] += WIDENING * max(max_abs(point.y), max_abs(point.z))
        self._short_steps, self._infeasibility, self._widenings = 0, 1.0, self._widenings + 1
        return True


def _tolerance(newton: NewtonSystem, rhs: Floats) -> Tolerance:
    allowed = ACCURACY * (max_abs(rhs) or 1.0)
    return Tolerance(allowed, allowed, allowed, newton.solver.context.options.inner_tol)
