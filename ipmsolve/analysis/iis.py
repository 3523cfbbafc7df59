"""An irreducible infeasible subsystem: rows and bounds that conflict, and would not if any one were left out."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..driver.entry import solve_with
from ..driver.findings import Stop
from ..errors import TimeLimitReached
from ..model import CscArrays, Model, rechecked
from ..options import Options
from ..problem import Problem
from ..result import Status
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats, Mask
from ..runtime.threads import single_threaded_blas
from .deletion import DeletionFilter, Progress


@dataclass(frozen=True)
class Conflict:
    """The outcome of `iis`. A set that is not empty has been proved infeasible, whatever the status.

    Attributes:
        status: `infeasible` if the search was completed, `optimal` if the model is feasible, or why the search ended.
        message: Why there is no set, or why it may not be irreducible.
        irreducible: Whether each member of the set is known to be needed.
        rows: The names of the rows in the set.
        lower: The names of the columns whose lower bound is in the set.
        upper: The same for upper bounds.
        model: The set as a model without costs.
    """

    status: Status
    message: str | None = None
    irreducible: bool = False
    rows: list[str] = field(default_factory=list)
    lower: list[str] = field(default_factory=list)
    upper: list[str] = field(default_factory=list)
    model: Model | None = None


def iis(model: Model, **options: Any) -> Conflict:
    """Find why `model` is infeasible. The keywords are those of `solve`; `time_limit` holds for the whole search."""
    return find_conflict(rechecked(model), Options.from_keywords(**options))


def find_conflict(model: Model, options: Options, progress: Progress = lambda needed, left: None) -> Conflict:
    deadline = Deadline(options.time_limit)
    if (crossed := _crossed_bounds(model)) is not None:
        return _conflict(model, crossed, Status.INFEASIBLE)
    # The costs stay, so that a model on the edge of feasibility gets the status that `solve` gives it.
    result = solve_with(model, replace(options, crossover=False, ranging=False))
    if result.interrupted:
        return Conflict(Status.INTERRUPTED, "it is not known whether the model is infeasible: interrupted")
    if result.status in (Status.OPTIMAL, Status.UNBOUNDED):
        return Conflict(Status.OPTIMAL, "the model is feasible within the tolerance, so no rows or bounds conflict")
    if result.ray is None:
        return Conflict(result.status, f"it is not known whether the model is infeasible: {result.message}")
    return _filtered(model, result.ray, deadline, progress)


def _crossed_bounds(model: Model) -> Mask | None:
    members = np.zeros(model.rows + 2 * model.columns, np.bool_)
    if (columns := np.flatnonzero(model.col_lower > model.col_upper)).size:
        members[model.rows + columns[0] :: model.columns] = True
    else:
        members[np.flatnonzero(model.row_lower > model.row_upper)[:1]] = True
    return members if members.any() else None


def _filtered(model: Model, ray: Floats, deadline: Deadline, progress: Progress) -> Conflict:
    search = DeletionFilter(Problem.from_model(model, False), ray, deadline, progress)
    try:
        with single_threaded_blas(), np.errstate(all="ignore"):
            search.run()
    except (TimeLimitReached, KeyboardInterrupt, MemoryError) as error:
        stop = Stop.of(error)
        return _conflict(
            model, search.members, stop.status, f"{stop.cause}; this is the smallest infeasible set so far"
        )
    if search.undecided:
        doubt = f"{search.undecided} of these may not be needed: without one, the rest is too near feasibility to judge"
        return _conflict(model, search.members, Status.STALLED, doubt)
    return _conflict(model, search.members, Status.INFEASIBLE)


def _conflict(model: Model, members: Mask, status: Status, doubt: str | None = None) -> Conflict:
    rows, lower, upper = np.split(members, [model.rows, model.rows + model.columns])
    matrix = model.csc.with_rows(rows)
    columns = (np.diff(matrix.indptr) > 0) | lower | upper
    subsystem = Model(
        np.zeros(columns.sum()),
        CscArrays(matrix.rows, matrix.indptr[np.r_[True, columns]], matrix.indices, matrix.data).to_scipy(),
        model.row_lower[rows],
        model.row_upper[rows],
        np.where(lower, model.col_lower, -np.inf)[columns],
        np.where(upper, model.col_upper, np.inf)[columns],
        name=model.name,
        row_names=_chosen(model.row_names, rows),
        col_names=_chosen(model.col_names, columns),
    )
    names = subsystem.row_names, _chosen(model.col_names, lower), _chosen(model.col_names, upper)
    return Conflict(status, doubt, doubt is None, *names, subsystem)


def _chosen(names: list[str], mask: Mask) -> list[str]:
    return [names[k] for k in np.flatnonzero(mask)]
