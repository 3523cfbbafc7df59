"""The scaled tableau Wᵀ = S_B⁻¹ B⁻¹ N S_N of a basis, and the three matrices that are made of it.

With B = L Ū diag(pivots), a product with W or Wᵀ is two unit triangular solves, one scaling and one pass over N: the
pivots are folded into S_B⁻¹, and S_N and the row permutation into a copy of N.
"""

cimport cython

import numpy as np

from ...runtime._team cimport Team
from ._basis cimport Basis
from ._lu cimport LU
from ..krylov._operator cimport Operator
from ..products._gram cimport Gram
from .._sparse cimport Csc, column_dot

cdef enum:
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
    cdef Gram gram  # N S_N² Nᵀ
    cdef double[::1] factor, scratch

    def __init__(self, Basis basis not None, const double[::1] scale, Team team=None):
        if basis.lu.updates or scale.shape[0] != basis.matrix.columns:
            raise ValueError("expected fresh factors, and a scale for each column")
        self.lu = basis.lu
        self.basic = basis.basic[basis.lu.columns].astype(np.intp)
        nonbasic_scale = np.array(scale)
        nonbasic_scale[self.basic] = 0.0
        self.gram = Gram(basis.matrix, nonbasic_scale, None, basis.lu.step_of_row, team)
        self.nonbasic, self.n = self.gram.columns, self.gram.scaled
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
        self.w.gram.apply(&self.w.scratch[0], y)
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
