"""From a nearly optimal pair (x, y) to a basis, as in Megiddo (1991) and Bixby and Saltzman (1994).

Each variable is first rounded: onto its bound, or to the reduced cost 0, whichever is the smaller change. That pair is
exactly optimal for slightly different right-hand sides and costs, and the pushes keep it so. The simplex steps that
follow make up the difference.
"""

from collections.abc import Callable

import numpy as np

from ..runtime.arrays import Floats, Ints, Mask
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
    if basic is None:
        wanted = np.flatnonzero(weights).astype(np.int32)
        simplex.report("basis", wanted.size)
        basic = complete_basis(simplex.form.a, wanted, weights[wanted], simplex.deadline)
    simplex.assign(basic)
    t.primal_tolerance[:] *= PUSH_TOLERANCE
    t.dual_tolerance[:] *= PUSH_TOLERANCE
    for _ in range(MOST_PASSES):
        repairs = t.basis.repairs
        superbasic = (t.side == Sides.superbasic) & ((t.value != 0) | (t.lower > -np.inf) | (t.upper < np.inf))
        _push(simplex, "primal push", push_primal, superbasic)
        _push(simplex, "dual push", push_dual, (t.side == Sides.basic) & (t.reduced != 0))
        if t.basis.repairs == repairs:
            break
    t.primal_tolerance[:] /= PUSH_TOLERANCE
    t.dual_tolerance[:] /= PUSH_TOLERANCE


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


def _push(simplex: Simplex, stage: str, push: Callable[[Tableau, Ints, float], int], wanted: Mask) -> None:
    """In the model's own order, where neighbours share rows. Sorting by distance was up to six times slower."""
    order = np.flatnonzero(wanted).astype(np.int32)
    while order.size:
        simplex.report(stage, order.size)
        order = order[push(simplex.tableau, order, simplex.tableau.work + REPORT_WORK) :]
