"""The optimal basis that Gill et al. hold fixed in section 6.3: an input of their experiment, and not its work."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

import numpy as np

from ..ipm.form import WorkingForm
from ..kkt.protocol import NewtonSolver
from ..model import Model
from ..options import Options
from ..result import Result
from ..runtime.arrays import Ints


@runtime_checkable
class FixesBasis(Protocol):
    def fix_basis(self, columns: Ints) -> None:
        """Let these columns of [A I] be B from now on."""


def supply_optimal_basis(form: WorkingForm, solver: NewtonSolver, solve: Callable[[Model, Options], Result]) -> None:
    """If the solver can take one, solve the working form to a vertex, and fix its B at that vertex's basis."""
    if not isinstance(solver, FixesBasis):
        return
    context, a, n = solver.context, form.system.a, form.system.a.columns
    model = Model(form.c, a.to_scipy(), form.lower[n:], form.upper[n:], form.lower[:n], form.upper[:n])
    left = context.deadline.seconds_left()
    with context.stopwatch.phase("optimal basis"):
        result = solve(model, Options(crossover=True, threads=context.threads, time_limit=left))
    if result.interrupted:
        raise KeyboardInterrupt
    context.deadline.check()
    if result.basis is None:
        solver.note = "there is no optimal basis to fix, so B is chosen by its weights"
        return
    solver.fix_basis(np.flatnonzero(np.array(result.basis.columns + result.basis.rows) == "basic").astype(np.int32))
    solver.note = "B is fixed at an optimal basis, from a separate run whose work is not counted"
