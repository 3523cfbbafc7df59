"""A Pyomo model followed edit by edit, for the persistent interface.

Pyomo's `PersistentSolverUtils` finds what has changed, or is told by the user, and calls the methods here. Rows and
columns have numbered names, since Pyomo's own are slow to make.
"""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

from pyomo.contrib.solver.common.persistent import PersistentSolverUtils
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core import is_constant, value
from pyomo.repn import generate_standard_repn

from .editable import Column, EditableModel, Row

# The place of `fixed` in what Pyomo remembers of a variable.
_WAS_FIXED = 3


class _Linear(NamedTuple):
    """What can change in a row with the parameters and the fixed variables."""

    terms: dict[str, Any]
    constant: Any
    lower: Any
    upper: Any


class Mirror(PersistentSolverUtils):
    _active_config: Any
    _is_updating = False

    def __init__(self) -> None:
        PersistentSolverUtils.__init__(self)
        self._editable, self._serial = EditableModel(), count()
        self._columns: dict[int, tuple[Any, Column]] = {}  # by the `id` of the variable
        self._rows: dict[Any, Row] = {}
        self._mutable_rows: dict[Row, _Linear] = {}
        self._mutable_columns: dict[int, Any] = {}
        # To change a constraint, Pyomo removes it, perhaps with its variables, and adds it again. So what it removes
        # stays until the next solve, and keeps its place in the basis if it comes back.
        self._leaving_columns: set[int] = set()
        self._leaving_rows: set[Any] = set()

    def set_instance(self, model: Any) -> None:
        """Pyomo's own would initialise the solver again, and lose the options of the classic one."""
        active_config = self._active_config
        Mirror.__init__(self)
        self._active_config = active_config
        self.add_block(model)
        self._model = model  # last, so that a model that was refused is not taken for known

    def update_parameters(self) -> None:
        for row, linear in self._mutable_rows.items():
            self._evaluate(row, linear)
        self._update_variables(list(self._mutable_columns.values()))

    def update(self, timer: Any = None) -> None:
        self._is_updating = True
        try:
            super().update(timer)
        finally:
            self._is_updating = False

    def update_variables(self, variables: list[Any]) -> None:
        """A fixed variable is a constant in its rows, so these are read again when it is freed.

        `update` sees to that itself, once it knows which of them are still in the model.
        """
        freed = [self._referenced_variables[id(x)] for x in variables if self._vars[id(x)][_WAS_FIXED] and not x.fixed]
        super().update_variables(variables)
        if self._is_updating:
            return
        constraints = list(dict.fromkeys(constraint for users, _, _ in freed for constraint in users))
        self.remove_constraints(constraints)
        self.add_constraints(constraints)
        if any(objective is not None for _, _, objective in freed):
            self.set_objective(self._objective)

    def _settle(self) -> None:
        """Remove what has not come back."""
        for constraint in self._leaving_rows:
            self._editable.remove_row(self._rows.pop(constraint).name)
        self._editable.remove_columns([self._columns.pop(key)[1].name for key in self._leaving_columns])
        self._leaving_rows, self._leaving_columns = set(), set()

    def _components(self) -> Iterator[tuple[Any, Column | Row]]:
        yield from self._columns.values()
        yield from self._rows.items()

    def _add_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            self._leaving_columns.discard(id(variable))
            if id(variable) not in self._columns:
                self._columns[id(variable)] = variable, self._editable.add_column(f"C{next(self._serial)}")
        self._update_variables(variables)

    def _update_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            column, is_fixed = self._columns[id(variable)][1], variable.fixed
            self._editable.set_bounds(column, *((variable.value,) * 2 if is_fixed else variable.bounds))
            self._editable.set_integer(column, not (is_fixed or variable.is_continuous()))
            if _are_constant([variable.lower, variable.upper]):
                self._mutable_columns.pop(id(variable), None)
            else:
                self._mutable_columns[id(variable)] = variable

    def _remove_variables(self, variables: list[Any]) -> None:
        for key in map(id, variables):
            if key in self._columns and not any(self._referenced_variables[key]):  # or Pyomo will refuse
                self._leaving_columns.add(key)
                self._mutable_columns.pop(key, None)

    def _add_constraints(self, constraints: list[Any]) -> None:
        for constraint in constraints:
            self._leaving_rows.discard(constraint)
            if constraint not in self._rows:
                self._rows[constraint] = self._editable.add_row(f"R{next(self._serial)}")
            self._state(self._rows[constraint], constraint, *constraint.to_bounded_expression())

    def _remove_constraints(self, constraints: list[Any]) -> None:
        for constraint in filter(self._rows.__contains__, constraints):
            self._leaving_rows.add(constraint)
            self._mutable_rows.pop(self._rows[constraint], None)

    def _set_objective(self, objective: Any) -> None:
        self._state(self._editable.objective, objective, None, 0 if objective is None else objective.expr, None)

    def _state(self, row: Row, component: Any, lower: Any, body: Any, upper: Any) -> None:
        form = generate_standard_repn(body, quadratic=False, compute_values=False)
        if form.nonlinear_expr is not None:
            raise self._refusal(f"{component.name} is not linear")
        names = (self._columns[id(variable)][1].name for variable in form.linear_vars)
        terms = dict(zip(names, form.linear_coefs, strict=True))
        self._editable.replace_terms(row, _values(terms), row.constant)
        mutable = {name: coefficient for name, coefficient in terms.items() if not is_constant(coefficient)}
        linear = _Linear(mutable, form.constant, lower, upper)
        self._evaluate(row, linear)
        if mutable or not _are_constant([form.constant, lower, upper]):
            self._mutable_rows[row] = linear
        else:
            self._mutable_rows.pop(row, None)

    def _evaluate(self, row: Row, linear: _Linear) -> None:
        self._editable.set_terms(row, _values(linear.terms))
        self._editable.set_constant(row, float(value(linear.constant)))
        self._editable.set_bounds(row, value(linear.lower), value(linear.upper))

    def _add_sos_constraints(self, constraints: list[Any]) -> None:
        if constraints:
            raise self._refusal(f"{constraints[0].name} is an SOS constraint")

    def _refusal(self, cause: str) -> Exception:
        self._model = None  # Pyomo has already counted the component in, so the next solve starts over
        error: Exception = IncompatibleModelError(f"ipmsolve solves linear programs only, and {cause}")
        return error

    def _remove_sos_constraints(self, constraints: list[Any]) -> None:
        """None was ever added."""

    def _add_parameters(self, parameters: list[Any]) -> None:
        """They are read through the expressions that hold them."""

    _remove_parameters = _add_parameters


def _values(terms: dict[str, Any]) -> dict[str, float]:
    return {name: float(value(coefficient)) for name, coefficient in terms.items()}


def _are_constant(expressions: Iterable[Any]) -> bool:
    return all(expression is None or is_constant(expression) for expression in expressions)
