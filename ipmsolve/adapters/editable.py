"""The model of a tool that reports its edits one at a time, and reads its rows back, as optlang and Pyomo do.

The edits are noted, and go to the `Solver` in a few calls just before the next solve. Pickles record this module's
path, and the fields of its classes.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from math import inf, nan
from typing import Any, Literal

import numpy as np

from ..driver.live.solver import Solver
from ..model import Model
from ..result import Result
from .session import Glossary, Session, matrix_of
from .settings import Settings


@dataclass(eq=False, slots=True)
class Column:
    name: str
    lower: float = -inf
    upper: float = inf
    place: int | None = None  # in the last solve, if it was part of it


@dataclass(eq=False, slots=True)
class Row:
    """`lower <= terms + constant <= upper`. The objective is a row without bounds."""

    name: str
    lower: float = -inf
    upper: float = inf
    place: int | None = None
    terms: dict[Column, float] = field(default_factory=dict)  # none is 0
    constant: float = 0.0


@dataclass
class _Edits:
    """What has happened since the last solve."""

    columns: list[Column]  # those of that solve, in its order
    rows: list[Row]
    joined: list[Column | Row] = field(default_factory=list)
    left: set[Column | Row] = field(default_factory=set)
    bounds: set[Column | Row] = field(default_factory=set)
    terms: set[tuple[Row, Column]] = field(default_factory=set)

    def holds(self, item: Column | Row) -> bool:
        """Whether it was in the last solve, and is in the next."""
        return item.place is not None and item not in self.left


class EditableModel:
    """Its attributes are for reading; every edit goes through a method."""

    _edits: _Edits | None = None  # None while the next solve has to load the whole model

    def __init__(self) -> None:
        self.columns: dict[str, Column] = {}
        self.rows: dict[str, Row] = {}
        self.objective = Row("objective")
        self.integers: set[Column] = set()
        self._session = Session()

    def __copy__(self) -> "EditableModel":
        """An independent model, with the last solution and basis."""
        twins = {old: Column(old.name, old.lower, old.upper, old.place) for old in self.columns.values()}

        def twin(old: Row) -> Row:
            terms = {twins[column]: value for column, value in old.terms.items()}
            return Row(old.name, old.lower, old.upper, old.place, terms, old.constant)

        other = EditableModel()
        other.columns = {column.name: column for column in twins.values()}
        other.rows = {name: twin(row) for name, row in self.rows.items()}
        other.objective, other.integers = twin(self.objective), {twins[column] for column in self.integers}
        other._session = copy(self._session)
        return other

    def __getstate__(self) -> dict[str, Any]:
        """The session leaves its solver behind, so there is nothing to apply edits to."""
        return vars(self) | {"_edits": None}

    def __deepcopy__(self, memo: object) -> "EditableModel":
        return copy(self)

    @property
    def result(self) -> Result | None:
        """Of the last solve."""
        return self._session.result

    def add_column(self, name: str) -> Column:
        column = self.columns[name] = Column(name)
        if self._edits:
            self._edits.joined.append(column)
        return column

    def add_row(self, name: str) -> Row:
        row = self.rows[name] = Row(name)
        if self._edits:
            self._edits.joined.append(row)
        return row

    def remove_columns(self, names: Iterable[str]) -> None:
        """This takes a pass over the rows."""
        if not (gone := {self.columns.pop(name) for name in names}):
            return
        for row in (self.objective, *self.rows.values()):
            for column in gone.intersection(row.terms):
                del row.terms[column]
        self.integers -= gone
        if self._edits:
            self._edits.left |= gone

    def remove_row(self, name: str) -> None:
        row = self.rows.pop(name)
        if self._edits:
            self._edits.left.add(row)

    def rename(self, item: Column | Row, name: str) -> None:
        table: dict[str, Any] = self.columns if isinstance(item, Column) else self.rows
        table[name] = table.pop(item.name)
        item.name, self._edits = name, None

    def set_bounds(self, item: Column | Row, lower: float | None, upper: float | None) -> None:
        item.lower, item.upper = -inf if lower is None else float(lower), inf if upper is None else float(upper)
        if self._edits:
            self._edits.bounds.add(item)

    def set_integer(self, column: Column, is_integer: bool) -> None:
        (self.integers.add if is_integer else self.integers.discard)(column)

    def set_terms(self, row: Row, terms: Mapping[str, float]) -> None:
        """Change the coefficients of the named columns, and leave the others."""
        for name, value in terms.items():
            column = self.columns[name]
            if self._edits and value != row.terms.get(column, 0.0):
                self._edits.terms.add((row, column))
            if value:
                row.terms[column] = value
            else:
                row.terms.pop(column, None)

    def replace_terms(self, row: Row, terms: Mapping[str, float], constant: float) -> None:
        self.set_terms(row, {column.name: 0.0 for column in row.terms if column.name not in terms} | dict(terms))
        self.set_constant(row, constant)

    def set_constant(self, row: Row, constant: float) -> None:
        if self._edits and constant != row.constant:
            self._edits.bounds.add(row)
        row.constant = constant

    def to_model(self, maximize: bool) -> Model:
        columns, rows = self.columns.values(), self.rows.values()
        places = {column: j for j, column in enumerate(columns)}
        return Model(
            [self.objective.terms.get(column, 0.0) for column in columns],
            matrix_of([row.terms for row in rows], places.__getitem__, len(places)),
            *_row_bounds(rows),
            *_column_bounds(columns),
            offset=self.objective.constant,
            maximize=maximize,
            row_names=list(self.rows),
            col_names=list(self.columns),
        )

    def refuse_integers(
        self, settings: Settings, error: type[Exception], remedy: str, glossary: Glossary = dict
    ) -> None:
        if self.integers and not settings.relax:
            columns = [column for column in self.columns.values() if column in self.integers]
            known = glossary()
            names = [known.get(column.name, column.name) for column in columns]
            part = Model(np.zeros(len(columns)), None, None, None, *_column_bounds(columns), col_names=names)
            settings.refuse_integers(part, range(len(columns)), error, remedy)

    def prepare(self, maximize: bool) -> Session:
        """The session, ready to solve the model as it stands. Each `place` is now that in its solver."""
        # Should an edit be refused, the next call starts over. And the last result must not be read at new places.
        edits, self._edits, self._session.result = self._edits, None, None
        if edits is None:
            self._session.load(self.to_model(maximize))
            edits = _Edits(list(self.columns.values()), list(self.rows.values()))
            _number(edits.columns)
            _number(edits.rows)
        else:
            solver = self._session.edit()
            _delete(edits.columns, edits.left, solver.delete_columns)
            _delete(edits.rows, edits.left, solver.delete_rows)
            self._change(solver, edits)
            self._append(solver, edits)
            solver.set_offset(self.objective.constant)
            solver.set_sense(maximize)
        self._edits = _Edits(edits.columns, edits.rows)
        return self._session

    def _change(self, solver: Solver, edits: _Edits) -> None:
        moved = list(filter(edits.holds, edits.bounds))
        if columns := [item for item in moved if isinstance(item, Column)]:
            solver.set_column_bounds(*_column_bounds(columns), _places(columns))
        if rows := [item for item in moved if isinstance(item, Row)]:
            solver.set_row_bounds(*_row_bounds(rows), _places(rows))
        terms = [(row, column) for row, column in edits.terms if edits.holds(column)]
        if columns := [column for row, column in terms if row is self.objective]:
            solver.set_costs([self.objective.terms.get(column, 0.0) for column in columns], _places(columns))
        if terms := [(row, column) for row, column in terms if edits.holds(row)]:
            values = [row.terms.get(column, 0.0) for row, column in terms]
            solver.set_entries(_places(row for row, _ in terms), _places(column for _, column in terms), values)

    def _append(self, solver: Solver, edits: _Edits) -> None:
        """The new columns, with their entries in the old rows, and then the new rows."""
        joined = [item for item in edits.joined if item not in edits.left]
        if columns := [item for item in joined if isinstance(item, Column)]:
            entries: dict[Column, dict[Row, float]] = defaultdict(dict)
            for row, column in edits.terms:
                if column.place is None and edits.holds(row):
                    entries[column][row] = row.terms.get(column, 0.0)
            block = matrix_of([entries[column] for column in columns], _place, solver.rows).T
            costs = [self.objective.terms.get(column, 0.0) for column in columns]
            solver.add_columns(costs, block, *_column_bounds(columns), [column.name for column in columns])
            _number(columns, len(edits.columns))
            edits.columns += columns
        if rows := [item for item in joined if isinstance(item, Row)]:
            block = matrix_of([row.terms for row in rows], _place, solver.columns)
            solver.add_rows(block, *_row_bounds(rows), [row.name for row in rows])
            _number(rows, len(edits.rows))
            edits.rows += rows

    def values(self, vector: Literal["x", "z", "activity", "y"], items: Iterable[Column | Row]) -> list[float | None]:
        """Entries of the last result: None before any solve, and NaN for what has been added since."""
        if self.result is None:
            return [None for _ in items]
        entry = getattr(self.result, vector).item
        return [nan if item.place is None else entry(item.place) for item in items]


def _delete(held: list[Any], left: set[Column | Row], delete: Callable[[Any], object]) -> None:
    if left and (gone := [item for item in held if item in left]):
        delete(_places(gone))
        held[:] = [item for item in held if item not in left]
        _number(held)


def _number(items: Iterable[Column | Row], first: int = 0) -> None:
    for place, item in enumerate(items, first):
        item.place = place


def _place(item: Column | Row) -> int:
    assert item.place is not None
    return item.place


def _places(items: Iterable[Column | Row]) -> Any:
    return np.fromiter(map(_place, items), np.intp)


def _column_bounds(columns: Iterable[Column]) -> tuple[list[float], list[float]]:
    return [column.lower for column in columns], [column.upper for column in columns]


def _row_bounds(rows: Iterable[Row]) -> tuple[list[float], list[float]]:
    return [row.lower - row.constant for row in rows], [row.upper - row.constant for row in rows]
