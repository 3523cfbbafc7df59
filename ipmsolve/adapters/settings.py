"""The options that a user gives to an adapter: ours, and those of the solver that the script was written for."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import OptionError
from ..model import Model
from ..options import SPECS, Options
from ..result import Iteration, Result, Status

# Options of HiGHS, SciPy, CBC, GLPK and Clarabel that have a counterpart here: its name, and its value for each word.
_COUNTERPARTS: dict[str, tuple[str, Mapping[object, object] | None]] = {
    "presolve": ("no_presolve", {"on": False, "choose": False, True: False, "off": True, False: True}),
    "run_crossover": ("crossover", {"on": True, "choose": True, "off": False}),
    "solver": (
        "method",
        {"choose": None, "simplex": "simplex", "pdlp": "pdhg"} | dict.fromkeys(("ipm", "ipx", "hipo"), "mehrotra"),
    ),
    **dict.fromkeys(("maxiter", "ipm_iteration_limit"), ("max_iter", None)),
    **dict.fromkeys(("tmlim", "sec", "seconds"), ("time_limit", None)),
}
_TOLERANCE = re.compile(r"((primal|dual)_(feasibility|residual)|(ipm_)?optimality|kkt)_tolerance|tol_(feas|gap_...)")
# Those that steer a search for integers, the files of another program, or the inner workings of its methods.
_WITHOUT_EFFECT = re.compile(
    r"(mip|simplex|ipx|hipo|pdlp|qp|iis)_\w+|(small|large)_matrix_value|infinite_(cost|bound)|user_\w+_scale"
    r"|random_?[sS]eed|parallel|output_flag|log_to_console|log_dev_level"
    r"|gapRel|gapAbs|cuts|strong|maxNodes|maxMemory|timeMode|keepFiles|path|mipgap|ratio|ratioGap|allowableGap"
)


@dataclass
class Settings:
    """Those of `solve`, and two of the adapters' own."""

    options: dict[str, Any]
    relax: bool
    warm_start: bool
    callback: Callable[[Iteration], object] | None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Settings":
        options = {"crossover": True, **_translated(given)}
        for name in ("maximize", "minimize"):
            # The tool would read the objective and the duals with the wrong sign.
            if options.get(name):
                raise OptionError(f"{name} is not an option here; state the sense in the model")
        relax, warm_start = _switch(options, "relax", False), _switch(options, "warm_start", True)
        callback = options.pop("callback", None)
        return cls(options, relax, warm_start, callback)

    def is_feasible(self, result: Result) -> bool:
        """Whether `result` has a point that is of use: an optimum, or a feasible one at which a limit was met."""
        if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return False
        return result.status == Status.OPTIMAL or bool(result.primal_residual <= self.options.get("tol", Options.tol))

    def refuse_integers(self, model: Model, columns: ArrayLike, error: type[Exception], remedy: str) -> None:
        """Raise the tool's `error` if one of these integer columns could take a fraction. A fixed one cannot."""
        index = np.asarray(columns, dtype=np.intp)
        if self.relax or not index.size:
            return
        lower, upper = model.col_lower[index], model.col_upper[index]
        loose = index[(lower != upper) | (lower != np.round(lower))]
        if loose.size:
            others = f" and {loose.size - 1} more are" if loose.size > 1 else " is"
            raise error(
                f"ipmsolve solves linear programs only, and variable {model.col_names[loose.min()]}{others} integer; "
                f"{remedy} to solve the relaxation"
            )


def is_foreign(name: str) -> bool:
    """Whether this is an option of another solver that is understood here."""
    if name in SPECS or not isinstance(name, str):
        return False
    return name in _COUNTERPARTS or bool(_TOLERANCE.fullmatch(name) or _WITHOUT_EFFECT.fullmatch(name))


def tightest(*tolerances: float) -> float:
    """A tool's tolerances are absolute, and `tol` is relative and covers them all. So they only ever tighten it."""
    return min(Options.tol, *tolerances)


def _translated(given: Mapping[str, Any]) -> dict[str, Any]:
    """With our names alone. Where an option has been given under both, ours counts."""
    ours = {name: value for name, value in given.items() if not is_foreign(name)}
    if isinstance(ours.get("threads"), int) and ours["threads"] == 0:  # elsewhere, 0 leaves the choice to the solver
        del ours["threads"]
    foreign = {name: value for name, value in given.items() if is_foreign(name) and value is not None}
    if tolerances := [Options(tol=value).tol for name, value in foreign.items() if _TOLERANCE.fullmatch(name)]:
        ours.setdefault("tol", tightest(*tolerances))
    for name in filter(_COUNTERPARTS.__contains__, foreign):
        (counterpart, meanings), value = _COUNTERPARTS[name], foreign[name]
        if meanings is not None:
            if np.ndim(value) or value not in meanings:
                raise OptionError(f"{name} must be one of {', '.join(map(repr, meanings))}, not {value!r}")
            value = meanings[value]
        if value is not None and ours.get(counterpart) is None:
            ours[counterpart] = value
    return ours


def _switch(options: dict[str, Any], name: str, default: bool) -> bool:
    value = options.pop(name, default)
    if not isinstance(value, bool) and (np.ndim(value) or value not in (True, False)):
        raise OptionError(f"{name} must be True or False, not {value!r}")
    return bool(value)
