"""The last step of a run that asks for them: the ranges of its optimal basis."""

from ..findings import Findings
from ..task import Task


def add_ranges(task: Task, best: Findings) -> Findings:
    from ...vertex.ranging import find_ranges
    from ...vertex.simplex import Simplex

    assert best.basis
    with task.run.context.stopwatch.phase("ranging"):
        simplex = Simplex(task.problem, task.run.context.deadline)
        return best._replace(ranging=find_ranges(simplex, task.run.sense < 0)) if simplex.rest_at(best.basis) else best
