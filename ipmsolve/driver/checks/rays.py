"""Turning a vector that is nearly a ray into one that passes the check."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...linalg.scaling import equilibrate
from ...model import Model
from ...result import Status
from ...runtime.arrays import Floats, max_abs
from ...runtime.lazy import lazy
from .reported_point import signed_duals
from .verify import Conditions, RayCheck

# An interior iterate has no exact zeros, and a ray needs them. Entries below each of these shares of the largest are
# dropped in turn, the sparsest ray first.
CUTS = (1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13, 0.0)
# How many rows or columns a message names.
NAMED = 5


class Ray(NamedTuple):
    status: Status  # what it proves
    vector: Floats  # row multipliers, or a direction of the columns
    x: Floats  # feasible if the model is unbounded, and otherwise the nearest to feasible that was found
    marginal: bool = False  # whether a change of the bounds within the tolerance would void it

    def describe(self, model: Model) -> str:
        if self.status == Status.INFEASIBLE:
            return f"no point within the bounds satisfies {_name_heaviest('row', model.row_names, self.vector)}"
        return f"the objective improves without end along {_name_heaviest('column', model.col_names, self.vector)}"


class RayFinder:
    def __init__(self, conditions: Conditions, tol: float) -> None:
        self._conditions, self._tol = conditions, tol

    def of_infeasibility(self, x: Floats, y: Floats, units: Floats | None = None) -> Ray | None:
        """`units` are the factors that equilibrate the rows, if the caller has them."""
        check, units = self._conditions.infeasibility_margin, self._units[0] if units is None else units
        found = _sparsest_ray(signed_duals(self._conditions, y), units, check)
        return found and Ray(Status.INFEASIBLE, found[0], x, found[1].least_residual <= self._tol)

    def of_unboundedness(self, feasible: Floats, d: Floats, units: Floats | None = None) -> Ray | None:
        """`units` are those of the columns likewise."""
        lower, upper = self._conditions.columns
        d = np.where(np.isinf(np.where(d > 0, upper, lower)), d, 0.0)
        found = _sparsest_ray(d, self._units[1] if units is None else units, self._conditions.unboundedness_gain)
        return found and Ray(Status.UNBOUNDED, found[0], feasible)

    @lazy
    def _units(self) -> tuple[Floats, Floats]:
        return equilibrate(self._conditions.problem.a)


def _sparsest_ray(vector: Floats, units: Floats, check: Callable[[Floats], RayCheck]) -> tuple[Floats, RayCheck] | None:
    sizes, tried = np.abs(vector / units), 0
    if not 0 < max_abs(sizes) < np.inf:
        return None
    for cut in CUTS:
        ray = np.where(sizes > cut * sizes.max(), vector, 0.0)
        if tried < (tried := int(np.count_nonzero(ray))):
            normalized: Floats = np.ldexp(ray, -np.frexp(max_abs(ray))[1])  # which rounds nothing
            if (checked := check(normalized)).valid:
                return normalized, checked
    return None


def _name_heaviest(kind: str, names: list[str], weights: Floats) -> str:
    """The rows or columns with the largest weights in a ray, as in "rows A, B and 3 more"."""
    count = int(np.count_nonzero(weights))
    heaviest = np.argsort(-np.abs(weights), kind="stable")[: min(count, NAMED)]
    rest = f" and {count - NAMED} more" if count > NAMED else ""
    return f"{kind}{'s' * (count > 1)} {', '.join(names[k] for k in heaviest)}{rest}"
