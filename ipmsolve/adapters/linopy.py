"""ipmsolve for linopy and PyPSA. Importing this module makes `solver_name="ipmsolve"` work in both.

linopy's list of solvers is closed. So the import wraps two methods of `linopy.Model`, `solve` and
`compute_infeasibilities`; for any other solver they do what they did.
"""

import inspect
import logging
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial, wraps
from itertools import product
from os import PathLike
from types import SimpleNamespace
from typing import Any
from weakref import WeakKeyDictionary

import linopy
import numpy as np
from linopy import constants

import ipmsolve

from ..errors import ModelError
from ..model import Model
from ..result import Result, Status
from ..runtime.arrays import Floats
from .log import with_file
from .session import Session
from .settings import Settings
from .studies import studies, unless_interrupted

FilePath = str | PathLike[str]

NAME = "ipmsolve"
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
# Keywords of `linopy.Model.solve` on how the model reaches a solver, which here is always in memory.
_OF_TRANSPORT = (
    *("solver_name", "io_api", "explicit_coordinate_names", "set_names", "env", "slice_size", "progress"),
    *("remote", "mock_solve", "reformulate_sos"),
)
# A linopy model takes no attribute of ours.
_sessions: WeakKeyDictionary[Any, Session] = WeakKeyDictionary()


class _Marker:
    """Stands as `model.solver`, from which linopy reads `solver_name` and `solver_model`."""

    solver_name = SimpleNamespace(value=NAME)
    solver_model = None

    def close(self) -> None:
        """The basis stays with the model."""


def solve(
    model: Any,
    *,
    log_to_console: bool = True,
    log_fn: FilePath | None = None,
    warmstart_fn: FilePath | None = None,
    basis_fn: FilePath | None = None,
    problem_fn: FilePath | None = None,
    solution_fn: FilePath | None = None,
    keep_files: bool = False,
    sanitize_zeros: bool = True,
    sanitize_infinities: bool = True,
    **options: Any,
) -> tuple[str, str]:
    """Solve a linopy model in place, and return its status and termination condition: `model.solve("ipmsolve")`.

    The named keywords are linopy's, and the options those of `ipmsolve.solve` or of HiGHS; `relax=True` drops
    integrality. The log goes to the logger `linopy.ipmsolve` at the level INFO unless `log_to_console` is False.
    """
    log_fn = options.pop("log_file", None) or log_fn
    is_logged = log_to_console and options.get("output_flag", True)
    settings = Settings.of(options)
    if sanitize_zeros:
        model.constraints.sanitize_zeros()
    if sanitize_infinities:
        model.constraints.sanitize_infinities()
    matrices = model.matrices
    ours = _model(model, matrices)
    if not settings.relax and (integers := np.flatnonzero(matrices.vtypes != "C")).size:
        settings.refuse_integers(to_model(model), integers, ModelError, "pass relax=True")
    start = None if warmstart_fn is None else ipmsolve.read_basis(warmstart_fn, ours)
    if keep_files and problem_fn is not None:
        model.to_file(problem_fn)

    model.reset_solution()
    model.solver = _Marker()
    session = _sessions.setdefault(model, Session())
    session.load(ours)
    with with_file(_LOGGER.info if is_logged else None, log_fn) as write:
        glossary = partial(_glossary, model)
        result = session.solve(settings, write=write, warn=_LOGGER.warning, glossary=glossary, start=start)
    outcome = _assign(model, matrices, result)
    if basis_fn is not None and result.basis:
        ipmsolve.write_basis(basis_fn, ours, result.basis)
    if keep_files and solution_fn is not None:
        ipmsolve.write_solution(solution_fn, ours, result)
    return outcome


def _assign(model: Any, matrices: Any, result: Result) -> tuple[str, str]:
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
    outcome: tuple[str, str] = model.assign_result(constants.Result(status, solution, None, NAME, report))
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
    """`network.optimize(solver_name="ipmsolve")` for a PyPSA network. It also takes the keywords of `create_model`."""
    arguments.pop("consistency_check", None)  # `network.optimize` always checks
    of_model = inspect.signature(linopy.Model).parameters
    if model_keywords := {name: arguments.pop(name) for name in of_model if name in arguments}:
        arguments["model_kwargs"] = (arguments.get("model_kwargs") or {}) | model_keywords
    outcome: tuple[str, str] = network.optimize(
        snapshots,
        solver_name=NAME,
        extra_functionality=extra_functionality,
        assign_all_duals=assign_all_duals,
        solver_options=solver_options or {},  # PyPSA's default ones are meant for its default solver
        **arguments,
    )
    return outcome


def last_result(model: Any) -> Result | None:
    """The `Result` of the last `solve` of this linopy model. Its vectors follow the order of `model.matrices`."""
    return _sessions.get(model, Session()).result


def to_model(model: Any) -> Model:
    """A linopy model, or the one that a PyPSA network has built, as ours: in its own units, and with its own names.

    An entry is named as linopy prints it, such as `Generator-p[2030-01-01 00:00:00, gas]`.
    """
    model = model if isinstance(model, linopy.Model) else model.model
    matrices = model.matrices
    ours, names = _model(model, matrices), _glossary(model)
    ours.row_names, ours.col_names = ([names[name] for name in each] for each in (ours.row_names, ours.col_names))
    rows, columns = _row_scaling(model)[matrices.clabels], matrices.var_scaling
    ours.A = ours.A.multiply(columns).multiply(1 / rows[:, None])
    ours.c = ours.c * columns / model.objective.scaling
    ours.row_lower, ours.row_upper = ours.row_lower / rows, ours.row_upper / rows
    ours.col_lower, ours.col_upper = ours.col_lower / columns, ours.col_upper / columns
    return ours


iis, relax = studies(to_model)


def _refuse_all_but_linear(model: Any) -> None:
    beyond = {
        "a quadratic objective": model.is_quadratic,
        "semi-continuous variables": len(model.semi_continuous),
        "SOS constraints": len(model.variables.sos),
        "indicator constraints": any(constraint.is_indicator for _, constraint in model.constraints.items()),
    }
    if found := [what for what, is_there in beyond.items() if is_there]:
        raise ModelError(f"ipmsolve solves linear programs only, and the model has {' and '.join(found)}")


def _model(model: Any, matrices: Any) -> Model:
    """Rows and columns are named by their labels, as in linopy's LP files. A label outlasts any change of the model."""
    _refuse_all_but_linear(model)
    return Model(
        matrices.c,
        matrices.A,
        np.where(matrices.sense == "<", -np.inf, matrices.b),
        np.where(matrices.sense == ">", np.inf, matrices.b),
        matrices.lb,
        matrices.ub,
        maximize=model.objective.sense == "max",
        row_names=[f"c{label}" for label in matrices.clabels.tolist()],
        col_names=[f"x{label}" for label in matrices.vlabels.tolist()],
    )


def _glossary(model: Any) -> dict[str, str]:
    return dict([*_names("c", model.constraints), *_names("x", model.variables)])


def _names(prefix: str, container: Any) -> Iterator[tuple[str, str]]:
    """For each entry, its name by label and its name by coordinates."""
    for name, item in container.items():
        labels = item.labels
        axes = (labels.get_index(dimension) for dimension in labels.dims)
        words = ([", ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in axis] for axis in axes)
        for label, place in zip(labels.values.ravel().tolist(), product(*words), strict=True):
            if label >= 0:
                yield f"{prefix}{label}", f"{name}[{', '.join(place)}]" if place else name


def _row_scaling(model: Any) -> Floats:
    """By label."""
    factors = np.ones(_label_count(model.constraints))
    for _, constraint in model.constraints.items():
        labels, scaling = constraint.labels, constraint.scaling
        is_active = labels.values >= 0
        factors[labels.values[is_active]] = scaling.broadcast_like(labels).values[is_active]
    return factors


def _label_count(container: Any) -> int:
    return max((item.range[1] for _, item in container.items()), default=0)


def _by_label(values: Floats, labels: Any, container: Any) -> Floats:
    """linopy looks values up by label. Those of masked and removed entries are NaN."""
    spread = np.full(_label_count(container), np.nan)
    spread[labels] = values
    return spread


_linopys_solve, _linopys_infeasibilities = linopy.Model.solve, linopy.Model.compute_infeasibilities


@wraps(_linopys_solve)
def _solve_by_name(model: Any, *arguments: Any, **keywords: Any) -> Any:
    places = list(inspect.signature(_linopys_solve).parameters)[1:]
    given = dict(zip(places, arguments, strict=False)) | keywords
    if given.get("solver_name") != NAME or given.get("remote") is not None or given.get("mock_solve"):
        return _linopys_solve(model, *arguments, **keywords)
    outcome = solve(model, **{name: value for name, value in given.items() if name not in _OF_TRANSPORT})
    # PyPSA's `optimize` keeps this keyword to itself, and acts on it only where Gurobi is installed.
    caller = sys._getframe(1)
    is_pypsa = caller.f_globals.get("__name__", "").startswith("pypsa.")
    is_asked = is_pypsa and caller.f_locals.get("compute_infeasibilities")
    if is_asked and outcome[1] == "infeasible" and "gurobi" not in linopy.available_solvers:
        _LOGGER.info(model.format_infeasibilities())
    return outcome


@wraps(_linopys_infeasibilities)
def _compute_infeasibilities(model: Any) -> Any:
    if model.solver_name != NAME:
        return _linopys_infeasibilities(model)
    conflict = unless_interrupted(ipmsolve.iis(_model(model, model.matrices)))
    if conflict.model is None and conflict.status != Status.OPTIMAL:
        raise RuntimeError(f"ipmsolve found no infeasible subsystem: {conflict.message}")
    return sorted(int(name.removeprefix("c")) for name in conflict.rows)


linopy.Model.solve, linopy.Model.compute_infeasibilities = _solve_by_name, _compute_infeasibilities
