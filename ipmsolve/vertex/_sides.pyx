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


def rest(Tableau t not None, const double[::1] lowers, const double[::1] uppers, const double[::1] costs):
    """Take these bounds and costs, and put each nonbasic variable on its side's bound, or the nearest, or else 0.

    Returns whether a value has moved, and whether a cost has.
    """
    cdef bint moved = False, repriced = False
    cdef double lower, upper, value
    cdef int j
    with nogil:
        for j in range(t.size):
            lower, upper = lowers[j], uppers[j]
            repriced |= t.cost_[j] != costs[j]
            t.lower_[j], t.upper_[j], t.cost_[j] = lower, upper, costs[j]
            if t.side_[j] == BASIC:
                continue
            if lower == upper:
                t.side_[j] = FIXED
            elif lower == -INFINITY:
                t.side_[j] = SUPERBASIC if upper == INFINITY else UPPER
            elif upper == INFINITY:
                t.side_[j] = LOWER
            elif t.side_[j] != LOWER and t.side_[j] != UPPER:
                t.side_[j] = LOWER if t.value_[j] - lower <= upper - t.value_[j] else UPPER
            value = upper if t.side_[j] == UPPER else 0.0 if t.side_[j] == SUPERBASIC else lower
            moved |= t.value_[j] != value
            t.value_[j] = value
    return moved, repriced


def keeps_basis(Tableau old not None, revision):
    """Whether as many basic variables outlive a revision as rows do."""
    cdef const int[::1] rows = revision.rows, columns = revision.columns
    cdef Py_ssize_t k, count = 0
    for k in range(columns.shape[0]):
        count += old.side_[columns[k]] == BASIC
    for k in range(rows.shape[0]):
        count += old.side_[old.size - old.rows + rows[k]] == BASIC
    return count == rows.shape[0]


def carry_over(Tableau old not None, Tableau t not None, revision):
    """Give a new tableau the basis, which the revision keeps, and the weights. New rows are basic.

    If B is the same, so are the factors, which `t` must have been given.
    """
    cdef const int[::1] rows = revision.rows, columns = revision.columns, touched = revision.entries[1]
    cdef int[::1] basic = np.full(old.rows + t.rows, -1, np.int32)  # by old position, and then for the new rows
    cdef const double[::1] old_weights = old.edge_weights
    cdef double[::1] weights = t.edge_weights
    cdef int n = t.size - t.rows, count = 0, j, origin, p
    cdef bint is_same = t.rows == old.rows == rows.shape[0] and not old.basis.stale
    for j in range(t.size):
        if j < columns.shape[0] or n <= j < n + rows.shape[0]:
            origin = columns[j] if j < n else old.size - old.rows + rows[j - n]
            t.side_[j], t.value_[j], t.reduced_[j] = old.side_[origin], old.value_[origin], old.reduced_[origin]
            if t.side_[j] == BASIC:
                basic[old.basis.position_view[origin]] = j
        elif j < n:
            t.side_[j] = SUPERBASIC  # at 0, from where `rest` takes it to the nearest bound
        else:
            t.side_[j], basic[old.rows + j - n] = BASIC, j
    for p in range(basic.shape[0]):
        if basic[p] >= 0:
            basic[count], weights[count] = basic[p], old_weights[p] if p < old.rows else 1.0
            count += 1
    for p in range(touched.shape[0]):
        is_same &= t.side_[touched[p]] != BASIC
    t.basis.place(basic, is_same)


def rounded_values(Tableau t not None, const double[::1] unit):
    """The values in the given units, with a row's as its activity.

    A basic one that is all but 0, or all but on a bound, is so exactly.
    """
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
            rounded[j] = (value if j < t.size - t.rows else 0.0 - value) * unit[j]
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
            d = d if j < t.size - t.rows else -d
            rounded[j] = d * unit[j] if size > ROUNDED_ZERO * t.dual_tolerance_[j] else 0.0
    return multipliers
