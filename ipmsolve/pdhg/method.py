"""Restarted, reflected Halpern PDHG (Lu and Yang), with restarts and a primal weight after cuPDLPx."""

from collections.abc import Iterator
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from ..linalg.scaling import max_norm_factors
from ..problem import Problem
from ..runtime._deadline import Deadline
from ..runtime._team import Team
from ..runtime.arrays import Longs
from ._halpern import Halpern
from .form import Factors, Form, pock_chambolle
from .point import Gauge, Point
from .sifting import Sieve

# The rules for a restart are tested after every so many steps.
BATCH = 40
# It is due when ‖z - T(z)‖ has fallen to the first share of its value at the anchor, or to the second and is rising,
# or when the steps since the anchor are the third share of all.
SUFFICIENT, NECESSARY, ARTIFICIAL = 0.2, 0.5, 0.36
# The point is checked at each restart, and between them whenever the steps have grown by this share.
CHECK_SHARE = 0.1
# At a restart the logarithm of the primal weight moves by this share of its error ...
GAIN = 0.99
# ... and by this share of that of the ratio of the two doubts, which counts up to this factor.
BALANCE_GAIN, MOST_IMBALANCE = 0.2, 8.0
# A way shorter or longer than these is rounding or a ray, and says nothing of the weight.
LEAST_TRAVEL, MOST_TRAVEL = 1e-16, 1e12
# What checking a point costs, in steps on the whole problem, and what making a form costs, in steps on itself.
CHECK_COST, FORM_COST = 6, 25


class State(NamedTuple):
    point: Point
    steps: int  # since the last state
    work: float  # their multiply-adds, with those of the check
    rows: int  # that the steps worked on
    columns: int
    diverging: bool


def iterate(problem: Problem, team: Team, deadline: Deadline, scale: bool = True, sift: bool = True) -> Iterator[State]:
    """The point at each check, until the caller leaves or the numbers overflow. A must have a row and a column."""
    a, gauge = problem.a, Gauge(problem)
    factors = max_norm_factors(a) if scale else None
    whole = pock_chambolle(a, factors) if factors else (np.ones(a.rows), np.ones(a.columns))
    weight, sieve = _PrimalWeight(problem, whole), Sieve(problem, whole) if sift else None
    point = gauge.measure(np.clip(0.0, problem.col_lower, problem.col_upper), np.zeros(a.rows))
    lines: tuple[Longs, Longs] | None = np.arange(a.rows), np.arange(a.columns)
    steps, checked, work = 0, 0, 0.0
    while True:
        if lines:
            form = halpern = None  # their memory is free for the next
            form = Form(problem, factors, *lines)
            halpern, (norm, lanczos_steps) = Halpern(form, team, deadline), form.norm(team, deadline)
            work += (FORM_COST + lanczos_steps) * form.size
        assert form and halpern
        anchor, tau, sigma = point, 1 / (norm * weight.value), weight.value / norm
        halpern.restart(anchor, tau, sigma)
        first, residual, due = halpern.advance(1), inf, False
        steps += 1
        while not due:
            last, residual, steps = residual, halpern.advance(BATCH), steps + BATCH
            if not isfinite(residual):
                return
            overdue = halpern.count >= ARTIFICIAL * steps
            due = residual <= SUFFICIENT * first or last < residual <= NECESSARY * first or overdue
            if due or steps - checked >= max(CHECK_SHARE * steps, 2 * BATCH):
                point = gauge.measure(*halpern.image())
                diverging = overdue and residual > NECESSARY * first and gauge.shows_ray(anchor, point)
                work += (steps - checked) * form.size + CHECK_COST * a.size
                yield State(point, steps - checked, work, form.rows.line.size, form.columns.line.size, diverging)
                checked, work = steps, 0.0
                due |= sieve is not None and sieve.price(point, tau, sigma) > residual
        weight.update(*halpern.travel(), point)
        lines = sieve.sift(anchor, point) if sieve else None


class _PrimalWeight:
    """ω, which shares the step between the primal, 1/(ω ‖A‖), and the dual, ω/‖A‖. It aims at ‖y - y*‖/‖x - x*‖."""

    def __init__(self, problem: Problem, factors: Factors) -> None:
        lower, upper = (
            np.abs(np.nan_to_num(side, posinf=0, neginf=0)) for side in (problem.row_lower, problem.row_upper)
        )
        costs, sides = np.linalg.norm(problem.c * factors[1]), np.linalg.norm(np.maximum(lower, upper) * factors[0])
        self.value = float((1 + costs) / (1 + sides))

    def update(self, primal_travel: float, dual_travel: float, point: Point) -> None:
        """The ways gone since the last restart stand for those still to go.

        Where both sides drift, the one with the longer step goes further, and that alone would make ω run away. So it
        is also pulled toward the side with the larger doubt.
        """
        if LEAST_TRAVEL < primal_travel < MOST_TRAVEL and LEAST_TRAVEL < dual_travel < MOST_TRAVEL:
            imbalance = (point.primal_doubt + LEAST_TRAVEL) / (point.dual_doubt + LEAST_TRAVEL)
            pull = min(max(imbalance, 1 / MOST_IMBALANCE), MOST_IMBALANCE) ** BALANCE_GAIN
            self.value *= (dual_travel / primal_travel / self.value) ** GAIN * pull
