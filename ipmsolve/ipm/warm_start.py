"""A starting point from a pair (x, y) that is near an optimum, and may lie on its bounds."""

import numpy as np

from ..linalg.scaling import typical_size
from ..runtime.arrays import Floats, max_abs
from ._point import Point
from .form import WorkingForm

# The products t z start at this many times the mean error of the pair, which leaves the steps room to remove it ...
ROOM = 10.0
# ... and at this share of its largest error at least, since one variable is enough to block a step.
LOCAL_ROOM = 0.2
# No μ is smaller than this, in the scaled problem.
LEAST_MU = 1e-12


def warm_start(form: WorkingForm, x: Floats, y: Floats, point: Point) -> None:
    """Set `point` from the problem's x and y, with every product t z equal to one μ.

    Each t - z is kept, in units in which the two are typically equal. So a variable that is plainly on its bound or
    plainly off it hardly moves, and one that is in doubt gets √μ for both.
    """
    a, x, y = form.system.a, form.scaled_values(x), form.scaled_duals(y)
    activity = a.dot(x)
    v = np.clip(np.concatenate([x, activity]), form.lower, form.upper)
    t, (z, unmet) = form.sign * (v[form.owner] - form.bound), form.bound_duals(y)
    primal, dual = np.abs(v[a.columns :] - activity), np.abs(unmet)
    typical_t, typical_z = typical_size(t[t > z]), typical_size(z[z > t])
    mean = float(t @ z + primal @ np.abs(y) + dual @ np.abs(v)) / max(t.size, 1)
    largest = max_abs(primal) * typical_z + max(max_abs(dual), max_abs(np.minimum(t, z))) * typical_t
    mu, unit = max(ROOM * mean, LOCAL_ROOM * largest, LEAST_MU), (typical_t / typical_z) ** 0.5
    lead = t / unit - z * unit
    larger = (np.abs(lead) + np.sqrt(lead**2 + 4 * mu)) / 2
    point.v[:], point.y[:] = v, y
    point.t[:] = np.where(lead > 0, larger, mu / larger) * unit
    point.z[:] = mu / point.t
