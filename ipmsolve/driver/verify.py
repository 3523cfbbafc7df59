"""The conditions behind every status, checked on the model as read. Nothing here depends on how a point was found."""

from typing import NamedTuple

import numpy as np

from ..linalg._sparse import Csc
from ..model import Model
from ..runtime.arrays import Floats, max_abs

# A residual is relative to the largest bound or cost, but to no more than this many times the terms of its own row or
# column. Otherwise one huge number in a model would excuse a plain violation anywhere else in it.
LOCAL_ALLOWANCE = 100.0
# Huge values can swallow a violation in the rounding of a product with A. Where that could reach this size, the product
# is repeated in extended precision, and this share of what it reveals counts as a violation.
MATERIAL_ROUNDING, ROUNDING_SHARE = 1e-10, 0.01
# A ray must be exact for a matrix whose entries differ from the model's by at most this share of each ...
RAY_BACKWARD_ERROR = 1e-8
# ... what it violates must be at most this share of what it proves ...
RAY_VIOLATION = 1e-7
# ... and what it proves must be this share of the terms that add up to it, so that it is not their rounding.
RAY_SIGNIFICANCE = 1e-11


class Residuals(NamedTuple):
    """How near a point is to optimal. The last three are relative."""

    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float

    @property
    def worst(self) -> float:
        """The largest of the three; infinite if any is NaN."""
        measures = self.primal_residual, self.dual_residual, self.gap
        return np.inf if np.isnan(measures).any() else max(measures)


class RayCheck(NamedTuple):
    value: float  # the margin of infeasibility, or the gain of the objective along the ray
    violation: float  # the largest entry that meets a bound it must not meet
    valid: bool
    significance: float  # `value` as a share of the magnitudes that add up to it


def crossed_bounds(model: Model) -> str | None:
    """A message that names the first column or row whose lower bound is above its upper bound."""
    for kind, names, lower, upper in (
        ("column", model.col_names, model.col_lower, model.col_upper),
        ("row", model.row_names, model.row_lower, model.row_upper),
    ):
        for k in np.flatnonzero(lower > upper)[:1]:
            return f"{kind} {names[k]} has lower bound {lower[k]:.15g} above its upper bound {upper[k]:.15g}"
    return None


class Conditions:
    """The optimality conditions of one model. Rows and columns are stacked, rows first."""

    def __init__(self, model: Model, maximize: bool) -> None:
        self.model, self.sense = model, -1.0 if maximize else 1.0
        self.a = Csc.from_scipy(model.A)
        self.lower = np.concatenate([model.row_lower, model.col_lower])
        self.upper = np.concatenate([model.row_upper, model.col_upper])
        self._sizes = Csc(self.a.rows, self.a.indptr, self.a.indices, np.abs(self.a.data))

    def paired_bounds(self, multipliers: Floats) -> Floats:
        """In a minimisation, a positive multiplier belongs to the lower bound and a negative one to the upper."""
        return np.where(multipliers > 0, self.lower, np.where(multipliers < 0, self.upper, 0.0))

    def primal_residual(self, x: Floats) -> float:
        values = np.concatenate([self.a.dot(x), x])
        violation = np.maximum(np.maximum(self.lower - values, values - self.upper), 0.0)
        terms = np.abs(np.concatenate([self._sizes.dot(np.abs(x)), x]))
        bounds = np.concatenate([self.lower, self.upper])
        largest = max_abs(bounds[np.isfinite(bounds)])
        if _rounding_matters(terms, largest):
            exact = np.concatenate([self.model.A @ x.astype(np.longdouble), x])
            hidden = np.maximum(self.lower - exact, exact - self.upper).astype(float)
            violation = np.maximum(violation, ROUNDING_SHARE * hidden)
        return max_abs(violation / _divisor(terms, largest))

    def dual_residuals(self, y: Floats, violation: Floats) -> Floats:
        """Each entry of a stacked dual violation, made relative."""
        return violation / _divisor(self._dual_terms(y), max_abs(self.model.c))

    def _dual_terms(self, y: Floats) -> Floats:
        return np.concatenate([np.abs(y), np.abs(self.model.c) + self._sizes.tdot(np.abs(y))])

    def measure(self, x: Floats, y: Floats, z: Floats) -> Residuals:
        model = self.model
        multipliers = self.sense * np.concatenate([y, z])
        bounds = self.paired_bounds(multipliers)
        finite = np.isfinite(bounds)
        violation = np.where(finite, 0.0, np.abs(multipliers))
        violation[model.rows :] += np.abs(model.c - self.a.tdot(y) - z)
        terms, largest = self._dual_terms(y), max_abs(model.c)
        if _rounding_matters(terms, largest):
            hidden = model.c - model.A.T @ y.astype(np.longdouble) - z
            violation[model.rows :] += ROUNDING_SHARE * np.abs(hidden).astype(float)
        primal = float(model.c @ x.astype(np.longdouble) + model.offset)
        dual = float(self.sense * (multipliers[finite].astype(np.longdouble) @ bounds[finite]) + model.offset)
        gap = abs(primal - dual) / (1 + min(abs(primal), abs(dual)))
        return Residuals(primal, dual, self.primal_residual(x), max_abs(violation / _divisor(terms, largest)), gap)

    def infeasibility_margin(self, y: Floats) -> RayCheck:
        """Farkas: with z = -Aᵀy, every x has y·Ax + z·x = 0, while the bounds put that sum at the margin or above."""
        multipliers = np.concatenate([y, -self.a.tdot(y)])
        terms = np.abs(np.concatenate([y, self._sizes.tdot(np.abs(y))]))
        bounds = self.paired_bounds(multipliers)
        finite = np.isfinite(bounds)
        violation = np.where(finite, 0.0, np.abs(multipliers))
        return _judge_ray(multipliers[finite] * bounds[finite], violation, terms)

    def unboundedness_gain(self, d: Floats) -> RayCheck:
        """Along d the objective improves, and no row or column moves toward a finite bound."""
        moves = np.concatenate([self.a.dot(d), d])
        terms = np.abs(np.concatenate([self._sizes.dot(np.abs(d)), d]))
        violation = np.where(np.isfinite(self.paired_bounds(-moves)), np.abs(moves), 0.0)
        return _judge_ray(-self.sense * self.model.c * d, violation, terms)


def _divisor(terms: Floats, largest: float) -> Floats:
    return np.minimum(1 + largest, LOCAL_ALLOWANCE * (1 + terms))


def _rounding_matters(terms: Floats, largest: float) -> bool:
    return 2.0**-52 * max_abs(terms) > MATERIAL_ROUNDING * (1 + largest)


def _judge_ray(parts: Floats, violation: Floats, terms: Floats) -> RayCheck:
    value, worst = float(parts.sum()), max_abs(violation)
    significance = value / (float(np.abs(parts).sum()) or 1.0)
    valid = (
        significance > RAY_SIGNIFICANCE
        and worst <= RAY_VIOLATION * value
        and bool(np.all(violation <= RAY_BACKWARD_ERROR * terms))
    )
    return RayCheck(value, worst, valid, significance)


def measure(model: Model, x: Floats, y: Floats, z: Floats, maximize: bool) -> Residuals:
    return Conditions(model, maximize).measure(x, y, z)


def infeasibility_margin(model: Model, y: Floats) -> RayCheck:
    return Conditions(model, False).infeasibility_margin(y)


def unboundedness_gain(model: Model, d: Floats, maximize: bool) -> RayCheck:
    return Conditions(model, maximize).unboundedness_gain(d)
