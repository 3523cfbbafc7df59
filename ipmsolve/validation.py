"""Turns what a user gives for a model's costs, matrix, bounds and names into arrays, or raises `ModelError`."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import ModelError
from .runtime.arrays import Floats
from .runtime.csc import CscArrays

# A bound of this magnitude or more is no bound, as in HiGHS, CPLEX and SCIP.
INFINITE_BOUND = 1e20
# Kernels index with 32 bits, and the augmented system holds every row, every column and each entry twice.
MAX_SIZE = 2**29


def real_numbers(label: str, values: Any) -> Floats:
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        if hasattr(values, "mask") and np.ma.is_masked(values):  # converting would uncover what the mask hides
            raise TypeError("it has masked entries")
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ModelError(f"{label} must hold real numbers: {error}") from None


def checked_finite(label: str, values: Floats) -> Floats:
    bad = np.flatnonzero(~np.isfinite(values))
    if bad.size:
        place = f"{label}[{bad[0]}]" if values.ndim else label
        raise ModelError(f"{place} is {values.flat[bad[0]]}; it must be a finite number")
    return values


def checked_costs(given: ArrayLike) -> Floats:
    costs = checked_finite("c", real_numbers("c", given))
    if costs.ndim != 1:
        raise ModelError(f"c must be a vector, but has shape {costs.shape}")
    return costs


def checked_offset(given: float) -> float:
    constant = checked_finite("offset", real_numbers("offset", given))
    if constant.ndim != 0:
        raise ModelError(f"offset must be one number, but has shape {constant.shape}")
    return float(constant)


def checked_count(label: str, given: Any) -> int:
    count = real_numbers(label, given)
    if count.ndim or not 0 <= count <= MAX_SIZE or count % 1:
        raise ModelError(f"{label} must be a count, not {given!r}")
    return int(count)


def checked_matrix(given: Any, columns: int) -> CscArrays:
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
        given = real_numbers("A", given)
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
        copy.data = real_numbers("A", copy.data)
    return copy


def checked_bound(label: str, given: Any, size: int, absent: float) -> Floats:
    """`absent` is the infinity that means no bound on this side."""
    if isinstance(given, list | tuple) or (getattr(given, "dtype", None) == np.object_ and np.ndim(given)):
        given = [absent if entry is None else entry for entry in given]
    values = real_numbers(label, absent if given is None else given)
    if values.ndim == 0:
        values = np.full(size, values)
    if values.shape != (size,):
        raise ModelError(f"{label} has shape {values.shape}, but the model needs ({size},)")
    huge = np.abs(values) >= INFINITE_BOUND
    values[huge] = np.copysign(np.inf, values[huge])
    bad = np.flatnonzero(np.isnan(values) | (values == -absent))
    if bad.size:
        reason = " (a magnitude of 1e20 or more is infinite)" if huge[bad[0]] else ""
        raise ModelError(f"{label}[{bad[0]}] is {values[bad[0]]}; it must be a finite number or {absent}{reason}")
    return values


def checked_names(label: str, given: object, size: int, prefix: str) -> list[str]:
    if given is None:
        return [f"{prefix}{k}" for k in range(size)]
    if isinstance(given, str | bytes | set | frozenset) or not isinstance(given, Iterable):
        raise ModelError(f"{label} must be a sequence of names, not {type(given).__name__}")
    names = list(map(str, given))
    if len(names) != size:
        raise ModelError(f"{label} has {len(names)} entries, but the model needs {size}")
    return names
