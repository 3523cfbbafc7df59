"""A saddle-point matrix, and the operators that Gill et al. make from a part of it."""

from libc.string cimport memcpy, memset

import numpy as np

from ..lu._lu cimport LU
from ..krylov._operator cimport Operator
from .._sparse cimport Csc, column_add, column_dot


cdef class Saddle(Operator):
    """K = [H Gᵀ; G -δI]. The diagonal H is shared and not copied."""

    cdef Csc g
    cdef const double[::1] h
    cdef double delta

    def __init__(self, const double[::1] h not None, Csc g not None, double delta):
        self.size, self.h, self.g, self.delta = g.columns + g.rows, h, g, delta

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t i, j, n = self.g.columns
        for i in range(n, self.size):
            y[i] = -self.delta * x[i]
        for j in range(n):
            y[j] = self.h[j] * x[j] + column_dot(self.g, j, x + n)
            column_add(self.g, j, x[j], y + n)
        return 0


cdef class BlockInverse(Operator):
    """M⁻¹ = S C⁻ᵀC⁻¹S for a diagonal S, where C is the identity but for the block

        [ P  ½H P⁻ᵀ ]    on the entries `variables`
        [ 0    Qᵀ   ]    on the entries `rows`,        with Bᵀ = L U = P Q.

    If `split`, P is L and Q is U; if not, Q is I. `h` may be None for H = 0. All three follow the steps of `lu`.
    """

    cdef LU lu
    cdef const Py_ssize_t[::1] variables, rows
    cdef const double[::1] scale, h
    cdef double[::1] top, bottom, spare
    cdef bint split

    def __init__(
        self, const double[::1] scale not None, LU lu not None, const Py_ssize_t[::1] variables not None,
        const Py_ssize_t[::1] rows not None, const double[::1] h, bint split
    ):
        self.size, self.scale, self.lu, self.h, self.split = scale.shape[0], scale, lu, h, split
        self.variables, self.rows = variables, rows
        self.top, self.bottom, self.spare = np.empty((3, lu.size))

    def half(self, x):
        """C⁻¹S x, as a new array."""
        product = np.multiply(self.scale, x)
        cdef const double[::1] given = np.ascontiguousarray(x, np.float64)
        self.forward(&given[0])
        product[self.variables], product[self.rows] = self.top, self.bottom
        return product

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t i, k
        self.forward(x)
        self.backward()
        for i in range(self.size):
            y[i] = self.scale[i] * self.scale[i] * x[i]
        for k in range(self.lu.size):
            y[self.variables[k]] = self.scale[self.variables[k]] * self.top[k]
            y[self.rows[k]] = self.scale[self.rows[k]] * self.bottom[k]
        return 0

    cdef void forward(self, const double* x) noexcept nogil:
        """(top, bottom) = the block's part of C⁻¹S x."""
        cdef Py_ssize_t k
        for k in range(self.lu.size):
            self.top[k] = self.scale[self.variables[k]] * x[self.variables[k]]
            self.bottom[k] = self.scale[self.rows[k]] * x[self.rows[k]]
        if self.split:
            self.lu.solve_upper_transposed(&self.bottom[0])
        if self.h is not None:
            memcpy(&self.spare[0], &self.bottom[0], self.lu.size * sizeof(double))
            self.solve_p_transposed(&self.spare[0])
            for k in range(self.lu.size):
                self.top[k] -= 0.5 * self.h[k] * self.spare[k]
        self.solve_p(&self.top[0])

    cdef void backward(self) noexcept nogil:
        """Multiply (top, bottom) by the block of C⁻ᵀ."""
        cdef Py_ssize_t k
        self.solve_p_transposed(&self.top[0])
        if self.h is not None:
            for k in range(self.lu.size):
                self.spare[k] = 0.5 * self.h[k] * self.top[k]
            self.solve_p(&self.spare[0])
            for k in range(self.lu.size):
                self.bottom[k] -= self.spare[k]
        if self.split:
            self.lu.solve_upper(&self.bottom[0])

    cdef void solve_p(self, double* x) noexcept nogil:
        self.lu.solve_lower(x)
        if not self.split:
            self.lu.solve_upper(x)

    cdef void solve_p_transposed(self, double* x) noexcept nogil:
        if not self.split:
            self.lu.solve_upper_transposed(x)
        self.lu.solve_lower_transposed(x)


cdef class Embedded(Operator):
    """S X S for a diagonal S, where X is the identity but for `block` on the listed entries."""

    cdef Operator block
    cdef const Py_ssize_t[::1] entries
    cdef const double[::1] scale
    cdef double[::1] given, image

    def __init__(self, const double[::1] scale not None, const Py_ssize_t[::1] entries, Operator block not None):
        self.size, self.scale, self.entries, self.block = scale.shape[0], scale, entries, block
        self.given, self.image = np.empty((2, block.size))

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t i, k
        for k in range(self.block.size):
            self.given[k] = self.scale[self.entries[k]] * x[self.entries[k]]
        self.block.apply(&self.given[0], &self.image[0])
        for i in range(self.size):
            y[i] = self.scale[i] * self.scale[i] * x[i]
        for k in range(self.block.size):
            y[self.entries[k]] = self.scale[self.entries[k]] * self.image[k]
        return 0


cdef class BasicCorrection(Operator):
    """From a residual of K, the residual that is left once t = B⁻¹·(its second block) is added to the basic variables.

    Entry p of t adds `effect[p]` times itself to entry `entries[p]` of the result.
    """

    cdef LU lu
    cdef const Py_ssize_t[::1] entries
    cdef const double[::1] effect
    cdef double[::1] change

    def __init__(self, Py_ssize_t size, LU lu not None, const Py_ssize_t[::1] entries, const double[::1] effect):
        self.size, self.lu, self.entries, self.effect, self.change = size, lu, entries, effect, np.empty(lu.size)

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t p, n = self.size - self.lu.size
        self.lu.solve_into(x + n, &self.change[0])
        memcpy(y, x, n * sizeof(double))
        memset(y + n, 0, self.lu.size * sizeof(double))
        for p in range(self.lu.size):
            y[self.entries[p]] += self.effect[p] * self.change[p]
        return 0
