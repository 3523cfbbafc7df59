"""An approximate solution of the Newton system whose second block is kept exact by the basic variables.

Each row gets a unit column of weight E_i and value E_i·y_i, and each column of A the weight 1/D_j. With G = [A I] and
the weights θ, the system is then

    -x/θ + Gᵀy = r,        G x = r2.

Any y and any x_N give x_B = B⁻¹(r2 - N x_N), which leaves only `error` = r + x/θ - Gᵀy. If x_N is taken from its own
equations, that error lies on the basic variables alone.

A `settled` variable is the exception. In N it does not move and keeps its error. In B it obeys its own equation, and
what more the second block asks of it is left there as an error.
"""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

from ...linalg.lu._basis cimport Basis
from ...linalg._sparse cimport Csc, column_add, column_dot


@cython.final
cdef class BasicSolution:
    """`state` holds all that changes during a solve, so that a copy of it can bring a solution back."""

    cdef readonly object state, error, y
    cdef Basis basis
    cdef Csc g
    cdef Py_ssize_t columns
    cdef const double[::1] weights, scale
    cdef const unsigned char[::1] settled
    cdef double[::1] x_view, y_view, error_view, infeasibility, change

    def __init__(self, Basis basis not None, const double[::1] weights, const double[::1] scale, settled):
        """The weights, their square roots and the mask `settled` are shared, and the caller keeps them current."""
        cdef Py_ssize_t size = basis.matrix.columns, rows = basis.matrix.rows
        self.basis, self.g, self.columns, self.weights, self.scale = basis, basis.matrix, size - rows, weights, scale
        self.settled = settled.view(np.uint8)
        self.state = np.zeros(2 * (size + rows))
        self.x_view, self.error, self.y, self.infeasibility = np.split(self.state, [size, 2 * size, 2 * size + rows])
        self.error_view, self.y_view, self.change = self.error, self.y, np.zeros(rows)

    def start(self, r1, r2):
        """Go back to x = 0 and y = 0, for a new right-hand side."""
        self.state[:] = 0.0
        self.error[: self.columns] = r1
        self.infeasibility.base[:] = r2

    def move(self, const Py_ssize_t[::1] basic, const double[::1] targets, const double[::1] nonbasic_change=None):
        """Change y so that its product with column basic[k] grows by targets[k], and let x follow.

        x_N changes by `nonbasic_change`, indexed by column, or else so that its equations hold.
        """
        cdef double* change = &self.change[0]
        cdef const double* given = NULL
        cdef Py_ssize_t k
        if nonbasic_change is not None:
            given = &nonbasic_change[0]
        with nogil:
            for k in range(self.g.rows):
                change[self.basis.position_view[basic[k]]] = targets[k]
            self.basis.lu.solve_transposed_into(change, change)
            for k in range(self.g.rows):
                self.y_view[k] += change[k]
            self.move_nonbasic(change, given)
            self.move_basic()

    cdef void move_nonbasic(self, const double* dy, const double* given) noexcept nogil:
        cdef const int* position = &self.basis.position_view[0]
        cdef const double* weights = &self.weights[0]
        cdef double* x = &self.x_view[0]
        cdef double* error = &self.error_view[0]
        cdef double* infeasibility = &self.infeasibility[0]
        cdef double dx
        cdef Py_ssize_t j
        for j in range(self.g.columns):
            if weights[j] == 0.0:
                continue
            error[j] -= column_dot(self.g, j, dy)
            if position[j] >= 0 or weights[j] == INFINITY or self.settled[j]:
                continue
            if given == NULL:
                dx, error[j] = -weights[j] * error[j], 0.0
            else:
                dx = given[j]
                error[j] += dx / weights[j]
            x[j] += dx
            column_add(self.g, j, -dx, infeasibility)

    cdef void move_basic(self) noexcept nogil:
        cdef double* dx = &self.change[0]
        cdef Py_ssize_t p, j
        self.basis.lu.solve_into(&self.infeasibility[0], dx)
        for p in range(self.g.rows):
            j = self.basis.basic_view[p]
            if self.settled[j]:
                dx[p] = -self.weights[j] * self.error_view[j]
            self.x_view[j] += dx[p]
            column_add(self.g, j, -dx[p], &self.infeasibility[0])
            if self.weights[j] > 0.0:
                self.error_view[j] += dx[p] / self.weights[j]

    cdef inline double row_error(self, Py_ssize_t i) noexcept nogil:
        """Entry i of r2 - A x - E y. The unit column of a dependent equation holds what the other rows leave of it."""
        cdef Py_ssize_t j = self.columns + i
        return self.infeasibility[i] + (self.weights[j] * self.error_view[j] if self.weights[j] else self.x_view[j])

    def excess(self, double centrality, double primal, double dual):
        """The largest ratio of an error to what a `Tolerance` with these terms allows; infinite for a NaN."""
        cdef double worst = 0.0, size, allowed
        cdef Py_ssize_t j
        with nogil:
            for j in range(self.g.columns):
                size = fabs(self.error_view[j] if j < self.columns else self.row_error(j - self.columns))
                if size == 0.0:
                    continue
                allowed = centrality / self.scale[j] + dual if j < self.columns else centrality * self.scale[j] + primal
                if not size <= worst * allowed:
                    worst = size / allowed if size < INFINITY else INFINITY
        return worst

    def write(self, out):
        """Fill a `Solution`."""
        cdef double[::1] error2 = out.error2
        cdef Py_ssize_t i
        out.dx[:], out.dy[:], out.error1[:] = self.state[: self.columns], self.y, self.error[: self.columns]
        for i in range(self.g.rows):
            error2[i] = self.row_error(i)
