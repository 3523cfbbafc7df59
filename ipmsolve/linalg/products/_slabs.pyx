"""A pass over the columns of a matrix that reads one vector by row and adds into another, shared among threads.

The columns are cut into slabs of equal work. Each slab sums into a vector of its own, and those are added in order.
The cuts follow from the matrix alone, so the result does not depend on the number of threads.
"""

cimport cython

import numpy as np

from ...runtime._atomic cimport exchange
from ...runtime._team cimport Team

cdef enum:
    # A slab has at least this many entries, which take some 20 µs.
    LEAST_ENTRIES = 16_000
    # Its own vector costs about as much as an entry in each row. So each of two slabs has this many entries a row ...
    HALF_DENSITY = 2
    # ... and each of more, which only more threads gain by, this many.
    DENSITY = 12
    PART = 2048  # the rows in one part of the final sum


cdef struct Pass:
    Sweep sweep
    void* job
    const double* diagonal
    const double* x
    double* y
    Pair* pairs
    Py_ssize_t rows
    int count, workers
    int[MOST_SLABS] taken


@cython.final
cdef class Slabs:
    """For a matrix of so many `rows` whose columns begin at `start`."""

    def __init__(self, Py_ssize_t rows, const int[::1] start, Team team=None):
        cdef Py_ssize_t columns = start.shape[0] - 1, entries = start[columns], k
        self.rows, self.team, self.count = rows, team or Team(), 1
        while self.count < MOST_SLABS and entries >= 2 * self.count * max(
            <Py_ssize_t>LEAST_ENTRIES, rows * (HALF_DENSITY if self.count == 1 else DENSITY)
        ):
            self.count *= 2
        for k in range(1, self.count):
            self.cuts[k] = np.searchsorted(start, np.int32(entries * k // self.count))
        self.cuts[self.count] = columns
        self.pairs = np.empty((self.count, 2 * rows))

    cdef int each(self, Sweep sweep, void* job, const double* x) except -1 nogil:
        """Call `sweep` for each slab, with pairs that hold x and 0. If x is NULL they are not set."""
        cdef Pass shared
        cdef int k
        shared.sweep, shared.job, shared.x, shared.pairs = sweep, job, x, <Pair*>&self.pairs[0, 0]
        shared.rows, shared.count, shared.workers = self.rows, self.count, self.team.size
        for k in range(self.count):
            shared.taken[k] = False
        return self.team.share(_take_slabs, &shared) if self.count > 1 else _take_slabs(&shared, 0)

    cdef int sum(self, const double* diagonal, const double* x, double* y) except -1 nogil:
        """y = what the slabs have summed, plus diagonal·x unless `diagonal` is NULL."""
        cdef Pass shared
        shared.diagonal, shared.x, shared.y, shared.pairs = diagonal, x, y, <Pair*>&self.pairs[0, 0]
        shared.rows, shared.count = self.rows, self.count
        if self.count > 1:
            return self.team.for_each(_sum_part, &shared, (self.rows + PART - 1) // PART)
        _sum_rows(&shared, 0, self.rows)
        return 0


cdef int _take_slabs(void* job, int worker) except -1 nogil:
    """A worker begins at the same slab in every pass, and may still have it in its cache."""
    cdef Pass* shared = <Pass*>job
    cdef const double* x = shared.x
    cdef Pair* pairs
    cdef Py_ssize_t i
    cdef int k, slab
    for k in range(shared.count):
        slab = (worker * shared.count // shared.workers + k) % shared.count
        if exchange(&shared.taken[slab], True):
            continue
        pairs = shared.pairs + slab * shared.rows
        for i in range(shared.rows if x != NULL else 0):
            pairs[i].x, pairs[i].y = x[i], 0.0
        shared.sweep(shared.job, slab, pairs)
    return 0


cdef void _sum_part(void* job, Py_ssize_t part) noexcept nogil:
    _sum_rows(<Pass*>job, part * PART, min((part + 1) * PART, (<Pass*>job).rows))


cdef void _sum_rows(const Pass* shared, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    cdef const Pair* pairs = shared.pairs
    cdef double* y = shared.y
    cdef Py_ssize_t i, _k
    if shared.diagonal == NULL:
        for i in range(first, end):
            y[i] = pairs[i].y
    else:
        for i in range(first, end):
            y[i] = pairs[i].y + shared.diagonal[i] * shared.x[i]
    for _k in range(1, shared.count):
        pairs += shared.rows
        for i in range(first, end):
            y[i] += pairs[i].y
