"""`Solver`: a model that is edited and solved over and over, each time from the last basis."""

from copy import deepcopy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import ModelError
from ...model import Model, _offset, rechecked
from ...options import Options
from ...result import BASIS_WORDS, Basis, Result
from ..entry import solve_with
from . import arguments
from .names import Names


class Solver:
    """A copy of `model` that can be edited, and is solved from the last basis. The options are those of `solve`."""

    def __init__(self, model: Model, **options: Any) -> None:
        model = deepcopy(rechecked(model))
        self._keywords = {"crossover": True, **options}
        Options.from_keywords(**self._keywords)
        self._state = dict(vars(model), A=model.A)
        self._rows, self._columns = Names("row", model.row_names), Names("column", model.col_names)
        self._basis: Basis | None = None
        self._assigned = False

    @property
    def rows(self) -> int:
        return len(self._rows.all)

    @property
    def columns(self) -> int:
        return len(self._columns.all)

    @property
    def model(self) -> Model:
        return Model(**self._state | {"row_names": self._rows.all, "col_names": self._columns.all})

    @property
    def basis(self) -> Basis | None:
        return deepcopy(self._basis)

    @basis.setter
    def basis(self, basis: Basis | None) -> None:
        if basis is not None:
            if not isinstance(basis, Basis) or (len(basis.rows), len(basis.columns)) != (self.rows, self.columns):
                raise ModelError("the basis is one of another model")
            if not {*basis.rows, *basis.columns} <= {*BASIS_WORDS}:
                raise ModelError(f"each entry of a basis must be one of {', '.join(BASIS_WORDS)}")
        self._basis, self._assigned = deepcopy(basis), basis is not None

    def set_offset(self, offset: float) -> None:
        self._state["offset"] = _offset(offset)

    def set_sense(self, maximize: bool) -> None:
        self._state["maximize"] = Model([], maximize=maximize).maximize

    def rename_columns(self, columns: Any, names: Any) -> None:
        self._columns.rename(columns, names)

    def rename_rows(self, rows: Any, names: Any) -> None:
        self._rows.rename(rows, names)

    def add_columns(
        self, c: ArrayLike, A: Any, lower: ArrayLike | None = 0, upper: ArrayLike | None = None, names: Any = None
    ) -> range:
        import scipy.sparse as sp

        costs = arguments.finite_numbers("c", c)
        block, (low, high) = arguments.block(A, self.rows, costs.size), arguments.bounds(lower, upper, costs.size)
        self._columns.extend(self._columns.checked(names, costs.size))
        self._state["A"] = sp.hstack([self._state["A"], block.to_scipy()], format="csc")
        for label, more in ("c", costs), ("col_lower", low), ("col_upper", high):
            self._state[label] = np.append(self._state[label], more)
        if self._basis:
            self._basis.columns.extend(["lower"] * costs.size)
        return range(self.columns - costs.size, self.columns)

    def add_rows(
        self, A: Any, lower: ArrayLike | None = None, upper: ArrayLike | None = None, names: Any = None
    ) -> range:
        import scipy.sparse as sp

        block = arguments.block(A, None, self.columns)
        low, high = arguments.bounds(lower, upper, block.rows)
        self._rows.extend(self._rows.checked(names, block.rows))
        self._state["A"] = sp.vstack([self._state["A"], block.to_scipy()], format="csc")
        for label, more in ("row_lower", low), ("row_upper", high):
            self._state[label] = np.append(self._state[label], more)
        if self._basis:
            self._basis.rows.extend(["basic"] * block.rows)
        return range(self.rows - block.rows, self.rows)

    def delete_columns(self, columns: Any) -> None:
        kept = np.ones(self.columns, bool)
        kept[self._columns.find(columns)] = False
        self._columns.keep(kept)
        self._state["A"] = self._state["A"][:, kept]
        for label in "c", "col_lower", "col_upper":
            self._state[label] = self._state[label][kept]
        if self._basis:
            self._basis.columns[:] = np.array(self._basis.columns)[kept].tolist()

    def delete_rows(self, rows: Any) -> None:
        kept = np.ones(self.rows, bool)
        kept[self._rows.find(rows)] = False
        self._rows.keep(kept)
        self._state["A"] = self._state["A"][kept]
        for label in "row_lower", "row_upper":
            self._state[label] = self._state[label][kept]
        if self._basis:
            self._basis.rows[:] = np.array(self._basis.rows)[kept].tolist()

    def set_costs(self, values: ArrayLike, columns: Any = None) -> None:
        places = self._columns.find(slice(None) if columns is None else columns)
        self._state["c"][places] = arguments.finite_numbers("values", values, places.size)

    def set_column_bounds(self, lower: ArrayLike | None, upper: ArrayLike | None, columns: Any = None) -> None:
        places = self._columns.find(slice(None) if columns is None else columns)
        self._state["col_lower"][places], self._state["col_upper"][places] = arguments.bounds(lower, upper, places.size)

    def set_row_bounds(self, lower: ArrayLike | None, upper: ArrayLike | None, rows: Any = None) -> None:
        places = self._rows.find(slice(None) if rows is None else rows)
        self._state["row_lower"][places], self._state["row_upper"][places] = arguments.bounds(lower, upper, places.size)

    def set_entries(self, rows: Any, columns: Any, values: ArrayLike) -> None:
        i, j = self._rows.find(rows, distinct=False), self._columns.find(columns, distinct=False)
        if i.size != j.size and 1 not in (i.size, j.size):
            raise ModelError(f"there are {i.size} rows for {j.size} columns; each entry needs one of both")
        i, j = np.broadcast_arrays(i, j)
        entries = arguments.finite_numbers("values", values, i.size)
        if np.unique(i * self.columns + j).size < i.size:
            raise ModelError("an entry is given more than once")
        matrix = self._state["A"].tolil()
        matrix[i, j] = entries
        self._state["A"] = matrix.tocsc()

    def solve(
        self, *, callback: Any = None, start: Basis | None = None, observer: Any = None, **options: Any
    ) -> Result:
        settings = Options.from_keywords(**self._keywords | options)
        if start is not None:
            self.basis = start
        is_warm = self._assigned or (settings.crossover and (settings.chooses_method or settings.method == "simplex"))
        result = solve_with(self.model, settings, callback, start=self._basis if is_warm else None, observer=observer)
        self._basis, self._assigned = deepcopy(result.basis) or self._basis, False
        return result
