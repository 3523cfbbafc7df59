"""The units in which a method sees a problem, and the rounding residues that must have no say in them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .linalg._scaling import typical_ends
from .linalg._sparse import Csc
from .linalg.scaling import equilibrate, max_norm_factors, residue_limit, typical_size
from .problem import Problem
from .runtime.arrays import Floats

# The unit of the variables is at most this many times the typical bound that excludes 0.
MOST_HEADROOM = 2.0**6
# Scaling has been misled if the ranges of the boxed columns come out this many times more uneven than they were.
SQUEEZE = 1e6
# A tiny number is a residue only if it is below this share of the largest of its kind after scaling too. Otherwise it
# belongs to a row or a column in tiny units.
SCALED_RESIDUE = 1e-9


class Units(NamedTuple):
    """All are powers of two."""

    rows: Floats  # the factors of the matrix
    columns: Floats
    primal: Floats  # what 1 of each scaled column, then of each scaled row, is in the problem
    objective: float


def choose_units(
    a: Csc, c: Floats, lower: Floats, upper: Floats, factors: tuple[Floats, Floats] | None = None
) -> Units:
    """Equilibrate A, then make the typical bound and the typical cost 1. Bounds are by column, then by row.

    `factors` are those of the rows and the columns, if A has been equilibrated before.
    """
    rows, columns = factors or _factors(a, upper[: a.columns] - lower[: a.columns])
    unit = np.concatenate([columns, 1 / rows])
    lower, upper = _cleared(1 / unit, lower, upper)
    primal = unit * typical_bound(lower / unit, upper / unit)
    return Units(rows, columns, primal, typical_size(_cleared(columns, c)[0] * primal[: a.columns]))


def typical_bound(lower: Floats, upper: Floats) -> float:
    """The typical size of the bounds, but not far above that of the bounds which exclude 0.

    Those force the solution's size, while most of the others may be one large number that stands for "enough".
    """
    allowed, demanded = typical_ends(lower, upper)
    return min(allowed, MOST_HEADROOM * demanded)


def without_residues(problem: Problem) -> Problem:
    """With 0 for each bound or cost such as 0.1 + 0.2 - 0.3, which would hide a symmetry or a forcing row."""
    bounds = problem.col_lower, problem.row_lower, problem.col_upper, problem.row_upper
    if not (residue_limit(*bounds) or residue_limit(problem.c)):
        return problem
    (rows, columns), n = equilibrate(problem.a), problem.a.columns
    lower, upper = _cleared(np.concatenate([1 / columns, rows]), np.concatenate(bounds[:2]), np.concatenate(bounds[2:]))
    c = _cleared(columns, problem.c)[0]
    return replace(problem, c=c, col_lower=lower[:n], row_lower=lower[n:], col_upper=upper[:n], row_upper=upper[n:])


def _cleared(scale: Floats, *vectors: Floats) -> tuple[Floats, ...]:
    """The vectors with 0 for their residues. `scale` takes them to the units of the equilibrated matrix."""
    if not (limit := residue_limit(*vectors)):
        return vectors
    sizes = np.abs(np.array(vectors))
    scaled = sizes * scale
    is_residue = (sizes <= limit) & (scaled <= SCALED_RESIDUE * scaled[np.isfinite(scaled)].max())
    return tuple(np.where(is_residue, 0.0, vectors))


def _factors(a: Csc, ranges: Floats) -> tuple[Floats, Floats]:
    """A boxed column of tiny entries matters little. Blown up to look like the others, it gets a range of 1e-30."""
    rows, columns = equilibrate(a)
    if not columns.size or columns.max() < SQUEEZE * columns.min():
        return rows, columns
    boxed = (ranges > 0) & (ranges < np.inf)
    if not boxed.any() or _spread(ranges[boxed] / columns[boxed]) < SQUEEZE * _spread(ranges[boxed]):
        return rows, columns
    rows, columns = max_norm_factors(a)
    return rows, np.where(boxed, np.minimum(columns, np.exp2(np.ceil(np.log2(np.maximum(ranges, 1.0))))), columns)


def _spread(sizes: Floats) -> float:
    return float(sizes.max() / sizes.min())
