"""The passes behind `verify` and `judge`, each over the rows or over the columns. NaN in, NaN out."""

from libc.math cimport INFINITY, fabs

import numpy as np

from ...linalg._sparse cimport Csc
from ...linalg._double_double cimport DoubleDouble, add_product, subtract_column_dot


cdef struct Tally:
    double residual, largest, worth, unexplained_worth


cdef inline void count(Tally* tally, double whole, double excused, double divisor, double price) noexcept nogil:
    cdef double unexplained = max(whole - excused, 0.0)
    tally.residual, tally.largest = max(tally.residual, unexplained / divisor), max(tally.largest, whole)
    tally.worth += fabs(price) * whole
    tally.unexplained_worth += fabs(price) * unexplained


cdef inline double paired_bound(double multiplier, double lower, double upper) noexcept nogil:
    """In a minimisation, a positive multiplier belongs to the lower bound and a negative one to the upper."""
    return lower if multiplier > 0.0 else upper if multiplier < 0.0 else 0.0


def beyond_bounds(
    const double[::1] values, const double[::1] lower, const double[::1] upper, const double[::1] terms,
    const double[::1] prices, double rounding, double size, double allowance, bint by_terms
):
    """The fields of `Violations`, for values that should lie within their bounds.

    The share `rounding` of the terms is excused. The divisor is at most `size`, and at most `allowance`, which is
    multiplied by 1 + the terms if `by_terms`.
    """
    cdef Tally tally = Tally(0.0, 0.0, 0.0, 0.0)
    cdef double whole, not_finite = 0.0
    cdef Py_ssize_t k
    with nogil:
        for k in range(values.shape[0]):
            whole, not_finite = max(lower[k] - values[k], values[k] - upper[k]), not_finite + 0.0 * values[k]
            if whole > 0.0:
                count(
                    &tally, whole, rounding * fabs(terms[k]), min(size, allowance * (1 + by_terms * fabs(terms[k]))),
                    prices[k]
                )
    return tally.residual + not_finite, tally.largest, tally.worth, tally.unexplained_worth


def misfit_multipliers(
    const double[::1] multipliers, const double[::1] wanted, const double[::1] lower, const double[::1] upper,
    const double[::1] terms, const double[::1] prices, double rounding, double size, double allowance
):
    """Likewise, for multipliers that should be `wanted`, and should belong to no infinite bound."""
    cdef Tally tally = Tally(0.0, 0.0, 0.0, 0.0)
    cdef double whole, not_finite = 0.0
    cdef Py_ssize_t k
    with nogil:
        for k in range(multipliers.shape[0]):
            whole = fabs(wanted[k] - multipliers[k])
            if fabs(paired_bound(multipliers[k], lower[k], upper[k])) == INFINITY:
                whole += fabs(multipliers[k])
            not_finite += 0.0 * whole
            if whole > 0.0:
                count(&tally, whole, rounding * fabs(terms[k]), min(size, allowance * (1 + fabs(terms[k]))), prices[k])
    return tally.residual + not_finite, tally.largest, tally.worth, tally.unexplained_worth


def bound_value(const double[::1] multipliers, const double[::1] lower, const double[::1] upper):
    """The sum of multiplier times finite bound, as two numbers that add up to it, and the size of its terms."""
    cdef DoubleDouble total = DoubleDouble(0.0, 0.0)
    cdef double bound, terms = 0.0
    cdef Py_ssize_t k
    with nogil:
        for k in range(multipliers.shape[0]):
            bound = paired_bound(multipliers[k], lower[k], upper[k])
            if 0.0 < fabs(bound) < INFINITY:
                add_product(&total, bound, multipliers[k])
                terms += fabs(bound * multipliers[k])
    return total.high, total.low, terms


def ray_violations(
    const double[::1] ray, const double[::1] lower, const double[::1] upper, const double[::1] terms,
    double backward_error, bint is_direction
):
    """The sum of the sizes of a ray's entries, the largest that is forbidden, and whether each of those is negligible.

    A direction must not move toward a finite bound, and a multiplier must not belong to an infinite one.
    """
    cdef double total = 0.0, worst = 0.0, size, bound
    cdef bint negligible = True
    cdef Py_ssize_t k
    with nogil:
        for k in range(ray.shape[0]):
            size = fabs(ray[k])
            if size != 0.0:
                total, bound = total + size, paired_bound(-ray[k] if is_direction else ray[k], lower[k], upper[k])
                if (fabs(bound) < INFINITY) == is_direction:
                    worst, negligible = max(worst, size), negligible and size <= backward_error * fabs(terms[k])
    return total, worst + 0.0 * total, negligible


def plain_vertex(problem, const double[::1] x, const double[::1] y, const double[::1] z, double rounding, double most):
    """One pass for the usual vertex, which violates nothing but by the share `rounding` of the terms. None for another.

    No value or dual may exceed `most`. Returns the terms of the rows, the fields of the primal and of the dual
    `Violations`, and each objective with the size of its terms.
    """
    cdef Csc a = problem.a
    cdef const double[::1] c = problem.c, lower = problem.col_lower, upper = problem.col_upper
    cdef const double[::1] row_lower = problem.row_lower, row_upper = problem.row_upper
    sums = np.zeros(3 * a.rows + 1)
    cdef double[::1] terms = sums
    cdef DoubleDouble* activity = <DoubleDouble*>&terms[a.rows]
    cdef const double* duals = &y[0] if a.rows else NULL
    cdef DoubleDouble objective = DoubleDouble(problem.offset, 0.0), dual_objective = objective, reduced
    cdef Tally primal = Tally(0.0, 0.0, 0.0, 0.0), dual = primal
    cdef double objective_terms = 0.0, dual_terms = 0.0, size, value
    cdef bint is_plain = True
    cdef Py_ssize_t i, j, p
    with nogil:
        for j in range(a.columns):
            reduced = DoubleDouble(c[j], 0.0)
            size = fabs(c[j]) + subtract_column_dot(&reduced, a, j, duals)
            count(&dual, fabs(reduced.high + reduced.low - z[j]), rounding * size, 1.0, x[j])
            is_plain &= (lower[j] <= x[j]) & (x[j] <= upper[j]) & (fabs(x[j]) <= most)
            add_term(&dual_objective, &dual_terms, paired_bound(z[j], lower[j], upper[j]), z[j])
            if x[j] != 0.0:
                add_term(&objective, &objective_terms, c[j], x[j])
                for p in range(a.start[j], a.start[j + 1]):
                    add_product(activity + a.index[p], a.value[p], x[j])
                    terms[a.index[p]] += fabs(a.value[p] * x[j])
        for i in range(a.rows):
            value = activity[i].high + activity[i].low
            count(&primal, max(row_lower[i] - value, value - row_upper[i], 0.0), rounding * terms[i], 1.0, y[i])
            is_plain &= (fabs(y[i]) <= most) & (terms[i] < INFINITY)
            add_term(&dual_objective, &dual_terms, paired_bound(y[i], row_lower[i], row_upper[i]), y[i])
    # A multiplier of an infinite bound shows in the terms, and so does any NaN, there or in a worth.
    is_plain &= dual_terms + objective_terms + dual.worth < INFINITY
    if not (is_plain and primal.residual == dual.residual == 0.0):
        return None
    return (
        sums[: a.rows], (0.0, primal.largest, primal.worth, 0.0), (0.0, dual.largest, dual.worth, 0.0),
        (objective.high + objective.low, objective_terms), (dual_objective.high + dual_objective.low, dual_terms)
    )


cdef inline void add_term(DoubleDouble* total, double* terms, double a, double b) noexcept nogil:
    if a != 0.0:
        add_product(total, a, b)
        terms[0] += fabs(a * b)


def without_noise(
    const double[::1] multipliers, const double[::1] values, const double[::1] lower, const double[::1] upper,
    const double[::1] terms, double rounding, double far, double most, double allowance
):
    """The multipliers, with 0 for each that is the `rounding` of its terms, or is small and belongs to a far bound.

    Small is at most `most`, and at most `allowance` times 1 + the terms. Far is finite, and `far` times 1 + the value.
    """
    cleaned = np.empty(multipliers.shape[0])
    cdef double[::1] kept = cleaned
    cdef double size, bound
    cdef Py_ssize_t k
    with nogil:
        for k in range(multipliers.shape[0]):
            kept[k], size = multipliers[k], fabs(multipliers[k])
            bound = fabs(paired_bound(multipliers[k], lower[k], upper[k]))
            if size <= rounding * fabs(terms[k]) or (
                far * (1 + fabs(values[k])) < bound < INFINITY and size <= min(most, allowance * (1 + fabs(terms[k])))
            ):
                kept[k] = 0.0
    return cleaned


def largest_finite(*vectors):
    """The largest finite magnitude, or 0."""
    cdef const double[::1] vector
    cdef double largest = 0.0
    cdef Py_ssize_t k
    for vector in vectors:
        for k in range(vector.shape[0]):
            if largest < fabs(vector[k]) < INFINITY:
                largest = fabs(vector[k])
    return largest


def magnifications(Csc a, const double[::1] lower, const double[::1] upper):
    """For each row: the least that mending it by 1, with any one column that is not fixed, changes some other row."""
    found = np.zeros(a.rows)
    cdef double[::1] shares = found
    cdef double largest
    cdef Py_ssize_t i, j, p
    with nogil:
        for j in range(a.columns):
            if lower[j] < upper[j]:
                largest = 0.0
                for p in range(a.start[j], a.start[j + 1]):
                    largest = max(largest, fabs(a.value[p]))
                for p in range(a.start[j], a.start[j + 1]):
                    shares[a.index[p]] = max(shares[a.index[p]], fabs(a.value[p]) / largest)
        for i in range(a.rows):
            shares[i] = 1.0 / shares[i] if shares[i] > 0.0 else 1.0
    return found


def spread(Csc a):
    """The largest entry over the least, which no magnification exceeds."""
    cdef double most = 0.0, least = INFINITY
    cdef Py_ssize_t p
    for p in range(a.nonzeros):
        most, least = max(most, fabs(a.value[p])), min(least, fabs(a.value[p]))
    return max(most / least, 1.0)
