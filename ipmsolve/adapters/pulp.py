"""ipmsolve for PuLP: `problem.solve(IPMSOLVE())`."""

import logging
import sys
from typing import Any

import pulp

from ..model import Model
from ..result import Result, Status
from .log import to_streams, with_file
from .session import Session, Settings, matrix_of

_LOGGER = logging.getLogger("pulp.ipmsolve")
# PuLP has no status for a limit or a stall: those are "Not Solved".
_STATUSES = {
    Status.OPTIMAL: pulp.LpStatusOptimal,
    Status.INFEASIBLE: pulp.LpStatusInfeasible,
    Status.UNBOUNDED: pulp.LpStatusUnbounded,
}


class IPMSOLVE(pulp.LpSolver):
    """Takes PuLP's `mip`, `msg`, `timeLimit`, `logPath` and `warmStart`, and the options of `ipmsolve.solve`.

    `mip=False` asks for the relaxation. The `Result` of the last solve is `problem.solverModel.result`.
    """

    name = "IPMSOLVE"

    def __init__(self, mip: bool = True, msg: bool = True, timeLimit: float | None = None, **options: Any) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)
        if self.options:
            raise pulp.PulpSolverError("IPMSOLVE takes its options as keywords, as in IPMSOLVE(precond='hybrid')")

    def available(self) -> bool:
        return True

    def copy(self) -> "IPMSOLVE":
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **overrides: Any) -> int:
        options = {"relax": not self.mip, "time_limit": self.timeLimit} | self.optionsDict | overrides
        options.setdefault("warm_start", options.pop("warmStart", True))
        path = options.pop("logPath", None)
        settings = Settings.of(options)
        if lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("ipmsolve solves linear programs only, and the problem has SOS constraints")
        variables = lp.variables()
        # Since PuLP 3.3.1 the public mapping warns when it is read, and its successor lacks the names.
        constraints = lp._constraints if hasattr(lp, "_constraints") else lp.constraints
        model = _model(lp, variables, constraints)
        integers = [j for j, variable in enumerate(variables) if variable.cat == pulp.LpInteger]
        settings.refuse_integers(model, integers, pulp.PulpSolverError, "use IPMSOLVE(mip=False)")

        if not isinstance(getattr(lp, "solverModel", None), Session):
            lp.solverModel = Session()
        with with_file(to_streams(sys.stdout) if self.msg else None, path) as write:
            result = lp.solverModel.solve(model, settings, write=write, warn=_LOGGER.warning)

        _assign(result, variables, list(constraints.values()))
        status: int = _STATUSES.get(result.status, pulp.LpStatusNotSolved)
        # Left to itself, PuLP would call the solution of a problem that is not solved infeasible.
        found = pulp.LpSolutionIntegerFeasible if settings.is_feasible(result) else pulp.LpSolutionNoSolutionFound
        lp.assignStatus(status, found if status == pulp.LpStatusNotSolved else None)
        return status

    actualResolve = actualSolve


def _model(lp: Any, variables: list[Any], constraints: dict[str, Any]) -> Model:
    # Variables may share a name, and `==` on them builds a constraint: so they are told apart by identity.
    places = {id(variable): j for j, variable in enumerate(variables)}
    objective = pulp.LpAffineExpression(lp.objective)
    rows = constraints.values()
    # Since PuLP 3 a constraint holds its expression; before, it was one.
    terms = [getattr(row, "expr", row) for row in rows]
    return Model(
        [objective.get(variable, 0.0) for variable in variables],
        matrix_of(terms, lambda variable: places[id(variable)], len(variables)),
        [row.getLb() for row in rows],
        [row.getUb() for row in rows],
        [variable.lowBound for variable in variables],
        [variable.upBound for variable in variables],
        offset=objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
        name=lp.name,
        row_names=list(constraints),
        col_names=[variable.name for variable in variables],
    )


def _assign(result: Result, variables: list[Any], constraints: list[Any]) -> None:
    """With CBC's signs. Without an optimum there are no prices, and those of an earlier solve must not remain."""
    has_prices = result.status not in (Status.INFEASIBLE, Status.UNBOUNDED)
    for variable, value, cost in zip(variables, result.x.tolist(), result.z.tolist(), strict=True):
        variable.varValue, variable.dj = value, cost if has_prices else None
    for constraint, activity, price in zip(constraints, result.activity.tolist(), result.y.tolist(), strict=True):
        constraint.slack, constraint.pi = -float(constraint.constant) - activity, price if has_prices else None


# So that `getSolver("IPMSOLVE")`, `listSolvers` and a solver saved by `toJson` find it.
pulp.apis._all_solvers.append(IPMSOLVE)
