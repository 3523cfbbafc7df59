"""Iterative refinement of a basis (Gleixner, Steffy and Wolter, ZIB-Report 15-15).

Move the origin to the basic solution, take the reduced costs as costs, and magnify both until the violations are about
1. That is the same LP, with the same matrix and the same optimal bases, but now doubles can see what is wrong. Their
simplex steps are thousands of times cheaper than rational ones. They only propose a basis, which is judged exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..result import Basis, Status
from ..runtime.arrays import Floats
from .effort import Effort
from .linear.sparse import Scaled
from .program import Program
from .rounding import to_floats
from .simplex import Outcome, examine, solve_from
from .vertex import Vertex, basis_of, sides_of

MOST_ROUNDS = 10
# Refinement ends after this many rounds in a row that have not halved the least error so far.
PATIENCE = 3
# Until the bounds, or the costs, have shown a violation, they are magnified as for one of this size.
FIRST_VIOLATION = 1e-4
# No number of a correction exceeds this, so that no product overflows.
LARGEST = 1e60


class Proposal(NamedTuple):
    """Where floating-point simplex steps ended."""

    basis: Basis
    suspect: int | None = None  # the variable that led them to a ray, if any did


class Correction(NamedTuple):
    """Bounds and costs for the columns and then the rows, to be solved from `basis`."""

    lower: Floats
    upper: Floats
    cost: Floats
    basis: Basis


Corrector = Callable[[Correction], Proposal | None]


def settle(program: Program, proposal: Proposal, correct: Corrector, effort: Effort) -> Outcome:
    """Refine for as long as that helps, and then take rational steps from the least wrong basis."""
    effort.begin("exact solve")
    best, least, failures, violations = None, np.inf, 0, (FIRST_VIOLATION, FIRST_VIOLATION)
    for _ in range(MOST_ROUNDS):
        vertex, suspect = Vertex(program, sides_of(proposal.basis), effort), proposal.suspect
        if suspect is not None and isinstance(outcome := examine(vertex, effort, suspect), Outcome):
            return outcome
        astray, improving = vertex.astray != 0, vertex.improving(vertex.reduced_costs)
        effort.remaining = int(np.count_nonzero(astray | improving))
        if not effort.remaining:
            return Outcome(Status.OPTIMAL, vertex)
        lower, upper, cost = _shifted(vertex, effort)
        primal, dual = np.maximum(lower, -upper)[astray].max(initial=0.0), np.abs(cost[improving]).max(initial=0.0)
        error, violations = max(primal, dual), (primal or violations[0], dual or violations[1])
        failures = 0 if error < least / 2 else failures + 1
        if best is None or error < least or suspect is not None:
            best, least = (vertex, suspect), min(error, least)
        if failures >= PATIENCE or not 0 < error < np.inf:
            break
        effort.begin("refinement")
        magnified = _over(lower, violations[0]), _over(upper, violations[0]), _over(cost, violations[1])
        better = correct(Correction(*magnified, basis_of(vertex.sides, program.a.shape[1])))
        if better is None or better == proposal:
            break
        proposal = better
    assert best
    return solve_from(best[0], effort, best[1])


def _shifted(vertex: Vertex, effort: Effort) -> tuple[Floats, Floats, Floats]:
    """The bounds less the values, and the reduced costs."""
    program, (values, scale) = vertex.program, vertex.values
    lower, upper = (to_floats(Scaled(bound - values, scale), effort) for bound in vertex.bounds)
    lower, upper = np.where(program.has_lower, lower, -np.inf), np.where(program.has_upper, upper, np.inf)
    return lower, upper, to_floats(vertex.reduced_costs, effort)


def _over(values: Floats, violation: float) -> Floats:
    return np.where(np.isinf(values), values, np.clip(values / violation, -LARGEST, LARGEST))
