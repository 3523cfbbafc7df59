"""The outer methods of the papers, for `--method oliveira` and `--method gill`.

That of Baryamureeba, Steihaug and Zhang is `--method newton`, in `steps.py`.
"""

from math import sqrt

import numpy as np

from ._point import Point
from ._products import aim, aim_second_order, longest_steps, mean_product
from .form import WorkingForm
from .newton import NewtonSystem
from .steps import NEWTON_STEP_FACTOR, Step

# Gill et al. go this share of the way to the boundary, and reduce μ by at most this share.
GILL_STEP_FACTOR = 0.99


class OliveiraSteps:
    """The predictor-corrector method of Oliveira and Sorensen's section 2.1, with μ = (γ̃/γ)² γ̃ / n^1.5.

    γ is t·z, and γ̃ what the affine direction leaves of it at the boundary. They state no share of the way to the
    boundary for the step itself, so it is the customary one.
    """

    def __init__(self, newton: NewtonSystem) -> None:
        self._newton = newton
        self._affine, self._direction = newton.new_point(), newton.new_point()

    def choose(self, point: Point) -> Step:
        newton, affine, mean = self._newton, self._affine, self._newton.equations.mu
        aim(point, 0.0, newton.change)
        newton.find_direction(affine)
        left = mean_product(point, affine, *longest_steps(point, affine))  # γ̃/n
        target = (left / mean) * (left / mean) * left / sqrt(point.t.size) if mean else 0.0
        aim_second_order(point, affine, target, newton.change)
        return _toward_boundary(point, self._direction, NEWTON_STEP_FACTOR, newton.find_direction(self._direction))


class GillSteps:
    """The primal-dual method of Gill et al.'s section 6: one solve, and then μ ← μ - min(α_x, α_z, 0.99)·μ.

    μ is thus a parameter, and not the mean of the products. It starts equal to that mean.
    """

    def __init__(self, newton: NewtonSystem) -> None:
        self._newton, self._direction = newton, newton.new_point()
        self._mu: float | None = None

    def choose(self, point: Point) -> Step:
        newton = self._newton
        mu = newton.equations.mu if self._mu is None else self._mu
        aim(point, mu, newton.change)
        step = _toward_boundary(point, self._direction, GILL_STEP_FACTOR, newton.find_direction(self._direction))
        self._mu = mu * (1 - min(step.primal, step.dual, GILL_STEP_FACTOR))
        return step


PAPER_RULES: dict[str, type[OliveiraSteps | GillSteps]] = {"oliveira": OliveiraSteps, "gill": GillSteps}


def unit_start(form: WorkingForm) -> Point:
    """Gill et al.'s x = z = e and π = 0: each variable is 1 inside its bound, the lower one if it has two."""
    point = form.new_point()
    above_lower = np.where(form.lower == form.upper, form.lower, form.lower + 1)
    below_upper = np.where(np.isfinite(form.upper), form.upper - 1, 0.0)
    point.v[:] = np.where(np.isfinite(form.lower), above_lower, below_upper)
    point.t[:] = point.z[:] = 1.0
    return point


def _toward_boundary(point: Point, direction: Point, share: float, longest: float) -> Step:
    return Step(direction, *longest_steps(point, direction, share, longest))
