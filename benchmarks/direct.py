"""A run of `chol` on one thread, for the programs that look inside its solver afterwards."""

from ipmsolve import Model, Options, Result
from ipmsolve.driver.entry import solve_with
from ipmsolve.driver.ledger import Callback
from ipmsolve.kkt.direct.chol import CholeskySolver
from ipmsolve.kkt.protocol import Context, System


def solve_by_chol(model: Model, callback: Callback | None = None) -> tuple[Result, CholeskySolver | None]:
    """With the result, the solver for the presolved and scaled model; None if presolve leaves nothing to factor."""
    solvers = []

    def make_solver(system: System, context: Context) -> CholeskySolver:
        solvers.append(CholeskySolver(system, context))
        return solvers[-1]

    result = solve_with(model, Options(precond="chol", threads=1), callback, make_solver)
    return result, solvers[0] if solvers else None
