"""From a nearly optimal pair (x, y) to a basis, as in Megiddo (1991) and Bixby and Saltzman (1994).

Each variable is first rounded: onto its bound, or to the reduced cost 0, whichever is the smaller change. That pair is
exactly optimal for slightly different right-hand sides and costs, and the pushes keep it so. The simplex steps that
follow make up the difference.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..linalg._sparse import Csc
from ..runtime.arrays import Floats, Ints, Mask
from ._clusters import interior_variables
from ._pushes import push_dual, push_primal
from ._tableau import Sides, Tableau
from .crash import complete_basis
from .simplex import REPORT_WORK, Simplex

# In the scaled problem, a distance to a bound or a reduced cost below this is 0.
NEGLIGIBLE = 1e-10
# Weights for the first basis. A variable off its bounds has 1, and one that is on a bound with the reduced cost 0 has
# this: it need not be basic, but may be.
DEGENERATE_WEIGHT = 2.0**-7
# A push may leave a variable this many tolerances astray, which lets it choose larger pivots.
PUSH_TOLERANCE = 16.0
# The pushes are repeated for the variables that a repair of B has displaced.
MOST_PASSES = 3
# Pushes are made cluster by cluster if there are this many, and this many for each row, and if this share of them lies
# within the smallest clusters. Long columns, as energy models have, leave too little inside.
MANY_PUSHES, PUSHES_PER_ROW, INTERIOR_SHARE = 1000, 0.25, 0.8
# The rows of the smallest clusters, and the factor from one level to the next.
FIRST_CLUSTER, CLUSTER_GROWTH = 512, 8

Levels = NDArray[np.int8]


def cross_over(simplex: Simplex, x: Floats, y: Floats, basic: Ints | None = None, advice: Floats | None = None) -> None:
    """Leave `simplex` at a basis near the pair.

    `basic` are m variables to start from, if a basis is at hand. Otherwise `advice` may say of each variable whether it
    was basic in a related problem (1), or not (0), or that nothing is known (NaN).
    """
    t = simplex.tableau
    simplex.restore()
    weights = _round(t, *simplex.form.scaled_pair(x, y))
    if advice is not None:
        weights = np.where((weights == DEGENERATE_WEIGHT) & ~np.isnan(advice), advice, weights)
    levels = np.zeros(weights.size, np.int8)
    if basic is None:
        weights, levels = _localized(simplex.form.a, weights)
        wanted = np.flatnonzero(weights).astype(np.int32)
        simplex.report("basis", wanted.size)
        basic = complete_basis(simplex.form.a, wanted, weights[wanted], simplex.deadline)
    simplex.assign(basic)
    t.primal_tolerance[:] *= PUSH_TOLERANCE
    t.dual_tolerance[:] *= PUSH_TOLERANCE
    if levels[simplex.form.columns :].any():  # primal pushes would join the blocks
        _push_reduced_costs(simplex, levels)
    for _ in range(MOST_PASSES):
        repairs = t.basis.repairs
        _push_values(simplex, levels)
        _push_reduced_costs(simplex, levels)
        if t.basis.repairs == repairs:
            break
    t.primal_tolerance[:] /= PUSH_TOLERANCE
    t.dual_tolerance[:] /= PUSH_TOLERANCE


def _localized(a: Csc, weights: Floats) -> tuple[Floats, Levels]:
    """Weights for a first basis with a block for each cluster, and for each variable the level at which to push it.

    In one connected basis of a grid, each push goes round a cycle that grows with the grid. So where there are many
    pushes, those within small clusters come first, then those within larger ones. They join the blocks as they go.
    """
    n, levels = a.columns, np.zeros(weights.size, np.int8)
    primal, dual = np.count_nonzero(weights == 1) - a.rows, a.rows - np.count_nonzero(weights)
    if max(primal, dual) < max(MANY_PUSHES, PUSHES_PER_ROW * a.rows):
        return weights, levels
    # Primal pushes are those of the superbasic columns, and dual ones those of the rows that have a multiplier.
    pushed, pushed_weight = (slice(n), 1.0) if primal >= dual else (slice(n, None), 0.0)
    size = FIRST_CLUSTER
    while size < a.rows:
        is_interior = interior_variables(a, weights[:n] > 0, size)[pushed]
        if size == FIRST_CLUSTER and is_interior[weights[pushed] == pushed_weight].mean() < INTERIOR_SHARE:
            break
        levels[pushed] += ~is_interior
        size *= CLUSTER_GROWTH
    # A column that crosses a border stays out of the basis, or the variable of a row that does stays in.
    return np.where(levels, 1.0 - pushed_weight, weights), levels


def _round(t: Tableau, value: Floats, reduced: Floats) -> Floats:
    """Make the pair complementary, with every variable nonbasic. Returns how much each deserves to be basic."""
    value = np.minimum(np.maximum(value, t.lower), t.upper)
    below, above = value - t.lower, t.upper - value
    priced = np.maximum(np.where(reduced > 0, below, above), NEGLIGIBLE) < np.abs(reduced)
    superbasic = ~priced & (np.minimum(below, above) > NEGLIGIBLE)
    on_lower = np.where(priced, reduced > 0, below <= above)
    t.value[:] = np.where(superbasic, value, np.where(on_lower, t.lower, t.upper))
    t.reduced[:] = np.where(priced, reduced, 0.0)
    t.side[:] = np.where(superbasic, Sides.superbasic, np.where(on_lower, Sides.lower, Sides.upper))
    t.side[t.lower == t.upper] = Sides.fixed
    return np.where(superbasic, 1.0, np.where(priced, 0.0, DEGENERATE_WEIGHT))


def _push_values(simplex: Simplex, levels: Levels) -> None:
    """A basic variable with a reduced cost is held on its bound meanwhile: its move would change the objective."""
    t, form = simplex.tableau, simplex.form
    held = np.flatnonzero((t.side == Sides.basic) & (t.reduced != 0) & (t.lower < t.upper))
    t.lower[held] = t.upper[held] = t.value[held]
    superbasic = (t.side == Sides.superbasic) & ((t.value != 0) | (t.lower > -np.inf) | (t.upper < np.inf))
    _push(simplex, "primal push", push_primal, superbasic, levels)
    t.lower[held], t.upper[held] = form.lower[held], form.upper[held]
    left = held[t.side[held] != Sides.basic]
    t.side[left] = np.where(t.reduced[left] > 0, Sides.lower, Sides.upper)


def _push_reduced_costs(simplex: Simplex, levels: Levels) -> None:
    t = simplex.tableau
    _push(simplex, "dual push", push_dual, (t.side == Sides.basic) & (t.reduced != 0), levels)


def _push(
    simplex: Simplex, stage: str, push: Callable[[Tableau, Ints, float], int], wanted: Mask, levels: Levels
) -> None:
    """Each level goes in the model's order, where neighbours share rows. Sorting by distance was far slower."""
    order = np.flatnonzero(wanted).astype(np.int32)
    order = order[levels[order].argsort(kind="stable")]
    while order.size:
        simplex.report(stage, order.size)
        order = order[push(simplex.tableau, order, simplex.tableau.work + REPORT_WORK) :]
