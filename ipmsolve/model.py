"""A linear program as the user states it."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .errors import ModelError
from .runtime.arrays import Floats, Ints, Longs, Mask, max_abs

if TYPE_CHECKING:
    from fractions import Fraction

    from .runtime.rationals import AsRead

# A bound of this magnitude or more is no bound, as in HiGHS, CPLEX and SCIP.
INFINITE_BOUND = 1e20
# Kernels index with 32 bits, and the augmented system holds every row, every column and each entry twice.
MAX_SIZE = 2**29
# Slots that a reader may fill, and that copies and pickles keep.
FROM_THE_FILE = ("_as_read", "_ranged_g_rows")
VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


class CscArrays(NamedTuple):
    """A matrix by columns, each with its rows in order and once. Unlike SciPy's, it costs no time to import."""

    rows: int
    indptr: Ints
    indices: Ints
    data: Floats

    def with_entries(self, kept: Mask) -> "CscArrays":
        if kept.all():
            return CscArrays(self.rows, self.indptr.copy(), self.indices.copy(), self.data.copy())
        before = np.zeros(kept.size + 1, np.int32)
        np.cumsum(kept, out=before[1:])
        return CscArrays(self.rows, before[self.indptr], self.indices[kept], self.data[kept])

    def with_rows(self, kept: Mask) -> "CscArrays":
        _, indptr, indices, data = self.with_entries(kept[self.indices])
        return CscArrays(int(kept.sum()), indptr, (np.cumsum(kept, dtype=np.int32) - 1)[indices], data)

    def to_scipy(self) -> Any:
        from scipy.sparse import csc_array

        return csc_array((self.data, self.indices, self.indptr), shape=(self.rows, self.indptr.size - 1))

    def entry_columns(self) -> Ints:
        return np.repeat(np.arange(self.indptr.size - 1, dtype=np.int32), np.diff(self.indptr))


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
                value = _costs(value)
                if "c" in vars(self):
                    _keep_shape(label, value.shape, (self.columns,))
            case "A":
                arrays = _matrix(value, self.c.size)
                if "row_lower" in vars(self):
                    _keep_shape(label, (arrays.rows, self.c.size), (self.rows, self.columns))
                vars(self).pop("A", None)
                label, value = ("_waiting", arrays) if isinstance(value, CscArrays) else ("A", arrays.to_scipy())
            case "row_lower" | "row_upper" | "col_lower" | "col_upper":
                size = self.rows if label.startswith("row") else self.columns
                value = _bound(label, value, size, -np.inf if label.endswith("lower") else np.inf)
            case "offset":
                value = _offset(value)
            case "maximize":
                if np.ndim(value) or value not in (True, False):
                    raise ModelError(f"maximize must be True or False, not {value!r}")
                value = bool(value)
            case "row_names" | "col_names":
                value = _names(label, value, self.rows if label == "row_names" else self.columns, label[0].upper())
            case "warnings":
                value = list(value)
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


def _numbers(label: str, values: Any) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        if hasattr(values, "mask") and np.ma.is_masked(values):  # converting would uncover what the mask hides
            raise TypeError("it has masked entries")
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ModelError(f"{label} must hold real numbers: {error}") from None


def _finite(label: str, values: Floats) -> Floats:
    bad = np.flatnonzero(~np.isfinite(values))
    if bad.size:
        place = f"{label}[{bad[0]}]" if values.ndim else label
        raise ModelError(f"{place} is {values.flat[bad[0]]}; it must be a finite number")
    return values


def _costs(given: ArrayLike) -> Floats:
    costs = _finite("c", _numbers("c", given))
    if costs.ndim != 1:
        raise ModelError(f"c must be a vector, but has shape {costs.shape}")
    return costs


def _offset(given: float) -> float:
    constant = _finite("offset", _numbers("offset", given))
    if constant.ndim != 0:
        raise ModelError(f"offset must be one number, but has shape {constant.shape}")
    return float(constant)


def _matrix(given: Any, columns: int) -> CscArrays:
    """A copy of `given` by columns, with sorted 32-bit indices, repeated entries added and zeros dropped."""
    matrix = given if isinstance(given, CscArrays) else _converted(given, columns)
    bad = np.flatnonzero(~np.isfinite(matrix.data))
    if bad.size:
        row, column = matrix.indices[bad[0]], np.searchsorted(matrix.indptr, bad[0], side="right") - 1
        raise ModelError(f"A[{row}, {column}] is {matrix.data[bad[0]]}; it must be a finite number")
    return matrix.with_entries(matrix.data != 0)


def _converted(given: Any, columns: int) -> CscArrays:
    import scipy.sparse as sp

    if given is None:
        given = sp.csc_array((0, columns))
    if not sp.issparse(given):
        given = _numbers("A", given)
    if given.ndim != 2:
        raise ModelError(f"A must be a matrix, but has shape {given.shape}")
    if given.shape[1] != columns:
        raise ModelError(f"A has {given.shape[1]} columns, but c has {columns} entries")
    if max(*given.shape, given.size if sp.issparse(given) else 0) > MAX_SIZE:
        raise ModelError(f"A has more than {MAX_SIZE} rows, columns or nonzeros")
    given = sp.csc_array(_sound_copy(given) if sp.issparse(given) else given)
    arrays = given.data, given.indices.astype(np.int32, copy=False), given.indptr.astype(np.int32, copy=False)
    matrix = sp.csc_array(arrays, shape=given.shape)
    matrix.sum_duplicates()
    return CscArrays(int(matrix.shape[0]), matrix.indptr, matrix.indices, matrix.data)


def _sound_copy(given: Any) -> Any:
    """A sparse matrix in doubles, with its indices checked.

    Both must come before a change of format, in which SciPy trusts the indices and adds repeated entries in their own
    type, where small integers wrap around.
    """
    try:
        copy = given.copy() if given.format in ("csr", "csc", "bsr", "coo") else given.tocoo(copy=True)
        if copy.format != "coo":  # which checks itself as it is made
            copy.check_format(full_check=True)
    except ValueError as error:
        raise ModelError(f"A is not a valid sparse matrix: {error}") from None
    if copy.dtype != np.float64:
        copy.data = _numbers("A", copy.data)
    return copy


def _bound(label: str, given: Any, size: int, absent: float) -> Floats:
    if isinstance(given, list | tuple) or (getattr(given, "dtype", None) == np.object_ and np.ndim(given)):
        given = [absent if entry is None else entry for entry in given]
    values = _numbers(label, absent if given is None else given)
    if values.ndim == 0:
        values = np.full(size, values)
    if values.shape != (size,):
        raise ModelError(f"{label} has shape {values.shape}, but the model needs ({size},)")
    huge = np.abs(values) >= INFINITE_BOUND
    values[huge] = np.copysign(np.inf, values[huge])
    bad = np.flatnonzero(np.isnan(values) | (values == -absent))
    if bad.size:
        raise ModelError(f"{label}[{bad[0]}] is {values[bad[0]]}; it must be a finite number or {absent}")
    return values


def _names(label: str, given: object, size: int, prefix: str) -> list[str]:
    if given is None:
        return [f"{prefix}{k}" for k in range(size)]
    if isinstance(given, str | bytes | set | frozenset) or not isinstance(given, Iterable):
        raise ModelError(f"{label} must be a sequence of names, not {type(given).__name__}")
    names = list(map(str, given))
    if len(names) != size:
        raise ModelError(f"{label} has {len(names)} entries, but the model needs {size}")
    return names
