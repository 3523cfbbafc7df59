"""ipmsolve for CVXPY. Importing this module makes `problem.solve(solver="IPMSOLVE")` work."""

from typing import Any

import numpy as np
from cvxpy import settings as cvx
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import defines
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from .. import __version__
from ..model import Model
from ..result import Result, Status
from ..runtime.arrays import Floats
from .session import Session
from .settings import Settings
from .studies import studies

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
        options: dict[str, Any] = {"warm_start": warm_start} | self._options | dict(solver_opts or {})
        options.pop(_NOT_OURS, None)
        settings = Settings.of((options.pop("highs_options", None) or {}) | options)
        model, integers = _model(data)
        if integers and not settings.relax:
            model.col_names = _column_names(data[cvx.PARAM_PROB])
        settings.refuse_integers(model, integers, SolverError, "pass relax=True")
        session: Session = Session() if solver_cache is None else solver_cache.setdefault(self.name(), Session())
        session.load(model)
        result = session.solve(settings, write=cvx.LOGGER.info if verbose else None, warn=cvx.LOGGER.warning)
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
            cvx.NUM_ITERS: solution.iterations or solution.pivots,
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
    names = [""] * program.x.size
    for variable in program.variables:
        first = program.var_id_to_col[variable.id]
        names[first : first + variable.size] = _entry_names(variable.name(), variable.shape)
    return names


def _entry_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """In CVXPY's order, in which the first index runs fastest."""
    if not shape:
        return [name]
    return [f"{name}[{', '.join(map(str, index[::-1]))}]" for index in np.ndindex(shape[::-1])]


def to_model(problem: Any) -> Model:
    """A CVXPY problem as our model. Each row has the form `left - right <= 0` or `= 0`, with the constant moved over.

    A constraint goes by its label, or as `constraints[k]`. Rows that CVXPY adds for atoms begin with `auxiliary`.
    """
    data, _, inverses = problem.get_problem_data(IPMSOLVE())
    model, program, is_maximum = _model(data)[0], data[cvx.PARAM_PROB], problem.objective.NAME == "maximize"
    model.offset = inverses[-1][cvx.OFFSET]
    if is_maximum:
        model.c, model.offset, model.maximize = -model.c, -model.offset, True
    given = {row.id: (row.label or f"constraints[{k}]", row.shape) for k, row in enumerate(problem.constraints)}
    # A reduction that makes a constraint anew records the old one's number beside the new one's.
    for inverse in inverses:
        renumbered = getattr(inverse, "cons_id_map", {})
        given |= {new: given[old] for old, new in renumbered.items() if old in given}
    names: list[str] = []
    for k, row in enumerate(program.constraints):
        name, shape = given.get(row.id, (f"auxiliary{k}", row.shape))
        names += _entry_names(name, shape if np.prod(shape) == row.size else row.shape)
    model.row_names, model.col_names = names, _column_names(program)
    return model


iis, relax = studies(to_model)

# Not among the installed solvers that CVXPY falls back on: a problem comes here only when it is sent.
defines.SOLVER_MAP_CONIC["IPMSOLVE"] = IPMSOLVE()
