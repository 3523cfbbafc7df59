"""A model under edits.

Its vectors have room to grow. Changes of the matrix go into a log, which is merged in one pass when the model is next
needed. The log knows a row or a column by a serial number, which deleting others does not change.
"""

from copy import copy
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...linalg._sparse import Csc
from ...model import CscArrays, Model
from ...runtime.arrays import Floats, Ints, Longs
from ...vertex.form import Revision
from ._entries import merged
from .names import Names

if TYPE_CHECKING:
    from ...runtime.rationals import AsRead

# The attributes of a model that have no entry for each row or column.
KEPT = ("offset", "maximize", "name", "warnings", "relaxed")


class Lines:
    """The rows, or the columns. Only the first `count` entries of a vector are in use."""

    def __init__(self, names: Names, *vectors: Floats) -> None:
        """The vectors are the lower and the upper bounds, and for columns the costs."""
        self.names, self.count = names, len(names.all)
        self._vectors, self._serials = np.array(vectors), np.arange(self.count, dtype=np.int64)
        self._next_serial = self.count
        self._merged = self.serials  # the lines of the matrix as it was last merged

    @property
    def vectors(self) -> NDArray[np.float64]:
        return self._vectors[:, : self.count]

    @property
    def serials(self) -> Longs:
        """They ascend. No entry is overwritten, so the view stays true of its time."""
        return self._serials[: self.count]

    def add(self, names: Any, *vectors: Floats) -> range:
        first, more = self.count, vectors[0].size
        self.names.extend(self.names.checked(names, more))
        self.count += more
        if self.count > self._serials.size:
            self._vectors = np.pad(self._vectors, ((0, 0), (0, self.count)))
            self._serials = np.pad(self._serials, (0, self.count))
        self._vectors[:, first : self.count] = vectors
        self._serials[first : self.count] = np.arange(self._next_serial, self._next_serial + more)
        self._next_serial += more
        return range(first, self.count)

    def delete(self, given: Any) -> None:
        kept = np.ones(self.count, np.bool_)
        kept[self.names.find(given)] = False
        self.names.keep(kept)
        self._vectors, self._serials = np.ascontiguousarray(self.vectors[:, kept]), self.serials[kept]
        self.count = self._serials.size

    def indices(self, serials: Longs) -> Ints:
        """Where these lines are now; -1 for those that are gone."""
        if self._next_serial == self.count:
            return serials.astype(np.int32)
        places = self.serials.searchsorted(serials).astype(np.int32)
        places[self.serials.searchsorted(serials, "right") == places] = -1
        return places

    def renumbering(self) -> tuple[Ints, Ints]:
        """The `indices` of the lines that there were at the last call, and where those that are left were then."""
        before, self._merged = self._merged, self.serials
        places = self.indices(before)
        return places, (places >= 0).nonzero()[0].astype(np.int32)


class EditedModel:
    def __init__(self, model: Model) -> None:
        self.rows = Lines(Names("row", model.row_names), model.row_lower, model.row_upper)
        self.columns = Lines(Names("column", model.col_names), model.col_lower, model.col_upper, model.c)
        matrix = model.csc
        self._a = Csc(matrix.rows, matrix.indptr.copy(), matrix.indices.copy(), matrix.data.copy())
        self._log: list[tuple[Longs, Longs, Floats]] = []
        self._first_rows = model.rows
        self._as_read = getattr(model, "_as_read", None)
        # The solver's view. Its vectors are those of the lines, which the checks of an assignment would copy.
        self.model = object.__new__(Model)
        vars(self.model).update({label: copy(value) for label, value in vars(model).items() if label in KEPT})
        self._publish()

    @property
    def has_new_matrix(self) -> bool:
        return bool(self._log)

    def set_entries(self, rows: Any, columns: Any, values: Floats) -> None:
        """The log keeps `values`. Adding lines must be followed by this, even if they are empty."""
        self._log.append((self.rows.serials[rows], self.columns.serials[columns], values))

    def delete(self, lines: Lines, given: Any) -> None:
        lines.delete(given)
        self.set_entries(slice(0), slice(0), np.zeros(0))

    def merge(self) -> Revision | None:
        """Bring `model` up to date. Returns how its matrix has changed, if it has."""
        revision = self._merged_log() if self.has_new_matrix else None
        if revision:
            self._publish()
        return revision

    def _publish(self) -> None:
        rows, columns, a = self.rows.vectors, self.columns.vectors, self._a
        vars(self.model).update(row_lower=rows[0], row_upper=rows[1], row_names=self.rows.names.all)
        vars(self.model).update(
            col_lower=columns[0], col_upper=columns[1], c=columns[2], col_names=self.columns.names.all
        )
        self.model._waiting = CscArrays(a.rows, a.indptr, a.indices, a.data)
        vars(self.model).pop("A", None)
        if self._as_read:
            self.model._as_read = {label: self._renumbered(label, part) for label, part in self._as_read.items()}

    def _merged_log(self) -> Revision:
        rows, columns, values = (
            self._log[0] if len(self._log) == 1 else map(np.concatenate, zip(*self._log, strict=True))
        )
        i, j = self.rows.indices(rows), self.columns.indices(columns)
        order = np.lexsort((i, j))
        order = order[np.minimum(i, j)[order] >= 0]
        entries = i[order], j[order], values[order]
        (new_row, old_rows), (_, old_columns) = self.rows.renumbering(), self.columns.renumbering()
        self._a, self._log = merged(self._a, new_row, old_columns, self.rows.count, self.columns.count, *entries), []
        return Revision(self._a, old_rows, old_columns, entries)

    def _renumbered(self, label: str, part: "AsRead") -> "AsRead":
        """The exact numbers of a file are kept by place. The first serial numbers are the places that they had."""

        def moved(places: Longs) -> Longs:
            if label == "offset":
                return places
            if label != "A":
                return (self.rows if label.startswith("row") else self.columns).indices(places).astype(np.int64)
            columns, rows = np.divmod(places, max(self._first_rows, 1))
            i, j = self.rows.indices(rows), self.columns.indices(columns).astype(np.int64)
            return np.where(np.minimum(i, j) >= 0, j * self.rows.count + i, -1)

        places, long = moved(part.places), moved(np.array(list(part.long), np.int64)).tolist()
        numbers = {place: number for place, number in zip(long, part.long.values(), strict=True) if place >= 0}
        return part._replace(places=places[places >= 0], values=part.values[places >= 0], long=numbers)
