"""One timed solve by ipmsolve or a peer: with presolve, at the solver's default tolerances.

The clock starts when the model is in the solver's own form, so neither reading nor conversion is charged to anyone.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp

import ipmsolve
from ipmsolve import Model


@dataclass(frozen=True)
class Limits:
    seconds: float
    threads: int
    vertex: bool = False  # whether an optimum must come with its basis


@dataclass(frozen=True)
class Outcome:
    status: str  # "optimal", "infeasible" and "unbounded" are spelled as ipmsolve spells them
    seconds: float
    objective: float = np.nan
    iterations: int = 0
    phases: dict[str, float] = field(default_factory=dict)


Solver = Callable[[Model, Limits], Outcome]


def run_ipmsolve(precond: str, model: Model, limits: Limits, threads: int | None = None, **options: Any) -> Outcome:
    """It also runs under earlier builds, which know neither `crossover` nor `vertex`."""
    solve = ipmsolve.solve  # the first use imports it
    options |= {"crossover": True} if limits.vertex else {}
    start = perf_counter()
    result = solve(model, precond=precond, time_limit=limits.seconds, threads=threads or limits.threads, **options)
    seconds = perf_counter() - start
    phases = {name: time for name, time in result.seconds.items() if name != "solve"}
    status = result.status.replace("_", " ")
    if limits.vertex and status == "optimal" and not result.vertex:
        status = "no vertex"
    return Outcome(status, seconds, result.objective, result.iterations, phases)


def run_highs(solver: str, model: Model, limits: Limits, **options: object) -> Outcome:
    from .highs import configured

    highs = configured(solver, limits.threads, limits.vertex, **options)
    highs.setOptionValue("time_limit", limits.seconds)
    highs.passModel(_highs_lp(model))
    start = perf_counter()
    highs.run()
    seconds = perf_counter() - start
    info, status = highs.getInfo(), highs.modelStatusToString(highs.getModelStatus()).lower()
    iterations = max(info.simplex_iteration_count if solver == "simplex" else info.ipm_iteration_count, 0)
    if limits.vertex and status == "optimal" and not highs.getBasis().valid:
        status = "no vertex"
    return Outcome(status.removesuffix(" reached"), seconds, info.objective_function_value, iterations)


def _highs_lp(model: Model) -> Any:
    import highspy

    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = model.A.shape
    lp.col_cost_, lp.offset_ = model.c, model.offset
    lp.sense_ = highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    lp.col_lower_, lp.col_upper_ = model.col_lower, model.col_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = model.A.indptr, model.A.indices, model.A.data
    return lp


CLARABEL_STATUSES = {
    "Solved": "optimal",
    "PrimalInfeasible": "infeasible",
    "DualInfeasible": "unbounded",
    "MaxTime": "time limit",
}


def run_clarabel(model: Model, limits: Limits) -> Outcome:
    """Clarabel minimises over A x + s = b with s in a cone, so each finite bound becomes a row."""
    import clarabel

    rows = sp.vstack([model.A, sp.eye_array(model.columns)], format="csr")
    lower, upper = np.r_[model.row_lower, model.col_lower], np.r_[model.row_upper, model.col_upper]
    equal = lower == upper
    above, below = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal
    matrix = sp.csc_matrix(sp.vstack([rows[equal], rows[below], -rows[above]]))
    rhs = np.r_[upper[equal], upper[below], -lower[above]]
    cones = [clarabel.ZeroConeT(int(equal.sum())), clarabel.NonnegativeConeT(int(above.sum() + below.sum()))]
    sense, no_hessian = -1.0 if model.maximize else 1.0, sp.csc_matrix((model.columns, model.columns))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, limits.seconds, limits.threads
    start = perf_counter()  # the constructor scales and orders
    solution = clarabel.DefaultSolver(no_hessian, sense * model.c, matrix, rhs, cones, settings).solve()
    seconds = perf_counter() - start
    status = CLARABEL_STATUSES.get(str(solution.status), str(solution.status))
    return Outcome(status, seconds, sense * solution.obj_val + model.offset, solution.iterations)


PEERS: dict[str, Solver] = {
    "ipx": partial(run_highs, "ipx"),
    "hipo": partial(run_highs, "hipo"),
    "simplex": partial(run_highs, "simplex"),
    "clarabel": run_clarabel,
}
