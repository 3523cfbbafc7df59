"""ipmsolve as an optlang interface. Importing this module makes `model.solver = "ipmsolve"` work in COBRApy.

The classes extend optlang's plain interface. Its matrix interface would rebuild the matrix for every solve, in an
order that differs from run to run, and search all of it for every row that is read.
"""

import io
import logging
import operator
import sys
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from functools import partial
from math import isinf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import optlang
from optlang import interface, matrix_interface, symbolics
from optlang.exceptions import SolverError

import ipmsolve

from ..result import Status
from .editable import EditableModel, Row
from .log import to_streams
from .settings import Settings, tightest
from .studies import studies

_LOGGER = logging.getLogger("optlang.ipmsolve")
_STATUSES = {
    Status.OPTIMAL: interface.OPTIMAL,
    Status.INFEASIBLE: interface.INFEASIBLE,
    Status.UNBOUNDED: interface.UNBOUNDED,
    Status.ITERATION_LIMIT: interface.ITERATION_LIMIT,
    Status.TIME_LIMIT: interface.TIME_LIMIT,
    Status.STALLED: interface.NUMERIC,
    Status.INTERRUPTED: interface.INTERRUPTED,
}
# optlang's levels below this one are silence, and warnings only.
_NORMAL_VERBOSITY = 2
# The last has no effect. Scripts for GLPK set it.
_TOLERANCES = ("feasibility", "optimality", "integrality")


def _linear(expression: Any, is_expanded: bool = False) -> tuple[dict[Any, float], float]:
    """The coefficients of the variables, and the constant."""
    terms, constant = {}, 0.0
    for factor, coefficient in expression.as_coefficients_dict().items():
        if isinstance(factor, interface.Variable):
            terms[factor] = float(coefficient)
        elif isinstance(factor, int) or factor.is_Number:
            constant += float(factor * coefficient)
        elif is_expanded:
            raise ValueError(f"ipmsolve solves linear programs only, and {factor} is not a linear term")
        else:
            return _linear(expression.expand(), is_expanded=True)
    return terms, constant


def _by_name(terms: Mapping[Any, Any]) -> dict[str, float]:
    return {variable.name: float(value) for variable, value in terms.items()}


def _finite(bound: float) -> float | None:
    return None if isinf(bound) else bound


def _keep_members(container: Any) -> None:
    """Drop what has left the model, all at once: optlang's container numbers itself again after each deletion."""
    members = [item for item in container if item.problem is not None]
    container.clear()
    container.extend(members)


class Variable(interface.Variable):
    problem: Any = None  # SymPy sets the name before optlang sets this

    def _column(self) -> Any:
        return self.problem.problem.columns[self.name]

    def _set_type(self, value: str) -> None:
        interface.Variable.type.fset(self, value)
        if self.problem is not None:
            self.problem._copy_variable(self)

    def _set_name(self, value: str) -> None:
        if self.problem is None:
            interface.Variable.name.fset(self, value)
            return
        column = self._column()
        self.problem._refuse_taken(value, column, self.problem.problem.columns)
        interface.Variable.name.fset(self, value)
        self.problem.problem.rename(column, value)

    type = property(interface.Variable.type.fget, _set_type)
    name = property(interface.Variable.name.fget, _set_name)

    def _get_primal(self) -> Any:
        return self.problem.problem.values("x", [self._column()])[0]

    @property
    def dual(self) -> Any:
        return None if self.problem is None else self.problem.problem.values("z", [self._column()])[0]


class _Linear:
    """What a constraint and the objective share: within a model, their terms are those of a `Row`."""

    problem: Any
    _expression: Any
    _is_stale = False  # whether the row has changed since `_expression` was written

    def _row(self) -> Row:
        raise NotImplementedError

    def _editable(self) -> EditableModel:
        if self.problem is None:
            raise ValueError("coefficients can be read and set only within a model")
        self.problem.update()
        editable: EditableModel = self.problem.problem
        return editable

    def _get_expression(self) -> Any:
        if self._is_stale and self.problem is not None:
            row, variables = self._row(), self.problem._variables
            # `mul` and `add` skip SymPy's simplification, which takes far longer than a solve.
            terms = [symbolics.mul((symbolics.Real(value), variables[key.name])) for key, value in row.terms.items()]
            self._expression = symbolics.add([symbolics.Real(row.constant), *terms] if row.constant else terms)
            self._is_stale = False
        return self._expression

    def get_linear_coefficients(self, variables: Iterable[Any]) -> dict[Any, float]:
        columns = self._editable().columns
        terms = self._row().terms
        return {variable: terms.get(columns[variable.name], 0.0) for variable in variables}

    def set_linear_coefficients(self, coefficients: Mapping[Any, Any]) -> None:
        editable = self._editable()
        self._is_stale = True
        editable.set_terms(self._row(), _by_name(coefficients))

    def _combine(self, operation: Callable[[Any, Any], Any], other: Any) -> Self:
        if self.problem is not None:
            self.problem.update()
        expression = operation(self._get_expression(), other)
        terms, constant = _linear(expression)
        if self.problem is not None:
            self.problem._adopt(terms)
            self.problem.problem.replace_terms(self._row(), _by_name(terms), constant)
        self._expression = expression
        return self

    def __iadd__(self, other: Any) -> Self:
        return self._combine(operator.add, other)

    def __isub__(self, other: Any) -> Self:
        return self._combine(operator.sub, other)

    def __imul__(self, other: Any) -> Self:
        return self._combine(operator.mul, other)

    def __itruediv__(self, other: Any) -> Self:
        return self._combine(operator.truediv, other)


class Constraint(_Linear, interface.Constraint):
    _INDICATOR_CONSTRAINT_SUPPORT = False

    def __init__(self, expression: Any, *arguments: Any, sloppy: bool = False, **keywords: Any) -> None:
        super().__init__(expression, *arguments, sloppy=sloppy, **keywords)
        if not sloppy:
            _linear(self._expression)

    def _row(self) -> Row:
        row: Row = self.problem.problem.rows[self.name]
        return row

    def _set_bound(self, value: Any, base: Any) -> None:
        base.fset(self, value)
        if self.problem is not None:
            self.problem.problem.set_bounds(self._row(), self.lb, self.ub)

    def _set_name(self, value: str) -> None:
        if self.problem is None:
            interface.Constraint.name.fset(self, value)
            return
        row = self._row()
        self.problem._refuse_taken(value, row, self.problem.problem.rows)
        interface.Constraint.name.fset(self, value)
        self.problem.problem.rename(row, value)

    lb = property(interface.Constraint.lb.fget, partial(_set_bound, base=interface.Constraint.lb))
    ub = property(interface.Constraint.ub.fget, partial(_set_bound, base=interface.Constraint.ub))
    name = property(interface.Constraint.name.fget, _set_name)

    @property
    def primal(self) -> Any:
        activity = None if self.problem is None else self.problem.problem.values("activity", [self._row()])[0]
        return None if activity is None else activity + self._row().constant

    @property
    def dual(self) -> Any:
        return None if self.problem is None else self.problem.problem.values("y", [self._row()])[0]


class Objective(_Linear, interface.Objective):
    def __init__(self, expression: Any, *arguments: Any, sloppy: bool = False, **keywords: Any) -> None:
        super().__init__(expression, *arguments, sloppy=sloppy, **keywords)
        if not sloppy:
            _linear(self._expression)

    def _row(self) -> Row:
        row: Row = self.problem.problem.objective
        return row

    @property
    def value(self) -> float | None:
        result = None if self.problem is None else self.problem.problem.result
        return None if result is None else float(result.objective)


class Configuration(interface.MathematicalProgrammingConfiguration):
    """optlang's settings, and `options`: a dict of the options of `ipmsolve.solve`, with `relax` and `warm_start`."""

    def __init__(
        self,
        presolve: bool | str = "auto",
        verbosity: int = 0,
        timeout: float | None = None,
        options: Mapping[str, Any] | None = None,
        tolerances: Mapping[str, float] | None = None,
        problem: Any = None,
    ) -> None:
        self._tolerances = {name: (tolerances or {}).get(name, ipmsolve.Options.tol) for name in _TOLERANCES}
        super().__init__(problem=problem)
        self.presolve, self.verbosity, self.timeout, self.options = presolve, verbosity, timeout, options or {}

    @classmethod
    def clone(cls, config: Any, problem: Any = None, **keywords: Any) -> Any:
        ours = super().clone(config, problem=problem, **keywords)
        if isinstance(config, matrix_interface.Configuration):  # where 0 stands for no limit
            ours.timeout = config.timeout or None
        return ours

    def __getstate__(self) -> dict[str, Any]:
        settings = {name: getattr(self, name) for name in ("presolve", "verbosity", "timeout", "options")}
        return settings | {"tolerances": self._tolerances}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Configuration.__init__(self, **state)

    def _tolerance_functions(self) -> dict[str, Any]:
        kept = self._tolerances
        return {name: (partial(kept.__getitem__, name), partial(kept.__setitem__, name)) for name in kept}

    # `clone` copies properties only.
    @property
    def presolve(self) -> bool | str:
        return self._presolve

    @presolve.setter
    def presolve(self, value: bool | str) -> None:
        if value not in (True, False, "auto"):
            raise ValueError(f"presolve must be True, False or 'auto', not {value!r}")
        self._presolve = value

    @property
    def verbosity(self) -> int:
        return self._verbosity

    @verbosity.setter
    def verbosity(self, value: int) -> None:
        if value not in range(4):
            raise ValueError(f"verbosity must be 0, 1, 2 or 3, not {value!r}")
        self._verbosity = value

    @property
    def timeout(self) -> float | None:
        return self._timeout

    @timeout.setter
    def timeout(self, value: float | None) -> None:
        ipmsolve.Options(time_limit=value)  # checks it
        self._timeout = value

    @property
    def options(self) -> dict[str, Any]:
        return self._options

    @options.setter
    def options(self, value: Mapping[str, Any]) -> None:
        self._options = dict(value)

    def _settings(self) -> Settings:
        tol = tightest(self._tolerances["feasibility"], self._tolerances["optimality"])
        return Settings.of({"presolve": bool(self.presolve), "time_limit": self.timeout, "tol": tol} | self.options)


class Model(interface.Model):
    """`Model(problem=...)` takes an `ipmsolve.Model`. The `Result` of the last solve is `model.problem.result`."""

    problem: EditableModel
    _objective: Any

    def _initialize_problem(self) -> None:
        self.problem = EditableModel()

    def _initialize_model_from_problem(self, problem: Any) -> None:
        if not isinstance(problem, ipmsolve.Model):
            raise TypeError(f"problem must be an ipmsolve.Model, not {type(problem).__name__}")
        self._initialize_problem()
        columns = zip(problem.col_names, problem.col_lower.tolist(), problem.col_upper.tolist(), strict=True)
        self._add_variables([Variable(name, _finite(lower), _finite(upper)) for name, lower, upper in columns])
        variables, matrix = self._variables.values(), problem.A.tocsr()
        rows = zip(problem.row_names, problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)
        for i, (name, lower, upper) in enumerate(rows):
            constraint = Constraint(symbolics.Zero, _finite(lower), _finite(upper), name=name, sloppy=True)
            self._add_constraints([constraint])
            span = slice(*matrix.indptr[i : i + 2])
            terms = zip(matrix.indices[span].tolist(), matrix.data[span], strict=True)
            constraint.set_linear_coefficients({variables[j]: value for j, value in terms})
        self.objective = Objective(problem.offset, direction="max" if problem.maximize else "min")
        self.objective.set_linear_coefficients(dict(zip(variables, problem.c, strict=True)))

    def __getstate__(self) -> dict[str, Any]:
        """Without expressions, which are written again when they are asked for."""
        self.update()
        return {
            "problem": copy(self.problem),
            "variables": [(v.name, v.lb, v.ub, v.type) for v in self._variables],
            "constraints": [(c.name, c.lb, c.ub) for c in self._constraints],
            "objective": (self.objective.name, self.objective.direction),
            "configuration": self.configuration.__getstate__(),
            "name": self.name,
            "status": self.status,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        interface.Model.__init__(self, name=state["name"])
        self.problem, self._status = state["problem"], state["status"]
        self.configuration = Configuration(problem=self, **state["configuration"])
        super()._add_variables([Variable(*arguments) for arguments in state["variables"]])
        zero = symbolics.Zero
        constraints = [Constraint(zero, lb, ub, name=name, sloppy=True) for name, lb, ub in state["constraints"]]
        super()._add_constraints(constraints, sloppy=True)
        self._objective.name, self._objective.direction = state["objective"]
        self._expire()

    def to_lp(self) -> str:
        """The model in the CPLEX LP format."""
        self.update()
        if self.is_integer:
            raise SolverError("ipmsolve does not write integer variables to an LP file")
        with TemporaryDirectory() as folder:
            path = Path(folder, "model.lp")
            ipmsolve.write_model(path, to_model(self))
            return path.read_text(encoding="utf-8")

    @classmethod
    def from_lp(cls, lp_form: str) -> Self:
        problem = ipmsolve.read(io.BytesIO(lp_form.encode()))
        if problem.relaxed:
            raise SolverError("ipmsolve solves linear programs only, and the LP file has integer variables")
        for warning in problem.warnings:
            _LOGGER.warning(warning)
        return cls(problem=problem)

    def __str__(self) -> str:
        lines = [self.objective, "subject to", *self.constraints, "Bounds", *self.variables]
        return "\n".join(map(str, lines))

    def _set_objective(self, value: Any) -> None:
        self.update()
        terms, constant = _linear(value.expression)
        self._adopt(terms)
        self._objective._get_expression()  # its last chance to read its row
        self._objective.problem = None
        self._objective, value.problem = value, self
        self.problem.replace_terms(self.problem.objective, _by_name(terms), constant)

    objective = property(interface.Model.objective.fget, _set_objective)

    @property
    def is_integer(self) -> bool:
        self.update()
        return bool(self.problem.integers)

    def optimize(self) -> str:
        """The base class would solve an infeasible model a second time, with presolve."""
        self.update()
        settings = self.configuration._settings()
        self._status = None
        self.problem.refuse_integers(settings, SolverError, "set configuration.options['relax'] = True")
        session = self.problem.prepare(self.objective.direction == "max")
        write = to_streams(sys.stdout) if self.configuration.verbosity >= _NORMAL_VERBOSITY else None
        status: str = _STATUSES[session.solve(settings, write=write, warn=_LOGGER.warning).status]
        self._status = status
        return status

    def _get_primal_values(self) -> list[float | None]:
        return self.problem.values("x", map(self.problem.columns.__getitem__, self._get_variables_names()))

    def _get_reduced_costs(self) -> list[float | None]:
        return self.problem.values("z", map(self.problem.columns.__getitem__, self._get_variables_names()))

    def _get_shadow_prices(self) -> list[float | None]:
        return self.problem.values("y", map(self.problem.rows.__getitem__, self._get_constraint_names()))

    def _set_variable_bounds_on_problem(self, var_lb: list[Any], var_ub: list[Any]) -> None:
        for variable, _ in (*var_lb, *var_ub):
            self._copy_variable(variable)

    def _copy_variable(self, variable: Any) -> None:
        column = self.problem.columns[variable.name]
        self.problem.set_bounds(column, variable.lb, variable.ub)
        self.problem.set_integer(column, variable.type != "continuous")

    def _adopt(self, variables: Iterable[Any]) -> None:
        """A variable joins the model with the first expression that holds it."""
        self._add_variables(sorted((v for v in variables if v.problem is not self), key=operator.attrgetter("name")))

    def _add_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            super()._add_variables([variable])
            self.problem.add_column(variable.name)
            self._copy_variable(variable)

    def _add_constraints(self, constraints: list[Any], sloppy: bool = False) -> None:
        for constraint in constraints:
            terms, constant = _linear(constraint.expression)
            self._adopt(v for v in terms if not (sloppy and v.name in self.problem.columns))
            super()._add_constraints([constraint], sloppy=True)
            row = self.problem.add_row(constraint.name)
            self.problem.replace_terms(row, _by_name(terms), constant)
            self.problem.set_bounds(row, constraint.lb, constraint.ub)

    def _remove_variables(self, variables: list[Any]) -> None:
        self._refuse_absent(variables, self._variables)
        # Constraints that leave with their variables go first, and so keep their terms for when both come back.
        self._remove_constraints(self._pending_modifications.rm_constr)
        self._pending_modifications.rm_constr = []
        names = {variable.name for variable in variables}
        for name in names:
            del self._variables_to_constraints_mapping[name]
            self._variables[name].problem = None
        self.problem.remove_columns(names)
        _keep_members(self._variables)
        self._expire()

    def _remove_constraints(self, constraints: list[Any]) -> None:
        self._refuse_absent(constraints, self._constraints)
        if not constraints:
            return
        for name in dict.fromkeys(constraint.name for constraint in constraints):
            constraint = self._constraints[name]
            constraint._get_expression()  # its last chance to read its row
            constraint.problem = None
            self.problem.remove_row(name)
        _keep_members(self._constraints)

    def _expire(self) -> None:
        for item in (self._objective, *self._constraints):
            item._is_stale = True

    @staticmethod
    def _refuse_absent(items: list[Any], container: Any) -> None:
        for item in items:
            if item.name not in container:
                raise LookupError(f"{item.name} is not in the model")

    @staticmethod
    def _refuse_taken(name: str, item: object, table: Mapping[str, object]) -> None:
        if table.get(name, item) is not item:
            raise ValueError(f"the model already has the name {name}")


def to_model(model: Any) -> ipmsolve.Model:
    """An optlang model of any interface, or that of a COBRApy model, as ours."""
    model = getattr(model, "solver", model)
    ours: Model = model if isinstance(model, Model) else Model.clone(model)
    ours.update()
    return ours.problem.to_model(ours.objective.direction == "max")


iis, relax = studies(to_model)

# COBRApy lists the modules `optlang.*_interface` as it is imported, which may be before this module or after it.
optlang.ipmsolve_interface = sys.modules[__name__]
optlang.available_solvers["IPMSOLVE"] = True
if _cobra := sys.modules.get("cobra.util.solver"):
    _cobra.solvers["ipmsolve"] = sys.modules[__name__]
