"""Incomplete Cholesky factors L D Lᵀ of a symmetric matrix M, with L unit lower triangular.

L has the pattern of M, and in each column up to `fill` more entries: the largest of those that elimination creates.
On that pattern, L D Lᵀ = M + shift·diag(M).
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy

import numpy as np

from .._deadline cimport Deadline
from ._operator cimport Operator
from ._sparse cimport Csc, column_add
from ._woodbury cimport Woodbury

# Complete elimination would leave each pivot at least shift·M_jj. One below this share of that is a breakdown.
cdef double LEAST_PIVOT = 0.5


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
    cdef int[::1] seen, extra  # for fill: the last column to touch each row, and the rows new to this one
    cdef double[::1] merit

    def __init__(self, Csc pattern not None, int fill):
        size = self.size = pattern.rows
        below = np.diff(pattern.indptr) - 1
        room = np.minimum(below + np.int64(fill), np.arange(size)[::-1]).sum() + 1
        self.fill, self.value, self.index = fill, np.empty(room), np.empty(room, np.int32)
        self.d = self.pivots = np.empty(size)
        self.inverse_d, self.column, self.merit = np.zeros((3, size))
        self.start, self.cursor = np.zeros((2, size + 1), np.intp)
        self.head, self.link, self.seen, self.extra = np.empty((4, size), np.int32)

    @property
    def nonzeros(self):
        """The entries of L below its diagonal."""
        return self.start[self.size]

    def factor(self, Csc lower not None, double shift, Deadline deadline not None):
        """Factor M + shift·diag(M), and return whether that went without a breakdown."""
        cdef Py_ssize_t j = 0
        self.correction = None
        with nogil:
            self.head[:] = -1
            self.seen[:] = -1
            while j < self.size:
                if j % 64 == 0:
                    deadline.poll()
                if not self._eliminate(lower, j, shift):
                    break
                j += 1
        return j == self.size

    cdef bint _eliminate(self, Csc lower, int j, double shift) noexcept nogil:
        """Compute pivot j and column j of L from the columns before it."""
        cdef double* column = &self.column[0]
        cdef Py_ssize_t p, first = lower.start[j], last = lower.start[j + 1], end = self.start[j]
        cdef int i, k = 0, count
        for p in range(first, last):
            column[lower.index[p]] = lower.value[p]
        count = self._choose_fill(lower, j) if self.fill else self._subtract_earlier(j)
        cdef double pivot = column[j] + shift * lower.value[first]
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

    cdef int _subtract_earlier(self, int j) noexcept nogil:
        """column -= Σ L_jk D_k L_k. What lands outside the pattern is never read, so it needs no test."""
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
        return 0

    cdef int _choose_fill(self, Csc lower, int j) noexcept nogil:
        """Eliminate with fill, and leave the rows of the entries to keep in `extra`, sorted. Returns how many."""
        cdef int i, count = 0, k = self.head[j]
        cdef Py_ssize_t p
        for p in range(lower.start[j], lower.start[j + 1]):
            self.seen[lower.index[p]] = j
        while k >= 0:
            for p in range(self.cursor[k], self.start[k + 1]):
                i = self.index[p]
                if self.seen[i] != j:
                    self.seen[i], self.column[i], self.extra[count] = j, 0.0, i
                    count += 1
            k = self.link[k]
        self._subtract_earlier(j)
        # Sizes are compared as in M scaled to a unit diagonal.
        for k in range(count):
            i = self.extra[k]
            self.merit[i] = self.column[i] * self.column[i] / lower.value[lower.start[i]]
        count = keep_largest(&self.extra[0], count, &self.merit[0], self.fill)
        for k in range(count):
            self.merit[self.extra[k]] = -self.extra[k]
        return keep_largest(&self.extra[0], count, &self.merit[0], count)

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


cdef int keep_largest(int* items, int count, const double* key, int most) noexcept nogil:
    """Leave at the front up to `most` items with the largest keys, largest first. Returns how many."""
    cdef int k, kept = min(count, most)
    for k in range(kept // 2 - 1, -1, -1):
        sift(items, kept, k, key)
    for k in range(kept, count):
        if key[items[k]] > key[items[0]]:
            items[0] = items[k]
            sift(items, kept, 0, key)
    for k in range(kept - 1, 0, -1):
        items[0], items[k] = items[k], items[0]
        sift(items, k, 0, key)
    return kept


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
