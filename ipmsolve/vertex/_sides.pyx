"""Where each variable of the tableau stands: putting it there, and reading off a solution and the words of a basis."""

from libc.math cimport INFINITY, fabs

import numpy as np

from ..errors import ModelError
from ..result import Basis
from ._tableau cimport BASIC, FIXED, SUPERBASIC, LOWER, UPPER, Tableau

# By side. A row's variable is its negated activity, so its sides are the other way round.
cdef tuple COLUMN_WORDS = ("basic", "lower", "upper", "free"), ROW_WORDS = ("basic", "upper", "lower", "free")
# A basic value or a reduced cost is the rounding of the data, and so 0, below this share of its tolerance.
cdef double ROUNDED_ZERO = 1e-5


def take_words(Tableau t not None, basis):
    """Set the sides from a basis of the right lengths."""
    if len(basis.columns) != t.size - t.rows or len(basis.rows) > t.rows:
        raise ModelError("the basis is one of another model")
    take(t.side_, list(basis.columns), COLUMN_WORDS)
    take(t.side_ + t.size - t.rows, list(basis.rows), ROW_WORDS)


cdef int take(signed char* side, list given, tuple words) except -1:
    cdef Py_ssize_t j, code
    for j in range(len(given)):
        for code in range(len(words)):
            if given[j] is words[code]:
                break
        else:
            if not isinstance(given[j], str) or given[j] not in words:
                raise ModelError(f"the basis has the entry {given[j]!r}; each must be one of {', '.join(COLUMN_WORDS)}")
            code = words.index(given[j])
        side[j] = code
    return 0


def basis_words(Tableau t not None, int rows):
    """A fixed variable is on the bound that its reduced cost belongs to, and on its lower one if that is 0."""
    cdef int j, n = t.size - t.rows
    return Basis(
        [COLUMN_WORDS[t.side_[j] if t.side_[j] != FIXED else UPPER if t.reduced_[j] < 0 else LOWER] for j in range(n)],
        [
            ROW_WORDS[t.side_[j] if t.side_[j] != FIXED else LOWER if t.reduced_[j] > 0 else UPPER]
            for j in range(n, n + rows)
        ],
    )


def rest(Tableau t not None):
    """Put each nonbasic variable on its side's bound. If it has no such bound, it takes the nearest, or else 0."""
    cdef double lower, upper
    cdef int j
    with nogil:
        for j in range(t.size):
            if t.side_[j] == BASIC:
                continue
            lower, upper = t.lower_[j], t.upper_[j]
            if lower == upper:
                t.side_[j] = FIXED
            elif lower == -INFINITY:
                t.side_[j] = SUPERBASIC if upper == INFINITY else UPPER
            elif upper == INFINITY:
                t.side_[j] = LOWER
            elif t.side_[j] != LOWER and t.side_[j] != UPPER:
                t.side_[j] = LOWER if t.value_[j] - lower <= upper - t.value_[j] else UPPER
            t.value_[j] = upper if t.side_[j] == UPPER else 0.0 if t.side_[j] == SUPERBASIC else lower


def rounded_values(Tableau t not None, const double[::1] unit):
    """The values in the given units. A basic one that is all but 0, or all but on a bound, is so exactly."""
    values = np.empty(t.size)
    cdef double[::1] rounded = values
    cdef double value, near
    cdef int j
    with nogil:
        for j in range(t.size):
            value, near = t.value_[j], ROUNDED_ZERO * t.primal_tolerance_[j]
            if t.side_[j] == BASIC:
                value = 0.0 if fabs(value) <= near else value
                value = t.lower_[j] if fabs(value - t.lower_[j]) <= near else value
                value = t.upper_[j] if fabs(value - t.upper_[j]) <= near else value
            rounded[j] = value * unit[j]
    return values


def rounded_multipliers(Tableau t not None, const double[::1] unit):
    """The reduced costs likewise. One that has the wrong sign, which its tolerance allows, becomes 0."""
    multipliers = np.empty(t.size)
    cdef double[::1] rounded = multipliers
    cdef double d, size
    cdef int j
    with nogil:
        for j in range(t.size):
            d = t.reduced_[j]
            size = d if t.side_[j] == LOWER else -d if t.side_[j] == UPPER else fabs(d) if t.side_[j] == FIXED else 0.0
            rounded[j] = d * unit[j] if size > ROUNDED_ZERO * t.dual_tolerance_[j] else 0.0
    return multipliers
