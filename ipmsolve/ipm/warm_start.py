"""A starting point from a pair (x, y) that is near an optimum, and may lie on its bounds."""

import numpy as np

from ..runtime.arrays import Floats
from ._point import Point
from .form import WorkingForm

# The products t z start at this many times the mean error of the pair, which leaves the steps room to remove it.
ROOM = 3.0
# No error is taken to be smaller than this, in the scaled problem.
LEAST_ERROR = 1e-12


def warm_start(form: WorkingForm, x: Floats, y: Floats, point: Point) -> None:
    """Set `point` from the problem's x and y, with every product t z equal to one μ.

    The error of the pair is its complementarity, with what its violations are worth. Each t - z is kept, so a variable
    that is plainly on its bound or plainly off it hardly moves, and one that is in doubt gets √μ for both.
    """
    a, x, y = form.system.a, form.scaled_values(x), form.scaled_duals(y)
    activity = a.dot(x)
    v = np.clip(np.concatenate([x, activity]), form.lower, form.upper)
    reduced = np.concatenate([form.c - a.tdot(y), y * ~form.system.equality])
    t, z = form.sign * (v[form.owner] - form.bound), np.maximum(form.sign * reduced[form.owner], 0.0)
    unmet = reduced - np.bincount(form.owner, form.sign * z, reduced.size)
    error = float(t @ z + np.abs(unmet) @ np.abs(v) + np.abs(v[a.columns :] - activity) @ np.abs(y))
    mu = ROOM * max(error / max(t.size, 1), LEAST_ERROR)
    larger = (np.abs(t - z) + np.sqrt((t - z) ** 2 + 4 * mu)) / 2
    point.v[:], point.y[:] = v, y
    point.t[:], point.z[:] = np.where(t > z, larger, mu / larger), np.where(t > z, mu / larger, larger)
