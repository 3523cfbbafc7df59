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
from libc.string cimport memcpy, memset

import numpy as np

from ...linalg.lu._basis cimport Basis
from ...linalg.products._slabs cimport Pair, Slabs
from ...linalg._simd cimport largest
from ...linalg._sparse cimport column_dot
from ...runtime._team cimport Team

cdef enum:
    PART = 4096  # the variables in one part of a pass


# What the passes over the variables share.
cdef struct Pass:
    Py_ssize_t columns, size  # of A, and of G
    const int* start
    const int* index
    const double* value
    const Py_ssize_t* cuts  # of the slabs
    const int* position
    const double* weights
    const double* scale
    const unsigned char* settled
    double* x
    double* error
    const double* infeasibility
    const double* given  # r1, the change of x_N, or that of x_B by position
    double centrality, primal, dual
    double* worst  # by part
    double* dx
    double* error1


@cython.final
cdef class BasicSolution:
    """`state` holds all that changes during a solve, so that a copy of it can bring a solution back."""

    cdef readonly object state, error, y
    cdef Basis basis
    cdef Team team
    cdef Slabs slabs
    cdef Pass shared
    cdef const double[::1] weights, scale
    cdef const unsigned char[::1] settled
    cdef double[::1] y_view, infeasibility, change, worst

    def __init__(self, Basis basis not None, const double[::1] weights, const double[::1] scale, settled, Team team):
        """The weights, their square roots and the mask `settled` are shared, and the caller keeps them current."""
        cdef Py_ssize_t size = basis.matrix.columns, rows = basis.matrix.rows
        cdef double[::1] x, error
        cdef Pass* s = &self.shared
        self.basis, self.weights, self.scale, self.settled = basis, weights, scale, settled.view(np.uint8)
        self.team, self.slabs = team, Slabs(rows, basis.matrix.indptr, team)
        self.state = np.zeros(2 * (size + rows))
        x, self.error, self.y, self.infeasibility = np.split(self.state, [size, 2 * size, 2 * size + rows])
        error, self.y_view, self.change = self.error, self.y, np.zeros(rows)
        self.worst = np.empty(_parts(size))
        s.columns, s.size, s.cuts, s.position = size - rows, size, self.slabs.cuts, &basis.position_view[0]
        s.start, s.index, s.value = basis.matrix.start, basis.matrix.index, basis.matrix.value
        s.weights, s.scale, s.settled = &weights[0], &scale[0], &self.settled[0]
        s.x, s.error, s.infeasibility, s.worst = &x[0], &error[0], &self.infeasibility[0], &self.worst[0]

    def start(self, r1, r2):
        """Go back to x = 0 and y = 0, for a new right-hand side."""
        cdef const double[::1] given = np.ascontiguousarray(r1, np.float64)
        if given.shape[0] != self.shared.columns:
            raise ValueError(f"expected {self.shared.columns} entries in r1, not {given.shape[0]}")
        self.shared.given, self.y[:], self.infeasibility.base[:] = &given[0], 0.0, r2
        with nogil:
            self.team.for_each(_start, &self.shared, _parts(self.shared.size))

    def products(self, const Py_ssize_t[::1] columns, const double[::1] y):
        """The product of y with each of these columns of G."""
        result = np.empty(columns.shape[0])
        cdef double[::1] products = result
        cdef Py_ssize_t k
        with nogil:
            for k in range(columns.shape[0]):
                products[k] = column_dot(self.basis.matrix, columns[k], &y[0])
        return result

    def move(self, const Py_ssize_t[::1] basic, const double[::1] targets, const double[::1] nonbasic_change=None):
        """Change y so that its product with column basic[k] grows by targets[k], and let x follow.

        x_N changes by `nonbasic_change`, indexed by column, or else so that its equations hold.
        """
        cdef double* change = &self.change[0]
        cdef double* infeasibility = &self.infeasibility[0]
        cdef Py_ssize_t k
        self.shared.given = NULL
        if nonbasic_change is not None:
            self.shared.given = &nonbasic_change[0]
        with nogil:
            for k in range(basic.shape[0]):
                change[self.shared.position[basic[k]]] = targets[k]
            self.basis.lu.solve_transposed_into(change, change)
            for k in range(basic.shape[0]):
                self.y_view[k] += change[k]
            self.slabs.add(_move_nonbasic, &self.shared, change, infeasibility)
            self.basis.lu.solve_into(infeasibility, change)
            self.shared.given = change
            self.slabs.add(_move_basic, &self.shared, change, infeasibility)

    def excess(self, double centrality, double primal, double dual):
        """The largest ratio of an error to what a `Tolerance` with these terms allows; infinite for a NaN."""
        self.shared.centrality, self.shared.primal, self.shared.dual = centrality, primal, dual
        with nogil:
            self.team.for_each(_find_excess, &self.shared, self.worst.shape[0])
        return largest(self.shared.worst, self.worst.shape[0], 0.0)

    def write(self, out):
        """Fill a `Solution`."""
        cdef double[::1] dx = out.dx, error1 = out.error1, error2 = out.error2
        cdef Py_ssize_t i
        if not dx.shape[0] == error1.shape[0] == self.shared.columns == self.shared.size - error2.shape[0]:
            raise ValueError("the solution's vectors must match A")
        out.dy[:], self.shared.dx, self.shared.error1 = self.y, &dx[0], &error1[0]
        with nogil:
            self.team.for_each(_write, &self.shared, _parts(self.shared.columns))
            for i in range(error2.shape[0]):
                error2[i] = _row_error(&self.shared, self.shared.columns + i)


cdef inline Py_ssize_t _parts(Py_ssize_t size) noexcept nogil:
    return (size + PART - 1) // PART


cdef void _start(void* job, Py_ssize_t part) noexcept nogil:
    cdef const Pass* s = <Pass*>job
    cdef Py_ssize_t first = part * PART, end = min(first + PART, s.size), split = min(max(s.columns, first), end)
    memset(s.x + first, 0, (end - first) * sizeof(double))
    if first < split:
        memcpy(s.error + first, s.given + first, (split - first) * sizeof(double))
    memset(s.error + split, 0, (end - split) * sizeof(double))


cdef void _write(void* job, Py_ssize_t part) noexcept nogil:
    cdef const Pass* s = <Pass*>job
    cdef Py_ssize_t first = part * PART, size = min(s.columns - first, <Py_ssize_t>PART)
    memcpy(s.dx + first, s.x + first, size * sizeof(double))
    memcpy(s.error1 + first, s.error + first, size * sizeof(double))


cdef inline void _shift(const Pass* s, Py_ssize_t j, double dx, Pair* rows) noexcept nogil:
    """Move x_j, and sum what that does to the infeasibility."""
    cdef Py_ssize_t p
    s.x[j] += dx
    for p in range(s.start[j], s.start[j + 1]):
        rows[s.index[p]].y -= dx * s.value[p]


cdef void _move_nonbasic(void* job, int slab, Pair* rows) noexcept nogil:
    """The pairs hold the change of y."""
    cdef Pass s = (<Pass*>job)[0]
    cdef double error, dx
    cdef Py_ssize_t j, p
    for j in range(s.cuts[slab], s.cuts[slab + 1]):
        if s.weights[j] == 0.0:
            continue
        error = 0.0
        for p in range(s.start[j], s.start[j + 1]):
            error += s.value[p] * rows[s.index[p]].x
        error = s.error[j] - error
        if s.position[j] < 0 and s.weights[j] != INFINITY and not s.settled[j]:
            if s.given == NULL:
                dx, error = -s.weights[j] * error, 0.0
            else:
                dx = s.given[j]
                error += dx / s.weights[j]
            _shift(&s, j, dx, rows)
        s.error[j] = error


cdef void _move_basic(void* job, int slab, Pair* rows) noexcept nogil:
    """In the order of the columns and not of B, which would jump about in five long arrays."""
    cdef Pass s = (<Pass*>job)[0]
    cdef int[PART] basic
    cdef Py_ssize_t j, k, count, first = s.cuts[slab], end
    cdef double dx
    while first < s.cuts[slab + 1]:
        count, end = 0, min(first + PART, s.cuts[slab + 1])
        for j in range(first, end):
            basic[count] = j
            count += s.position[j] >= 0
        for k in range(count):
            j = basic[k]
            dx = -s.weights[j] * s.error[j] if s.settled[j] else s.given[s.position[j]]
            _shift(&s, j, dx, rows)
            if s.weights[j] > 0.0:
                s.error[j] += dx / s.weights[j]
        first = end


cdef inline double _row_error(const Pass* s, Py_ssize_t j) noexcept nogil:
    """r2 - A x - E y in the row of unit column j. That of a dependent equation holds what the other rows leave."""
    return s.infeasibility[j - s.columns] + (s.weights[j] * s.error[j] if s.weights[j] else s.x[j])


cdef void _find_excess(void* job, Py_ssize_t part) noexcept nogil:
    cdef Pass s = (<Pass*>job)[0]
    cdef double worst = 0.0, size, allowed
    cdef Py_ssize_t j
    for j in range(part * PART, min((part + 1) * PART, s.size)):
        if j < s.columns:
            size = fabs(s.error[j])
            # Most errors are far within their allowance, which this shows without a division.
            if size * s.scale[j] <= worst * s.centrality or size == 0.0:
                continue
            allowed = s.centrality / s.scale[j] + s.dual
        else:
            size, allowed = fabs(_row_error(&s, j)), s.centrality * s.scale[j] + s.primal
        if not size <= worst * allowed and size != 0.0:
            worst = size / allowed if size < INFINITY else INFINITY
    s.worst[part] = worst
