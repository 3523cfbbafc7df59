"""ipmsolve for linopy and PyPSA. linopy's list of solvers is closed, so these are functions."""

import logging
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from linopy import constants

from ..errors import ModelError
from ..model import Model
from ..result import Result, Status
from ..runtime.arrays import Floats
from .log import with_file
from .session import Session, Settings

_LOGGER = logging.getLogger("linopy.ipmsolve")
_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.TIME_LIMIT: "time_limit",
    Status.STALLED: "internal_solver_error",
    Status.INTERRUPTED: "user_interrupt",
}
# A linopy model takes no attribute of ours.
_sessions: WeakKeyDictionary[Any, Session] = WeakKeyDictionary()


def solve(
    model: Any, *, log_to_console: bool = True, log_fn: str | PathLike[str] | None = None, **options: Any
) -> tuple[str, str]:
    """Solve a linopy model in place, and return its status and termination condition, as `model.solve()` does.

    The options are those of `ipmsolve.solve`; `relax=True` drops integrality. The log goes to the logger
    `linopy.ipmsolve` at the level INFO unless `log_to_console` is False, and to the file `log_fn`.
    """
    settings = Settings.of(options)
    _refuse_all_but_linear(model)
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    ours = _model(matrices, model.objective.sense)
    integers = np.flatnonzero(matrices.vtypes != "C")
    if integers.size and not settings.relax:
        ours.col_names = _column_names(model, matrices.vlabels)
    settings.refuse_integers(ours, integers, ModelError, "pass relax=True")

    model.reset_solution()
    model.solver = None
    with with_file(_LOGGER.info if log_to_console else None, log_fn) as write:
        result = _sessions.setdefault(model, Session()).solve(ours, settings, write=write, warn=_LOGGER.warning)

    status = constants.Status.from_termination_condition(_CONDITIONS[result.status])
    status.legacy_status = result.message or result.status.value
    solution = constants.Solution()
    if status.is_ok:
        primal = _by_label(result.x, matrices.vlabels, model.variables)
        solution = constants.Solution(
            primal, _by_label(result.y, matrices.clabels, model.constraints), result.objective
        )
    report = constants.SolverReport(
        runtime=result.seconds["solve"], barrier_iterations=result.iterations, simplex_iterations=result.pivots
    )
    outcome: tuple[str, str] = model.assign_result(constants.Result(status, solution, None, "ipmsolve", report))
    return outcome


def optimize(
    network: Any,
    snapshots: Any = None,
    *,
    extra_functionality: Callable[[Any, Any], object] | None = None,
    assign_all_duals: bool = False,
    solver_options: Mapping[str, Any] | None = None,
    **arguments: Any,
) -> tuple[str, str]:
    """Optimise a PyPSA network and fill in its dispatch and prices, as `network.optimize()` does.

    `solver_options` go to `solve`, and the other keywords to `network.optimize.create_model`.
    """
    model = network.optimize.create_model(snapshots, **arguments)
    if extra_functionality:
        extra_functionality(network, model.parameters.snapshots.to_index())
    status, condition = solve(model, **(solver_options or {}))
    if status == "ok":
        network.optimize.assign_solution()
        network.optimize.assign_duals(assign_all_duals)
        network.optimize.post_processing()
    return status, condition


def last_result(model: Any) -> Result | None:
    """The `Result` of the last `solve` of this linopy model. Its vectors follow the order of `model.matrices`."""
    return _sessions.get(model, Session()).result


def _refuse_all_but_linear(model: Any) -> None:
    beyond = {
        "a quadratic objective": model.is_quadratic,
        "semi-continuous variables": len(model.semi_continuous),
        "SOS constraints": len(model.variables.sos),
        "indicator constraints": any(constraint.is_indicator for _, constraint in model.constraints.items()),
    }
    if found := [what for what, is_there in beyond.items() if is_there]:
        raise ModelError(f"ipmsolve solves linear programs only, and the model has {' and '.join(found)}")


def _model(matrices: Any, sense: str) -> Model:
    """Rows and columns are named by their labels, as in linopy's LP files. A label outlasts any change of the model."""
    return Model(
        matrices.c,
        matrices.A,
        np.where(matrices.sense == "<", -np.inf, matrices.b),
        np.where(matrices.sense == ">", np.inf, matrices.b),
        matrices.lb,
        matrices.ub,
        maximize=sense == "max",
        row_names=[f"c{label}" for label in matrices.clabels.tolist()],
        col_names=[f"x{label}" for label in matrices.vlabels.tolist()],
    )


def _column_names(model: Any, labels: Any) -> list[str]:
    """For each column, the name of the variable that it is an entry of."""
    names = np.empty(labels.size, dtype=object)
    for name, variable in model.variables.items():
        first, end = variable.range
        names[(first <= labels) & (labels < end)] = name
    return list(names)


def _by_label(values: Floats, labels: Any, container: Any) -> Floats:
    """linopy looks values up by label. Those of masked and removed entries are NaN."""
    spread = np.full(max((item.range[1] for _, item in container.items()), default=0), np.nan)
    spread[labels] = values
    return spread
