"""The matrix A W Aᵀ + E, for diagonal W and E, formed: its pattern once, then its entries."""

cimport cython

import numpy as np

from ...runtime._atomic cimport exchange, fetch_add
from ...runtime._deadline cimport Deadline
from ...runtime._team cimport Team
from .._sparse cimport Csc

cdef enum:
    PART = 128  # the columns that a thread takes at a time, and between readings of the clock
    SHARED_ENTRIES = 20_000  # a smaller triangle is formed sooner than it is shared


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
    Csc a not None, const double[::1] weights, const double[::1] diagonal, Csc pattern not None, Deadline deadline,
    Team team=None
):
    """The lower triangle of A W Aᵀ + E, in the pattern that `lower_pattern` gave. A must have sorted rows."""
    if weights.shape[0] != a.columns or not diagonal.shape[0] == pattern.columns == a.rows:
        raise ValueError("W, E and the pattern must match A")
    if team is None or pattern.nonzeros < SHARED_ENTRIES:
        team = Team()
    cdef _Forming job = _Forming()
    job.a, job.by_rows, job.pattern, job.deadline = a, a.transpose(), pattern, deadline
    job.weights, job.diagonal = weights, diagonal
    job.value, job.scratch = np.empty(pattern.nonzeros), np.zeros((team.size, a.rows))
    with nogil:
        team.share(_form_parts, <void*>job)
    return Csc(a.rows, pattern.indptr, pattern.indices, job.value.base)


@cython.final
cdef class _Forming:
    cdef Csc a, by_rows, pattern
    cdef Deadline deadline
    cdef const double[::1] weights, diagonal
    cdef double[::1] value
    cdef double[:, ::1] scratch  # a column for each thread, all 0 between uses
    cdef int next_part

    cdef void form_column(self, Py_ssize_t i, double* column) noexcept nogil:
        cdef const int* start = self.a.start
        cdef const int* index = self.a.index
        cdef const double* value = self.a.value
        cdef Py_ssize_t j, p, q
        cdef double factor
        column[i] = self.diagonal[i]
        for q in range(self.by_rows.start[i], self.by_rows.start[i + 1]):
            j = self.by_rows.index[q]
            factor, p = self.weights[j] * self.by_rows.value[q], start[j + 1] - 1
            while index[p] > i:  # column j has row i, which ends the search
                column[index[p]] += factor * value[p]
                p -= 1
            column[i] += factor * value[p]
        for p in range(self.pattern.start[i], self.pattern.start[i + 1]):
            self.value[p], column[self.pattern.index[p]] = column[self.pattern.index[p]], 0.0


cdef int _form_parts(void* job, int worker) except -1 nogil:
    cdef int* next_part = &(<_Forming>job).next_part
    cdef Py_ssize_t i, rows = (<_Forming>job).a.rows, parts = (rows + PART - 1) // PART
    cdef Py_ssize_t part = fetch_add(next_part, 1)
    try:
        while part < parts:
            if worker == 0:
                (<_Forming>job).deadline.poll()
            for i in range(part * PART, min((part + 1) * PART, rows)):
                (<_Forming>job).form_column(i, &(<_Forming>job).scratch[worker, 0])
            part = fetch_add(next_part, 1)
    finally:
        exchange(next_part, parts)  # after an exception, this stops the others
    return 0
