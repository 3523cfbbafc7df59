"""A model under edits.

Its vectors have room to grow. Changes of the matrix go into a log, which is merged in one pass when the model is next
needed. Old rows and columns keep their order, and new ones come last.
"""

from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...linalg._sparse import Csc
from ...model import CscArrays, Model
from ...problem import Problem
from ...runtime.arrays import Floats, Ints, Longs, Mask
from ...vertex.form import Entries, Revision
from ._entries import are_by_column, merged
from .names import Names

if TYPE_CHECKING:
    from ...runtime.rationals import AsRead

# The attributes of a model that have no entry for each row or column.
KEPT = ("offset", "maximize", "name", "warnings", "relaxed")
NO_ENTRIES = np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)


class Lines:
    """The rows, or the columns."""

    def __init__(self, names: Names, *vectors: Floats) -> None:
        self.names, self.count = names, len(names.all)
        self.vectors = self._room = np.array(vectors)  # the lower and the upper bounds, and for columns the costs
        # For the lines that are not new: where they were in the given model, and at the last merge.
        self.first_places = self.last_places = np.arange(self.count, dtype=np.int32)

    def add(self, names: Any, *vectors: Floats) -> range:
        first, more = self.count, vectors[0].size
        self.names.extend(names, more)
        self.count += more
        if self.count > self._room.shape[1]:
            self._room = np.pad(self._room, ((0, 0), (0, self.count)))
        self.vectors = self._room[:, : self.count]
        self.vectors[:, first:] = vectors
        return range(first, self.count)

    def keep(self, kept: Mask) -> None:
        self.names.keep(kept)
        self.vectors = self._room = np.ascontiguousarray(self.vectors[:, kept])
        self.count = self.vectors.shape[1]
        self.first_places = self.first_places[kept[: self.first_places.size]]
        self.last_places = self.last_places[kept[: self.last_places.size]]

    def present_places(self, first_places: Longs) -> Longs:
        """Where these lines of the given model are now; -1 for those that are gone."""
        places = self.first_places.searchsorted(first_places)
        return np.where(self.first_places.searchsorted(first_places, "right") > places, places, -1)


class EditedModel:
    _minimization: Problem  # of `model`, with its arrays

    def __init__(self, model: Model) -> None:
        self.rows = Lines(Names("row", model.row_names), model.row_lower, model.row_upper)
        self.columns = Lines(Names("column", model.col_names), model.col_lower, model.col_upper, model.c)
        matrix = model.csc
        self._a = Csc(matrix.rows, matrix.indptr.copy(), matrix.indices.copy(), matrix.data.copy())
        self._log: list[Entries] = []
        self._first_rows = model.rows
        self._as_read = getattr(model, "_as_read", None)
        # The solver's view. Its vectors are those of the lines, which the checks of an assignment would copy.
        self.model = object.__new__(Model)
        vars(self.model).update({label: copy(value) for label, value in vars(model).items() if label in KEPT})
        self._publish()

    @property
    def has_new_matrix(self) -> bool:
        return bool(self._log)

    def set_entries(self, rows: Ints, columns: Ints, values: Floats) -> None:
        """The log keeps the arrays. Adding lines must be followed by this, even if they are empty."""
        self._log.append((rows, columns, values))

    def delete(self, lines: Lines, given: Any) -> None:
        kept = np.ones(lines.count, np.bool_)
        kept[lines.names.find(given)] = False
        lines.keep(kept)
        (i, j, values), places = self._logged(), np.cumsum(kept, dtype=np.int32) - 1
        stays = kept[i if lines is self.rows else j]
        i, j = (places[i], j) if lines is self.rows else (i, places[j])
        self._log = [(i[stays], j[stays], values[stays])]

    def merge(self) -> Revision | None:
        """Bring `model` up to date. Returns how its matrix has changed, if it has."""
        if not self._log:
            return None
        rows, columns, (i, j, values) = self.rows, self.columns, self._logged()
        if not are_by_column(i, j):
            order = np.lexsort((i, j))
            i, j, values = i[order], j[order], values[order]
        a = merged(self._a, rows.last_places, columns.last_places, rows.count, columns.count, i, j, values)
        revision, self._a, self._log = Revision(a, rows.last_places, columns.last_places, (i, j, values)), a, []
        rows.last_places, columns.last_places = np.arange(a.rows, dtype=np.int32), np.arange(a.columns, dtype=np.int32)
        self._publish()
        return revision

    def problem(self, maximize: bool) -> Problem:
        """As `Problem.from_model`, after a `merge`."""
        model = self.model
        if maximize:
            return replace(self._minimization, c=-model.c, offset=-model.offset)
        if self._minimization.offset != model.offset:
            self._minimization = replace(self._minimization, offset=model.offset)
        return self._minimization

    def _logged(self) -> Entries:
        if len(self._log) == 1:
            return self._log[0]
        i, j, values = map(np.concatenate, zip(NO_ENTRIES, *self._log, strict=True))
        return i, j, values

    def _publish(self) -> None:
        rows, columns, a, state = self.rows.vectors, self.columns.vectors, self._a, vars(self.model)
        self._minimization = lp = Problem(a, columns[2], rows[0], rows[1], columns[0], columns[1], state["offset"])
        state.update(c=lp.c, row_lower=lp.row_lower, row_upper=lp.row_upper, row_names=self.rows.names.all)
        state.update(col_lower=lp.col_lower, col_upper=lp.col_upper, col_names=self.columns.names.all)
        state.pop("A", None)
        self.model._waiting = CscArrays(a.rows, a.indptr, a.indices, a.data)
        if self._as_read:
            self.model._as_read = {label: self._renumbered(label, part) for label, part in self._as_read.items()}

    def _renumbered(self, label: str, part: "AsRead") -> "AsRead":
        """The exact numbers of a file are kept by place."""

        def moved(places: Longs) -> Longs:
            if label == "offset":
                return places
            if label != "A":
                return (self.rows if label.startswith("row") else self.columns).present_places(places)
            columns, rows = np.divmod(places, max(self._first_rows, 1))
            i, j = self.rows.present_places(rows), self.columns.present_places(columns)
            return np.where(np.minimum(i, j) >= 0, j * self.rows.count + i, -1)

        places, long = moved(part.places), moved(np.array(list(part.long), np.int64)).tolist()
        numbers = {place: number for place, number in zip(long, part.long.values(), strict=True) if place >= 0}
        return part._replace(places=places[places >= 0], values=part.values[places >= 0], long=numbers)
