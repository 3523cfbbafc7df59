"""Whether a point is the basic solution of a basis. SciPy's LU is used, so that a fault in ours cannot hide itself.

With the nonbasic columns on their bounds, the nonbasic rows are as many equations as there are basic columns. If the
point satisfies them and their matrix is nonsingular, it is the one point that the basis gives.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, maximum_bipartite_matching
from scipy.sparse.linalg import splu

from ...model import Model
from ...result import Basis
from ...runtime.arrays import Floats, max_abs

# A matrix is singular in floating point if a solve with it recovers a known vector no better than this.
SINGULAR_ERROR = 1e-2
# Passes of equilibration before that solve. Each halves the spread of the exponents.
SCALING_PASSES = 12


class BasisCheck(NamedTuple):
    surplus: int  # basic entries less rows; must be 0
    column_distance: float  # of a nonbasic column from its bound; must be 0
    row_residual: float  # the relative distance of a nonbasic row from its bound
    multiplier: float  # the largest relative multiplier that is basic, or has the wrong sign for its bound
    solve_error: float  # of a solve with the basis; SINGULAR_ERROR or more if it is singular
    deficiency: int  # by how much the pattern of the basis falls short of full rank


def check_basis(model: Model, basis: Basis, x: Floats, y: Floats, z: Floats, maximize: bool) -> BasisCheck:
    columns, rows = np.array(basis.columns, dtype=str), np.array(basis.rows, dtype=str)
    surplus = int((columns == "basic").sum() - (rows != "basic").sum())
    sizes, sense = abs(model.A), -1.0 if maximize else 1.0
    row_distances = _distances(rows, model.A @ x, model.row_lower, model.row_upper)
    cost_scale = 1 + max_abs(model.c)
    multipliers = (
        _misplaced(columns, sense * z, model.col_lower, model.col_upper) / (cost_scale + sizes.T @ abs(y)),
        _misplaced(rows, sense * y, model.row_lower, model.row_upper) / cost_scale,
    )
    square = model.A[:, columns == "basic"].tocsr()[rows != "basic"]
    matching = maximum_bipartite_matching(square, perm_type="column") if min(square.shape) else np.empty(0, int)
    deficiency = max(square.shape) - int((matching >= 0).sum())
    return BasisCheck(
        surplus,
        max_abs(_distances(columns, x, model.col_lower, model.col_upper)),
        max_abs(row_distances / (1 + sizes @ abs(x))),
        max_abs(np.concatenate(multipliers)),
        np.inf if deficiency else _solve_error(square, matching),
        deficiency,
    )


def _distances(words: Any, values: Floats, lower: Floats, upper: Floats) -> Floats:
    """From where each word puts its value. Only what has no bound can be nonbasic at 0."""
    at_zero = np.where(np.isinf(lower) & np.isinf(upper), 0.0, np.inf)
    places = np.select([words == "lower", words == "upper", words == "free"], [lower, upper, at_zero], values)
    distances: Floats = np.abs(values - places)
    return distances


def _misplaced(words: Any, multipliers: Floats, lower: Floats, upper: Floats) -> Floats:
    """The multipliers of a minimisation that their words forbid. What is fixed and nonbasic may have either sign."""
    fixed = (lower == upper) & (words != "basic")
    allowed = fixed | np.where(multipliers > 0, words == "lower", words == "upper")
    return np.where(allowed, 0.0, multipliers)


def _solve_error(square: Any, matching: Any) -> float:
    """Only the irreducible diagonal blocks count: a long triangular chain is ill-conditioned, but never singular."""
    if not square.shape[0]:
        return 0.0
    matched = square[:, matching].tocoo()
    block = connected_components(matched, connection="strong")[1]
    inside = block[matched.row] == block[matched.col]
    row, column, values = matched.row[inside], matched.col[inside], matched.data[inside]
    for index in (row, column) * SCALING_PASSES:
        largest = np.zeros(square.shape[0])
        np.maximum.at(largest, index, np.abs(values))
        values = values / np.sqrt(largest[index])
    blocks = sp.csc_array((values, (row, column)), shape=square.shape)
    known = np.random.default_rng(0).uniform(1, 2, square.shape[0])
    try:
        # The right-hand side is disturbed by its own rounding, or a singular system could stay consistent by luck.
        return max_abs(splu(blocks).solve(blocks @ known + 2.0**-52 * known[::-1]) - known)
    except RuntimeError:  # a pivot is exactly zero
        return np.inf
