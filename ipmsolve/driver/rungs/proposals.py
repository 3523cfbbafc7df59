"""What doubles do for rung 4: simplex steps that propose bases, which rational arithmetic then judges."""

import numpy as np

from ...exact.effort import Effort
from ...exact.refinement import Correction, Proposal
from ...result import Basis
from ...vertex.simplex import Outcome, Simplex
from ..findings import Findings
from ..pivoting import interior_work, pivoting
from ..task import Task

# A correction may take the work of this many interior-point runs.
CORRECTION_RUNS = 10.0
# The condition of a basis that is singular in floating point is at least this.
SINGULAR_CONDITION = 2.0**53


def first_proposal(task: Task, best: Findings, effort: Effort) -> Proposal:
    if best.vertex and best.basis:
        return Proposal(best.basis)
    with pivoting(task.run, task.problem) as simplex:
        simplex.start_from(best.basis or simplex.basis)
        # Where rung 3 has been, more of the same steps would only find its ray again.
        return _solved(task, simplex, effort, interior_work(simplex) if best.basis else np.inf)


def corrected(task: Task, effort: Effort, correction: Correction) -> Proposal | None:
    """None if the basis is singular in floating point."""
    with pivoting(task.run, task.problem) as simplex:
        form, n, size = simplex.form, task.problem.a.columns, correction.cost.size
        # The tableau has each row's activity negated, and would scale the magnification away with the typical unit.
        unit = form.primal_unit[:size] / np.median(form.primal_unit)
        form.lower[:size] = np.concatenate([correction.lower[:n], -correction.upper[n:]]) / unit
        form.upper[:size] = np.concatenate([correction.upper[:n], -correction.lower[n:]]) / unit
        form.cost[:size] = np.concatenate([correction.cost[:n], -correction.cost[n:]]) * unit
        simplex.start_from(correction.basis)
        if simplex.tableau.basis.repairs:
            return None
        return _solved(task, simplex, effort, CORRECTION_RUNS * interior_work(simplex))


def condition_of(task: Task, basis: Basis) -> float:
    with task.run.context.stopwatch.phase("verify"):
        simplex = Simplex(task.problem, task.run.context.deadline)
        return simplex.condition() if simplex.rest_at(basis) else SINGULAR_CONDITION


def _solved(task: Task, simplex: Simplex, effort: Effort, most_work: float) -> Proposal:
    outcome = simplex.solve(min(most_work, effort.budget - effort.work))
    effort.spend(simplex.tableau.work)
    a, basis = task.problem.a, simplex.basis
    if outcome not in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):
        return Proposal(basis)
    # Multipliers are 0 on every basic variable but one, and a direction on every nonbasic one but one.
    is_basic = np.array([*basis.columns, *basis.rows]) == "basic"
    if outcome == Outcome.INFEASIBLE:
        weights = is_basic * np.concatenate([a.tdot(simplex.ray), simplex.ray])
    else:
        weights = ~is_basic * np.concatenate([simplex.ray, a.dot(simplex.ray)])
    return Proposal(basis, int(np.abs(weights).argmax()))
