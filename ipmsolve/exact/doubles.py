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
# Every decimal of this many digits can be told from its double. But programs print 15, so only shorter ones look meant.
SHORT_DIGITS, MEANT_DIGITS = 15, 13
# The relative error of a number that was printed so, and of a double that was rounded a few times.
DECIMAL_ROUNDING, BINARY_ROUNDING = 5e-15, 2.0**-51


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


def likely_errors(values: Floats) -> Floats:
    """By how much rounding may have moved each value; 0 if it looks as it was meant."""
    distinct, which = np.unique(values, return_inverse=True)
    if _are_decimals(distinct):
        shares = DECIMAL_ROUNDING * np.array([not _has_digits(value, MEANT_DIGITS) for value in distinct.tolist()])
    else:
        shares = BINARY_ROUNDING * _is_long(distinct)
    errors: Floats = shares[which] * np.abs(values)
    return errors


def _is_long(values: Floats) -> Mask:
    """Below 2⁵³ a whole number is taken as exact."""
    is_whole = (values == np.rint(values)) & (np.abs(values) <= 2.0**53)
    long: Mask = (np.ldexp(np.frexp(values)[0], SHORT_BITS) % 1 != 0) & ~is_whole
    return long


def _are_decimals(values: Floats) -> bool:
    """Whether all are short decimals, and some are not short as doubles."""
    return bool(_is_long(values).any()) and all(_has_digits(value, SHORT_DIGITS) for value in values.tolist())


def _has_digits(value: float, digits: int) -> bool:
    return float(f"{value:.{digits}g}") == value
