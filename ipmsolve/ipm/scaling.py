"""Equilibration. Every factor is a power of two, so scaling and unscaling lose no digit."""

import numpy as np

from ..arrays import Floats
from ..linalg._sparse import Csc
from ._sweeps import geometric_sweep, ruiz_sweep

# Geometric sweeps undo a bad choice of units, which max-norm sweeps alone cannot see.
GEOMETRIC_SWEEPS = 2
# Max-norm sweeps then bring the largest entry of each row and column near 1; each halves the distance in logarithms.
RUIZ_SWEEPS = 3
# The unit of the variables is at most this many times the typical bound that excludes 0.
MOST_HEADROOM = 2.0**6


def equilibrate(a: Csc) -> tuple[Floats, Floats]:
    """Factors for the rows and for the columns of `a`."""
    rows, columns = np.ones(a.rows), np.ones(a.columns)
    magnitudes = np.abs(a.data)
    if magnitudes.min(initial=1.0) == magnitudes.max(initial=1.0):
        return rows, columns
    for _ in range(GEOMETRIC_SWEEPS):
        geometric_sweep(a, rows, columns)
    for _ in range(RUIZ_SWEEPS):
        ruiz_sweep(a, rows, columns)
    return _power_of_two(rows), _power_of_two(columns)


def typical_size(values: Floats) -> float:
    """The median magnitude of the finite nonzero values: unlike a norm, it ignores a few huge bounds or penalties."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if sizes.size == 0:
        return 1.0
    middle = (sizes.size - 1) // 2
    return float(_power_of_two(np.partition(sizes, middle)[middle]))


def typical_bound(lower: Floats, upper: Floats) -> float:
    """The typical size of the bounds, but not far above that of the bounds which exclude 0.

    Those force the solution's size, while most of the others may be one large number that stands for "enough".
    """
    allowed, demanded = typical_size(np.concatenate([lower, upper])), np.clip(0.0, lower, upper)
    return min(allowed, MOST_HEADROOM * typical_size(demanded)) if demanded.any() else allowed


def _power_of_two(values: Floats) -> Floats:
    return np.exp2(np.rint(np.log2(values)))
