"""Rung 4: rational arithmetic. Under `exact` always; otherwise only where doubles have failed or left a doubt.

This file decides whether to climb, which most runs do not. `rational.py` does the work, and is loaded then.
"""

import numpy as np

from ...result import Status
from ..checks.rays import Ray
from ..findings import Findings, Stop
from ..task import Task
from .doubts import with_refinement_doubt


def prove(task: Task, best: Findings) -> Findings:
    """A stop voids a ray that was still to be tested. Under `exact`, `make_result` voids any status without a proof."""
    if best.stop:
        return best
    finishes = best.is_open and task.may_be_finished
    try:
        if task.options.exact:
            from .rational import with_proof

            return with_proof(task, best)
        if best.ray and not finishes and not _is_beyond_rounding(task, best.ray):
            from .rational import with_tested_ray

            return with_tested_ray(task, best)
    except BaseException as error:
        stop = Stop.of(error)._replace(advice=None)
        return best._replace(stop=stop, status=best.status if task.options.exact else None)
    if finishes or (best.status == Status.OPTIMAL and task.wants_vertex and not best.vertex):
        from .rational import finished

        return finished(task, best)
    return with_refinement_doubt(task, best) if best.vertex else best


def _is_beyond_rounding(task: Task, ray: Ray) -> bool:
    conditions, infeasible = task.conditions, ray.status == Status.INFEASIBLE
    check = conditions.infeasibility_margin if infeasible else conditions.unboundedness_gain
    if not check(ray.vector).violation:
        return True
    from ...exact.screening import is_near_exact_ray

    if infeasible:
        constraints, binding = task.problem.a.transpose(), np.logical_or(*np.isinf(conditions.columns))
    else:
        constraints, binding = task.problem.a, np.logical_or(*np.isfinite(conditions.rows))
    with task.run.context.stopwatch.phase("verify"):
        return is_near_exact_ray(
            constraints, ray.vector, binding, lambda v: check(v).value > 0, task.run.context.deadline
        )
