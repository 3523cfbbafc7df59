"""The primal simplex method in rational arithmetic, from any basis to a proof.

While the basis is infeasible, the objective is the sum of its violations, and no step adds a violation. Each step
either improves the objective or leaves the point where it is. After a run of the second kind, Bland's rule chooses
until the point moves, and that rule cannot cycle. So the steps end.
"""

from typing import NamedTuple

import numpy as np

from ..result import Status
from .effort import Effort
from .linear.sparse import Scaled, bits_of, typical_bits, zeros
from .vertex import BASIC, LOWER, UPPER, Vertex

# Steps in a row that leave the point where it is, after which Bland's rule takes over from Dantzig's.
MOST_DEGENERATE = 30


class Outcome(NamedTuple):
    status: Status
    vertex: Vertex
    # For all variables: multipliers whose bounds contradict each other if infeasible, and a direction if unbounded.
    ray: Scaled | None = None


class Step(NamedTuple):
    entering: int
    leaving: int  # the same, if it moves to its other bound
    side: int  # where that one comes to rest
    moves: bool  # whether the step has a length


def solve_from(vertex: Vertex, effort: Effort, suspect: int | None = None) -> Outcome:
    degenerate = 0
    while isinstance(step := examine(vertex, effort, suspect, degenerate >= MOST_DEGENERATE), Step):
        effort.begin("exact simplex")
        vertex, degenerate = _moved(vertex, step, effort), 0 if step.moves else degenerate + 1
    return step


def examine(vertex: Vertex, effort: Effort, suspect: int | None, bland: bool = False) -> Outcome | Step:
    """What the vertex proves, or else the step to take from it.

    `suspect` is a variable that is thought to lead to a ray. While it is out of its bounds, its violation alone is the
    objective. While it is improving, it is the one to enter.
    """
    astray = vertex.astray
    if infeasible := astray.any():
        cost = zeros(astray.size)
        counted = suspect if suspect is not None and astray[suspect] else np.flatnonzero(astray)
        cost[counted] += astray.astype(object)[counted]
        reduced = vertex.prices(cost)
    else:
        reduced = vertex.reduced_costs
    improving = np.flatnonzero(vertex.improving(reduced))
    effort.remaining = int(np.count_nonzero(astray)) or improving.size
    if not improving.size and infeasible:
        return Outcome(Status.INFEASIBLE, vertex, Scaled(reduced.values - cost * reduced.scale, reduced.scale))
    if not improving.size:
        return Outcome(Status.OPTIMAL, vertex)
    if bland:
        entering = int(improving[0])
    elif suspect is not None and suspect in improving:
        entering = suspect
    else:
        entering = int(improving[np.abs(reduced.values[improving]).argmax()])
    edge = vertex.edge(entering, -1 if reduced.values[entering] > 0 else 1)
    return _ratio_test(vertex, entering, edge, effort) or Outcome(Status.UNBOUNDED, vertex, edge)


def _ratio_test(vertex: Vertex, entering: int, edge: Scaled, effort: Effort) -> Step | None:
    """The variable that first reaches a bound along the edge; among equals the first, as Bland's rule needs."""
    program, moving = vertex.program, np.flatnonzero(edge.values)
    rising, astray = edge.values[moving] > 0, vertex.astray[moving]
    to_upper = np.where(astray != 0, astray > 0, rising)
    has_bound = np.where(to_upper, program.has_upper[moving], program.has_lower[moving])
    blocks = has_bound & (astray != np.where(rising, 1, -1))
    moving, to_upper, (lower, upper) = moving[blocks], to_upper[blocks], vertex.bounds
    if not moving.size:
        return None
    gaps = np.abs(np.where(to_upper, upper[moving], lower[moving]) - vertex.values.values[moving])
    rates, best = np.abs(edge.values[moving]), int(gaps.astype(np.bool_).argmin())
    if gaps[best]:
        for part in effort.slices(moving.size, 2 * bits_of(gaps[best]), typical_bits(rates)):
            for k in range(part.start, part.stop):
                if gaps[k] * rates[best] < gaps[best] * rates[k]:  # a quotient would be reduced, at great cost
                    best = k
    return Step(entering, int(moving[best]), UPPER if to_upper[best] else LOWER, bool(gaps[best]))


def _moved(vertex: Vertex, step: Step, effort: Effort) -> Vertex:
    sides = vertex.sides.copy()
    sides[step.entering] = BASIC
    sides[step.leaving] = step.side
    effort.pivots += step.leaving != step.entering
    moved = Vertex(vertex.program, sides, effort, regular=True)
    if not step.moves:
        moved.values, moved.bounds, moved.astray = vertex.values, vertex.bounds, vertex.astray
    return moved
