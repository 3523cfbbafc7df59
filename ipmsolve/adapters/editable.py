"""A linear program that is edited by name and solved over and over, as optlang's is.

A change of a bound or a cost goes straight into the arrays of the last `Model`. Only a change of the matrix or of a
name has them built again.
"""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from math import inf, nan
from typing import Any, Literal, NamedTuple

import numpy as np

from ..model import Model
from ..result import Result
from ..runtime.arrays import Floats
from .log import Writer
from .session import Session, Settings, matrix_of

# How many nested sets of bounds keep their basis. A study of double knock-outs needs three.
MOST_PARENTS = 4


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


class _Parent(NamedTuple):
    room: Floats  # all bounds, the lower ones negated: so a model is tighter where this is smaller
    session: Session


class EditableModel:
    """Its attributes are for reading; every edit goes through a method."""

    def __init__(self) -> None:
        self.columns: dict[str, Column] = {}
        self.rows: dict[str, Row] = {}
        self.objective = Row("objective")
        self.integers: set[Column] = set()
        self._session = Session()
        self._model: Model | None = None  # the last one solved, while its matrix and names still hold
        self._parents: list[_Parent] = []  # solves of that matrix and objective, each tighter than the one before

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

    def __deepcopy__(self, memo: object) -> "EditableModel":
        return copy(self)

    @property
    def result(self) -> Result | None:
        """Of the last solve."""
        return self._session.result

    def add_column(self, name: str) -> Column:
        self._model = None
        return self.columns.setdefault(name, Column(name))

    def add_row(self, name: str) -> Row:
        self._model = None
        return self.rows.setdefault(name, Row(name))

    def remove_columns(self, names: Iterable[str]) -> None:
        gone = {self.columns.pop(name) for name in names}
        for row in (self.objective, *self.rows.values()):
            for column in gone.intersection(row.terms):
                del row.terms[column]
        self.integers -= gone
        self._model = None

    def remove_row(self, name: str) -> None:
        del self.rows[name]
        self._model = None

    def rename(self, item: Column | Row, name: str) -> None:
        table: dict[str, Any] = self.columns if isinstance(item, Column) else self.rows
        table[name] = table.pop(item.name)
        item.name, self._model = name, None

    def set_bounds(self, item: Column | Row, lower: float | None, upper: float | None) -> None:
        item.lower, item.upper = -inf if lower is None else float(lower), inf if upper is None else float(upper)
        if (model := self._model) is None:
            return
        if isinstance(item, Column):
            model.col_lower[item.place], model.col_upper[item.place] = item.lower, item.upper
        else:
            model.row_lower[item.place] = item.lower - item.constant
            model.row_upper[item.place] = item.upper - item.constant

    def set_integer(self, column: Column, is_integer: bool) -> None:
        (self.integers.add if is_integer else self.integers.discard)(column)

    def set_terms(self, row: Row, terms: Mapping[str, float]) -> None:
        """Change the coefficients of the named columns, and leave the others."""
        self._parents.clear()
        if row is not self.objective:
            self._model = None
        for name, value in terms.items():
            column = self.columns[name]
            if value:
                row.terms[column] = value
            else:
                row.terms.pop(column, None)
            if self._model:
                self._model.c[column.place] = value

    def replace_terms(self, row: Row, terms: Mapping[str, float], constant: float) -> None:
        self.set_terms(row, {column.name: 0.0 for column in row.terms})
        self.set_terms(row, terms)
        row.constant = constant

    def to_model(self, maximize: bool) -> Model:
        columns, rows = self.columns.values(), self.rows.values()
        places = {column: j for j, column in enumerate(columns)}
        return Model(
            [self.objective.terms.get(column, 0.0) for column in columns],
            matrix_of([row.terms for row in rows], places.__getitem__, len(places)),
            [row.lower - row.constant for row in rows],
            [row.upper - row.constant for row in rows],
            [column.lower for column in columns],
            [column.upper for column in columns],
            offset=self.objective.constant,
            maximize=maximize,
            row_names=list(self.rows),
            col_names=list(self.columns),
        )

    def prepare(self, maximize: bool) -> Model:
        """The model to be solved next. Each row's and column's `place` is now its place in it."""
        if self._model is None or self._model.maximize != maximize:
            self._parents.clear()
        if self._model is None:
            self._model = self.to_model(maximize)
            # Should the solve raise, the last result must not be read at the new places.
            self._session.result = None
            for place, column in enumerate(self.columns.values()):
                column.place = place
            for place, row in enumerate(self.rows.values()):
                row.place = place
        self._model.offset, self._model.maximize = self.objective.constant, maximize
        return self._model

    def solve(self, model: Model, settings: Settings, write: Writer | None, warn: Writer) -> Result:
        """`model` is what `prepare` gave."""
        room = np.concatenate([-model.col_lower, -model.row_lower, model.col_upper, model.row_upper])
        self._return_to_parent(room)
        result = self._session.solve(model, settings, write=write, warn=warn)
        if result.basis:
            looser = [parent for parent in self._parents if not np.array_equal(parent.room, room)]
            self._parents = [*looser, _Parent(room, copy(self._session))][-MOST_PARENTS:]
        return result

    def _return_to_parent(self, room: Floats) -> None:
        """Take up the basis of the last solve whose bounds hold these, unless the very last differs in fewer of them.

        A scan tightens a few bounds, solves, and puts them back. The optimum of the whole model is then a few pivots
        from each next one, where that of the last knock-out, if it was lethal, is hundreds away.
        """
        parents, self._parents = self._parents, [parent for parent in self._parents if (room <= parent.room).all()]
        if self._parents and (self._parents[-1].room != room).sum() <= (parents[-1].room != room).sum():
            self._session = copy(self._parents[-1].session)

    def values(self, vector: Literal["x", "z", "activity", "y"], items: Iterable[Column | Row]) -> list[float | None]:
        """Entries of the last result: None before any solve, and NaN for what has been added since."""
        if self.result is None:
            return [None for _ in items]
        entry = getattr(self.result, vector).item
        return [nan if item.place is None else entry(item.place) for item in items]
