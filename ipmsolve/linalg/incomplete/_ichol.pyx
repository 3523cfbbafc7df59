"""Incomplete Cholesky factors L D Lᵀ of a symmetric matrix M, with L unit lower triangular.

L has the pattern of M, and in each column up to `fill` more entries: the largest of those that elimination creates.
On that pattern, L D Lᵀ differs from M only by two shifts of the diagonal, which keep the pivots positive:

- `shift`·M_jj, against rounding and singularity;
- for each entry c dropped at (i, j), `compensation`·|c|·√(M_ii/M_jj) at i and the like at j. With a compensation of 1
  the error is positive semidefinite, so there is no breakdown. Rows that lose nothing keep their small pivots, which a
  uniform shift of the same effect would swamp.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

import numpy as np

from ...runtime._deadline cimport Deadline
from ..krylov._operator cimport Operator
from .._sparse cimport Csc, column_add
from ..cholesky._woodbury cimport Woodbury

# Complete elimination would leave each pivot at least shift·M_jj. One below this share of that is a breakdown.
cdef double LEAST_PIVOT = 0.5
# Multiply-adds between readings of the clock.
cdef double POLL_WORK = 1e6


cdef class IncompleteCholesky(Operator):
    """As an operator it is (L D Lᵀ)⁻¹, once `factor` has succeeded. Matrices are given by their lower triangles, in
    the pattern given at first: rows sorted, and each diagonal entry stored and positive."""

    cdef readonly object pivots
    cdef readonly double work  # the multiply-adds of all factorisations so far
    cdef int fill
    cdef Woodbury correction
    cdef double[::1] d, inverse_d, value, column
    cdef Py_ssize_t[::1] start, cursor  # cursor: each finished column's first entry at or below the current row
    cdef int[::1] index
    cdef int[::1] head, link  # for each row, the list of columns whose cursor is there
    cdef int[::1] seen, extra  # the last column to touch each row, and the rows outside this one's pattern
    cdef double[::1] root, merit, added  # √M_ii; the size of fill, scaled by that; the compensation so far

    def __init__(self, Csc pattern not None, int fill):
        size = self.size = pattern.rows
        below = np.diff(pattern.indptr).astype(np.int64) - 1
        room = np.minimum(below + fill, np.arange(size)[::-1]).sum() + 1
        self.fill, self.value, self.index = fill, np.empty(room), np.empty(room, np.int32)
        self.d = self.pivots = np.empty(size)
        self.inverse_d, self.column, self.root, self.merit, self.added = np.zeros((5, size))
        self.start, self.cursor = np.zeros((2, size + 1), np.intp)
        self.head, self.link, self.seen, self.extra = np.empty((4, size), np.int32)

    @property
    def nonzeros(self):
        """The entries of L below its diagonal."""
        return self.start[self.size]

    def factor(self, Csc lower not None, double shift, double compensation, Deadline deadline not None):
        """Factor M, and return whether that went without a breakdown."""
        cdef Py_ssize_t j
        cdef double next_poll = self.work
        self.correction = None
        with nogil:
            for j in range(self.size):
                self.head[j] = self.seen[j] = -1
                self.root[j], self.added[j] = sqrt(lower.value[lower.start[j]]), 0.0
            j = 0
            while j < self.size and self._eliminate(lower, j, shift, compensation):
                if self.work >= next_poll:
                    next_poll = self.work + POLL_WORK
                    deadline.poll()
                j += 1
        return j == self.size

    cdef bint _eliminate(self, Csc lower, int j, double shift, double compensation) noexcept nogil:
        """Compute pivot j and column j of L from the columns before it."""
        cdef double* column = &self.column[0]
        cdef Py_ssize_t p, first = lower.start[j], last = lower.start[j + 1], end = self.start[j]
        cdef int i, k = 0, count = 0
        for p in range(first, last):
            column[lower.index[p]], self.seen[lower.index[p]] = lower.value[p], j
        if self.fill or compensation:
            count = self._find_fill(j)
        self._subtract_earlier(j)
        if count:
            count = self._drop(j, count, compensation)
        cdef double pivot = column[j] + self.added[j] + shift * lower.value[first]
        if not LEAST_PIVOT * shift * lower.value[first] < pivot < INFINITY:
            return False
        self.d[j], self.inverse_d[j] = pivot, 1.0 / pivot
        p = first + 1
        while p < last or k < count:
            if k == count or (p < last and lower.index[p] < self.extra[k]):
                i, p = lower.index[p], p + 1
            else:
                i, k = self.extra[k], k + 1
            self.index[end], self.value[end] = i, column[i] * self.inverse_d[j]
            end += 1
        self.start[j + 1] = end
        self._enlist(j, self.start[j])
        return True

    cdef inline void _enlist(self, int k, Py_ssize_t p) noexcept nogil:
        """Move the cursor of column k to its entry p."""
        if p < self.start[k + 1]:
            self.cursor[k], self.link[k] = p, self.head[self.index[p]]
            self.head[self.index[p]] = k

    cdef void _subtract_earlier(self, int j) noexcept nogil:
        """column -= Σ L_jk D_k L_k. What lands on a row that was not set is never read, so it needs no test."""
        cdef double* column = &self.column[0]
        cdef const double* value = &self.value[0]
        cdef const int* index = &self.index[0]
        cdef int following, k = self.head[j]
        cdef Py_ssize_t p, first
        cdef double factor
        while k >= 0:
            following, first = self.link[k], self.cursor[k]
            factor = value[first] * self.d[k]
            for p in range(first, self.start[k + 1]):
                column[index[p]] -= factor * value[p]
            self.work += self.start[k + 1] - first
            self._enlist(k, first + 1)
            k = following

    cdef int _find_fill(self, int j) noexcept nogil:
        """List in `extra` the rows outside the pattern that earlier columns will change, and clear them."""
        cdef const int* index = &self.index[0]
        cdef int* seen = &self.seen[0]
        cdef int* extra = &self.extra[0]
        cdef int i, count = 0, k = self.head[j]
        cdef Py_ssize_t p
        while k >= 0:
            for p in range(self.cursor[k], self.start[k + 1]):
                i = extra[count] = index[p]
                count += seen[i] != j
                seen[i] = j
            self.work += self.start[k + 1] - self.cursor[k]
            k = self.link[k]
        for k in range(count):
            self.column[extra[k]] = 0.0
        return count

    cdef int _drop(self, int j, int count, double compensation) noexcept nogil:
        """Leave in `extra` the fill to keep, sorted, and return how much that is. Compensate for the rest."""
        cdef int* extra = &self.extra[0]
        cdef int i, k, kept = min(count, self.fill)
        cdef double lost = 0.0, share = compensation / self.root[j]
        for k in range(count):
            self.merit[extra[k]] = fabs(self.column[extra[k]]) / self.root[extra[k]]
        sort_largest(extra, count, &self.merit[0], kept)
        for k in range(kept, count):
            i = extra[k]
            self.added[i] += share * fabs(self.column[i]) * self.root[i]
            lost += self.merit[i]
        self.added[j] += compensation * lost * self.root[j]
        for k in range(kept):
            self.merit[extra[k]] = -extra[k]
        sort_largest(extra, kept, &self.merit[0], kept)
        return kept

    def add_low_rank(self, Csc u not None, weights, Deadline deadline not None):
        """Make the operator (L D Lᵀ + U W Uᵀ)⁻¹, until the next factorisation."""
        solved = np.zeros((u.columns, self.size))
        cdef double[:, ::1] v = solved
        cdef Py_ssize_t k
        with nogil:
            for k in range(u.columns):
                deadline.poll()
                column_add(u, k, 1.0, &v[k, 0])
                self._forward(&v[k, 0])
        rows = np.flatnonzero(solved.any(axis=0)).astype(np.int32)
        correction = Woodbury(self.pivots, rows, solved.T[rows], weights)
        self.correction = None if correction.singular else correction
        self.work += u.columns * (self.nonzeros + rows.size)

    cdef void _forward(self, double* x) noexcept nogil:
        """x = L⁻¹ x."""
        cdef const Py_ssize_t* start = &self.start[0]
        cdef const double* value = &self.value[0]
        cdef const int* index = &self.index[0]
        cdef Py_ssize_t j, p
        cdef double own
        for j in range(self.size):
            own = x[j]
            for p in range(start[j], start[j + 1]):
                x[index[p]] -= value[p] * own

    cdef void _backward(self, double* x) noexcept nogil:
        """x = L⁻ᵀ x."""
        cdef const Py_ssize_t* start = &self.start[0]
        cdef const double* value = &self.value[0]
        cdef const int* index = &self.index[0]
        cdef Py_ssize_t j, p
        cdef double total
        for j in range(self.size - 1, -1, -1):
            total = x[j]
            for p in range(start[j + 1] - 1, start[j] - 1, -1):
                total -= value[p] * x[index[p]]
            x[j] = total

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef const double* inverse_d = &self.inverse_d[0]
        cdef Py_ssize_t j
        memcpy(y, x, self.size * sizeof(double))
        self._forward(y)
        if self.correction is not None:
            self.correction.gather(y)
        for j in range(self.size):
            y[j] *= inverse_d[j]
        if self.correction is not None:
            self.correction.subtract(y)
        self._backward(y)
        return 0


cdef void sort_largest(int* items, int count, const double* key, int kept) noexcept nogil:
    """Move to the front the `kept` items with the largest keys, largest first."""
    cdef int k
    if kept == 0:
        return
    for k in range(kept // 2 - 1, -1, -1):
        sift(items, kept, k, key)
    for k in range(kept, count):
        if key[items[k]] > key[items[0]]:
            items[0], items[k] = items[k], items[0]
            sift(items, kept, 0, key)
    for k in range(kept - 1, 0, -1):
        items[0], items[k] = items[k], items[0]
        sift(items, k, 0, key)


cdef inline void sift(int* heap, int count, int place, const double* key) noexcept nogil:
    """Sink an item in a heap that has its least key on top."""
    cdef int child, item = heap[place]
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and key[heap[child + 1]] < key[heap[child]]:
            child += 1
        if key[heap[child]] >= key[item]:
            break
        heap[place], place = heap[child], child
    heap[place] = item
