"""The least total shift of bounds that makes a model feasible, and among such shifts the one with the best objective.

Two solves of the elastic form find it. The first minimises the total. The second, from that basis, optimises the
model's objective on the first one's optimal face.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from math import floor, fsum, log10, nan
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..driver.checks.verify import ROUNDING, Conditions
from ..driver.live.solver import Solver
from ..errors import OptionError
from ..model import Model, rechecked
from ..options import Options
from ..problem import Problem
from ..result import Result, Status
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Mask
from .elastic import ElasticForm, stacked_bounds

Patterns = str | Iterable[str] | None
# A multiplier above this, with the least weight as 1, holds its variable at its bound on the optimal face.
BINDING = 1e-9
# Smaller multipliers could still add up, so a row caps the total. It leaves this share of room for rounding.
ROOM = 1e-10
# A vertex may pass bounds by the tolerance at no price, and so understate a small total. It is polished to this one.
FINE_TOLERANCE = 1e-12
# The least shift leaves the mended model no interior, and a solver's rounding can then make it infeasible. So a bound
# goes further by this share of its shift, unless it is that near to a number of so few digits. A larger share would
# show in the objective.
MARGIN, DIGITS = 1e-11, 8


class Shift(NamedTuple):
    """One bound that was moved, from `old` to `new`.

    It belongs to the row or column called `name`. `kind` is "row" or "column", and `side` is "lower" or "upper".
    """

    kind: str
    name: str
    side: str
    old: float
    new: float


@dataclass(frozen=True)
class Relaxation:
    """The outcome of `relax`. Whenever there is a `model`, it is feasible at `x` and `total` is the least.

    Attributes:
        status: `optimal`, or `unbounded` if the mended model is; `infeasible` if the bounds that may not move conflict;
            or why the search ended early.
        message: The cause of any status but `optimal`.
        total: The sum of the sizes of the shifts, each times its weight.
        shifts: The bounds that moved, rows first, in the model's order.
        objective: The optimum of the mended model; NaN if it is not known.
        x: A feasible point of the mended model, and its optimum if there is an `objective`.
        model: The mended model.
    """

    status: Status
    message: str | None = None
    total: float = nan
    shifts: list[Shift] = field(default_factory=list)
    objective: float = nan
    x: Floats | None = field(default=None, repr=False)
    model: Model | None = None

    @property
    def rows(self) -> dict[str, float]:
        """Each row's shift: negative if its lower bound went down, and positive if its upper bound went up."""
        return self._by_name("row")

    @property
    def columns(self) -> dict[str, float]:
        """The same for the bounds of the columns."""
        return self._by_name("column")

    def _by_name(self, kind: str) -> dict[str, float]:
        """Bounds that crossed may both have moved. Their sizes add up, with the sign of the upper one."""
        amounts: dict[str, float] = {}
        for shift in self.shifts:
            if shift.kind == kind:
                size = abs(amounts.get(shift.name, 0.0)) + abs(shift.new - shift.old)
                amounts[shift.name] = size if shift.side == "upper" else -size
        return amounts


def relax(
    model: Model,
    *,
    only: Patterns = None,
    keep: Patterns = None,
    weight: Mapping[str, float] | None = None,
    **options: Any,
) -> Relaxation:
    """Make `model` feasible by the least total shift of row and column bounds, with the best objective among those.

    A bound may move if its name matches a pattern of `only`, or there is none, and matches none of `keep`. `weight`
    maps patterns to the price of a unit of shift: the last that matches counts, and the default is 1. In a pattern `*`
    stands for any text and `?` for one character; a leading `row:` or `column:` confines it to that kind.

    The other keywords are those of `solve`; `time_limit` holds for the whole search.
    """
    model = rechecked(model)
    try:
        return find_relaxation(model, weights_of(model, only, keep, weight), options)
    except KeyboardInterrupt:  # between the solves
        return Relaxation(Status.INTERRUPTED, "interrupted")


def weights_of(model: Model, only: Patterns, keep: Patterns, weight: Mapping[str, float] | None) -> Floats:
    """The price of each column's bounds, and then of each row's. It is infinite where they may not move."""
    weights = np.ones(model.columns + model.rows)
    if not isinstance(weight, Mapping | None):
        raise OptionError(f"weight must map patterns to prices, as in {{'demand*': 10}}, not {weight!r}")
    for pattern, price in (weight or {}).items():
        if isinstance(price, bool) or not (isinstance(price, Real) and float(price) > 0):
            raise OptionError(f"the weight of {pattern!r} must be a number above 0, not {price!r}")
        weights[_matching(model, pattern)] = price
    if allowed := [_matching(model, pattern) for pattern in _listed(only)]:
        weights[~np.any(allowed, axis=0)] = np.inf
    for pattern in _listed(keep):
        weights[_matching(model, pattern)] = np.inf
    return weights


def _listed(patterns: Patterns) -> list[str]:
    if patterns is None:
        return []
    return [patterns] if isinstance(patterns, str) or not isinstance(patterns, Iterable) else list(patterns)


def _matching(model: Model, pattern: str) -> Mask:
    """Brackets are plain characters, unlike in a shell: modelling tools put indices in them."""
    if not isinstance(pattern, str):
        raise OptionError(f"a pattern of names must be a string, not {pattern!r}")
    first, *others = (re.escape(part).replace(r"\?", ".") for part in pattern.split("*"))
    # Each inner part takes its first match for good. Trying the later ones gains nothing, in exponential time.
    inner = "".join(f"(?>.*?{part})" for part in others[:-1])
    matches = re.compile(first + inner + (f".*{others[-1]}" if others else ""), re.DOTALL).fullmatch
    found: list[bool] = []
    for kind, names in ("column:", model.col_names), ("row:", model.row_names):
        prefix = kind if pattern.startswith(kind) else ""
        found += [bool(matches(name) or (prefix and matches(prefix + name))) for name in names]
    if not any(found):
        raise OptionError(f"no row or column has a name that matches {pattern!r}")
    return np.array(found)


def find_relaxation(
    model: Model, weights: Floats, options: Mapping[str, Any], progress: Callable[[str], object] = lambda stage: None
) -> Relaxation:
    """`progress` is told each stage as it begins."""
    settings = Options.from_keywords(**options)
    deadline, form = Deadline(settings.time_limit), ElasticForm(model, weights)
    solver = Solver(form.model, **{**options, "crossover": True, "maximize": False, "minimize": False})
    progress("looking for the least total shift")
    least = _polished(solver, deadline)
    if least.interrupted:
        return Relaxation(Status.INTERRUPTED, "interrupted before the least shift was known")
    if least.status == Status.INFEASIBLE:
        return Relaxation(least.status, f"the bounds that may not move are in conflict: {least.message}")
    if least.status != Status.OPTIMAL:
        return Relaxation(least.status, f"the least shift was not found: {least.message}")

    progress("looking for the best objective with that shift")
    _confine_to_optimal_face(solver, form.model, least)
    maximize = settings.maximizes(model.maximize)
    solver.set_costs(form.costs(-model.c if maximize else model.c))
    best = _polished(solver, deadline)

    x, passed = form.split(best.x if best.status == Status.OPTIMAL else least.x)
    mended, shifts, total = _mended(model, x, passed, weights)
    mended.maximize = maximize
    status, message = _outcome(best)
    objective = fsum([*(model.c * x).tolist(), model.offset]) if status == Status.OPTIMAL else nan
    return Relaxation(status, message, total, shifts, objective, x, mended)


def _polished(solver: Solver, deadline: Deadline) -> Result:
    """Solve, and go on to the fine tolerance if simplex steps can reach it."""
    result = solver.solve(time_limit=deadline.seconds_left())
    if result.vertex and not result.interrupted and result.primal_residual > FINE_TOLERANCE:
        finer = solver.solve(start=result.basis, tol=FINE_TOLERANCE, max_iter=0, time_limit=deadline.seconds_left())
        if finer.status == Status.OPTIMAL or finer.interrupted:
            return finer
    return result


def _confine_to_optimal_face(solver: Solver, model: Model, optimum: Result) -> None:
    """By complementary slackness, the optimal points are those that stay on each bound that has a multiplier."""
    n = model.columns
    lower, upper = stacked_bounds(model)
    multipliers = np.concatenate([optimum.z, optimum.y])
    bound = np.where(multipliers > 0, lower, upper)
    # Short of a vertex, every multiplier is a little off 0.
    held = (np.abs(multipliers) > BINDING) & np.isfinite(bound) & optimum.vertex
    lower, upper = np.where(held, bound, lower), np.where(held, bound, upper)
    solver.set_column_bounds(lower[:n], upper[:n])
    solver.set_row_bounds(lower[n:], upper[n:])
    solver.add_rows(model.c[None], None, (1 + ROOM) * optimum.objective)


def _outcome(best: Result) -> tuple[Status, str | None]:
    if best.status == Status.OPTIMAL and not best.interrupted:
        return best.status, None
    if best.status == Status.UNBOUNDED:
        return best.status, "the mended model is unbounded"
    doubt = "the total is the least, but other shifts with that total may give a better objective"
    if best.interrupted:
        return Status.INTERRUPTED, f"interrupted; {doubt}"
    if best.status == Status.INFEASIBLE:  # which the first solve's point belies
        return Status.STALLED, f"rounding hides the points that have the least total; {doubt}"
    return best.status, f"{best.message}; {doubt}"


def _mended(model: Model, x: Floats, passed: Floats, weights: Floats) -> tuple[Model, list[Shift], float]:
    """The model with each bound that x passes moved to x, those shifts, and their total."""
    n = model.columns
    activities = Conditions(Problem.from_model(model, False)).activities(x)
    values, terms = np.concatenate([x, activities.values]), np.concatenate([np.abs(x), activities.terms])
    lower, upper = stacked_bounds(model)
    # A basic elastic variable that should be 0 holds rounding.
    moves = (np.abs(passed) > ROUNDING * terms) | (lower > upper)
    shifts, prices = [], []
    for k in sorted(np.flatnonzero(moves).tolist(), key=lambda k: k < n):
        limit = ("column", model.col_names[k]) if k < n else ("row", model.row_names[k - n])
        for side, bounds, is_passed in ("lower", lower, values[k] < lower[k]), ("upper", upper, values[k] > upper[k]):
            old = float(bounds[k])
            if is_passed and (new := _new_bound(old, float(values[k]))) != old:
                bounds[k] = new
                shifts.append(Shift(*limit, side, old, new))
                prices.append(weights[k] * abs(new - old))
        lower[k] = min(lower[k], upper[k])  # bounds that crossed may still do so by rounding
    mended = deepcopy(model)
    mended.col_lower, mended.row_lower = np.split(lower, [n])
    mended.col_upper, mended.row_upper = np.split(upper, [n])
    return mended, shifts, fsum(prices)


def _new_bound(old: float, value: float) -> float:
    size = max(abs(old), abs(value))
    short = round(value, DIGITS - 1 - floor(log10(size))) + 0.0
    margin = MARGIN * (value - old)
    return short if abs(short - value) <= abs(margin) + ROUNDING * size else value + margin
