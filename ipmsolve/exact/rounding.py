"""Exact vectors as users get them: as fractions, and correctly rounded to doubles."""

from fractions import Fraction
from math import inf
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from ..runtime.arrays import Floats
from .effort import Effort
from .linear.sparse import Number, Scaled, typical_bits

# A greatest common divisor costs about as much as a product of numbers this many times as long.
DIVISOR_LENGTHS = 6
# Up to this length of a denominator, it is quicker to let `Fraction` reduce again.
SHORT_BITS = 128


@Rational.register
class _Reduced(NamedTuple):
    """`Fraction` trusts a `Rational` to be in lowest terms. Two integers it would reduce, in quadratic time."""

    numerator: int
    denominator: int


def to_fraction(value: Number) -> Fraction:
    numerator, denominator = int(value.numerator), int(value.denominator)
    if denominator.bit_length() <= SHORT_BITS:
        return Fraction(numerator, denominator)
    reduced: Any = _Reduced(numerator, denominator)
    return Fraction(reduced)


def to_fractions(vector: Scaled, effort: Effort) -> list[Fraction]:
    (values, scale), places = vector, np.flatnonzero(vector.values)
    result = np.full(values.size, Fraction(0), object)
    for part in effort.slices(places.size, DIVISOR_LENGTHS * typical_bits(values[places]), scale.bit_length()):
        result[places[part]] = [to_fraction(value) for value in values[places[part]] / mpq(scale)]
    return list(result)


def to_float(numerator: int, denominator: int) -> float:
    """Python's quotient of integers is correctly rounded."""
    try:
        return numerator / denominator
    except OverflowError:
        return inf if numerator > 0 else -inf


def to_floats(vector: Scaled, effort: Effort) -> Floats:
    (values, scale), places = vector, np.flatnonzero(vector.values)
    result, scale = np.zeros(values.size), int(scale)
    for part in effort.slices(places.size, DIVISOR_LENGTHS * typical_bits(values[places])):
        chosen = places[part]
        result[chosen] = [to_float(int(value.numerator), int(value.denominator) * scale) for value in values[chosen]]
    return result
