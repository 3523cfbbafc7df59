"""Equilibration. Every factor is a power of two, so scaling and unscaling lose no digit."""

from math import log2, sqrt

import numpy as np

from ..runtime.arrays import Floats
from ._scaling import geometric_sweep, ruiz_sweep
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

_CARRY, _EXPONENT = np.int64((2 - sqrt(2)) * 2**52), np.int64(0x7FF << 52)


def equilibrate(a: Csc) -> tuple[Floats, Floats]:
    """Factors for the rows and for the columns of `a`."""
    magnitudes = np.abs(a.data)
    if magnitudes.min(initial=1.0) == magnitudes.max(initial=1.0):
        return np.ones(a.rows), np.ones(a.columns)
    factors = _sweep(a, GEOMETRIC_SWEEPS)
    if max(side.max() / side.min() for side in factors) < SUSPECT_SPREAD:
        return factors
    return max(factors, _sweep(a, 0), key=lambda factors: _fullness(a, *factors))


def _sweep(a: Csc, geometric_sweeps: int) -> tuple[Floats, Floats]:
    rows, columns = np.ones(a.rows), np.ones(a.columns)
    for _ in range(geometric_sweeps):
        geometric_sweep(a, rows, columns)
    for _ in range(MOST_RUIZ_SWEEPS):
        if ruiz_sweep(a, rows, columns) <= BALANCED:
            break
    return _power_of_two(rows), _power_of_two(columns)


def _fullness(a: Csc, rows: Floats, columns: Floats) -> float:
    """Large when many scaled entries are near 1. Unlike a sum of logarithms, it is blind to how tiny the tiny are."""
    return float(np.sqrt(np.abs(a.scaled(rows, columns).data)).sum())


def typical_size(values: Floats) -> float:
    """The median magnitude of the finite nonzero values: unlike a norm, it ignores a few huge bounds or penalties."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if sizes.size == 0:
        return 1.0
    middle = (sizes.size - 1) // 2
    sizes.partition(middle)
    return 2.0 ** min(round(log2(sizes[middle])), 1023)


def typical_bound(lower: Floats, upper: Floats) -> float:
    """The typical size of the bounds, but not far above that of the bounds which exclude 0.

    Those force the solution's size, while most of the others may be one large number that stands for "enough".
    """
    allowed, demanded = typical_size(np.concatenate([lower, upper])), np.minimum(np.maximum(lower, 0.0), upper)
    return min(allowed, MOST_HEADROOM * typical_size(demanded)) if demanded.any() else allowed


def _power_of_two(values: Floats) -> Floats:
    """The nearest in logarithm: a significand of √2 or more is made to carry into the exponent, and then cleared."""
    return ((values.view(np.int64) + _CARRY) & _EXPONENT).view(np.float64)
