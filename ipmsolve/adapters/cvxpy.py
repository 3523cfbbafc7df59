"""ipmsolve for CVXPY: `problem.solve(solver=IPMSOLVE())`."""

from typing import Any

import numpy as np
from cvxpy import settings as cvx
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from .. import __version__
from ..model import Model
from ..result import Result, Status
from ..runtime.arrays import Floats
from .session import Session, Settings

_STATUSES = {
    Status.OPTIMAL: cvx.OPTIMAL,
    Status.INFEASIBLE: cvx.INFEASIBLE,
    Status.UNBOUNDED: cvx.UNBOUNDED,
    Status.ITERATION_LIMIT: cvx.USER_LIMIT,
    Status.TIME_LIMIT: cvx.USER_LIMIT,
    Status.INTERRUPTED: cvx.USER_LIMIT,
}
# CVXPY passes this keyword of its own compiler on to the solver.
_NOT_OURS = "use_quad_obj"


class IPMSOLVE(ConicSolver):
    """Takes the options of `ipmsolve.solve`, here or as keywords of `problem.solve`; `relax=True` drops integrality.

    The `Result` of the last solve is `problem.solver_stats.extra_stats`.
    """

    BOUNDED_VARIABLES = True
    # Or CVXPY would refuse integers itself, before it is known whether the relaxation is wanted.
    MIP_CAPABLE = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def __eq__(self, other: object) -> bool:
        """CVXPY keeps the compiled problem and our basis only while the solver compares equal to the last one."""
        return isinstance(other, IPMSOLVE) and self._options == other._options

    def __hash__(self) -> int:
        return hash(self.name())

    def name(self) -> str:
        return "IPMSOLVE"

    def import_solver(self) -> None:
        """It is imported with this module."""

    def cite(self, data: Any) -> str:
        title = f"ipmsolve {__version__}: an interior-point solver for linear programs"
        return f"@misc{{ipmsolve,\n  title = {{{title}}}\n}}"

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Result:
        options = {"warm_start": warm_start} | self._options | dict(solver_opts or {})
        options.pop(_NOT_OURS, None)
        settings = Settings.of(options)
        model, integers = _model(data)
        if integers and not settings.relax:
            model.col_names = _column_names(data[cvx.PARAM_PROB])
        settings.refuse_integers(model, integers, SolverError, "pass relax=True")
        session: Session = Session() if solver_cache is None else solver_cache.setdefault(self.name(), Session())
        result = session.solve(model, settings, write=cvx.LOGGER.info if verbose else None, warn=cvx.LOGGER.warning)
        if result.status == Status.STALLED:
            raise SolverError(f"Solver '{self.name()}' failed: {result.message}")
        return result

    def invert(self, solution: Result, inverse_data: Any) -> Any:
        def duals(multipliers: Floats) -> Any:
            """CVXPY's multiplier of `A x <= b` is positive, where the objective falls as b grows."""
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            return get_dual_values(0.0 - multipliers, extract_dual_value, constraints)

        status = _STATUSES[solution.status]
        facts = {
            cvx.SOLVE_TIME: solution.seconds["solve"],
            cvx.NUM_ITERS: solution.iterations,
            cvx.EXTRA_STATS: solution,
        }
        if status in cvx.SOLUTION_PRESENT:
            value = solution.objective + inverse_data[cvx.OFFSET]
            return Solution(status, value, {inverse_data[self.VAR_ID]: solution.x}, duals(solution.y), facts)
        if solution.status == Status.INFEASIBLE and solution.ray is not None:
            return failure_solution(status, facts, duals(solution.ray))
        return failure_solution(status, facts)


def _model(data: Any) -> tuple[Model, list[int]]:
    """The model, and its integer columns. CVXPY's rows are equations first, and then of the form `A x <= b`."""
    sides, variable = data[cvx.B], data[cvx.PARAM_PROB].x
    row_lower = np.where(np.arange(sides.size) < data[ConicSolver.DIMS].zero, sides, -np.inf)
    model = Model(data[cvx.C], data[cvx.A], row_lower, sides, data[cvx.LOWER_BOUNDS], data[cvx.UPPER_BOUNDS])
    booleans, integers = ([int(place[0]) for place in kind] for kind in (variable.boolean_idx, variable.integer_idx))
    model.col_lower[booleans] = np.maximum(model.col_lower[booleans], 0)
    model.col_upper[booleans] = np.minimum(model.col_upper[booleans], 1)
    return model, booleans + integers


def _column_names(program: Any) -> list[str]:
    """For each column, the name of the variable that it is an entry of."""
    names = [""] * program.x.size
    for variable in program.variables:
        first = program.var_id_to_col[variable.id]
        names[first : first + variable.size] = [variable.name()] * variable.size
    return names
