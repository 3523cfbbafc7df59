"""The arguments of an edit, checked. Whatever is not plainly in order goes through the checks of `Model`."""

from typing import Any, NamedTuple

import numpy as np

from ...errors import ModelError
from ...runtime.arrays import Floats, Ints, max_abs
from ...validation import checked_bound, checked_finite, checked_matrix, real_numbers
from ._entries import are_plain_bounds, lines_of


class Block(NamedTuple):
    """A matrix as its entries, of which no two are in one place."""

    height: int
    rows: Ints
    columns: Ints
    values: Floats


def finite_numbers(label: str, given: Any, size: int | None = None) -> Floats:
    """A vector, of `size` entries if that is given. One number stands for them all."""
    if _is_vector(given, size) and max_abs(given) < np.inf:
        vector: Floats = given
        return vector
    values = checked_finite(label, real_numbers(label, given))
    if values.ndim == 0:
        return np.full(1 if size is None else size, values)
    if not _is_vector(values, size):
        wanted = "be a vector" if size is None else f"have ({size},)"
        raise ModelError(f"{label} has shape {values.shape}, but must {wanted}")
    return values


def bounds(lower: Any, upper: Any, size: int) -> tuple[Floats, Floats]:
    if _is_vector(lower, size) and _is_vector(upper, size) and are_plain_bounds(lower, upper):
        return lower, upper
    return checked_bound("lower", lower, size, -np.inf), checked_bound("upper", upper, size, np.inf)


def block(given: Any, rows: int | None, columns: int) -> Block:
    """New columns, or new rows if their number is None. A vector is one of them, and None has no entries."""
    if given is None:
        return Block(rows or 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    is_sparse = hasattr(given, "tocsc")
    if not is_sparse:
        given = real_numbers("A", given)
    if given.shape == (0,) and (columns if rows is None else not columns):  # a loop found nothing to add
        return block(None, rows, columns)
    if given.ndim == 1:
        given = given.reshape((1, -1) if rows is None else (-1, 1))
    shape = given.shape
    if len(shape) != 2 or shape[1] != columns or rows not in (None, shape[0]):
        raise ModelError(f"A has shape {shape}, but must have ({'any' if rows is None else rows}, {columns})")
    if plain := _compressed(given) if is_sparse else _dense(given):
        return plain
    matrix = checked_matrix(given, columns)
    return Block(matrix.rows, matrix.indices, matrix.entry_columns(), matrix.data)


def _is_vector(given: Any, size: int | None) -> bool:
    is_array = type(given) is np.ndarray and given.dtype == np.float64 and given.flags.c_contiguous
    return is_array and given.ndim == 1 and size in (None, given.size)


def _dense(given: Any) -> Block | None:
    rows, columns = given.nonzero()
    values = given[rows, columns]
    is_finite = max_abs(values) < np.inf
    return Block(len(given), rows.astype(np.int32), columns.astype(np.int32), values) if is_finite else None


def _compressed(given: Any) -> Block | None:
    if given.format not in ("csr", "csc") or given.data.dtype != np.float64:
        return None
    by_row, (height, width) = given.format == "csr", given.shape
    start, index, values = given.indptr.astype(np.int32), given.indices.astype(np.int32), given.data.copy()
    lines = lines_of(start, index, values, width if by_row else height)
    if lines is None or start.size != 1 + (height if by_row else width):
        return None
    return Block(height, lines, index, values) if by_row else Block(height, index, lines, values)
