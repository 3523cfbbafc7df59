"""Equilibration. Every factor is a power of two, so scaling and unscaling lose no digit."""

import numpy as np

from ..runtime.arrays import Floats
from ._scaling import sweep, typical_ends
from ._scaling import typical_size as typical_size
from ._sparse import Csc

# Geometric sweeps undo a bad choice of units, which max-norm sweeps alone cannot see.
GEOMETRIC_SWEEPS = 2
# Max-norm sweeps then bring the largest entry of each row and column near 1; each halves the distance in logarithms.
# They end with one that finds every such entry within this factor of 1, or after so many.
BALANCED, MOST_RUIZ_SWEEPS = 4.0, 12
# Factors that spread this widely either undo bad units or were misled by negligible entries, and are put to a test.
SUSPECT_SPREAD = 1e4
# The unit of the variables is at most this many times the typical bound that excludes 0.
MOST_HEADROOM = 2.0**6


def equilibrate(a: Csc) -> tuple[Floats, Floats]:
    """Factors for the rows and for the columns of `a`."""
    rows, columns, spread = sweep(a, GEOMETRIC_SWEEPS, MOST_RUIZ_SWEEPS, BALANCED)
    if spread < SUSPECT_SPREAD:
        return rows, columns
    return max((rows, columns), sweep(a, 0, MOST_RUIZ_SWEEPS, BALANCED)[:2], key=lambda factors: _fullness(a, *factors))


def _fullness(a: Csc, rows: Floats, columns: Floats) -> float:
    """Large when many scaled entries are near 1. Unlike a sum of logarithms, it is blind to how tiny the tiny are."""
    return float(np.sqrt(np.abs(a.scaled(rows, columns).data)).sum())


def typical_bound(lower: Floats, upper: Floats) -> float:
    """The typical size of the bounds, but not far above that of the bounds which exclude 0.

    Those force the solution's size, while most of the others may be one large number that stands for "enough".
    """
    allowed, demanded = typical_ends(lower, upper)
    return min(allowed, MOST_HEADROOM * demanded)
