"""`Solver`: a model that is edited and solved over and over, each time from the last basis."""

from copy import deepcopy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import ModelError
from ...model import Model, rechecked
from ...options import Options
from ...result import BASIS_WORDS, Basis, Result
from ...runtime._deadline import Deadline
from ..entry import check_fit, solve_with
from ..ledger import Callback, Observer
from ..warm_start import WarmStart, copied
from . import arguments
from .edited import EditedModel, Lines
from .parents import Parents
from .shortcut import plain_resolve


class Solver:
    """A copy of `model` that is edited in place, and solved from the last basis. The options are those of `solve`.

    Rows and columns are given by index or by name: one, a sequence, a slice or a mask. One number holds for all of
    them, and a bound of `None` is no bound. An edit that raises `ModelError` changes nothing.
    """

    def __init__(self, model: Model, **options: Any) -> None:
        self._keywords = {"crossover": True, **options}
        model = rechecked(model)
        # The sense becomes the copy's own, so that `set_sense` and the options of one call can change it.
        model.maximize = Options.from_keywords(**self._keywords).maximizes(model.maximize)
        self._keywords |= {"maximize": False, "minimize": False}
        self._options = Options.from_keywords(**self._keywords)
        self._edited = EditedModel(model)
        self._start, self._parents = WarmStart(), Parents(self._edited)
        self._basis: Basis | None = None  # as it was last reported or assigned, while the matrix is the same
        self._is_assigned = self._is_solving = False
        self._pivots = 0  # of the last solve
        self._is_optimal = False  # whether that basis is optimal for the model as it stands

    def __repr__(self) -> str:
        return f"<Solver of {self._edited.model.name!r}: {self.rows} rows, {self.columns} columns>"

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "options": self._keywords, "basis": self.basis, "assigned": self._is_assigned}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Solver.__init__(self, state["model"], **state["options"])
        self.basis, self._is_assigned = state["basis"], state["assigned"]

    @property
    def rows(self) -> int:
        """How many rows the model has now."""
        return self._edited.rows.count

    @property
    def columns(self) -> int:
        """How many columns the model has now."""
        return self._edited.columns.count

    @property
    def model(self) -> Model:
        """A copy of the model as it stands."""
        return deepcopy(self._merged())

    @property
    def basis(self) -> Basis | None:
        """A copy of the basis that the next solve starts from, or None if there is none.

        One that is assigned is used whatever the options, and is repaired if need be. Assigning None forgets the basis.
        """
        model = self._merged()
        if self._basis is None and self._start.has_basis and not self._is_solving:
            with np.errstate(all="ignore"):
                simplex = self._start.resume(self._edited.problem(self._options.maximizes(model.maximize)), Deadline())
            simplex.restore()
            return simplex.basis
        return self._basis and copied(self._basis)

    @basis.setter
    def basis(self, basis: Basis | None) -> None:
        self._editable()
        if basis is not None:
            check_fit(basis, self.rows, self.columns)
            basis = copied(basis)
            for word in (*basis.columns, *basis.rows):
                if not isinstance(word, str) or word not in BASIS_WORDS:
                    raise ModelError(f"the basis has the entry {word!r}; each must be one of {', '.join(BASIS_WORDS)}")
        self._merged()
        self._leave_parents()
        self._start.assign(basis)
        self._basis, self._is_assigned = basis, basis is not None

    def set_sense(self, maximize: bool) -> None:
        """Maximise from now on, or minimise."""
        model, before = self._editable().model, self._edited.model.maximize
        model.maximize = maximize
        if model.maximize != before:
            self._leave_parents()

    def set_offset(self, offset: float) -> None:
        """Set the constant of the objective."""
        self._editable().model.offset = offset

    def add_columns(
        self, c: ArrayLike, A: Any, lower: ArrayLike | None = 0, upper: ArrayLike | None = None, names: Any = None
    ) -> range:
        """Append columns with the costs `c`, and return their indices.

        `A` has a row for each row of the model, and is dense or sparse. A vector is one column; None means no entries.
        """
        edited, costs = self._editable(), arguments.finite_numbers("c", c)
        block = arguments.block(A, self.rows, costs.size)
        added = edited.columns.add(names, *arguments.bounds(lower, upper, costs.size), costs)
        edited.set_entries(block.rows, added.start + block.columns, block.values)
        return added

    def add_rows(
        self, A: Any, lower: ArrayLike | None = None, upper: ArrayLike | None = None, names: Any = None
    ) -> range:
        """Append rows, and return their indices. `A` has a column for each column of the model; a vector is one row."""
        edited, block = self._editable(), arguments.block(A, None, self.columns)
        added = edited.rows.add(names, *arguments.bounds(lower, upper, block.height))
        edited.set_entries(added.start + block.rows, block.columns, block.values)
        return added

    def delete_columns(self, columns: Any) -> None:
        """Delete these columns. The others keep their order."""
        self._editable().delete(self._edited.columns, columns)

    def delete_rows(self, rows: Any) -> None:
        """Delete these rows. The others keep their order."""
        self._editable().delete(self._edited.rows, rows)

    def rename_columns(self, columns: Any, names: Any) -> None:
        """Give these columns new names, which no other column may have."""
        self._editable().columns.names.rename(columns, names)

    def rename_rows(self, rows: Any, names: Any) -> None:
        """Give these rows new names, which no other row may have."""
        self._editable().rows.names.rename(rows, names)

    def set_costs(self, values: ArrayLike, columns: Any = None) -> None:
        """Set the costs of the given columns, or of all."""
        lines = self._editable().columns
        places = lines.names.find(slice(None) if columns is None else columns)
        costs, values = lines.vectors[2], arguments.finite_numbers("values", values, places.size)
        if np.count_nonzero(costs[places] != values):
            costs[places] = values
            self._leave_parents()

    def set_column_bounds(self, lower: ArrayLike | None, upper: ArrayLike | None, columns: Any = None) -> None:
        """Set the bounds of the given columns, or of all. Bounds that cross make the model infeasible."""
        self._set_bounds(self._editable().columns, lower, upper, columns)

    def set_row_bounds(self, lower: ArrayLike | None, upper: ArrayLike | None, rows: Any = None) -> None:
        """Set the bounds of the given rows, or of all. Bounds that cross make the model infeasible."""
        self._set_bounds(self._editable().rows, lower, upper, rows)

    def set_entries(self, rows: Any, columns: Any, values: ArrayLike) -> None:
        """Set `A[rows[k], columns[k]]` to `values[k]`; 0 removes an entry. One row or column stands for all."""
        edited = self._editable()
        i, j = edited.rows.names.find(rows, distinct=False), edited.columns.names.find(columns, distinct=False)
        if i.size != j.size and 1 not in (i.size, j.size):
            raise ModelError(f"there are {i.size} rows for {j.size} columns; each entry needs one of both")
        i, j = np.broadcast_arrays(i, j)
        entries = arguments.finite_numbers("values", values, i.size).copy()
        places = np.sort(i * self.columns + j)
        if (repeated := places[1:][places[1:] == places[:-1]]).size:
            raise ModelError("the entry A[{}, {}] is given more than once".format(*divmod(repeated[0], self.columns)))
        edited.set_entries(i.astype(np.int32), j.astype(np.int32), entries)

    def solve(
        self,
        *,
        callback: Callback | None = None,
        start: Basis | None = None,
        observer: Observer | None = None,
        **options: Any,
    ) -> Result:
        """Solve the model as it stands, to a vertex unless `crossover=False`. The options hold for this call alone.

        The last basis is the start, unless `crossover` is False or a preconditioner or another method than `simplex` is
        named: those do their own work. `start` is assigned to `basis` first, and `callback` is that of `solve`.
        `observer` is for the command's display of progress, and is no part of the public interface.
        """
        self._editable()
        settings = Options.from_keywords(**self._keywords | options) if options else self._options
        if start is not None:
            self.basis = start
        model, wants_steps = self._merged(), settings.crossover and settings.chooses_method
        self._start.is_used = self._is_assigned or wants_steps or settings.method == "simplex"
        if (parent := self._parents.choose(self._pivots)) and parent is not self._basis:
            self._start.return_to(parent)
        self._basis, self._is_optimal, self._is_assigned, self._is_solving = None, False, False, True
        try:
            result = None if observer else plain_resolve(self._edited, self._start, settings)
            result = result or solve_with(model, settings, callback, start=self._start, observer=observer)
        finally:
            self._is_solving, self._start.head_start = False, None
        self._basis = result.basis and copied(result.basis)
        self._is_optimal, self._pivots = result.vertex, result.pivots
        if result.ray is not None and not self._start.has_basis:
            # Iterations that find a ray leave no basis, and a loop of such solves would never get one.
            self._start.assign(Basis(["free"] * self.columns, ["basic"] * self.rows))
        return result

    def _editable(self) -> EditedModel:
        if self._is_solving:
            raise ModelError("the solver is in the middle of a solve; edit it or solve again when that has returned")
        return self._edited

    def _merged(self) -> Model:
        if revision := self._edited.merge():
            self._basis = None
            self._leave_parents()
            with np.errstate(all="ignore"):
                self._start.revise(revision)
        return self._edited.model

    def _set_bounds(self, lines: Lines, lower: ArrayLike | None, upper: ArrayLike | None, given: Any) -> None:
        places, vectors = lines.names.find(slice(None) if given is None else given), lines.vectors
        bounds = arguments.bounds(lower, upper, places.size)
        if self._is_optimal and self._basis and not self._edited.has_new_matrix:
            self._parents.add(self._basis)
        self._is_optimal = False
        vectors[0][places], vectors[1][places] = bounds

    def _leave_parents(self) -> None:
        self._parents.clear()
        self._is_optimal = False
