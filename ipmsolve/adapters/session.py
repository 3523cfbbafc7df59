"""What every adapter does around a solve: the log, Ctrl-C, and the `Solver` that outlives the tool's call."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..driver.live.solver import Solver
from ..model import Model
from ..result import Basis, Iteration, Result
from .log import Log, Writer
from .settings import Settings

# The last basis is a worse start than none unless it knows this share of the rows and columns.
LEAST_KNOWN = 0.5
# A `Solver` leaves its basis aside when one of these is given. An adapter goes on from it while they stay the same.
_METHOD_OPTIONS = ("method", "precond", "paper")
_NUMBERED_NAME = re.compile(r"\b[A-Za-z]\d+\b")

# What a tool calls its columns or rows from one solve to the next.
Keys = Sequence[Hashable]
# Gives the user's names for numbered ones such as `R12`. They are slow to make, and only a failure needs them.
Glossary = Callable[[], Mapping[str, str]]


def watched(
    solve: Callable[..., Result], settings: Settings, log: Log | None, warn: Writer, glossary: Glossary | None = None
) -> Result:
    """Call `solve` with the user's options and callback, and pass on what it has to say."""

    def watch(step: Iteration) -> object:
        if log:
            log.iteration(step)
        return settings.callback(step) if settings.callback else None

    # A callback alone keeps a tiny model from the simplex method. Turning on the log must not change the answer.
    observer = log.stage if log and not settings.callback else None
    result = solve(callback=watch if log or settings.callback else None, observer=observer, **settings.options)
    if glossary and result.message and _NUMBERED_NAME.search(result.message):
        names = glossary()
        result.message = _NUMBERED_NAME.sub(lambda word: names.get(word[0], word[0]), result.message)
    if log:
        log.end(result)
    # The tools' own loops, such as a scan of knock-outs, would note the status and go on to the next solve.
    if result.interrupted:
        raise KeyboardInterrupt
    for warning in result.warnings:
        warn(warning)
    return result


@dataclass
class Session:
    """Solves one model as it changes, each time from the last basis.

    A copy or a pickle has the basis in place of the solver. Pickles record this class's path and its first five fields.
    """

    result: Result | None = None  # of the last solve
    _basis: Basis | None = None  # only until there is a solver
    _columns: Keys = field(default=(), repr=False)
    _rows: Keys = field(default=(), repr=False)
    _options: dict[str, Any] = field(default_factory=dict)  # of the last solve
    _solver: Solver | None = field(default=None, repr=False)
    _model: Model | None = None  # what the solver holds, unless it has been edited since `load`
    _is_warm: bool = False  # whether the solver has a basis to go on from
    _warned: frozenset[str] = frozenset()  # what it has warned of, without the figures

    def __getstate__(self) -> dict[str, Any]:
        basis, columns, rows = self._last_basis()
        return vars(replace(self, _basis=basis, _columns=columns, _rows=rows, _solver=None, _model=None))

    def load(self, model: Model, keys: tuple[Keys, Keys] | None = None) -> None:
        """Take a tool's whole model, which must not be changed afterwards. `keys` are those of its columns and rows."""
        columns, rows = keys or (model.col_names, model.row_names)
        has_same_keys = (columns, rows) == (self._columns, self._rows)
        if self._solver and self._model and has_same_keys and _have_one_matrix(model, self._model):
            _update(self._solver, model)
        else:
            start = _carried(*self._last_basis(), columns, rows)
            self._solver = Solver(model)
            self._solver.basis, self._is_warm = start, start is not None
        self._basis, self._model, self._columns, self._rows = None, model, columns, rows

    def edit(self) -> Solver:
        """The solver, to be changed by the caller. From then on its names are the keys."""
        assert self._solver
        self._model = None
        return self._solver

    def solve(
        self,
        settings: Settings,
        *,
        write: Writer | None = None,
        warn: Writer,
        glossary: Glossary | None = None,
        start: Basis | None = None,
    ) -> Result:
        solver = self._solver
        assert solver
        # Whoever changes the method or a limit wants to see it at work. Only the time left may vary in a loop.
        options = {name: value for name, value in settings.options.items() if name != "time_limit"}
        self._is_warm &= settings.warm_start and options == self._options
        self._options = options
        if not self._is_warm:
            solver.basis = None
        elif start is None and any(name in options for name in _METHOD_OPTIONS):
            start = solver.basis
        log = Log(write, self._model or solver.model, self._is_warm or start is not None) if write else None
        self.result = watched(partial(solver.solve, start=start), settings, log, partial(self._once, warn), glossary)
        self._is_warm |= self.result.vertex
        return self.result

    def _once(self, warn: Writer, warning: str) -> None:
        """A scan would warn of an ill-conditioned basis at each of its solves."""
        if (gist := re.sub(r"\d", "", warning)) not in self._warned:
            self._warned |= {gist}
            warn(warning)

    def _last_basis(self) -> tuple[Basis | None, Keys, Keys]:
        if self._solver is None:
            return self._basis, self._columns, self._rows
        if not self._is_warm:
            return None, (), ()
        if self._model:
            return self._solver.basis, self._columns, self._rows
        edited = self._solver.model
        return self._solver.basis, edited.col_names, edited.row_names


def matrix_of(rows: Sequence[Mapping[Any, Any]], place: Callable[[Any], int], columns: int) -> Any:
    """The sparse matrix of rows that map a variable to its coefficient. `place` gives a variable's column."""
    starts = np.cumsum([0, *map(len, rows)])
    indices = np.fromiter((place(variable) for row in rows for variable in row), np.int64, starts[-1])
    values = np.fromiter((value for row in rows for value in row.values()), np.float64, starts[-1])
    return sp.csr_array((values, indices, starts), shape=(len(rows), columns))


def _have_one_matrix(model: Model, other: Model) -> bool:
    arrays: Any = zip(model.csc, other.csc, strict=True)
    have_same_names = model.col_names == other.col_names and model.row_names == other.row_names
    return have_same_names and all(np.array_equal(*pair) for pair in arrays)


def _update(solver: Solver, model: Model) -> None:
    solver.set_costs(model.c)
    solver.set_offset(model.offset)
    solver.set_sense(model.maximize)
    solver.set_column_bounds(model.col_lower, model.col_upper)
    solver.set_row_bounds(model.row_lower, model.row_upper)


def _carried(basis: Basis | None, old_columns: Keys, old_rows: Keys, columns: Keys, rows: Keys) -> Basis | None:
    """The basis for new keys. New columns are nonbasic and new rows basic; the solver repairs the rest."""
    if basis is None:
        return None
    of_column, of_row = dict(zip(old_columns, basis.columns, strict=True)), dict(zip(old_rows, basis.rows, strict=True))
    known = sum(key in of_column for key in columns) + sum(key in of_row for key in rows)
    if known < LEAST_KNOWN * (len(columns) + len(rows)):
        return None
    return Basis([of_column.get(key, "lower") for key in columns], [of_row.get(key, "basic") for key in rows])
