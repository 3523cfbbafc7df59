"""An outcome of the rational simplex steps as the user gets it: in fractions, and rounded to doubles."""

from typing import NamedTuple

import numpy as np
from gmpy2 import mpfr, mpq

from ..result import Basis, Exact, Status
from ..runtime.arrays import Floats
from .effort import Effort
from .linear.sparse import ZERO, Number, Scaled, combined, times
from .rounding import to_float, to_floats, to_fraction, to_fractions
from .simplex import Outcome
from .vertex import BASIC, LOWER, UPPER, basis_of


class Rounded(NamedTuple):
    """A vertex with each number correctly rounded, as a minimisation. Only an optimum has multipliers other than 0."""

    status: Status
    x: Floats
    y: Floats
    z: Floats
    activity: Floats
    objective: float
    ray: Floats | None
    basis: Basis


def exact_of(outcome: Outcome, effort: Effort) -> Exact:
    vertex = outcome.vertex
    n, sense = vertex.program.a.shape[1], vertex.program.sense
    ray = None if outcome.ray is None else to_fractions(_reported_ray(outcome, effort), effort)
    if outcome.status == Status.INFEASIBLE:
        return Exact(ray=ray)
    x = to_fractions(Scaled(vertex.values.values[:n], vertex.values.scale), effort)
    if outcome.status == Status.UNBOUNDED:
        return Exact(x=x, ray=ray)
    y = to_fractions(Scaled(vertex.reduced_costs.values[n:] * sense, vertex.reduced_costs.scale), effort)
    return Exact(to_fraction(sense * _objective(outcome, effort)), x, y)


def rounded_of(outcome: Outcome, effort: Effort) -> Rounded:
    vertex, n = outcome.vertex, outcome.vertex.program.a.shape[1]
    values, sides = to_floats(vertex.values, effort), vertex.sides.copy()
    if outcome.ray is None:
        reduced, ray = to_floats(vertex.reduced_costs, effort), None
        fixed = np.flatnonzero(vertex.program.fixed & (sides != BASIC))
        sides[fixed] = np.where(vertex.reduced_costs.values[fixed] < 0, UPPER, LOWER)
    else:
        reduced, ray = np.zeros(values.size), to_floats(_reported_ray(outcome, effort), effort)
    objective = to_float(*map(int, _objective(outcome, effort).as_integer_ratio()))
    return Rounded(outcome.status, values[:n], reduced[n:], reduced[:n], values[n:], objective, ray, basis_of(sides, n))


def contradiction(outcome: Outcome, effort: Effort) -> str:
    """By how much the rows of a ray of infeasibility disagree, when the heaviest has the weight 1.

    It is text, since it may be too small for a double.
    """
    assert outcome.ray
    program, weights = outcome.vertex.program, outcome.ray.values
    margin = combined(weights * np.where(weights > 0, program.lower, program.upper), np.add, ZERO, effort)
    return f"{mpfr(margin / np.abs(weights[program.a.shape[1] :]).max()):.2g}"


def _objective(outcome: Outcome, effort: Effort) -> Number:
    program, (values, scale) = outcome.vertex.program, outcome.vertex.values
    priced = np.flatnonzero(program.cost)
    return combined(program.cost[priced] * values[priced], np.add, ZERO, effort) / scale + program.offset


def _reported_ray(outcome: Outcome, effort: Effort) -> Scaled:
    """The part of the rows if infeasible, and otherwise that of the columns. Its largest entry is 1 in magnitude."""
    assert outcome.ray
    n = outcome.vertex.program.a.shape[1]
    part = outcome.ray.values[n:] if outcome.status == Status.INFEASIBLE else outcome.ray.values[:n]
    largest = mpq(np.abs(part).max())
    return Scaled(times(part, largest.denominator, effort), largest.numerator)
