"""The scaled tableau Wᵀ = S_B⁻¹ B⁻¹ N S_N of a basis, and the three matrices that are made of it.

With B = L Ū diag(pivots), a product with W or Wᵀ is two unit triangular solves, one scaling and one pass over N: the
pivots are folded into S_B⁻¹, and S_N and the row permutation into a copy of N.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

import numpy as np

from ._basis cimport Basis
from ._lu cimport LU
from ..krylov._operator cimport Operator
from .._sparse cimport Csc, column_add, column_dot

cdef enum:
    # Columns of up to this length are grouped by length, so that the processor can predict where each one ends.
    GROUPED_LENGTH = 16
    UNROLLED_LENGTH = 8  # and up to this, each length has a loop of its own
    # What a step of a Krylov method spends on each entry of its vectors and on each column of N, in multiply-adds.
    VECTOR_WORK = 6
    COLUMN_WORK = 2


@cython.final
cdef class Tableau:
    """W, valid until the basis or its fresh factors change.

    Its columns belong to the variables `basic`, and its rows to `nonbasic`. A basic variable of scale 0 or infinity
    has a zero column, and a nonbasic one has no row.
    """

    cdef readonly object basic, nonbasic
    cdef readonly double step_work  # multiply-adds of a Krylov step
    cdef LU lu
    cdef Csc n
    cdef const Py_ssize_t[::1] group_ends  # columns of N up to group_ends[k] have at most k entries
    cdef double[::1] factor, scratch

    def __init__(self, Basis basis not None, const double[::1] scale):
        if basis.lu.updates or scale.shape[0] != basis.matrix.columns:
            raise ValueError("expected fresh factors, and a scale for each column")
        self.lu = basis.lu
        self.basic = basis.basic[basis.lu.columns].astype(np.intp)
        self.nonbasic, self.group_ends = grouped_by_length(basis, scale)
        self.n = scaled_columns(basis.matrix, self.nonbasic, scale, basis.lu.step_of_row)
        self.factor, self.scratch = np.empty((2, self.lu.size))
        cdef const Py_ssize_t[::1] basic = self.basic
        cdef int k
        for k in range(self.lu.size):
            self.factor[k] = self.lu.inverse_pivot[k] / scale[basic[k]] if scale[basic[k]] > 0.0 else 0.0
        self.step_work = (
            2.0 * (self.lu.entries + self.n.nonzeros) + VECTOR_WORK * self.lu.size + COLUMN_WORK * self.n.columns
        )

    def dot(self, const double[::1] v):
        """W v, as a new array."""
        if v.shape[0] != self.lu.size:
            raise ValueError(f"expected {self.lu.size} entries")
        self.solve_transposed(&v[0])
        return self.n.tdot(self.scratch)

    def tdot(self, const double[::1] w):
        """Wᵀw, as a new array."""
        product = self.n.dot(w)
        cdef double[::1] y = product
        self.solve(&y[0])
        return product * self.factor

    cdef void solve_transposed(self, const double* v) noexcept nogil:
        """scratch = B⁻ᵀS_B⁻¹v."""
        cdef double* y = &self.scratch[0]
        cdef const double* factor = &self.factor[0]
        cdef int k
        for k in range(self.lu.size):
            y[k] = factor[k] * v[k]
        self.lu.upper_transposed.solve(y, self.lu.size)
        self.lu.lower_transposed.solve(y, self.lu.size)

    cdef void solve(self, double* y) noexcept nogil:
        self.lu.lower.solve(y, self.lu.size)
        self.lu.upper.solve(y, self.lu.size)

    cdef void add_solved(self, const double* v, double* y) noexcept nogil:
        """y = v + S_B⁻¹B⁻¹y."""
        cdef const double* factor = &self.factor[0]
        cdef int k
        self.solve(y)
        for k in range(self.lu.size):
            y[k] = v[k] + factor[k] * y[k]


cdef class BasicMatrix(Operator):
    """I + WᵀW, of the size of the basis."""

    cdef Tableau w

    def __init__(self, Tableau w not None):
        self.w, self.size = w, w.lu.size

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        self.w.solve_transposed(x)
        memset(y, 0, self.size * sizeof(double))
        add_outer_products(self.w.n, &self.w.group_ends[0], &self.w.scratch[0], y)
        self.w.add_solved(x, y)
        return 0


cdef class NonbasicMatrix(Operator):
    """I + WWᵀ, of the size of N."""

    cdef Tableau w

    def __init__(self, Tableau w not None):
        self.w, self.size = w, w.n.columns

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef double* v = &self.w.scratch[0]
        cdef Py_ssize_t k
        self.w.n.multiply(x, v)
        self.w.solve(v)
        for k in range(self.w.lu.size):
            v[k] *= self.w.factor[k]
        self.w.solve_transposed(v)
        for k in range(self.size):
            y[k] = x[k] + column_dot(self.w.n, k, v)
        return 0


cdef class IndefiniteMatrix(Operator):
    """[I Wᵀ; W -I]. Taken by blocks, its product never forms the terms that cancel in -I + UᵀVᵀ + VU."""

    cdef Tableau w

    def __init__(self, Tableau w not None):
        self.w, self.size = w, w.lu.size + w.n.columns

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t j, m = self.w.lu.size
        self.w.solve_transposed(x)
        for j in range(self.w.n.columns):
            y[m + j] = column_dot(self.w.n, j, &self.w.scratch[0]) - x[m + j]
        self.w.n.multiply(x + m, y)
        self.w.add_solved(x, y)
        return 0


cdef void add_outer_products(Csc n, const Py_ssize_t* ends, const double* x, double* y) noexcept nogil:
    """y += N Nᵀx, reading each column once. The constant lengths let the compiler unroll each call."""
    cdef Py_ssize_t j
    add_group(n, ends, 1, x, y)
    add_group(n, ends, 2, x, y)
    add_group(n, ends, 3, x, y)
    add_group(n, ends, 4, x, y)
    add_group(n, ends, 5, x, y)
    add_group(n, ends, 6, x, y)
    add_group(n, ends, 7, x, y)
    add_group(n, ends, UNROLLED_LENGTH, x, y)
    for j in range(ends[<int>UNROLLED_LENGTH], n.columns):
        column_add(n, j, column_dot(n, j, x), y)


cdef inline void add_group(Csc n, const Py_ssize_t* ends, int length, const double* x, double* y) noexcept nogil:
    cdef const int* index = n.index + n.start[ends[length - 1]]
    cdef const double* value = n.value + n.start[ends[length - 1]]
    cdef double[UNROLLED_LENGTH] column
    cdef double product
    cdef Py_ssize_t p, _j
    for _j in range(ends[length] - ends[length - 1]):
        for p in range(length):
            column[p] = value[p]
        product = column[0] * x[index[0]]
        for p in range(1, length):
            product += column[p] * x[index[p]]
        for p in range(length):
            y[index[p]] += product * column[p]
        index, value = index + length, value + length


cdef grouped_by_length(Basis basis, const double[::1] scale):
    """The nonbasic columns of finite, positive scale, shortest first, and where each length ends."""
    cdef unsigned char[::1] group = np.zeros(scale.shape[0], np.uint8)
    cdef Py_ssize_t[::1] cursor = np.zeros(GROUPED_LENGTH + 3, np.intp), columns
    cdef Py_ssize_t j
    for j in range(scale.shape[0]):
        if basis.position_view[j] < 0 and 0.0 < scale[j] < INFINITY:
            group[j] = 1 + min(basis.matrix.start[j + 1] - basis.matrix.start[j], <int>GROUPED_LENGTH)
            cursor[group[j] + 1] += 1
    for j in range(GROUPED_LENGTH + 2):
        cursor[j + 1] += cursor[j]
    columns = result = np.empty(cursor[GROUPED_LENGTH + 2], np.intp)
    for j in range(scale.shape[0]):
        if group[j]:
            columns[cursor[group[j]]] = j
            cursor[group[j]] += 1
    return result, cursor[1:]


cdef Csc scaled_columns(Csc a, const Py_ssize_t[::1] columns, const double[::1] scale, const int[::1] new_row):
    cdef Py_ssize_t k, p, q = 0
    cdef int[::1] start = np.zeros(columns.shape[0] + 1, np.int32)
    for k in range(columns.shape[0]):
        start[k + 1] = start[k] + a.start[columns[k] + 1] - a.start[columns[k]]
    cdef int[::1] index = np.empty(start[columns.shape[0]], np.int32)
    cdef double[::1] value = np.empty(index.shape[0])
    for k in range(columns.shape[0]):
        for p in range(a.start[columns[k]], a.start[columns[k] + 1]):
            index[q], value[q] = new_row[a.index[p]], a.value[p] * scale[columns[k]]
            q += 1
    return Csc(a.rows, start.base, index.base, value.base)
