"""The passes behind scaling: over a matrix for its factors, and over vectors for their typical size."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

import numpy as np

from ._sparse cimport Csc

cdef enum:
    FRACTION_BITS = 52
    EXPONENTS = 2048  # the last is that of infinity

# Added to the bits of a double, it carries into the exponent if the significand is √2 or more.
cdef uint64_t CARRY = <uint64_t>((2 - sqrt(2)) * 2.0**FRACTION_BITS)


cdef inline int _exponent(double value) noexcept nogil:
    """That of the power of two which is nearest to |value| in logarithm, as a normal double stores it."""
    cdef uint64_t bits
    value = fabs(value)
    memcpy(&bits, &value, sizeof(double))
    return min(max(<int>((bits + CARRY) >> FRACTION_BITS), 1), EXPONENTS - 2)


cdef inline double _power(uint64_t exponent) noexcept nogil:
    cdef double value
    exponent <<= FRACTION_BITS
    memcpy(&value, &exponent, sizeof(double))
    return value


cdef void _geometric_sweep(Csc a, double* row_scale, double* column_scale, double* smallest,
                           double* largest) noexcept nogil:
    """Rescale each column, then each row, so that its largest and smallest entries multiply to 1."""
    cdef double low, high, size
    cdef Py_ssize_t i, j, p
    for i in range(a.rows):
        smallest[i], largest[i] = INFINITY, 0.0
    for j in range(a.columns):
        low, high = INFINITY, 0.0
        for p in range(a.start[j], a.start[j + 1]):
            size = fabs(a.value[p]) * row_scale[a.index[p]]
            low, high = min(low, size), max(high, size)
        if high > 0.0:
            column_scale[j] = 1.0 / (sqrt(low) * sqrt(high))
        for p in range(a.start[j], a.start[j + 1]):
            i, size = a.index[p], fabs(a.value[p]) * column_scale[j]
            smallest[i], largest[i] = min(smallest[i], size), max(largest[i], size)
    for i in range(a.rows):
        if largest[i] > 0.0:
            row_scale[i] = 1.0 / (sqrt(smallest[i]) * sqrt(largest[i]))


cdef double _ruiz_sweep(Csc a, double* row_scale, double* column_scale, double* largest) noexcept nogil:
    """Divide each row and each column by the square root of its largest entry.

    Returns the factor by which the furthest of those entries was off 1.
    """
    cdef double high, size, most = 1.0, least = 1.0
    cdef Py_ssize_t i, j, p
    memset(largest, 0, a.rows * sizeof(double))
    for j in range(a.columns):
        high = 0.0
        for p in range(a.start[j], a.start[j + 1]):
            i = a.index[p]
            size = fabs(a.value[p]) * row_scale[i] * column_scale[j]
            high, largest[i] = max(high, size), max(largest[i], size)
        if high > 0.0:
            column_scale[j] /= sqrt(high)
            most, least = max(most, high), min(least, high)
    for i in range(a.rows):
        if largest[i] > 0.0:
            row_scale[i] /= sqrt(largest[i])
            least = min(least, largest[i])
    return max(most, 1.0 / least)


cdef double _round(double* factors, Py_ssize_t size) noexcept nogil:
    """Make each a power of two, and return the largest over the least."""
    cdef double most = 0.0, least = INFINITY
    cdef Py_ssize_t k
    for k in range(size):
        factors[k] = _power(_exponent(factors[k]))
        most, least = max(most, factors[k]), min(least, factors[k])
    return most / least


cdef bint _has_only_ones(Csc a) noexcept nogil:
    cdef Py_ssize_t p
    for p in range(a.nonzeros):
        if fabs(a.value[p]) != 1.0:
            return False
    return True


def sweep(Csc a, int geometric_sweeps, int most_ruiz_sweeps, double balanced):
    """Factors for the rows and for the columns, and the wider of their two spreads."""
    factors = np.empty(a.rows + a.columns + 1)
    cdef double[::1] scale = factors, room = np.empty(2 * a.rows + 1)
    cdef double spread = 1.0
    cdef int _
    with nogil:
        scale[:] = 1.0
        if not _has_only_ones(a):
            for _ in range(geometric_sweeps):
                _geometric_sweep(a, &scale[0], &scale[a.rows], &room[0], &room[a.rows])
            for _ in range(most_ruiz_sweeps):
                if _ruiz_sweep(a, &scale[0], &scale[a.rows], &room[0]) <= balanced:
                    break
            spread = max(_round(&scale[0], a.rows), _round(&scale[a.rows], a.columns))
    return factors[: a.rows], factors[a.rows : a.rows + a.columns], spread


# How many finite nonzero values round to each power of two. Rounding keeps their order, so it shows their median.
cdef struct Census:
    Py_ssize_t total
    int least  # of the exponents
    unsigned int[EXPONENTS] counts


cdef inline void _clear(Census* census) noexcept nogil:
    memset(census, 0, sizeof(Census))
    census.least = EXPONENTS


cdef inline void _count(Census* census, double value) noexcept nogil:
    if 0.0 < fabs(value) < INFINITY:
        census.counts[_exponent(value)] += 1
        census.total, census.least = census.total + 1, min(census.least, _exponent(value))


cdef double _median(const Census* census, double if_none) noexcept nogil:
    cdef Py_ssize_t exponent, seen = 0
    for exponent in range(census.least, EXPONENTS):
        seen += census.counts[exponent]
        if 2 * seen >= census.total:
            return _power(exponent)
    return if_none


def typical_size(const double[::1] values):
    """The median magnitude of the finite nonzero values, as a power of two. It ignores a few huge ones."""
    cdef Census census
    cdef Py_ssize_t k
    _clear(&census)
    for k in range(values.shape[0]):
        _count(&census, values[k])
    return _median(&census, 1.0)


def typical_ends(const double[::1] lower, const double[::1] upper):
    """The typical size of the ends of some intervals, and that of their distances from 0, or else infinity."""
    cdef Census ends, distances
    cdef Py_ssize_t k
    _clear(&ends)
    _clear(&distances)
    for k in range(min(lower.shape[0], upper.shape[0])):
        _count(&ends, lower[k])
        _count(&ends, upper[k])
        _count(&distances, min(max(lower[k], 0.0), upper[k]))
    return _median(&ends, 1.0), _median(&distances, INFINITY)


def extreme_sizes(*vectors):
    """The least and the largest magnitude that is finite and not 0; infinity and 0 if there is none."""
    cdef const double[::1] vector
    cdef double least = INFINITY, largest = 0.0, size
    cdef Py_ssize_t k
    for vector in vectors:
        for k in range(vector.shape[0]):
            size = fabs(vector[k])
            if 0.0 < size < INFINITY:
                least, largest = min(least, size), max(largest, size)
    return least, largest
