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
    # Up to this many slabs, the caller adds their sums sooner than other threads can hand it the result.
    FEW_SLABS = 2


cdef struct Pass:
    Sweep sweep
    void* job
    const double* x  # or NULL, if the sweep needs no pairs
    double* y
    Pair* pairs
    double* sums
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
        self.pairs = np.empty((min(self.count, self.team.size), 2 * rows))
        self.sums = np.empty((max(self.count - 1, 1), rows))

    cdef int add(self, Sweep sweep, void* job, const double* x, double* y) except -1 nogil:
        """Call `sweep` for each slab, with pairs that hold x and 0, and add what it sums in them to y."""
        cdef Pass shared
        cdef Py_ssize_t k
        shared.sweep, shared.job, shared.x, shared.y = sweep, job, x, y
        shared.pairs, shared.sums = <Pair*>&self.pairs[0, 0], &self.sums[0, 0]
        shared.rows, shared.count, shared.workers = self.rows, self.count, self.pairs.shape[0]
        for k in range(self.count):
            shared.taken[k] = False
        if self.count == 1:
            return _take_slabs(&shared, 0)
        self.team.share(_take_slabs, &shared)
        cdef Py_ssize_t parts = (self.rows + PART - 1) // PART if x != NULL else 0
        if self.count > FEW_SLABS:
            return self.team.for_each(_add_sums, &shared, parts)
        for k in range(parts):
            _add_sums(&shared, k)
        return 0

    cdef int each(self, Sweep sweep, void* job) except -1 nogil:
        """Call `sweep` for each slab, without pairs."""
        return self.add(sweep, job, NULL, NULL)


cdef int _take_slabs(void* job, int worker) except -1 nogil:
    """A worker begins at the same slab in every pass, and may still have it in its cache."""
    cdef Pass* shared = <Pass*>job
    cdef int k, slab
    for k in range(shared.count if worker < shared.workers else 0):
        slab = (worker * shared.count // shared.workers + k) % shared.count
        if not exchange(&shared.taken[slab], True):
            _sweep_slab(shared, slab, shared.pairs + worker * shared.rows)
    return 0


cdef void _sweep_slab(const Pass* shared, int slab, Pair* pairs) noexcept nogil:
    """The pairs never leave their thread: moving a vector between cores costs more than copying it."""
    cdef const double* x = shared.x
    cdef Py_ssize_t i, rows = shared.rows if x != NULL else 0
    for i in range(rows):
        pairs[i].x, pairs[i].y = x[i], 0.0
    shared.sweep(shared.job, slab, pairs)
    cdef double* sums = shared.sums + (slab - 1) * rows if slab else shared.y
    if slab:
        for i in range(rows):
            sums[i] = pairs[i].y
    else:
        for i in range(rows):
            sums[i] += pairs[i].y


cdef void _add_sums(void* job, Py_ssize_t part) noexcept nogil:
    cdef const Pass* shared = <Pass*>job
    cdef const double* sums
    cdef double* y = shared.y
    cdef Py_ssize_t i, k
    for k in range(shared.count - 1):
        sums = shared.sums + k * shared.rows
        for i in range(part * PART, min((part + 1) * PART, shared.rows)):
            y[i] += sums[i]
