"""A linear program as the user states it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import ModelError

# A bound of this magnitude or more is no bound, as in HiGHS, CPLEX and SCIP.
INFINITE_BOUND = 1e20
# Kernels index with 32 bits, and the augmented system holds every row, every column and each entry twice.
MAX_SIZE = 2**29


class Model:
    """Optimise `c·x + offset` subject to `row_lower <= A x <= row_upper` and `col_lower <= x <= col_upper`.

    `A` is any SciPy sparse matrix or two-dimensional array; `None` means no rows. A scalar bound holds for every row
    or column, and `None` means no bound. The model keeps its own copy of every argument.
    """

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
    ) -> None:
        self.c = _finite("c", _numbers("c", c))
        if self.c.ndim != 1:
            raise ModelError(f"c must be a vector, but has shape {self.c.shape}")
        self.A = _matrix(A, self.c.size)
        self.row_lower = _bound("row_lower", row_lower, self.rows, -np.inf)
        self.row_upper = _bound("row_upper", row_upper, self.rows, np.inf)
        self.col_lower = _bound("col_lower", col_lower, self.columns, -np.inf)
        self.col_upper = _bound("col_upper", col_upper, self.columns, np.inf)
        constant = _finite("offset", _numbers("offset", offset))
        if constant.ndim != 0:
            raise ModelError(f"offset must be one number, but has shape {constant.shape}")
        self.offset = float(constant)
        self.maximize = bool(maximize)
        self.name = name
        self.row_names = _names("row_names", row_names, self.rows, "R")
        self.col_names = _names("col_names", col_names, self.columns, "C")
        self.warnings = list(warnings)  # what the reader had to assume

    @property
    def rows(self) -> int:
        return int(self.A.shape[0])

    @property
    def columns(self) -> int:
        return int(self.A.shape[1])

    @property
    def nonzeros(self) -> int:
        return int(self.A.nnz)

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {self.rows} rows, {self.columns} columns, {self.nonzeros} nonzeros>"


def _numbers(label: str, values: Any) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ModelError(f"{label} must hold real numbers: {error}") from None


def _finite(label: str, values: Floats) -> Floats:
    bad = np.flatnonzero(~np.isfinite(values))
    if bad.size:
        place = f"{label}[{bad[0]}]" if values.ndim else label
        raise ModelError(f"{place} is {values.flat[bad[0]]}; it must be a finite number")
    return values


def _matrix(given: Any, columns: int) -> Any:
    """`given` by columns, with sorted 32-bit indices, repeated entries added and zeros dropped."""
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
    given = sp.csc_array(given)
    arrays = _numbers("A", given.data), given.indices.astype(np.int32), given.indptr.astype(np.int32)
    matrix = sp.csc_array(arrays, shape=given.shape)
    try:
        matrix.check_format(full_check=True)
    except ValueError as error:
        raise ModelError(f"A is not a valid sparse matrix: {error}") from None
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    bad = np.flatnonzero(~np.isfinite(matrix.data))
    if bad.size:
        row, column = matrix.indices[bad[0]], np.searchsorted(matrix.indptr, bad[0], side="right") - 1
        raise ModelError(f"A[{row}, {column}] is {matrix.data[bad[0]]}; it must be a finite number")
    return matrix


def _bound(label: str, given: ArrayLike | None, size: int, absent: float) -> Floats:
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


def _names(label: str, given: Sequence[str] | None, size: int, prefix: str) -> list[str]:
    if given is None:
        return [f"{prefix}{k}" for k in range(size)]
    if len(given) != size:
        raise ModelError(f"{label} has {len(given)} entries, but the model needs {size}")
    return list(map(str, given))
