"""Signs that an optimum within the tolerance has an objective far from the true one. They only warn."""

from ..findings import Findings
from ..pivoting import interior_work, pivoting
from ..task import Task

# Each round of refinement makes the tolerances of the simplex steps a thousand times smaller.
ROUNDS = 3


def with_refinement_doubt(task: Task, best: Findings) -> Findings:
    """Few vertices have violations above rounding. In a chain of probabilities, mending 1e-10 can take 1 to 50."""
    assert best.point and best.basis
    residuals = best.point.answer.residuals
    if max(residuals.primal_residual, residuals.dual_residual) <= task.tolerances.rounding:
        return best
    from ...vertex.simplex import Outcome

    with pivoting(task.run, task.problem) as simplex:
        simplex.start_from(best.basis)
        most_work = interior_work(simplex)
        for _ in range(1 + ROUNDS):
            if simplex.solve(most_work) != Outcome.OPTIMAL:
                break
            if doubt := with_doubt(task, best, float(task.problem.c @ simplex.values()[0]) + task.problem.offset):
                return doubt
            if not simplex.refine():
                break
    return best


def with_doubt(task: Task, best: Findings, finer: float) -> Findings | None:
    """None if the objective of a more accurate solution, as a minimisation, agrees with the one that is reported."""
    assert best.point
    objective = best.point.answer.residuals.objective
    if abs(finer - objective) <= task.tolerances.all_but_optimal * (1 + abs(objective)):
        return None
    found = f"with smaller residuals it is {task.run.sense * finer + 0.0:.10g}"
    return best.with_warning(f"the objective may be far from the true one: {found}; --exact would prove it")
