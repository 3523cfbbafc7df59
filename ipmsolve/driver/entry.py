"""`solve`: from a model and options to a result whose status has been verified."""

from functools import partial
from math import nan
from typing import Any

import numpy as np

from ..errors import ModelError, TimeLimitReached, is_out_of_memory
from ..kkt.protocol import Context, create
from ..model import Model, rechecked
from ..options import Options
from ..result import Basis, Result, Status
from ..runtime._deadline import Deadline
from ..runtime.clocks import Stopwatch
from ..runtime.threads import single_threaded_blas, thread_count
from .checks.verify import Residuals, in_sense
from .judge import Verdict
from .ledger import Callback, IterationLimitReached, Observer, Run, SolverMaker, StoppedByCallback
from .search import Search
from .stages import decide


def solve(model: Model, *, callback: Callback | None = None, start: Basis | None = None, **options: Any) -> Result:
    """Solve `model`. The keywords are the fields of `Options`, which are the command's flags with underscores.

    `callback` is given each `Iteration` as it happens, and stops the run by returning True. That, Ctrl-C and the limits
    all give a `Result` that holds the best point so far. `start` is a basis to take simplex steps from, such as that of
    an earlier result; it implies `crossover`.
    """
    return solve_with(rechecked(model), Options.from_keywords(**options), callback, start=start)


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
    if start is not None:
        _check_fit(start, model)
    context = Context(options, thread_count(options.threads), Deadline(options.time_limit), Stopwatch(observer))
    sense = -1.0 if options.maximizes(model.maximize) else 1.0
    run = Run(context, make_solver or partial(create, options.precond), callback, sense, observer)
    if options.dump_systems:
        from .dump import Dump

        run.make_solver = Dump(options.dump_systems, run.make_solver, run.history).make_solver
    # Overflow in a diverging iterate is noticed and handled; the library prints nothing, warnings included.
    with single_threaded_blas(), np.errstate(all="ignore"):
        search = Search(run, model)
        return _result(search, _decide_within_limits(search, start))


def _check_fit(start: object, model: Model) -> None:
    if not isinstance(start, Basis):
        raise ModelError(f"start must be a Basis, such as result.basis, not {type(start).__name__}")
    if (len(start.rows), len(start.columns)) != (model.rows, model.columns):
        sizes = f"{len(start.rows)} rows and {len(start.columns)} columns, not {model.rows} and {model.columns}"
        raise ModelError(f"the basis is one of another model: it has {sizes}")


def _decide_within_limits(search: Search, start: Basis | None) -> Verdict:
    try:
        return decide(search, start)
    except IterationLimitReached:
        return Verdict(Status.ITERATION_LIMIT, "the iteration limit was reached")
    except TimeLimitReached:
        return Verdict(Status.TIME_LIMIT, "the time limit was reached")
    except StoppedByCallback:
        return Verdict(Status.INTERRUPTED, "stopped by the callback")
    except KeyboardInterrupt:
        return Verdict(Status.INTERRUPTED, "interrupted")
    except (MemoryError, ImportError) as error:
        if not is_out_of_memory(error):
            raise
        return Verdict(Status.STALLED, "out of memory; an iterative preconditioner such as hybrid needs less")


def _result(search: Search, verdict: Verdict) -> Result:
    run, judge, message = search.run, search.judge, verdict.message
    search.judge_attempt()
    has_point = judge.best is not None
    if not has_point:
        judge.report_instead(np.zeros(search.model.columns))
    answer = judge.best
    assert answer
    residuals = in_sense(answer.residuals, run.sense)
    if verdict.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        # The point's objective would be mistaken for the model's.
        residuals = Residuals(nan, nan, residuals.primal_residual, nan, nan)
    elif not has_point:
        residuals = Residuals(nan, nan, nan, nan, nan)
    if verdict.status in (Status.ITERATION_LIMIT, Status.TIME_LIMIT):
        message = f"{message}; the point is the best so far" if has_point else f"{message} before there was a point"
    return Result(
        verdict.status,
        search.options.precond,
        answer.x,
        run.sense * answer.y + 0.0,  # adding 0 turns -0.0 into 0.0
        run.sense * answer.z + 0.0,
        answer.activities.values,
        *residuals,
        ray=verdict.ray,
        message=message,
        iterations=max(len(run.history) - 1, 0),
        inner_iterations=sum(sum(iteration.inner) for iteration in run.history),
        factorizations=run.factorizations,
        seconds=run.context.stopwatch.totals(),
        history=run.history,
        presolved=search.presolved,
        vertex=verdict.basis is not None,
        pivots=run.pivots,
        basis=verdict.basis,
        ranging=verdict.ranging,
        warnings=tuple(run.warnings),
    )
