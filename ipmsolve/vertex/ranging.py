"""Sensitivity ranges of an optimal basis."""

import numpy as np

from ..result import Ranging
from ..runtime.arrays import Floats
from ._ranges import find_limits
from ._tableau import Sides
from .simplex import Simplex


def find_ranges(simplex: Simplex, maximize: bool) -> Ranging:
    """The costs are those of the maximisation, if the problem is its negation."""
    low, high = _cost_limits(simplex)
    return Ranging(*((0.0 - high, 0.0 - low) if maximize else (low, high)), *_bound_limits(simplex))


def _cost_limits(simplex: Simplex) -> tuple[Floats, Floats]:
    """A nonbasic column's cost can move until its own reduced cost is 0, and a basic one's until another's is."""
    t, form, n = simplex.tableau, simplex.form, simplex.form.columns
    fall, rise = find_limits(t, (t.side == Sides.basic) & (np.arange(t.side.size) < n), of_costs=True)
    fall = np.where(t.side == Sides.lower, np.maximum(t.reduced, 0.0), fall)
    rise = np.where(t.side == Sides.upper, np.maximum(-t.reduced, 0.0), rise)
    fall[t.side == Sides.superbasic] = rise[t.side == Sides.superbasic] = 0.0
    return ((form.cost - fall) * form.dual_unit)[:n], ((form.cost + rise) * form.dual_unit)[:n]


def _bound_limits(simplex: Simplex) -> tuple[Floats, Floats]:
    """An active bound can move until a basic variable, or the row's other bound, is met. An equation moves as a whole.

    A basic row has no active bound. Its nearer one can go out for ever, and in as far as the activity.
    """
    t, form = simplex.tableau, simplex.form
    basic, ranged = t.side == Sides.basic, t.lower < t.upper
    is_active_row = ~basic & (t.side != Sides.superbasic) & (np.arange(t.side.size) >= form.columns)
    fall, rise = find_limits(t, is_active_row, of_costs=False)
    low = np.where(t.side == Sides.upper, np.maximum(t.value - fall, t.lower), t.value - fall)
    high = np.where(t.side == Sides.lower, np.minimum(t.value + rise, t.upper), t.value + rise)
    below, above = t.value - t.lower, t.upper - t.value
    low = np.where(basic & (~ranged | ((above <= below) & (above < np.inf))), np.minimum(t.value, t.upper), low)
    high = np.where(basic & (~ranged | (below < above)), np.maximum(t.value, t.lower), high)
    return 0.0 - form.parts(high * form.primal_unit)[1], 0.0 - form.parts(low * form.primal_unit)[1]
