"""The arguments of an edit, checked and copied. Numbers obey the rules of `Model`, whose checks are used."""

from typing import Any

import numpy as np

from ...errors import ModelError
from ...model import CscArrays, _bound, _finite, _matrix, _numbers
from ...runtime.arrays import Floats


def finite_numbers(label: str, given: Any, size: int | None = None) -> Floats:
    """A vector of `size` entries, if that is given. One number stands for them all."""
    values = _finite(label, _numbers(label, given))
    if values.ndim == 0:
        return np.full(1 if size is None else size, values)
    if values.ndim != 1 or size not in (None, values.size):
        raise ModelError(
            f"{label} has shape {values.shape}, but "
            + (f"must have ({size},)" if size is not None else "must be a vector")
        )
    return values


def bounds(lower: Any, upper: Any, size: int) -> tuple[Floats, Floats]:
    return _bound("lower", lower, size, -np.inf), _bound("upper", upper, size, np.inf)


def block(given: Any, rows: int | None, columns: int) -> CscArrays:
    """New columns, or new rows if their number is None. A vector is one of them."""
    if given is None:
        return CscArrays(rows or 0, np.zeros(columns + 1, np.int32), np.zeros(0, np.int32), np.zeros(0))
    if not hasattr(given, "tocsc"):
        given = _numbers("A", given)
    if given.ndim == 1:
        given = given.reshape((1, -1) if rows is None else (-1, 1))
    if given.ndim != 2 or given.shape[1] != columns or rows not in (None, given.shape[0]):
        raise ModelError(f"A has shape {given.shape}, but must have ({'any' if rows is None else rows}, {columns})")
    return _matrix(given, columns)
