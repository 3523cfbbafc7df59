"""What every adapter does around `solve`: the defaults, the refusal of integers, the log and the last basis."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from ..driver.entry import solve
from ..errors import OptionError
from ..model import Model
from ..options import Options
from ..result import Basis, Iteration, Result, Status
from .log import Log, Writer

# The last basis is a worse start than none unless it knows this share of the rows and columns.
LEAST_KNOWN = 0.5

# What a tool calls its columns or rows from one solve to the next.
Keys = Sequence[Hashable]


@dataclass
class Settings:
    """The options that a user gave to an adapter: those of `solve`, and two of the adapters' own."""

    options: dict[str, Any]
    relax: bool
    warm_start: bool
    callback: Callable[[Iteration], object] | None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Settings":
        options = {"crossover": True, **given}
        for name in ("maximize", "minimize"):
            # The tool would read the objective and the duals with the wrong sign.
            if options.get(name):
                raise OptionError(f"{name} is not an option here; state the sense in the model")
        relax, warm_start = _switch(options, "relax", False), _switch(options, "warm_start", True)
        callback = options.pop("callback", None)
        return cls(options, relax, warm_start, callback)

    def is_feasible(self, result: Result) -> bool:
        """Whether `result` has a point that is of use: an optimum, or a feasible one at which a limit was met."""
        if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return False
        return result.status == Status.OPTIMAL or bool(result.primal_residual <= self.options.get("tol", Options.tol))

    def refuse_integers(self, model: Model, columns: ArrayLike, error: type[Exception], remedy: str) -> None:
        """Raise the tool's `error` if one of these integer columns could take a fraction. A fixed one cannot."""
        index = np.asarray(columns, dtype=np.intp)
        if self.relax or not index.size:
            return
        lower, upper = model.col_lower[index], model.col_upper[index]
        loose = index[(lower != upper) | (lower != np.round(lower))]
        if loose.size:
            others = f" and {loose.size - 1} more are" if loose.size > 1 else " is"
            raise error(
                f"ipmsolve solves linear programs only, and variable {model.col_names[loose.min()]}{others} integer; "
                f"{remedy} to solve the relaxation"
            )


@dataclass
class Session:
    """Solves one model as it changes, each time from the last basis.

    Fields are replaced and never edited, so a shallow copy is a session of its own.
    """

    result: Result | None = None  # of the last solve
    _basis: Basis | None = None  # of the last solve that had one, with its keys and its options
    _columns: Keys = field(default=(), repr=False)
    _rows: Keys = field(default=(), repr=False)
    _options: dict[str, Any] = field(default_factory=dict)

    def solve(
        self,
        model: Model,
        settings: Settings,
        *,
        keys: tuple[Keys, Keys] | None = None,
        write: Writer | None = None,
        warn: Writer,
    ) -> Result:
        """`keys` are those of the columns and of the rows; by default, their names."""
        columns, rows = keys or (model.col_names, model.row_names)
        # Whoever changes the method or a limit wants to see it at work. Only the time left may vary in a loop.
        options = {name: value for name, value in settings.options.items() if name != "time_limit"}
        start = self._start(columns, rows) if settings.warm_start and options == self._options else None
        log = Log(write) if write else None
        was_stopped = False

        def watch(step: Iteration) -> bool:
            nonlocal was_stopped
            if log:
                log.iteration(step)
            reply = settings.callback(step) if settings.callback else None
            was_stopped = isinstance(reply, bool | np.bool_) and bool(reply)
            return was_stopped

        if log:
            log.begin(model, start is not None)
        self.result = result = solve(model, callback=watch, **settings.options, **({"start": start} if start else {}))
        if log:
            log.end(result)
        # The tools' own loops, such as a scan of knock-outs, would note the status and go on to the next solve.
        if result.status == Status.INTERRUPTED and not was_stopped:
            raise KeyboardInterrupt
        for warning in result.warnings:
            warn(warning)
        if result.basis:
            self._basis, self._columns, self._rows, self._options = result.basis, columns, rows, options
        return result

    def _start(self, columns: Keys, rows: Keys) -> Basis | None:
        """The last basis for these keys. New columns are nonbasic and new rows basic; `solve` repairs the rest."""
        if self._basis is None:
            return None
        column_words, known_columns = _carried(self._basis.columns, self._columns, columns, "lower")
        row_words, known_rows = _carried(self._basis.rows, self._rows, rows, "basic")
        is_familiar = known_columns + known_rows >= LEAST_KNOWN * (len(columns) + len(rows))
        return Basis(column_words, row_words) if is_familiar else None


def matrix_of(rows: Sequence[Mapping[Any, Any]], place: Callable[[Any], int], columns: int) -> Any:
    """The sparse matrix of rows that map a variable to its coefficient. `place` gives a variable's column."""
    starts = np.cumsum([0, *map(len, rows)])
    indices = np.fromiter((place(variable) for row in rows for variable in row), np.int64, starts[-1])
    values = np.fromiter((value for row in rows for value in row.values()), np.float64, starts[-1])
    return sp.csr_array((values, indices, starts), shape=(len(rows), columns))


def tightest(*tolerances: float) -> float:
    """A tool's tolerances are absolute, and `tol` is relative and covers them all. So they only ever tighten it."""
    return min(Options.tol, *tolerances)


def _switch(options: dict[str, Any], name: str, default: bool) -> bool:
    value = options.pop(name, default)
    if np.ndim(value) or value not in (True, False):
        raise OptionError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _carried(words: list[str], old: Keys, new: Keys, default: str) -> tuple[list[str], int]:
    """The words of the `old` keys in the order of the `new`, and how many of the new are known."""
    if old is new or old == new:
        return words, len(words)
    known = dict(zip(old, words, strict=True))
    return [known.get(key, default) for key in new], sum(key in known for key in new)
