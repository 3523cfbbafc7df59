"""`linprog`, with the arguments and the result of SciPy's."""

import sys
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning

from ..driver.entry import solve_with
from ..errors import ModelError, OptionError
from ..model import INFINITE_BOUND, MAX_SIZE, CscArrays, Model
from ..options import SPECS, Options
from ..result import Iteration, Result, Status
from ..runtime.arrays import Floats
from .log import Log, to_streams
from .session import watched
from .settings import Settings, is_foreign

# SciPy defines these as methods for continuous problems: each warns of `integrality`, and solves the relaxation.
_RELAXING_METHODS = ("highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex")
_STATUSES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INTERRUPTED: (1, "Stopped by the callback."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.STALLED: (4, "Numerical difficulties encountered."),
}
# SciPy's codes in `integrality`; its semi-continuous and semi-integer ones are above these.
_CONTINUOUS, _INTEGER = 0, 1
_DEFAULTS = Options(crossover=True)


class _NotNumbers(ModelError, TypeError):
    """For this fault SciPy raises a TypeError, except in `bounds`."""


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str | None = None,
    callback: Callable[[Any], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> Any:
    """Minimise `c @ x` subject to `A_ub @ x <= b_ub`, `A_eq @ x == b_eq` and `bounds`; return an `OptimizeResult`.

    SciPy's names for `method` are accepted, and all run ipmsolve. `options` takes SciPy's `maxiter`, `disp`,
    `presolve`, `time_limit` and tolerances, and the options of `solve`. The point is a vertex unless `crossover` is
    False.
    """
    method = "ipmsolve" if method is None else str(method).lower()
    if method not in ("ipmsolve", "highs", *_RELAXING_METHODS):
        raise OptionError(f"unknown method {method!r}; leave it out, and choose with options={{'precond': ...}}")
    settings, disp = _settings(options or {})
    if x0 is not None:
        _warn("x0 is not used: an interior-point method makes its own starting point")
    model, inequalities = _model(c, A_ub, b_ub, A_eq, b_eq, bounds)
    if integrality is not None and np.any(integrality):
        if method in _RELAXING_METHODS:
            _warn(f"integrality is ignored with method={method!r}, as in SciPy: this is the relaxation")
        else:
            _refuse_integers(model, integrality, settings)
    if callback:
        settings.callback = lambda step: callback(_progress(model, inequalities, step))
    notes: list[str] = []
    result = watched(
        partial(_solve, model), settings, Log(to_streams(sys.stdout), model) if disp else None, notes.append
    )
    for note in notes:
        _warn(note)
    answer = _answer(model, inequalities, result)
    if callback and answer.success:
        callback(OptimizeResult(answer, phase=2, complete=True))
    return answer


def _solve(model: Model, callback: Any, observer: Any, **options: Any) -> Result:
    """`solve`, without checking once more a model that has just been built."""
    checked = _DEFAULTS if options == {"crossover": True} else Options.from_keywords(**options)
    return solve_with(model, checked, callback, observer=observer)


def _warn(message: str, depth: int = 1) -> None:
    """`depth` counts the calls between the user's line and this one."""
    warnings.warn(message, OptimizeWarning, stacklevel=depth + 2)


def _settings(given: Mapping[str, Any]) -> tuple[Settings, bool]:
    """SciPy's options under our names, and whether the log is wanted. As in SciPy, None stands for the default."""
    options = {name: value for name, value in given.items() if value is not None}
    disp = bool(options.pop("disp", False))
    if unknown := [name for name in options if not (name in SPECS or name == "relax" or is_foreign(name))]:
        _warn(f"unknown options are ignored: {', '.join(map(str, unknown))}", depth=2)
    return Settings.of({name: value for name, value in options.items() if name not in unknown}), disp


def _refuse_integers(model: Model, integrality: ArrayLike, settings: Settings) -> None:
    try:
        kinds = np.broadcast_to(integrality, model.columns)
    except ValueError:
        raise ModelError(f"integrality has shape {np.shape(integrality)}, but c has {model.columns} entries") from None
    if not np.isin(kinds, (_CONTINUOUS, _INTEGER)).all():
        raise ModelError("ipmsolve solves linear programs only, and integrality names semi-continuous variables")
    settings.refuse_integers(model, np.flatnonzero(kinds), ModelError, "pass options={'relax': True}")


def _model(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> tuple[Model, int]:
    """The model, whose inequalities come first, and their number."""
    costs = _vector("c", c)
    if not costs.size:
        raise ModelError("c is empty")
    A_ub, b_ub = _rows("ub", A_ub, b_ub, costs.size)
    A_eq, b_eq = _rows("eq", A_eq, b_eq, costs.size)
    model = Model(
        costs,
        _stacked(A_ub, A_eq),
        np.concatenate([np.full(b_ub.size, -np.inf), b_eq]),
        np.concatenate([b_ub, b_eq]),
        *_bounds(bounds, costs.size),
        row_names=[*(f"A_ub[{i}]" for i in range(b_ub.size)), *(f"A_eq[{i}]" for i in range(b_eq.size))],
        col_names=[f"x[{j}]" for j in range(costs.size)],
    )
    return model, b_ub.size


def _numbers(label: str, given: Any) -> Floats:
    try:
        if np.iscomplexobj(given):
            raise TypeError("it is complex")
        return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise _NotNumbers(f"{label} must be an array of real numbers: {error}") from None


def _vector(label: str, given: Any) -> Floats:
    """SciPy takes a number, a row or a column for a vector."""
    values = np.atleast_1d(_numbers(label, () if given is None else given).squeeze())
    if values.ndim != 1:
        raise ModelError(f"{label} must be a vector, but has shape {np.shape(given)}")
    if not np.isfinite(values).all():
        raise ModelError(f"{label} must not hold inf, nan or None")
    return values


def _rows(kind: str, matrix: Any, sides: Any, columns: int) -> tuple[Any, Floats]:
    if not sp.issparse(matrix):
        matrix = np.empty((0, columns)) if matrix is None else _numbers(f"A_{kind}", matrix)
    if matrix.ndim != 2 or matrix.shape[1] != columns:
        raise ModelError(f"A_{kind} has shape {matrix.shape}, but must be a matrix with {columns} columns, as c has")
    if not isinstance(matrix, np.ndarray):
        matrix = sp.coo_array(matrix)
    if not np.isfinite(matrix if isinstance(matrix, np.ndarray) else matrix.data).all():
        raise ModelError(f"A_{kind} must not hold inf, nan or None")
    sides = _vector(f"b_{kind}", sides)
    if sides.size != matrix.shape[0]:
        raise ModelError(f"b_{kind} has {sides.size} entries, but A_{kind} has {matrix.shape[0]} rows")
    return matrix, sides


def _stacked(upper: Any, lower: Any) -> Any:
    """For a small dense model, SciPy's conversions would take longer than the solve. `Model` trusts `CscArrays`."""
    if not (isinstance(upper, np.ndarray) and isinstance(lower, np.ndarray) and upper.size + lower.size <= MAX_SIZE):
        return sp.vstack([sp.coo_array(upper), sp.coo_array(lower)])
    by_column = np.concatenate([upper, lower]).T
    columns, rows = by_column.nonzero()
    starts = columns.searchsorted(np.arange(by_column.shape[0] + 1))
    return CscArrays(by_column.shape[1], starts.astype(np.int32), rows.astype(np.int32), by_column[columns, rows])


def _bounds(given: Any, columns: int) -> tuple[Floats, Floats]:
    """One pair for all columns, or a pair for each. None, which NumPy reads as NaN, is no bound."""
    pairs = _numbers("bounds", () if given is None else given)
    if not pairs.size:
        pairs = np.array([0, np.inf])
    if pairs.shape in ((2,), (1, 2), (2, 1)):
        pairs = np.broadcast_to(pairs.ravel(), (columns, 2))
    if pairs.shape != (columns, 2):
        raise ModelError(f"bounds has shape {pairs.shape}, but must be one pair or {columns} pairs")
    lower, upper = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T
    # `Model` refuses a lower bound of +inf, where SciPy says infeasible. Bounds that cross say the same.
    is_empty = (lower >= INFINITE_BOUND) | (upper <= -INFINITE_BOUND)
    return np.where(is_empty, 1.0, lower), np.where(is_empty, 0.0, upper)


def _progress(model: Model, inequalities: int, step: Iteration) -> Any:
    """What the callback gets at an iteration. The iterate belongs to the presolved model, so its vectors are NaN."""
    is_main = step.phase == "optimality"
    return OptimizeResult(
        x=np.full(model.columns, np.nan),
        slack=np.full(inequalities, np.nan),
        con=np.full(model.rows - inequalities, np.nan),
        fun=step.primal_objective if is_main else np.nan,
        nit=step.iteration,
        phase=2 if is_main else 1,
        status=0,
        success=False,
        complete=False,
        message=step.note or "",
    )


def _answer(model: Model, inequalities: int, result: Result) -> Any:
    status, message = _STATUSES[result.status]
    has_point = result.status not in (Status.INFEASIBLE, Status.UNBOUNDED)

    def part(residual: Floats, marginals: Floats) -> Any:
        return OptimizeResult(residual=residual if has_point else None, marginals=marginals if has_point else None)

    residual = model.row_upper - result.activity
    ineqlin = part(residual[:inequalities], result.y[:inequalities])
    eqlin = part(residual[inequalities:], result.y[inequalities:])
    return OptimizeResult(
        x=result.x if has_point else None,
        fun=result.objective if has_point else None,
        slack=ineqlin.residual,
        con=eqlin.residual,
        ineqlin=ineqlin,
        eqlin=eqlin,
        # In a minimisation a positive reduced cost belongs to the lower bound, and a negative one to the upper.
        lower=part(result.x - model.col_lower, np.where((result.z > 0) & (model.col_lower > -np.inf), result.z, 0.0)),
        upper=part(model.col_upper - result.x, np.where((result.z < 0) & (model.col_upper < np.inf), result.z, 0.0)),
        status=status,
        success=status == 0,
        message=f"{message} ({result.message})" if result.message else message,
        # As in SciPy, `nit` counts the steps of the simplex method if that alone found the optimum.
        nit=result.iterations or (result.pivots if status == 0 else 0),
        crossover_nit=result.pivots,
        # What SciPy reports for a problem without integers.
        mip_node_count=0,
        mip_dual_bound=0.0,
        mip_gap=0.0,
        ipmsolve=result,
    )
