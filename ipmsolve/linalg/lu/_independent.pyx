"""The first independent columns in a given order, found by exchanges from whatever basis there is.

The columns taken so far are locked in B; the others in B only hold places. A new column is independent of the locked
ones exactly if B⁻¹a has an entry at an open position, and it takes that position. A rejected column leaves no trace,
and fill is undone whenever B is factored afresh.
"""

from libc.math cimport INFINITY, fabs

import numpy as np

from ._basis cimport Basis
from .._random cimport random_bits
from .._sparse cimport column_dot

# Of the open entries within this share of the largest, the one whose column has the least weight gives way.
cdef double PIVOT_SHARE = 0.5
# A column is not solved for if its product with the probe is below this share of the tolerance.
cdef double PROBE_MARGIN = 0.1
# A new probe is drawn once rejected columns have cost as much as it does: a solve, and this much for each row.
cdef double PROBE_ROW_WORK = 4.0


def lock_independent(
    Basis basis not None, const int[::1] order, const double[::1] weights, unsigned char[::1] locked, double tolerance,
    double most_work=INFINITY
):
    """Bring into B, and lock, each column of `order` that is independent of those that are locked by then.

    A column counts as independent if its pivot is more than `tolerance` times the largest entry of B⁻¹a.
    It stops when the factors have taken `most_work`, and returns the work done besides theirs.
    """
    cdef double[::1] probe = np.empty(basis.lu.size)
    cdef int p, j, open_positions = 0
    cdef double before, rejected_work = 0.0, work = 0.0, end = basis.lu.work + most_work
    cdef bint probed = False
    with nogil:
        for p in range(basis.lu.size):
            open_positions += not locked[basis.basic_view[p]]
        for p in range(order.shape[0]):
            j = order[p]
            if open_positions == 0 or basis.lu.work >= end:
                break
            if locked[j]:
                continue
            if basis.position_view[j] < 0:
                work += basis.matrix.start[j + 1] - basis.matrix.start[j]
                if probed and unseen(basis, j, &probe[0], tolerance):
                    continue
                before = basis.lu.work
                if not enter(basis, j, &weights[0], &locked[0], tolerance):
                    rejected_work += basis.lu.work - before
                    if rejected_work > basis.lu.entries + PROBE_ROW_WORK * basis.lu.size:
                        find_probe(basis, &locked[0], &probe[0])
                        work += rejected_work
                        probed, rejected_work = True, 0.0
                    continue
            locked[j] = True
            open_positions -= 1
    return work


cdef void find_probe(Basis basis, const unsigned char* locked, double* probe) noexcept nogil:
    """A random vector that is orthogonal to the locked columns, and so to every column that depends on them."""
    cdef int p
    for p in range(basis.lu.size):
        probe[p] = 0.0 if locked[basis.basic_view[p]] else 1.0 + (random_bits(0, p) >> 11) * 2.0 ** -53
    basis.lu.solve_transposed_into(probe, probe)


cdef inline bint unseen(Basis basis, int j, const double* probe, double tolerance) noexcept nogil:
    cdef double largest = 0.0
    cdef int p
    for p in range(basis.matrix.start[j], basis.matrix.start[j + 1]):
        largest = max(largest, fabs(basis.matrix.value[p]))
    return fabs(column_dot(basis.matrix, j, probe)) <= PROBE_MARGIN * tolerance * min(largest, 1.0)


cdef int enter(
    Basis basis, int j, const double* weights, const unsigned char* locked, double tolerance
) except -1 nogil:
    cdef int entry
    while True:
        basis.solve_column(j)
        entry = leaving_entry(basis, weights, locked, tolerance)
        if entry >= 0 and basis.exchange(j, entry, False):
            return 1
        if not basis.stale:
            return 0


cdef int leaving_entry(
    Basis basis, const double* weights, const unsigned char* locked, double tolerance
) noexcept nogil:
    """The entry of the solved column to pivot on, or -1."""
    cdef int p, j, best = -1
    cdef double size, largest = 0.0, largest_open = 0.0, least_weight = 0.0
    for p in range(basis.column.count):
        size, j = fabs(basis.column.value[p]), basis.basic_view[basis.column.index[p]]
        largest = max(largest, size)
        if size > largest_open and not locked[j]:
            best, largest_open, least_weight = p, size, weights[j]
    if not largest_open > tolerance * largest:
        return -1
    for p in range(basis.column.count):
        j = basis.basic_view[basis.column.index[p]]
        if fabs(basis.column.value[p]) >= PIVOT_SHARE * largest_open and not locked[j] and weights[j] < least_weight:
            best, least_weight = p, weights[j]
    return best
