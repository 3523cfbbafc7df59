"""The passes by which a `TableauForm` follows its problem from one solve to the next."""

from libc.math cimport INFINITY, fabs, frexp, ldexp
from libc.stdint cimport int64_t
from libc.string cimport memcpy

import numpy as np

cdef enum:
    # No new row or column is scaled by a larger power of two, which could take its bounds out of range.
    MOST_EXPONENT = 64


cdef struct Sizes:
    int64_t exponents, count  # of the numbers that are finite and not 0


cdef inline double counted(Sizes* sizes, double number) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &number, sizeof(double))
    cdef int64_t exponent = (bits >> 52) & 2047, is_finite = (exponent != 0) & (exponent != 2047)
    sizes.exponents += is_finite * (exponent - 1023)
    sizes.count += is_finite
    return number


def scaled_vectors(problem, const double[::1] primal_unit, const double[::1] dual_unit):
    """The lower and upper bounds and the costs of all variables, in these units.

    With them, the mean binary exponents of the bounds and of the costs, and whether some pair of bounds crosses.
    """
    cdef const double[::1] c = problem.c, col_lower = problem.col_lower, col_upper = problem.col_upper
    cdef const double[::1] row_lower = problem.row_lower, row_upper = problem.row_upper
    cdef Py_ssize_t n = c.shape[0], size = primal_unit.shape[0], i, j
    vectors = np.empty((3, size))
    cdef double[:, ::1] scaled = vectors
    cdef Sizes bounds = Sizes(0, 0), costs = Sizes(0, 0)
    cdef double inverse
    cdef bint is_crossed = False
    with nogil:
        scaled[0, size - 1], scaled[1, size - 1], scaled[2, size - 1] = -INFINITY, INFINITY, 0.0  # if there is no row
        for j in range(n):
            inverse = 1.0 / primal_unit[j]
            scaled[0, j] = counted(&bounds, col_lower[j] * inverse)
            scaled[1, j] = counted(&bounds, col_upper[j] * inverse)
            scaled[2, j] = counted(&costs, c[j] / dual_unit[j])
            is_crossed |= col_lower[j] > col_upper[j]
        for i in range(row_lower.shape[0]):
            inverse = -1.0 / primal_unit[n + i]
            scaled[0, n + i] = counted(&bounds, row_upper[i] * inverse)
            scaled[1, n + i] = counted(&bounds, row_lower[i] * inverse)
            scaled[2, n + i] = 0.0
            is_crossed |= row_lower[i] > row_upper[i]
    exponents = bounds.exponents / <double>max(bounds.count, 1), costs.exponents / <double>max(costs.count, 1)
    return (vectors[0], vectors[1], vectors[2]), exponents, is_crossed


def revised_factors(revision, const double[::1] old_rows, const double[::1] old_columns):
    """Factors for the rows and the columns of the new matrix, and the largest scaled entry among those that were set.

    Old lines keep theirs. New rows and then new columns are scaled so that their largest entry is in [1, 2).
    """
    cdef const int[::1] kept_rows = revision.rows, kept_columns = revision.columns
    cdef const int[::1] i = revision.entries[0], j = revision.entries[1]
    cdef const double[::1] entry = revision.entries[2]
    row_factors, column_factors = np.zeros(revision.a.rows), np.zeros(revision.a.columns)
    cdef double[::1] rows = row_factors, columns = column_factors
    cdef Py_ssize_t m = kept_rows.shape[0], n = kept_columns.shape[0], k
    cdef double largest = 0.0
    with nogil:
        for k in range(m):
            rows[k] = old_rows[kept_rows[k]]
        for k in range(n):
            columns[k] = old_columns[kept_columns[k]]
        for k in range(entry.shape[0]):
            if i[k] >= m and j[k] < n:
                rows[i[k]] = max(rows[i[k]], fabs(entry[k]) * columns[j[k]])
        for k in range(m, rows.shape[0]):
            rows[k] = factor_for(rows[k])
        for k in range(entry.shape[0]):
            if j[k] >= n:
                columns[j[k]] = max(columns[j[k]], fabs(entry[k]) * rows[i[k]])
        for k in range(n, columns.shape[0]):
            columns[k] = factor_for(columns[k])
        for k in range(entry.shape[0]):
            largest = max(largest, fabs(entry[k]) * rows[i[k]] * columns[j[k]])
    return row_factors, column_factors, largest


cdef inline double factor_for(double largest) noexcept nogil:
    cdef int exponent
    frexp(largest, &exponent)
    return ldexp(2.0, -max(min(exponent, MOST_EXPONENT), -MOST_EXPONENT))
