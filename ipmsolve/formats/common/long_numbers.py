"""Numbers that their doubles do not give back: fractions, decimals of over 15 digits, and sums.

Python's `int` refuses a text of over 4300 digits, and `Decimal` does not.
"""

import re
from decimal import Decimal
from fractions import Fraction
from math import inf, log2

from ...runtime.rationals import shortest_decimal

# A number within these limits is converted in milliseconds, and takes a few kilobytes.
MAX_DIGITS = 20_000
MAX_EXPONENT = 5_000
MAX_SUM_BITS = (MAX_DIGITS + MAX_EXPONENT) * log2(10)
EXPONENT = re.compile(r"[eE][+-]?0*(\d*)")


def parsed(text: str) -> Fraction:
    """A decimal or `p/q`, whose form has been checked. The message of a ValueError has {} in place of the text."""
    text = text.lower().replace("d", "e")
    if len(text) > MAX_DIGITS:
        raise ValueError(f"a number that is kept exactly may have at most {MAX_DIGITS} digits, unlike {{}}")
    if "/" in text:
        numerator, denominator = (int(Decimal(part)) for part in text.split("/"))
        if not denominator:
            raise ValueError("the fraction {} divides by zero")
        return Fraction(numerator, denominator)
    if (exponent := EXPONENT.search(text)) and float(exponent[1] or 0) > MAX_EXPONENT:
        raise ValueError(f"a number that is kept exactly may have an exponent within ±{MAX_EXPONENT}, unlike {{}}")
    return Fraction(Decimal(text))


def added(first: Fraction, second: Fraction) -> Fraction:
    """Raises ValueError for a sum that outgrows any number, as one of many fractions soon does."""
    total = first + second
    if total.denominator.bit_length() > MAX_SUM_BITS:
        raise ValueError(f"a sum that is kept exactly may have at most {MAX_DIGITS + MAX_EXPONENT} digits")
    return total


def rounded(number: Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return inf if number > 0 else -inf


def short(value: float) -> Fraction:
    """The number behind a finite double that has no long one."""
    return Fraction(*shortest_decimal(float(value)))
