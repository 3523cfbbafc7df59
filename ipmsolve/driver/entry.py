"""`solve`: from a model and options to a result whose status has been verified."""

from functools import partial
from math import nan
from typing import Any

import numpy as np

from ..errors import TimeLimitReached
from ..kkt.protocol import Context, create
from ..model import Model, rechecked
from ..options import Options
from ..result import Basis, Result, Status
from ..runtime._deadline import Deadline
from ..runtime.clocks import Stopwatch
from ..runtime.threads import single_threaded_blas, thread_count
from .ledger import Callback, IterationLimitReached, Observer, Run, SolverMaker, StoppedByCallback
from .stages import Search, Verdict
from .verify import Residuals


def solve(model: Model, *, callback: Callback | None = None, **options: Any) -> Result:
    """Solve `model`. The keywords are the fields of `Options`, which are the command's flags with underscores.

    `callback` is given each `Iteration` as it happens, and stops the run by returning True. That, Ctrl-C and the limits
    all give a `Result` that holds the best point so far.
    """
    return solve_with(rechecked(model), Options.from_keywords(**options), callback)


def solve_with(
    model: Model,
    options: Options,
    callback: Callback | None = None,
    make_solver: SolverMaker | None = None,
    *,
    start: Basis | None = None,
    observer: Observer | None = None,
) -> Result:
    """`solve`, optionally with a solver of Newton systems that is not in the table of preconditioners."""
    if options.factor == "cholmod":
        from ..kkt.direct.cholmod import require_cholmod

        require_cholmod()
    context = Context(options, thread_count(options.threads), Deadline(options.time_limit), Stopwatch(observer))
    sense = -1.0 if options.maximizes(model.maximize) else 1.0
    run = Run(context, make_solver or partial(create, options.precond), callback, sense, observer)
    # Overflow in a diverging iterate is noticed and handled; the library prints nothing, warnings included.
    with single_threaded_blas(), np.errstate(all="ignore"):
        search = Search(run, model)
        verdict = _decide_within_limits(search)
        answer = search.answer()
    residuals = answer.residuals
    if verdict.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        # The point's objective would be mistaken for the model's.
        residuals = Residuals(nan, nan, residuals.primal_residual, nan, nan)
    return Result(
        verdict.status,
        options.precond,
        answer.x,
        answer.y,
        answer.z,
        answer.activity,
        *residuals,
        ray=verdict.ray,
        message=verdict.message,
        iterations=max(len(run.history) - 1, 0),
        inner_iterations=sum(sum(iteration.inner) for iteration in run.history),
        factorizations=run.factorizations,
        seconds=context.stopwatch.totals(),
        history=run.history,
        presolved=search.presolved,
    )


def _decide_within_limits(search: Search) -> Verdict:
    try:
        return search.decide()
    except IterationLimitReached:
        return Verdict(Status.ITERATION_LIMIT, "the iteration limit was reached; the point is the best so far")
    except TimeLimitReached:
        return Verdict(Status.TIME_LIMIT, "the time limit was reached; the point is the best so far")
    except StoppedByCallback:
        return Verdict(Status.INTERRUPTED, "stopped by the callback")
    except KeyboardInterrupt:
        return Verdict(Status.INTERRUPTED, "interrupted")
    except MemoryError:
        return Verdict(Status.STALLED, "out of memory; an iterative preconditioner such as hybrid needs less")
