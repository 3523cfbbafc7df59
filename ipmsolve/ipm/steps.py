"""The two ways of choosing a step: Mehrotra's predictor-corrector with Gondzio's correctors, and plain Newton."""

from math import log2
from typing import NamedTuple, Protocol

from ._point import Point
from ._products import (
    aim,
    aim_at_box,
    aim_second_order,
    blend_for_longest_steps,
    longest_steps,
    mean_product,
    mehrotra_steps,
)
from .newton import NewtonSystem

# The Newton method of Baryamureeba, Steihaug and Zhang aims at this share of μ ...
NEWTON_SIGMA = 0.1
# ... and goes this share of the way to the boundary.
NEWTON_STEP_FACTOR = 0.99995

# After a predictor that missed its tolerance, complementarity is aimed no lower than this share of the gap.
WAITING_SIGMA = 0.1

# Mehrotra's rule stops the blocking pair at this share of the mean product ...
BLOCKING_PRODUCT = 0.03
# ... but goes between these shares of the way to the boundary.
LEAST_STEP_FACTOR, MOST_STEP_FACTOR = 0.9, 1 - 1e-6

# When centrality correctors follow, Mehrotra's corrector aims at this share of its usual target. They then lift only
# the products that block the step, which saves about a tenth of the iterations.
BOLDNESS = 0.1
# A centrality corrector looks at the products after steps this much longer than it has ...
ASPIRATION = 0.4
# ... and pulls them to within this factor of the target.
BOX = 4.0
# Another corrector is tried only if the last lengthened the two steps together by this much ...
LEAST_GAIN = 0.02
# ... and one of them is still shorter than this.
LONG_STEP = 0.9
# Correctors by default: one more each time the cost of an update, counted in solves, doubles.
MOST_CORRECTORS = 7


class Step(NamedTuple):
    direction: Point
    primal: float
    dual: float


class StepRule(Protocol):
    def choose(self, point: Point) -> Step: ...


class NewtonSteps:
    """One solve in each iteration."""

    def __init__(self, newton: NewtonSystem) -> None:
        self._newton, self._direction = newton, newton.new_point()

    def choose(self, point: Point) -> Step:
        aim(point, NEWTON_SIGMA * self._newton.equations.mu, self._newton.change)
        safe = self._newton.find_direction(self._direction)
        return Step(self._direction, *longest_steps(point, self._direction, NEWTON_STEP_FACTOR, safe))


class PredictorCorrectorSteps:
    """Two solves in each iteration, and one for each centrality corrector."""

    def __init__(self, newton: NewtonSystem) -> None:
        self._newton = newton
        self._direction, self._trial = newton.new_point(), newton.new_point()

    def choose(self, point: Point) -> Step:
        newton, affine, direction = self._newton, self._trial, self._direction
        mu, correctors = newton.equations.mu, self._correctors()

        aim(point, 0.0, newton.change)
        newton.find_direction(affine)
        primal, dual = longest_steps(point, affine)
        target = mu * min(mean_product(point, affine, primal, dual) / mu, 1.0) ** 3 if mu else 0.0
        if newton.guarded and not newton.converged:
            target, correctors = max(target, _least_target(newton)), 0

        aim_second_order(point, affine, BOLDNESS * target if correctors else target, newton.change)
        safe = newton.find_direction(direction)

        if correctors and newton.converged:
            self._correct_centrality(point, target, correctors)
        primal, dual = mehrotra_steps(point, direction, BLOCKING_PRODUCT, LEAST_STEP_FACTOR, MOST_STEP_FACTOR)
        return Step(direction, min(safe, primal), min(safe, dual))

    def _correct_centrality(self, point: Point, target: float, correctors: int) -> None:
        """Gondzio's correctors, each weighted for the longest step, in the primal and the dual part separately."""
        newton, direction, trial = self._newton, self._direction, self._trial
        primal, dual = longest_steps(point, direction)
        for _ in range(correctors):
            if min(primal, dual) >= LONG_STEP:
                break
            hoped = min(primal + ASPIRATION, 1.0), min(dual + ASPIRATION, 1.0)
            aim_at_box(point, direction, *hoped, target / BOX, target * BOX, newton.change)
            newton.find_direction(trial)
            if not newton.converged:
                break
            before = primal + dual
            primal, dual = blend_for_longest_steps(point, direction, trial)
            if primal + dual - before < LEAST_GAIN:
                break

    def _correctors(self) -> int:
        solver = self._newton.solver
        asked, cost = solver.context.options.correctors, solver.solves_per_update()
        if asked is not None:
            return asked
        return min(int(log2(2 + cost)), MOST_CORRECTORS) if cost else 0


def _least_target(newton: NewtonSystem) -> float:
    """While solves fall short, μ waits for the gap. A smaller μ would only make the next system harder still."""
    at = newton.equations
    return min(at.mu, WAITING_SIGMA * abs(at.primal_objective - at.dual_objective) / max(newton.form.owner.size, 1))
