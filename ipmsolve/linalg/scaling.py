"""Equilibration. Every factor is a power of two, so scaling and unscaling lose no digit."""

import numpy as np

from ..runtime.arrays import Floats
from ._scaling import extreme_sizes, sweep
from ._scaling import typical_size as typical_size
from ._sparse import Csc

# Geometric sweeps undo a bad choice of units, which max-norm sweeps alone cannot see.
GEOMETRIC_SWEEPS = 2
# Max-norm sweeps then bring the largest entry of each row and column near 1; each halves the distance in logarithms.
# They end with one that finds every such entry within this factor of 1, or after so many.
BALANCED, MOST_RUIZ_SWEEPS = 4.0, 12
# Factors that spread this widely either undo bad units or were misled by negligible entries, and are put to a test.
SUSPECT_SPREAD = 1e4
# A number is taken for what rounding left of a 0 if it is below this, times the largest of its kind up to the second.
RESIDUE, LARGEST_TERM = 1e-12, 100.0
# Where even the largest is below this, they are all just small.
ALL_SMALL = 1e-9
# An entry has the units of both its row and its column, and so is a residue only below this.
ENTRY_RESIDUE = 1e-14


def equilibrate(a: Csc) -> tuple[Floats, Floats]:
    """Factors for the rows and for the columns of `a`."""
    rows, columns, spread = sweep(a, GEOMETRIC_SWEEPS, MOST_RUIZ_SWEEPS, BALANCED)
    if spread < SUSPECT_SPREAD:
        return rows, columns
    if limit := residue_limit(a.data, most=ENTRY_RESIDUE):
        # One entry of 1e-17 would otherwise decide for the whole matrix between the two kinds of sweep.
        kept = np.abs(a.data) > limit
        indptr = np.concatenate([[0], np.cumsum(kept)])[a.indptr]
        return equilibrate(Csc(a.rows, indptr, a.indices[kept], a.data[kept]))
    return max((rows, columns), max_norm_factors(a), key=lambda factors: _fullness(a, *factors))


def max_norm_factors(a: Csc) -> tuple[Floats, Floats]:
    return sweep(a, 0, MOST_RUIZ_SWEEPS, BALANCED)[:2]


def residue_limit(*vectors: Floats, most: float = np.inf) -> float:
    """The size up to which their entries look like rounding residues, or 0 if none does."""
    least, largest = extreme_sizes(*vectors)
    limit = min(RESIDUE * min(max(largest, 1.0), LARGEST_TERM), most)
    return limit if least <= limit and largest >= ALL_SMALL else 0.0


def _fullness(a: Csc, rows: Floats, columns: Floats) -> float:
    """Large when many scaled entries are near 1. Unlike a sum of logarithms, it is blind to how tiny the tiny are."""
    return float(np.sqrt(np.abs(a.scaled(rows, columns).data)).sum())
