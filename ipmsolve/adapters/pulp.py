"""ipmsolve for PuLP 3 and 4: `problem.solve(IPMSOLVE())`. Importing this module makes `getSolver("IPMSOLVE")` work."""

import logging
import sys
from math import nan
from operator import attrgetter
from typing import Any

import pulp

from ..model import Model
from ..result import Result, Status
from .log import to_streams, with_file
from .session import Session, matrix_of
from .settings import Settings
from .studies import studies

_LOGGER = logging.getLogger("pulp.ipmsolve")
# PuLP 4 keeps the problem in compiled code, and a solve returns a record where it returned a status.
_IS_PULP_4 = hasattr(pulp, "LpSolveStats")
# The names of PuLP 4. PuLP 3 has the first three, and calls a limit or a stall "Not Solved".
_STATUSES = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.ITERATION_LIMIT: "IterationLimit",
    Status.TIME_LIMIT: "TimeLimit",
    Status.STALLED: "NumericalError",
    Status.INTERRUPTED: "Interrupted",
}


class IPMSOLVE(pulp.LpSolver):
    """Takes the keywords of PuLP's CBC and HiGHS, and the options of `ipmsolve.solve`.

    `mip=False` asks for the relaxation. The `Result` of the last solve is `problem.solverModel.result`.
    """

    name = "IPMSOLVE"

    def __init__(self, mip: bool = True, msg: bool = True, timeLimit: float | None = None, **options: Any) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)
        if self.options:
            _LOGGER.warning("the list `options` has no effect; use keywords, as in IPMSOLVE(precond='hybrid')")

    def available(self) -> bool:
        return True

    def copy(self) -> "IPMSOLVE":
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **overrides: Any) -> Any:
        began = pulp.apis.core.clocks() if _IS_PULP_4 else None
        options = {"relax": not self.mip, "time_limit": self.timeLimit} | self.optionsDict | overrides
        options.setdefault("warm_start", options.pop("warmStart", True))
        path = options.pop("logPath", None)
        settings = Settings.of(options)
        variables, constraints = _members(lp)
        model = _model(lp, variables, constraints)
        integers = [j for j, variable in enumerate(variables) if variable.cat == pulp.LpInteger]
        settings.refuse_integers(model, integers, pulp.PulpSolverError, "use IPMSOLVE(mip=False)")

        if not isinstance(getattr(lp, "solverModel", None), Session):
            lp.solverModel = Session()
        lp.solverModel.load(model)
        with with_file(to_streams(sys.stdout) if self.msg else None, path) as write:
            result = lp.solverModel.solve(settings, write=write, warn=_LOGGER.warning)

        _assign(result, variables, [constraint for _, constraint in constraints])
        name, has_solution = _STATUSES[result.status], settings.is_feasible(result)
        if _IS_PULP_4:
            lp.solver = self
            bound = result.dual_objective if result.status == Status.OPTIMAL else None
            return self.buildStats(lp, pulp.LpSolveStatus[name], has_solution, start=began, best_bound=bound)
        status = getattr(pulp, f"LpStatus{name}", pulp.LpStatusNotSolved)
        # Left to itself, PuLP 3 would call the solution of a problem that is not solved infeasible.
        found = pulp.LpSolutionIntegerFeasible if has_solution else pulp.LpSolutionNoSolutionFound
        lp.assignStatus(status, found if status == pulp.LpStatusNotSolved else None)
        return status

    actualResolve = actualSolve


def to_model(problem: Any) -> Model:
    """A PuLP problem as our model, with its names. Integer variables become continuous."""
    return _model(problem, *_members(problem))


def _model(problem: Any, variables: list[Any], constraints: list[tuple[str, Any]]) -> Model:
    if problem.has_sos() if _IS_PULP_4 else problem.sos1 or problem.sos2:
        raise pulp.PulpSolverError("ipmsolve solves linear programs only, and the problem has SOS constraints")
    # Variables may share a name, and `==` on them builds a constraint: so they are told apart by identity.
    identity = attrgetter("id") if _IS_PULP_4 else id
    places = {identity(variable): j for j, variable in enumerate(variables)}
    rows = [row for _, row in constraints]
    objective = problem.objective if problem.objective is not None else {}
    terms = [{places[identity(variable)]: value for variable, value in row.items()} for row in (objective, *rows)]
    return Model(
        [terms[0].get(j, 0.0) for j in range(len(variables))],
        matrix_of(terms[1:], int, len(variables)),
        [row.getLb() for row in rows],
        [row.getUb() for row in rows],
        [variable.lowBound for variable in variables],
        [variable.upBound for variable in variables],
        offset=getattr(objective, "constant", 0.0),
        maximize=problem.sense == pulp.LpMaximize,
        name=problem.name,
        row_names=[name for name, _ in constraints],
        col_names=[variable.name for variable in variables],
    )


def _members(problem: Any) -> tuple[list[Any], list[tuple[str, Any]]]:
    """The variables, and the constraints with their names."""
    if _IS_PULP_4:
        return problem.variables(), [(row.name, row) for row in problem.constraints()]
    # Since PuLP 3.3.1 the public mapping warns when it is read, and its successor lacks the names.
    constraints = problem._constraints if hasattr(problem, "_constraints") else problem.constraints
    return problem.variables(), list(constraints.items())


def _assign(result: Result, variables: list[Any], constraints: list[Any]) -> None:
    """With CBC's signs. Without an optimum there are no prices, and those of an earlier solve must not remain."""
    has_prices = result.status not in (Status.INFEASIBLE, Status.UNBOUNDED)
    no_price = nan if _IS_PULP_4 else None  # PuLP 4 passes over None
    for variable, value, cost in zip(variables, result.x.tolist(), result.z.tolist(), strict=True):
        variable.varValue, variable.dj = value, cost if has_prices else no_price
    for constraint, activity, price in zip(constraints, result.activity.tolist(), result.y.tolist(), strict=True):
        constraint.slack, constraint.pi = -float(constraint.constant) - activity, price if has_prices else no_price


iis, relax = studies(to_model)

# So that `getSolver("IPMSOLVE")`, `listSolvers` and a solver saved by `toJson` find it.
(pulp.apis.addSolver if _IS_PULP_4 else pulp.apis._all_solvers.append)(IPMSOLVE)
