"""`solve`: from a model and options to a result whose status has been verified."""

from functools import partial
from typing import Any

import numpy as np

from ..errors import ModelError
from ..ipm.form import WorkingForm
from ..kkt.protocol import Context, NewtonSolver, create
from ..model import Model, rechecked
from ..options import Options
from ..result import Basis, Iteration, Result
from ..runtime._deadline import Deadline
from ..runtime.blas_buffers import require_blas_buffers
from ..runtime.clocks import Stopwatch
from ..runtime.cores import thread_count
from ..runtime.threads import single_threaded_blas
from .ladder import climb
from .ledger import Callback, Observer, Run, SolverMaker
from .outcome import make_result
from .task import Task
from .warm_start import WarmStart


def solve(model: Model, *, callback: Callback | None = None, start: Basis | None = None, **options: Any) -> Result:
    """Solve `model`. The keywords are the fields of `Options`, which are the command's flags with underscores.

    `callback` is given each `Iteration` as it happens, and stops the run by returning True. Any other value is ignored,
    so `callback=print` works; an exception passes through. That stop, Ctrl-C and the limits all give a `Result` that
    holds the best point so far. `time_limit` counts from the call.

    `start` is a basis to take simplex steps from, such as that of an earlier result; it implies `crossover`. One of the
    wrong length raises `ModelError`.
    """
    return solve_with(rechecked(model), Options.from_keywords(**options), callback, start=start)


def solve_with(
    model: Model,
    options: Options,
    callback: Callback | None = None,
    make_solver: SolverMaker | None = None,
    *,
    start: Basis | WarmStart | None = None,
    observer: Observer | None = None,
    wants_iterations: bool = False,
) -> Result:
    """`solve`, optionally with a solver of Newton systems that is not in the table of preconditioners."""
    if options.factor == "cholmod":
        from ..kkt.direct.cholmod import require_cholmod

        require_cholmod()
    if not (start is None or isinstance(start, WarmStart)):
        check_fit(start, model.rows, model.columns)
        start = WarmStart(start)
    used = start if start and start.is_used and start.has_basis else None
    stopwatch = used.head_start.stopwatch if used and used.head_start else Stopwatch(observer)
    context = Context(options, thread_count(options.threads), Deadline(options.time_limit), stopwatch)
    sense = -1.0 if options.maximizes(model.maximize) else 1.0
    history: list[Iteration] = []
    make_solver = make_solver or partial(create, options.precond)
    if options.dump_systems:
        from .dump import Dump

        make_solver = Dump(options.dump_systems, make_solver, history).make_solver
    run = Run(context, partial(_solver_for, make_solver, context), callback, sense, observer, history, wants_iterations)
    # Overflow in a diverging iterate is noticed and handled; the library prints nothing, warnings included.
    with single_threaded_blas(), np.errstate(all="ignore"):
        task = Task(run, model, wants_vertex=bool(used) or options.crossover or options.ranging or options.exact)
        best = climb(task, used)
        if start:
            start.remember(best, len(history) - run.checks)
        return make_result(task, best)


def _solver_for(make_solver: SolverMaker, context: Context, form: WorkingForm) -> NewtonSolver:
    if context.options.precond not in ("auto", "chol") or context.options.factor == "cholmod":
        require_blas_buffers()  # OpenBLAS would wait for ever for a buffer that it cannot map
    solver = make_solver(form.system, context)
    if context.options.gill_basis == "optimal":
        from .paper_basis import supply_optimal_basis

        supply_optimal_basis(form, solver, solve_with)
    return solver


def check_fit(start: object, rows: int, columns: int) -> None:
    if not isinstance(start, Basis):
        raise ModelError(f"start must be a Basis, such as result.basis, not {type(start).__name__}")
    if (len(start.rows), len(start.columns)) != (rows, columns):
        sizes = f"{len(start.rows)} rows and {len(start.columns)} columns, not {rows} and {columns}"
        raise ModelError(f"the basis is one of another model: it has {sizes}")
