"""Mehrotra's starting point: least-squares estimates, shifted into the interior. And a wider one, if need be."""

import numpy as np

from ..kkt.protocol import Progress, Tolerance
from ..runtime.arrays import Floats, max_abs
from ._point import Point
from .newton import NewtonSystem

# The estimates are shifted afterwards, so each is needed only to this share of its right-hand side.
ACCURACY = 1e-3
# The shift is this many times the worst violation ...
SHIFT = 1.5
# ... and at least this, in units of the typical bound or cost, so that an estimate on the boundary moves off it.
LEAST_SHIFT = 0.1
# A slack over this many times the size of v belongs to a bound that is there in name only.
FAR = 1e2
# A start far smaller than the solution shows in this many steps in a row that are shorter than this ...
CREEPING_STEPS, SHORT_STEP = 5, 0.1
# ... while this share of its infeasibility is still there.
STILL_INFEASIBLE = 1e-3
# The new start is this many times as wide as the iterate has become. An infeasible model creeps too, so few are tried.
WIDENING, MOST_WIDENINGS = 10.0, 2


def starting_point(newton: NewtonSystem) -> Point:
    form, system = newton.form, newton.form.system
    n = system.a.columns
    newton.update(np.where(system.free, 0.0, 1.0), np.where(system.equality, 0.0, 1.0), Progress(0, 1.0, 1.0))
    point = newton.new_point()
    v, y = point.v, point.y

    # The least change that satisfies A x = s, from the point within the bounds that is nearest to 0.
    v[:] = np.clip(0.0, form.lower, form.upper)
    misfit = v[n:] - system.a.dot(v[:n])
    least = newton.solve(np.zeros(n), misfit, _tolerance(newton, misfit))
    v[:n] += least.dx
    v[n:] -= np.where(system.equality, 0.0, least.dy)
    t = form.sign * (v[form.owner] - form.bound)

    # The y that leaves the least for z to make up. The two pairs of a boxed variable share that.
    y[:] = newton.solve(form.c, np.zeros(y.size), _tolerance(newton, form.c)).dy
    reduced_cost = np.concatenate([form.c - system.a.tdot(y), y])
    z = form.sign * reduced_cost[form.owner] / np.bincount(form.owner)[form.owner]

    if t.size:
        point.t[:], point.z[:] = _interior(t, z, max_abs(v))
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


def _interior(t: Floats, z: Floats, size: float) -> tuple[Floats, Floats]:
    """Make t and z positive, then shift each by half its mean, weighted by the other, to even out the products."""
    t = t + LEAST_SHIFT + SHIFT * max(-t.min(), 0.0)
    z = z + LEAST_SHIFT + SHIFT * max(-z.min(), 0.0)
    # One bound of 1e15 would set every shift. It counts as merely far, and its multiplier is cut to match.
    near = np.minimum(t, FAR * (t.min() + size))
    half = 0.5 * float(near @ z)
    return t + half / z.sum(), (z + half / near.sum()) * (near / t)
