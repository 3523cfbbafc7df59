"""A triangular crash basis, in the manner of Bixby (1992)."""

from libc.math cimport INFINITY, fabs

import numpy as np

from ..linalg._sparse cimport Csc

# A pivot is at least this share of the largest entry of its column.
cdef double THRESHOLD = 0.5

cdef enum:
    UNWANTED = 3  # more than a column has bounds


def crash_basis(Csc a not None, const double[::1] lower, const double[::1] upper, const double[::1] cost):
    """m columns of [A I], whose variables have these bounds and costs.

    A column that is alone in an equation must be basic. Next come the free columns and those without a cost, which
    leave y at 0: the loosest first, and then the shortest. Each takes a row in which no earlier one has an entry. That
    must be an equation, whose own variable is of no use in a basis, unless the column is free.
    """
    basic, ranks = np.arange(a.columns, a.columns + a.rows, dtype=np.int32), np.empty(a.columns, np.int64)
    cdef int[::1] holder = basic, entries = np.zeros(a.rows, np.int32)
    cdef long long[::1] rank = ranks
    cdef long long kinds = a.rows + 1, bounds
    cdef const Py_ssize_t[::1] order
    cdef double largest, pivot
    cdef int n = a.columns, k, j, p, i, row
    for p in range(a.nonzeros):
        entries[a.index[p]] += 1
    for j in range(n):
        bounds = <int>(lower[j] > -INFINITY) + <int>(upper[j] < INFINITY)
        if lower[j] == upper[j] or (bounds and cost[j] != 0.0):
            bounds = UNWANTED
        for p in range(a.start[j], a.start[j + 1] if lower[j] < upper[j] else 0):
            i = a.index[p]
            if entries[i] == 1 and lower[n + i] == upper[n + i]:
                holder[i], bounds = j, UNWANTED
                break
        rank[j] = bounds * kinds + a.start[j + 1] - a.start[j]
    order = ranks.argsort(kind="stable")
    entries[:] = 0
    with nogil:
        for k in range(n):
            j, row, largest, pivot = order[k], -1, 0.0, 0.0
            if rank[j] >= UNWANTED * kinds:
                break
            for p in range(a.start[j], a.start[j + 1]):
                i, largest = a.index[p], max(largest, fabs(a.value[p]))
                if fabs(a.value[p]) > pivot and not entries[i] and (lower[n + i] == upper[n + i] or rank[j] < kinds):
                    row, pivot = i, fabs(a.value[p])
            if row >= 0 and pivot >= THRESHOLD * largest:
                holder[row] = j
                for p in range(a.start[j], a.start[j + 1]):
                    entries[a.index[p]] += 1
    return basic
