"""Solves with a sparse unit triangular matrix, for full and for very sparse right-hand sides."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

import numpy as np

from .._memory cimport reallocate
from ._lines cimport Lines, Packed, Span

cdef enum:
    WORD = 8  # marks that are tested at once
    # Up to this mean length of a column, one loop over all entries beats a loop for each column, whose end the
    # processor cannot predict.
    SHORT_COLUMN = 6
    # What finding a nonzero and starting on its column costs, in multiply-adds.
    VISIT_WORK = 12


@cython.final
cdef class Scattered:
    """A vector that is mostly zero, with a mark on each block of entries that may not be.

    A solve skips 64 zeros with one test. That is cheaper than a depth-first search for the nonzeros, and it does not
    follow entries that cancel.
    """

    def __init__(self, int size):
        cdef int words = size // (WORD * BLOCK) + 1
        self.value = np.zeros(words * WORD * BLOCK)
        self.mark = np.zeros(words * WORD, np.uint8)

    cdef void clear(self, Packed nonzeros) noexcept nogil:
        cdef int p
        for p in range(nonzeros.count):
            self.value[nonzeros.index[p]] = 0.0
        memset(&self.mark[0], 0, self.mark.shape[0])


@cython.final
cdef class Triangle(Lines):
    """The columns of a unit triangular matrix, without the diagonal."""

    def __init__(self, int count, bint lower):
        Lines.__init__(self, count)
        self.lower = lower

    def __dealloc__(self):
        free(self.owner)

    cdef int seal(self, int size) except -1 nogil:
        """Prepare for many solves. The columns must lie in order and without gaps, as `transpose` leaves them.

        Whoever changes them afterwards sets `flat_entries` to -1.
        """
        cdef int k, p
        self.flat_entries = -1
        if self.used <= SHORT_COLUMN * <long long>size:
            self.owner = <int*>reallocate(self.owner, self.used, sizeof(int))
            for k in range(size):
                for p in range(self.span[k].start, self.span[k].end):
                    self.owner[p] = k
            self.flat_entries = self.used
        return 0

    cdef void solve(self, double* x, int size) noexcept nogil:
        """x = T⁻¹x, for the leading `size` columns."""
        cdef const int* index = self.index
        cdef const int* owner = self.owner
        cdef const double* value = self.value
        cdef Py_ssize_t step, k, p
        cdef double known
        if self.flat_entries < 0:
            for step in range(size):
                k = step if self.lower else size - 1 - step
                known = x[k]
                if known != 0.0:
                    for p in range(self.span[k].start, self.span[k].end):
                        x[index[p]] -= value[p] * known
        elif self.lower:
            for p in range(self.flat_entries):
                x[index[p]] -= value[p] * x[owner[p]]
        else:
            for p in range(self.flat_entries - 1, -1, -1):
                x[index[p]] -= value[p] * x[owner[p]]

    cdef double solve_sparse(self, Scattered x, int size, double negligible, Packed nonzeros) noexcept nogil:
        """x = T⁻¹x, also listed in `nonzeros`. Entries up to `negligible` become 0. Returns the work done."""
        cdef unsigned char* mark = &x.mark[0]
        cdef double* entries = &x.value[0]
        cdef int words = size // (WORD * BLOCK) + 1, direction = 1 if self.lower else -1
        cdef int word = 0 if self.lower else words - 1, block, _w, _b
        cdef uint64_t marks
        cdef double work = words
        nonzeros.count = 0
        for _w in range(words):
            memcpy(&marks, mark + word * WORD, WORD)
            if marks:
                block = word * WORD + (0 if self.lower else WORD - 1)
                for _b in range(WORD):
                    if mark[block]:
                        work += solve_block(self, entries, mark, block, negligible, nonzeros)
                    block += direction
            word += direction
        return work


cdef inline int solve_block(
    Triangle triangle, double* x, unsigned char* mark, int block, double negligible, Packed nonzeros
) noexcept nogil:
    cdef const int* index = triangle.index
    cdef const double* value = triangle.value
    cdef int work = 0, flip = 0 if triangle.lower else BLOCK - 1, step, k
    cdef Py_ssize_t p
    cdef size_t i
    cdef double known
    cdef Span span
    for step in range(BLOCK):
        k = block * BLOCK + (step ^ flip)
        known = x[k]
        if fabs(known) <= negligible:
            x[k] = 0.0
            continue
        nonzeros.index[nonzeros.count], nonzeros.value[nonzeros.count] = k, known
        nonzeros.count += 1
        span = triangle.span[k]
        work += VISIT_WORK + span.end - span.start
        for p in range(span.start, span.end):
            i = index[p]
            x[i] -= value[p] * known
            mark[i // BLOCK] = 1
    return work
