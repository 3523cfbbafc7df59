"""The usual re-solve, which a few steps take to a vertex that is plainly optimal.

The ladder would give the same `Result`, but to climb it costs more than such steps do. It takes over in every other
case, from where the steps have got to.
"""

import numpy as np

from ...options import Options
from ...result import Result, Status
from ...runtime._deadline import Deadline
from ...runtime.clocks import Stopwatch
from ...runtime.threads import single_threaded_blas
from ...vertex.simplex import Outcome
from ..checks.reported_point import plain_answer
from ..checks.verify import ILL_CONDITIONED, in_sense
from ..warm_start import HeadStart, WarmStart
from .edited import EditedModel


def plain_resolve(edited: EditedModel, start: WarmStart, options: Options) -> Result | None:
    wants_more = options.ranging or options.exact or options.time_limit is not None or options.factor != "native"
    if wants_more or edited.model.relaxed or options.dump_systems or not (start.is_used and start.simplex):
        return None
    maximize, stopwatch = options.maximizes(edited.model.maximize), Stopwatch()
    try:
        with single_threaded_blas(), np.errstate(all="ignore"), stopwatch.phase("crossover"):
            simplex = start.resume(problem := edited.problem(maximize), Deadline())
            if simplex.form.is_crossed:
                return None
            start.head_start = HeadStart(stopwatch, start.first_outcome(options))
            if start.head_start.outcome is not Outcome.OPTIMAL:
                return None
            (x, activity), (z, y), condition = simplex.values(), simplex.multipliers(), simplex.condition()
        with stopwatch.phase("verify"):
            answer = plain_answer(problem, x, y, z, activity)
        if not (answer and answer.residuals.gap <= options.tol and condition <= ILL_CONDITIONED):
            return None
        basis, start.setbacks = simplex.basis, 0
    except BaseException as stop:
        start.head_start = HeadStart(stopwatch, stop)
        return None
    y, z = (0.0 - y, 0.0 - z) if maximize else (y, z)
    residuals = in_sense(answer.residuals, -1.0 if maximize else 1.0)
    return Result(
        Status.OPTIMAL,
        options.precond,
        x,
        y,
        z,
        activity,
        *residuals,
        seconds=stopwatch.totals(),
        vertex=True,
        pivots=simplex.pivots,
        basis=basis,
        condition=condition,
    )
