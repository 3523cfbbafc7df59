"""Iterative refinement of a basis (Gleixner, Steffy and Wolter, ZIB-Report 15-15).

Move the origin to the basic solution, take the reduced costs as costs, and magnify both until the violations are about
1. That is the same LP, with the same matrix and the same optimal bases, but now doubles can see what is wrong. Their
simplex steps are thousands of times cheaper than rational ones. They only propose a basis, which is judged exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Floats
from .effort import Effort
from .rounding import to_floats
from .sparse import Scaled
from .vertex import Sides, Vertex

MOST_ROUNDS = 8
# Refinement ends after this many rounds in a row that have not halved the worse violation.
PATIENCE = 2
# No number of a correction exceeds this, so that no product overflows.
LARGEST = 1e60


class Correction(NamedTuple):
    """Bounds and costs for all variables, to be solved from `sides`."""

    lower: Floats
    upper: Floats
    cost: Floats
    sides: Sides


# Takes floating-point simplex steps, and returns the basis at which they end.
Corrector = Callable[[Correction], Sides]


def refine(vertex: Vertex, corrector: Corrector, effort: Effort) -> Vertex:
    """The least wrong basis that is met."""
    best, least, failures = vertex, np.inf, 0
    for _ in range(MOST_ROUNDS):
        astray, improving = vertex.astray != 0, vertex.improving(vertex.reduced_costs)
        effort.remaining = int(np.count_nonzero(astray | improving))
        if not effort.remaining:
            return vertex
        effort.begin("refinement")
        program, (values, scale) = vertex.program, vertex.values
        lower, upper = (to_floats(Scaled(bound - values, scale), effort) for bound in vertex.bounds)
        lower, upper = np.where(program.has_lower, lower, -np.inf), np.where(program.has_upper, upper, np.inf)
        cost = to_floats(vertex.reduced_costs, effort)
        primal, dual = np.maximum(lower, -upper)[astray].max(initial=0.0), np.abs(cost[improving]).max(initial=0.0)
        error = max(primal, dual)
        failures = 0 if error < least / 2 else failures + 1
        if error < least:
            best, least = vertex, error
        if failures >= PATIENCE or not 0 < error < np.inf:
            break
        correction = Correction(_over(lower, primal), _over(upper, primal), _over(cost, dual), vertex.sides)
        if np.array_equal(sides := corrector(correction), vertex.sides):
            break
        vertex = Vertex(program, sides, effort)
    return best


def _over(values: Floats, violation: float) -> Floats:
    return np.where(np.isinf(values), values, np.clip(values / (violation or 1e-4), -LARGEST, LARGEST))
