"""A linear program as the user states it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .errors import ModelError
from .runtime.arrays import Floats, Ints, Longs, max_abs
from .runtime.csc import CscArrays
from .validation import (
    INFINITE_BOUND,
    MAX_SIZE,
    checked_bound,
    checked_costs,
    checked_count,
    checked_matrix,
    checked_names,
    checked_offset,
)

if TYPE_CHECKING:
    from fractions import Fraction

    from .runtime.rationals import AsRead

__all__ = ["INFINITE_BOUND", "MAX_SIZE", "VECTORS", "CscArrays", "Model", "Rationals", "keep_as_read", "rechecked"]

# Slots that a reader may fill, and that copies and pickles keep.
FROM_THE_FILE = ("_as_read", "_ranged_g_rows")
VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


class Rationals(NamedTuple):
    """A model's numbers without rounding. Each is given by its position in `numbers`; -1 is an infinite bound.

    `A` is by columns, with a pattern of its own: 1e-400 is an entry here, though its double is 0.
    """

    numbers: list[tuple[int, int]]  # (p, q) in lowest terms, with q > 0
    indptr: Ints
    indices: Ints
    entries: Ints
    c: Ints
    row_lower: Ints
    row_upper: Ints
    col_lower: Ints
    col_upper: Ints
    offset: int


class Model:
    """Optimise `c·x + offset` subject to `row_lower <= A x <= row_upper` and `col_lower <= x <= col_upper`.

    `A` is any SciPy sparse matrix or two-dimensional array, or `None` for no rows. It is stored as a `csc_array`, with
    repeated entries added. A bound is a vector, or one number for all. `None`, infinity and any magnitude of 1e20 or
    more mean no bound, as entries too. Names default to R0, R1, ... and C0, C1, ... `read` fills in `warnings` with
    what it had to assume, and `relaxed` with the number of columns that the file marks as integer.

    The model keeps a copy of each argument as an attribute of the same name, and has the sizes `rows`, `columns` and
    `nonzeros`. NaN, an infinite cost or coefficient, and shapes that do not match raise `ModelError`. Bounds that cross
    are accepted, and make the model infeasible. An assignment such as `model.col_upper = 10` is checked like an
    argument, and cannot change the model's size. A change in place is checked by `solve`.
    """

    # A matrix given as CscArrays waits in this slot until `A` is asked for. From then on `A` is the matrix, so that
    # edits count. `vars(model)` holds only arguments.
    __slots__ = ("__dict__", "__weakref__", "_waiting", *FROM_THE_FILE)
    _waiting: CscArrays
    _as_read: "dict[str, AsRead]"  # only after `read(exact=True)`
    _ranged_g_rows: frozenset[str]  # only after MPS, for the sake of Gurobi's bases

    c: Floats
    A: Any  # a csc_array
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    offset: float
    maximize: bool
    name: str
    row_names: list[str]
    col_names: list[str]
    warnings: list[str]
    relaxed: int = 0

    def __init__(
        self,
        c: ArrayLike,
        A: Any = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        col_lower: ArrayLike | None = 0.0,
        col_upper: ArrayLike | None = None,
        *,
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        row_names: Sequence[str] | None = None,
        col_names: Sequence[str] | None = None,
        warnings: Sequence[str] = (),
        relaxed: int = 0,
    ) -> None:
        given: dict[str, Any] = {"c": c, "A": A, "row_lower": row_lower, "row_upper": row_upper, "col_lower": col_lower}
        given |= {"col_upper": col_upper, "offset": offset, "maximize": maximize, "name": name}
        given |= {"row_names": row_names, "col_names": col_names, "warnings": warnings, "relaxed": relaxed}
        for label, value in given.items():
            setattr(self, label, value)

    def __setattr__(self, label: str, value: Any) -> None:
        """The solver trusts a model, so what is assigned later is checked like an argument, and must keep its size."""
        match label:
            case "c":
                value = checked_costs(value)
                if "c" in vars(self):
                    _keep_shape(label, value.shape, (self.columns,))
            case "A":
                arrays = checked_matrix(value, self.c.size)
                if "row_lower" in vars(self):
                    _keep_shape(label, (arrays.rows, self.c.size), (self.rows, self.columns))
                vars(self).pop("A", None)
                label, value = ("_waiting", arrays) if isinstance(value, CscArrays) else ("A", arrays.to_scipy())
            case "row_lower" | "row_upper" | "col_lower" | "col_upper":
                size = self.rows if label.startswith("row") else self.columns
                value = checked_bound(label, value, size, -np.inf if label.endswith("lower") else np.inf)
            case "offset":
                value = checked_offset(value)
            case "maximize":
                if np.ndim(value) or value not in (True, False):
                    raise ModelError(f"maximize must be True or False, not {value!r}")
                value = bool(value)
            case "row_names" | "col_names":
                size, prefix = (self.rows, "R") if label == "row_names" else (self.columns, "C")
                value = checked_names(label, value, size, prefix)
            case "name":
                value = "" if value is None else str(value)
            case "relaxed":
                value = checked_count(label, value)
            case "warnings":
                value = [] if value is None else list(value)
        super().__setattr__(label, value)

    if not TYPE_CHECKING:  # or a type checker would accept any attribute

        def __getattr__(self, label: str) -> Any:
            if label != "A":
                raise AttributeError(f"'Model' object has no attribute {label!r}", name=label, obj=self)
            return vars(self).setdefault("A", self._waiting.to_scipy())

    def __getstate__(self) -> Any:
        state = {"A": self.A, **vars(self)}
        slots = {label: getattr(self, label) for label in FROM_THE_FILE if hasattr(self, label)}
        return (state, slots) if slots else state

    def rationals(self) -> Rationals:
        """The numbers that an exact solve is about: the doubles, or after `read(exact=True)` those of the file.

        A number that has been edited since is its new double. So is the other bound, if an edit makes the two meet.
        """
        from .runtime.rationals import tabulated

        numbers, places, positions = tabulated(_by_place(rechecked(self)), getattr(self, "_as_read", {}))
        columns, rows = np.divmod(places["A"], max(self.rows, 1))
        indptr = np.searchsorted(columns, np.arange(self.columns + 1)).astype(np.int32)
        vectors = {label: positions[label] for label in VECTORS}
        offset = int(positions["offset"][0])
        return Rationals(numbers, indptr, rows.astype(np.int32), positions["A"], **vectors, offset=offset)

    @property
    def csc(self) -> CscArrays:
        """The arrays of `A`, without loading SciPy."""
        if (matrix := vars(self).get("A")) is None:
            return self._waiting
        return CscArrays(int(matrix.shape[0]), matrix.indptr, matrix.indices, matrix.data)

    @property
    def rows(self) -> int:
        return self.csc.rows

    @property
    def columns(self) -> int:
        return self.csc.indptr.size - 1

    @property
    def nonzeros(self) -> int:
        return int(self.csc.indptr[-1])

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self.rows} rows, {self.columns} columns, {self.nonzeros} nonzeros>"


def keep_as_read(model: Model, long: "dict[str, dict[int, Fraction]]") -> None:
    """From now on each double stands for its shortest decimal, but for the `long` numbers, by attribute and place."""
    from .runtime.rationals import AsRead

    model._as_read = {
        label: AsRead(places, values.copy(), long.get(label, {}))
        for label, (places, values) in _by_place(model).items()
    }


def _by_place(model: Model) -> dict[str, tuple[Longs, Floats]]:
    """The place of an entry of `A` is `column * rows + row`."""
    matrix, vectors = model.csc, {label: np.atleast_1d(getattr(model, label)) for label in (*VECTORS, "offset")}
    parts = {label: (np.arange(vector.size, dtype=np.int64), vector) for label, vector in vectors.items()}
    return parts | {"A": (matrix.entry_columns().astype(np.int64) * matrix.rows + matrix.indices, matrix.data)}


def rechecked(model: object) -> Model:
    """`model` as it would be built today, since an edit inside one of its arrays has passed no check."""
    if not isinstance(model, Model):
        raise ModelError(f"expected a Model, not {type(model).__name__}; ipmsolve.read makes one from a file")
    fresh, arrays = object.__new__(type(model)), model.csc
    state = vars(fresh)
    state |= vars(model)
    fresh._waiting = arrays
    if as_read := getattr(model, "_as_read", None):
        fresh._as_read = as_read
    vectors = {label: state[label].copy() for label in VECTORS}
    if _are_sound(arrays, **vectors):
        state |= vectors
    else:
        for label, vector in vectors.items():
            setattr(fresh, label, vector)
    is_canonical = "A" not in state or model.A.has_canonical_format
    if not (is_canonical and np.count_nonzero(arrays.data) == arrays.data.size and max_abs(arrays.data) < np.inf):
        fresh.A = model.A
    return fresh


def _are_sound(
    matrix: CscArrays, c: Floats, row_lower: Floats, row_upper: Floats, col_lower: Floats, col_upper: Floats
) -> bool:
    """Whether assigning these vectors would change nothing. It takes few calls, which matters to a small model."""
    by_row, by_column = (matrix.rows,), (matrix.indptr.size - 1,)
    if not (
        row_lower.shape == row_upper.shape == by_row and c.shape == col_lower.shape == col_upper.shape == by_column
    ):
        return False
    bounds = np.concatenate([-row_lower, -col_lower, row_upper, col_upper])
    return max_abs(c) < np.inf and max_abs(bounds[bounds != np.inf]) < INFINITE_BOUND


def _keep_shape(label: str, given: tuple[int, ...], shape: tuple[int, ...]) -> None:
    if given != shape:
        raise ModelError(f"{label} has shape {given}, but the model needs {shape}; build a new Model")
