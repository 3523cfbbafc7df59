"""Solving with M + U C Uᵀ, for a thin U and a diagonal C, from the factors L D Lᵀ of M.

Both ways work on V = L⁻¹U. Its nonzero rows are the ancestors of U's in the elimination tree; only those are stored.
Sections and algorithms are those of Baryamureeba, Steihaug and Zhang (1999).
"""

from libc.math cimport INFINITY, fabs
from scipy.linalg.cython_blas cimport dgemm, dtrsm

import numpy as np

from ...runtime._deadline cimport Deadline
from ._factor cimport Column, Factor, column_of, entry
from ..krylov._operator cimport Operator
from ._panels cimport Panel
from .._sparse cimport Csc
from ._woodbury cimport Woodbury

cdef enum:
    # Fewer columns of a panel than this are not worth a call of the BLAS.
    MIN_BLAS_WIDTH = 4


cdef class LeadingInverse(Operator):
    """The first `size` rows and columns of the inverse of the factored matrix, with its correction if there is one."""

    cdef Factor factor
    cdef Woodbury correction

    def __init__(self, Factor factor not None, Py_ssize_t size, Woodbury correction=None):
        self.size, self.factor, self.correction = size, factor, correction

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef double* permuted = self.factor.permuted
        cdef const int* place = self.factor.place
        cdef Py_ssize_t i
        for i in range(self.factor.size):
            permuted[place[i]] = x[i] if i < self.size else 0.0
        self.factor.solves.forward(NULL)
        if self.correction is not None:
            self.correction.gather(permuted)
        for i in range(self.factor.size):
            permuted[i] /= self.factor.d[i]
        if self.correction is not None:
            self.correction.subtract(permuted)
        self.factor.solves.backward(NULL)
        for i in range(self.size):
            y[i] = permuted[place[i]]
        return 0


cdef class ThinColumns:
    """U, on the rows that a solve with L can reach. One use of either method consumes it."""

    cdef Factor factor
    cdef object rows, entries  # the reached rows in the factor's order, ascending, and U or V on them
    cdef const int[::1] row
    cdef int[::1] slot  # for each reached row, its place among them
    cdef double[:, ::1] v
    cdef int rank

    def __init__(self, Factor factor not None, Csc u not None):
        if u.rows != factor.size or u.columns == 0:
            raise ValueError("U must have the factor's rows and at least one column")
        places, found = factor.layout.place[u.indices], np.empty(factor.size, np.int32)
        cdef int[::1] seeds = places, reached = found
        cdef unsigned char[::1] marked = np.zeros(factor.size, np.uint8)
        count = factor.reach(&seeds[0], u.nonzeros, &reached[0], &marked[0]) if u.nonzeros else 0
        self.factor, self.rank = factor, u.columns
        self.row = self.rows = np.sort(found[:count])
        self.slot = found
        found[self.rows] = np.arange(count)
        self.v = self.entries = np.zeros((count, u.columns))
        self.entries[found[places], np.repeat(np.arange(u.columns), np.diff(u.indptr))] = u.data

    def woodbury(self, change, Deadline deadline not None):
        """The correction of section 3.3.1 for C = diag(change). The factors stay as they are."""
        cdef double[:, ::1] product = np.empty((min(self.factor.layout.max_height, self.row.shape[0]) + 1, self.rank))
        cdef Py_ssize_t k = 0
        with nogil:
            while k < self.row.shape[0]:
                deadline.poll()
                k += self._solve_from(k, &product[0, 0])
        return Woodbury(self.factor.pivots, self.rows, self.entries, change)

    cdef int _solve_from(self, Py_ssize_t k, double* product) noexcept nogil:
        """Forward substitution with the k-th reached column, or the rest of its panel. Returns how many columns."""
        cdef int j = self.row[k], rank = self.rank, i, c
        cdef Column column = column_of(self.factor, j)
        cdef const Panel* panel = column.panel
        cdef int width = panel.first + panel.width - j, below = column.count + 1 - width, stride = panel.height
        cdef double* own = &self.v[k, 0]
        cdef double* other
        cdef double one = 1.0, zero = 0.0, value
        if width < MIN_BLAS_WIDTH or panel.frontal:
            for i in range(column.count):
                other, value = &self.v[self.slot[column.rows[i]], 0], entry(&column, i)[0]
                for c in range(rank):
                    other[c] -= value * own[c]
            return 1
        # V is stored by rows, so the BLAS sees Vᵀ.
        dtrsm(b"R", b"L", b"T", b"U", &rank, &width, &one, entry(&column, -1), &stride, own, &rank)
        if below:
            dgemm(b"N", b"T", &rank, &below, &width, &one, own, &rank, entry(&column, width - 1), &stride, &zero,
                  product, &rank)
        for i in range(below):
            other = &self.v[self.slot[column.rows[width - 1 + i]], 0]
            for c in range(rank):
                other[c] -= product[<Py_ssize_t>i * rank + c]
        return width

    def update_factors(self, change, Deadline deadline not None):
        """Algorithm 3.2: overwrite L and D with the factors of M + U diag(change) Uᵀ.

        Each column of U must join only rows that M joins. False means that a pivot lost its sign to rounding, and
        the factors are spoilt.
        """
        cdef double[:, ::1] c = np.diag(change), work = np.empty((2, self.rank))
        cdef Py_ssize_t k = 0
        with nogil:
            while k < self.row.shape[0] and self._update_column(k, &c[0, 0], &work[0, 0], &work[1, 0]):
                deadline.poll()
                k += 1
        return k == self.row.shape[0]

    cdef bint _update_column(self, Py_ssize_t k, double* c, double* p, double* u) noexcept nogil:
        cdef Py_ssize_t j = self.row[k], rank = self.rank, i, s
        cdef const double* own = &self.v[k, 0]
        cdef double* other
        cdef double* value
        cdef double pivot = self.factor.d[j], total
        for i in range(rank):
            p[i] = 0.0
        for s in range(rank):
            if own[s] != 0.0:
                for i in range(rank):
                    p[i] += own[s] * c[s * rank + i]
        for i in range(rank):
            pivot += own[i] * p[i]
        if not (pivot * self.factor.d[j] > 0.0 and fabs(pivot) < INFINITY):
            return False
        self.factor.d[j] = pivot
        for s in range(rank):
            u[s] = p[s] / pivot
            if u[s] != 0.0:
                for i in range(rank):
                    c[s * rank + i] -= u[s] * p[i]
        cdef Column column = column_of(self.factor, j)
        for i in range(column.count):
            other, value, total = &self.v[self.slot[column.rows[i]], 0], entry(&column, i), 0.0
            for s in range(rank):
                other[s] -= value[0] * own[s]
                total += other[s] * u[s]
            value[0] += total
        return True
