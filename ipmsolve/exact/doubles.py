"""Which numbers a model's doubles stand for, when nobody has said.

`--exact` is told. The default is not, and must not conclude from 0.1 + 0.2 ≠ 0.3 that an unbounded model has an
optimum. So doubles that are all short decimals stand for those. Any others are themselves, though a long one was likely
rounded.
"""

from copy import copy

import numpy as np

from ..model import VECTORS, Model, Rationals, keep_as_read
from ..runtime.arrays import Floats, Mask

# A double whose significand has no more bits than this is short. One rounded number in 500 is so by chance.
SHORT_BITS = 44
# Every decimal of this many digits can be told from its double.
SHORT_DIGITS = 15


def intended_rationals(model: Model) -> Rationals:
    values = np.concatenate([model.csc.data, *(getattr(model, label) for label in VECTORS)])
    if not _are_decimals(np.unique(values[np.isfinite(values)])):
        return model.rationals()
    typed = copy(model)
    keep_as_read(typed, {})
    return typed.rationals()


def intended_ratios(values: Floats) -> list[tuple[int, int]]:
    if not _are_decimals(values):
        return [value.as_integer_ratio() for value in values.tolist()]
    from ..runtime.rationals import shortest_decimal

    return [shortest_decimal(value) for value in values.tolist()]


def likely_rounded(values: Floats) -> Mask:
    return np.zeros(values.size, np.bool_) if _are_decimals(np.unique(values)) else _is_long(values)


def _is_long(values: Floats) -> Mask:
    """Below 2⁵³ a whole number is taken as exact."""
    is_whole = (values == np.rint(values)) & (np.abs(values) <= 2.0**53)
    long: Mask = (np.ldexp(np.frexp(values)[0], SHORT_BITS) % 1 != 0) & ~is_whole
    return long


def _are_decimals(values: Floats) -> bool:
    """Whether all are short decimals, and some are not short as doubles."""
    return bool(_is_long(values).any()) and all(float(f"{v:.{SHORT_DIGITS}g}") == v for v in values.tolist())
