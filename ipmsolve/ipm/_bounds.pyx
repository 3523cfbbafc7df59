"""The passes over the bounds that set up the working form and its first point. See `form.py` for the notation."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ..linalg._sparse cimport Csc
from ._point cimport Point

import numpy as np

from ..errors import IndexLimitReached

cdef enum:
    # Columns are sorted by length up to this one. The end of a longer loop is not foreseen anyway.
    LONG = 255


def movable_columns(Csc a, const double[::1] lower, const double[::1] upper):
    """Those that are not fixed, by length, so that the processor can predict where each loop over a column ends."""
    cdef int[LONG + 2] start
    cdef Py_ssize_t j, length
    memset(start, 0, sizeof(start))
    for j in range(a.columns):
        start[min(a.start[j + 1] - a.start[j], LONG) + 1] += lower[j] != upper[j]
    for length in range(LONG + 1):
        start[length + 1] += start[length]
    columns = np.empty(start[LONG + 1], np.int32)
    cdef int[::1] column = columns
    for j in range(a.columns):
        if lower[j] != upper[j]:
            length = min(a.start[j + 1] - a.start[j], LONG)
            column[start[length]] = j
            start[length] += 1
    return columns


def find_pairs(const double[::1] lower, const double[::1] upper, const int[::1] cuts):
    """(owner, sign, bound, pair_cuts): the lower bounds' pairs and then the upper ones', each parted like `cuts`."""
    cdef Py_ssize_t j, side, part, count = 0, parts = cuts.shape[0] - 1
    for j in range(lower.shape[0]):
        if lower[j] != upper[j]:
            count += (fabs(lower[j]) < INFINITY) + (fabs(upper[j]) < INFINITY)
    if count >= 2**31:
        raise IndexLimitReached("the model has too many bounds for 32-bit indices")
    found = np.empty(count, np.int32), np.empty(count), np.empty(count), np.zeros(2 * parts + 1, np.int32)
    cdef int[::1] owner = found[0], pair_cuts = found[3]
    cdef double[::1] sign = found[1], bound = found[2]
    cdef double value
    count = 0
    for side in range(2):
        for part in range(parts):
            for j in range(cuts[part], cuts[part + 1]):
                value = upper[j] if side else lower[j]
                if fabs(value) < INFINITY and lower[j] != upper[j]:
                    owner[count], sign[count], bound[count], count = j, 1 - 2 * side, value, count + 1
            pair_cuts[side * parts + part + 1] = count
    return found


def estimate_pairs(form, Point point, const double[::1] reduced_cost):
    """Set t from v, and z from the reduced costs of all variables. The two pairs of a boxed variable share that."""
    cdef const int[::1] owner = form.owner
    cdef const double[::1] sign = form.sign, bound = form.bound, lower = form.lower, upper = form.upper
    cdef Py_ssize_t j, k
    for k in range(point.pairs):
        j = owner[k]
        point.t_[k] = sign[k] * (point.v_[j] - bound[k])
        point.z_[k] = sign[k] * reduced_cost[j] * (0.5 if -INFINITY < lower[j] and upper[j] < INFINITY else 1.0)


def shift_inside(Point point, double least, double share, double far, double size):
    """Make t and z positive, by `least` plus a `share` of the worst violation. Then shift each by half its mean,
    weighted by the other, to even out the products. A slack counts as at most `far` times the least one plus `size`."""
    cdef double* t = point.t_
    cdef double* z = point.z_
    cdef double least_t = INFINITY, least_z = INFINITY, half = 0.0, sum_t = 0.0, sum_z = 0.0, near
    cdef Py_ssize_t k
    for k in range(point.pairs):
        least_t, least_z = min(least_t, t[k]), min(least_z, z[k])
    cdef double shift_t = least + share * max(-least_t, 0.0), shift_z = least + share * max(-least_z, 0.0)
    cdef double limit = far * (least_t + shift_t + size)
    for k in range(point.pairs):
        t[k], z[k] = t[k] + shift_t, z[k] + shift_z
        near = min(t[k], limit)
        half, sum_t, sum_z = half + 0.5 * near * z[k], sum_t + near, sum_z + z[k]
    # The multiplier of a bound that is further off is cut to match.
    for k in range(point.pairs):
        t[k], z[k] = t[k] + half / sum_z, (z[k] + half / sum_t) * (min(t[k], limit) / t[k])
