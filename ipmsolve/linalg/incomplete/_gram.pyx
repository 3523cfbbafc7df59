"""The matrix A W Aᵀ + E, for diagonal W and E, formed: its pattern once, then its entries."""

import numpy as np

from ...runtime._deadline cimport Deadline
from .._sparse cimport Csc

cdef enum:
    POLL_INTERVAL = 1_000_000  # multiply-adds between readings of the clock


def lower_pattern(const int[::1] indptr, const int[::1] indices, const int[::1] order):
    """The lower triangle of a symmetric graph with its nodes in `order`: the diagonal first, then sorted rows."""
    cdef Py_ssize_t size = order.shape[0], i, p, used = 0
    cdef int[::1] place = np.empty(size, np.int32), start = np.zeros(size + 1, np.int32)
    cdef int[::1] index = np.empty(indices.shape[0] // 2 + size, np.int32)
    with nogil:
        for i in range(size):
            place[order[i]] = i
        # This builds the upper triangle. Transposing it sorts the rows.
        for i in range(size):
            for p in range(indptr[order[i]], indptr[order[i] + 1]):
                index[used] = place[indices[p]]
                used += index[used] < i
            index[used] = i
            used += 1
            start[i + 1] = used
    return Csc(size, start, index, np.ones(used)).transpose()


def form_lower(
    Csc a not None, const double[::1] weights, const double[::1] diagonal, Csc pattern not None, Deadline deadline
):
    """The lower triangle of A W Aᵀ + E, in the pattern that `lower_pattern` gave. A must have sorted rows."""
    if weights.shape[0] != a.columns or not diagonal.shape[0] == pattern.columns == a.rows:
        raise ValueError("W, E and the pattern must match A")
    data = np.empty(pattern.nonzeros)
    cdef Csc by_rows = a.transpose()
    cdef double[::1] value = data, column = np.zeros(a.rows)
    cdef int[::1] cursor = a.indptr.copy()  # each column's first entry at or below the current row
    cdef Py_ssize_t i, j, p, q, until_poll = 0
    cdef double factor
    with nogil:
        for i in range(a.rows):
            if until_poll <= 0:
                until_poll = POLL_INTERVAL
                deadline.poll()
            column[i] = diagonal[i]
            for q in range(by_rows.start[i], by_rows.start[i + 1]):
                j = by_rows.index[q]
                factor = weights[j] * by_rows.value[q]
                for p in range(cursor[j], a.start[j + 1]):
                    column[a.index[p]] += factor * a.value[p]
                until_poll -= a.start[j + 1] - cursor[j]
                cursor[j] += 1
            for p in range(pattern.start[i], pattern.start[i + 1]):
                value[p], column[pattern.index[p]] = column[pattern.index[p]], 0.0
    return Csc(a.rows, pattern.indptr, pattern.indices, data)
