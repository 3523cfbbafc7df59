"""The optimality conditions at a point, and the reduction of Newton's equations to the augmented system.

With G = [A -I], and Σ summing over the pairs of each variable, Newton's equations are

    G dv = rp = -G v                            dt = sign·dv + rb,  rb = sign·(v - bound) - t
    Gᵀdy + Σ sign·dz = rd = c - Gᵀy - Σ sign·z    z dt + t dz = change

Eliminating dt and dz leaves -W dv + Gᵀdy = h, with W = Σ z/t and h = rd - Σ sign·(change - z rb)/t. On columns W is D.
On slacks E = 1/W and ds = -E (h + dy), which gives r2 = rp - E h. The slack of an equation never moves: its E is 0.

Each pass takes the variables in parts, with their pairs, and does all its work on a part while that is in cache.
"""

from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from ..linalg._simd cimport Output, cloned_void, largest, sparse_dot, total
from ._point cimport PART, address
from ._products cimport write_change

import numpy as np

# What `evaluate` finds of each part: the first five are summed, and of the others the largest counts.
cdef enum:
    PRIMAL_OBJECTIVE, DUAL_OBJECTIVE, PRODUCTS, V_NORM, Y_NORM
    PRIMAL_ERROR, DUAL_ERROR, PRIMAL_RESIDUAL, DUAL_RESIDUAL, BOUND_SIZE, MEASURES


# Some consecutive variables: all columns, or all slacks.
cdef struct Variables:
    Py_ssize_t first, size
    Py_ssize_t row  # of the first, or negative for columns


# The pairs of their lower bounds, or of their upper ones.
cdef struct Pairs:
    Py_ssize_t part, first, size
    double sign
    const int* owner  # NULL if every one of the variables has a pair


cdef inline Variables _variables(Equations at, Py_ssize_t part) noexcept nogil:
    return Variables(at.cuts[part], at.cuts[part + 1] - at.cuts[part], at.cuts[part] - at.a.columns)


cdef inline Pairs _pairs(Equations at, Py_ssize_t part, Py_ssize_t side) noexcept nogil:
    cdef Py_ssize_t own = side * at.parts + part, first = at.pair_cuts[own], size = at.pair_cuts[own + 1] - first
    cdef Pairs pairs = Pairs(own, first, size, 1.0 - 2.0 * side, NULL)
    if 0 < size < at.cuts[part + 1] - at.cuts[part]:
        pairs.owner = &at.owner[first]
    return pairs


cdef inline const double* _of_owners(const double* x, Variables own, Pairs pairs, double* room) noexcept nogil:
    """For each pair, the entry of x, which has one for each of the variables."""
    cdef Py_ssize_t k
    if pairs.owner == NULL:
        return x
    for k in range(pairs.size):
        room[k] = x[pairs.owner[k] - own.first]
    return room


cdef inline void _add_to_owners(Output x, Variables own, Pairs pairs, double sign, const double* terms) noexcept nogil:
    cdef Py_ssize_t k
    if pairs.owner == NULL:
        for k in range(pairs.size):
            x[k] += sign * terms[k]
    else:
        for k in range(pairs.size):
            x[pairs.owner[k] - own.first] += sign * terms[k]


cdef inline double _dot(const double* x, const double* y, Py_ssize_t size) noexcept nogil:
    cdef double[PART] terms
    cdef Py_ssize_t k
    for k in range(size):
        terms[k] = x[k] * y[k]
    return total(terms, size)


cdef inline double _norm(const double* x, Py_ssize_t size) noexcept nogil:
    cdef double[PART] terms
    cdef Py_ssize_t k
    for k in range(size):
        terms[k] = fabs(x[k])
    return total(terms, size)


cdef inline void _note_residuals(const double* r, const double* unit, Py_ssize_t size, double* error,
                                 double* residual) noexcept nogil:
    cdef double[PART] scaled, unscaled
    cdef Py_ssize_t k
    for k in range(size):
        scaled[k], unscaled[k] = fabs(r[k]), fabs(r[k]) * unit[k]
    error[0], residual[0] = largest(scaled, size, error[0]), largest(unscaled, size, residual[0])


cdef inline void _evaluate_columns(Equations at, Variables own, double* found) noexcept nogil:
    cdef const int* start = at.a.start
    cdef Py_ssize_t j
    for j in range(own.first, own.first + own.size):
        at.rd[j] = at.c[j] - sparse_dot(at.a.value, at.a.index, start[j], start[j + 1], at.point.y_)
    found[PRIMAL_OBJECTIVE] = _dot(&at.c[own.first], at.point.v_ + own.first, own.size)


cdef inline void _evaluate_rows(Equations at, Variables own, double* found) noexcept nogil:
    cdef const int* start = at.by_rows.start + own.row
    cdef const double* s = at.point.v_ + own.first
    cdef const double* y = at.point.y_ + own.row
    cdef const double* unit = &at.primal_unit[own.first]
    cdef double[PART] constant
    cdef double is_constant
    cdef Py_ssize_t i
    for i in range(own.size):
        at.rp[own.row + i] = s[i] - sparse_dot(at.by_rows.value, at.by_rows.index, start[i], start[i + 1], at.point.v_)
        is_constant = at.equality[own.row + i]
        at.rd[own.first + i], constant[i] = (1.0 - is_constant) * y[i], is_constant * s[i]
    found[DUAL_OBJECTIVE], found[Y_NORM] = _dot(constant, y, own.size), _norm(y, own.size)
    for i in range(own.size):
        constant[i] = fabs(constant[i]) * unit[i]
    found[BOUND_SIZE] = largest(constant, own.size, 0.0)
    _note_residuals(at.rp + own.row, unit, own.size, found + PRIMAL_ERROR, found + PRIMAL_RESIDUAL)


cdef inline void _evaluate_pairs(Equations at, Variables own, Pairs pairs, Output rb, double* found) noexcept nogil:
    cdef double[PART] room, unit_room, weights, sizes
    cdef const double* v = _of_owners(at.point.v_ + own.first, own, pairs, room)
    cdef const double* unit = _of_owners(&at.primal_unit[own.first], own, pairs, unit_room)
    cdef const double* bound = &at.bound[pairs.first]
    cdef const double* t = at.point.t_ + pairs.first
    cdef const double* z = at.point.z_ + pairs.first
    cdef double left
    cdef Py_ssize_t k
    for k in range(pairs.size):
        left = pairs.sign * (v[k] - bound[k]) - t[k]
        # Beside a distant bound, what is left is rounding, and no step would remove it.
        rb[k] = left if fabs(left) > 1e-15 * t[k] else 0.0
        weights[k], sizes[k] = z[k] / t[k], min(fabs(bound[k]), fabs(v[k])) * unit[k]
    _add_to_owners(at.weight + own.first, own, pairs, 1.0, weights)
    _add_to_owners(at.rd + own.first, own, pairs, -pairs.sign, z)
    found[PRODUCTS] += _dot(t, z, pairs.size)
    found[DUAL_OBJECTIVE] += pairs.sign * _dot(bound, z, pairs.size)
    found[BOUND_SIZE] = largest(sizes, pairs.size, found[BOUND_SIZE])
    _note_residuals(rb, unit, pairs.size, found + PRIMAL_ERROR, found + PRIMAL_RESIDUAL)


cdef inline void _invert(const double* weight, Output inverse, Py_ssize_t size) noexcept nogil:
    """0 stays 0. Both sides of each choice are constants, or the loop would not be vectorised."""
    cdef double has_pairs
    cdef Py_ssize_t j
    for j in range(size):
        has_pairs = 1.0 if weight[j] > 0.0 else 0.0
        inverse[j] = has_pairs / (weight[j] + (1.0 - has_pairs))


cdef cloned_void _evaluate(void* job, Py_ssize_t part) noexcept nogil:
    cdef Variables own = _variables(<Equations>job, part)
    cdef Pairs pairs
    cdef double[MEASURES] found
    cdef double* weight = (<Equations>job).weight + own.first
    cdef Py_ssize_t k, side
    memset(found, 0, sizeof(found))
    memset(weight, 0, own.size * sizeof(double))
    if own.row < 0:
        _evaluate_columns(<Equations>job, own, found)
    else:
        _evaluate_rows(<Equations>job, own, found)
    for side in range(2):
        pairs = _pairs(<Equations>job, part, side)
        if pairs.size:
            _evaluate_pairs(<Equations>job, own, pairs, (<Equations>job).rb + pairs.first, found)
    _invert(weight, (<Equations>job).inverse_weight + own.first, own.size)
    found[V_NORM] = _norm((<Equations>job).point.v_ + own.first, own.size)
    _note_residuals((<Equations>job).rd + own.first, &(<Equations>job).dual_unit[own.first], own.size,
                    found + DUAL_ERROR, found + DUAL_RESIDUAL)
    for k in range(MEASURES):
        (<Equations>job).found[k, part] = found[k]


cdef inline void _reduce_part(Equations at, Py_ssize_t part) noexcept nogil:
    cdef Variables own = _variables(at, part)
    cdef Pairs pairs
    cdef double[PART] terms
    cdef double* h = at.h + own.first
    cdef const double* t = at.point.t_
    cdef const double* z = at.point.z_
    cdef Py_ssize_t i, k, side
    memcpy(h, at.rd + own.first, own.size * sizeof(double))
    for side in range(2):
        pairs = _pairs(at, part, side)
        write_change(at.wanted, pairs.first, pairs.size, at.change + pairs.first)
        for k in range(pairs.first, pairs.first + pairs.size):
            terms[k - pairs.first] = (at.change[k] - z[k] * at.rb[k]) / t[k]
        _add_to_owners(h, own, pairs, -pairs.sign, terms)
    for i in range(own.size if own.row >= 0 else 0):
        at.r2_[own.row + i] = at.rp[own.row + i] - at.inverse_weight[own.first + i] * h[i]


cdef cloned_void _reduce(void* job, Py_ssize_t part) noexcept nogil:
    _reduce_part(<Equations>job, part)


cdef inline double _clip(double value, double limit) noexcept nogil:
    return min(max(value, -limit), limit)


# Both set dv, and `seen`: the dv that dz is to answer, which differs from it by the error that is charged.
cdef inline void _expand_columns(const double* dx, const double* error, const double* inverse_weight, double centrality,
                                 Output dv, Output seen, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(size):
        dv[j] = dx[j]
        seen[j] = dx[j] - _clip(error[j] * inverse_weight[j], centrality * sqrt(inverse_weight[j]))


cdef inline void _expand_rows(const double* solved, const double* error, const double* e, const double* h,
                              double centrality, Output dy, Output dv, Output seen, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        dy[i], seen[i] = solved[i], -e[i] * (h[i] + solved[i])
        dv[i] = seen[i] - _clip(error[i], centrality * sqrt(e[i]))


cdef inline void _expand_pairs(Equations at, Pairs pairs, const double* dv, const double* seen, Output dt,
                               Output dz) noexcept nogil:
    cdef double[PART] t_falls, z_falls
    cdef const double* t = at.point.t_ + pairs.first
    cdef const double* z = at.point.z_ + pairs.first
    cdef const double* rb = at.rb + pairs.first
    cdef const double* change = at.change + pairs.first
    cdef double inverse
    cdef Py_ssize_t k
    for k in range(pairs.size):
        inverse = 1.0 / t[k]
        dt[k] = pairs.sign * dv[k] + rb[k]
        dz[k] = (change[k] - z[k] * (pairs.sign * seen[k] + rb[k])) * inverse
        t_falls[k], z_falls[k] = -dt[k] * inverse, -dz[k] / z[k]
    at.direction.falls[0, pairs.part] = largest(t_falls, pairs.size, 0.0)
    at.direction.falls[1, pairs.part] = largest(z_falls, pairs.size, 0.0)


cdef inline void _expand_part(Equations at, Py_ssize_t part) noexcept nogil:
    cdef Variables own = _variables(at, part)
    cdef Pairs pairs
    cdef double[PART] seen, room, seen_room
    cdef double* dv = at.direction.v_ + own.first
    cdef const double* inverse_weight = at.inverse_weight + own.first
    cdef Py_ssize_t side
    if own.row < 0:
        _expand_columns(&at.dx[own.first], &at.error1[own.first], inverse_weight, at.centrality, dv, seen, own.size)
    else:
        _expand_rows(&at.dy[own.row], &at.error2[own.row], inverse_weight, at.h + own.first, at.centrality,
                     at.direction.y_ + own.row, dv, seen, own.size)
    for side in range(2):
        pairs = _pairs(at, part, side)
        _expand_pairs(at, pairs, _of_owners(dv, own, pairs, room), _of_owners(seen, own, pairs, seen_room),
                      at.direction.t_ + pairs.first, at.direction.z_ + pairs.first)


cdef cloned_void _expand(void* job, Py_ssize_t part) noexcept nogil:
    _expand_part(<Equations>job, part)


cdef class Equations:
    """Evaluated at one point at a time. Nothing is allocated after construction."""

    def __init__(self, form, Team team=None):
        self.team, self.a, self.by_rows = team or Team(), form.system.a, form.system.a.transpose()
        self.c, self.equality, self.bound = form.c, form.system.equality.view(np.uint8), form.bound
        self.primal_unit, self.dual_unit = form.primal_unit, form.dual_unit
        self.owner, self.cuts, self.pair_cuts, self.parts = form.owner, form.cuts, form.pair_cuts, len(form.cuts) - 1
        self.found = np.empty((MEASURES, self.parts))
        n, m, pairs = self.a.columns, self.a.rows, self.owner.shape[0]
        self.room = [np.zeros(size) for size in (n + m, n + m, n + m, n + m, m, m, pairs, pairs)]
        weight, inverse_weight, h, rd, rp, self.r2, rb, change = self.room
        self.d, self.e, self.r1 = weight[:n], inverse_weight[n:], h[:n]
        self.weight, self.inverse_weight, self.h = address(weight), address(inverse_weight), address(h)
        self.rd, self.rp, self.r2_ = address(rd), address(rp), address(self.r2)
        self.rb, self.change = address(rb), address(change)

    def evaluate(self, Point point not None):
        """Set the residuals, their measures, D and E."""
        cdef double[MEASURES] whole
        cdef const double* found
        cdef Py_ssize_t k
        self.point = point
        with nogil:
            self.team.for_each(_evaluate, <void*>self, self.parts)
        for k in range(MEASURES):
            found = &self.found[k, 0]
            whole[k] = total(found, self.parts) if k <= Y_NORM else largest(found, self.parts, 0.0)
        self.primal_objective, self.dual_objective = whole[PRIMAL_OBJECTIVE], whole[DUAL_OBJECTIVE]
        self.mu, self.v_norm, self.y_norm = whole[PRODUCTS] / max(point.pairs, 1), whole[V_NORM], whole[Y_NORM]
        self.primal_error, self.dual_error, self.bound_size = whole[PRIMAL_ERROR], whole[DUAL_ERROR], whole[BOUND_SIZE]
        self.primal_residual, self.dual_residual = whole[PRIMAL_RESIDUAL], whole[DUAL_RESIDUAL]

    def reduce(self, Change change not None):
        """Set r1 and r2 for the wanted change of the products t z."""
        if change.point is None or self.point is None:
            raise ValueError("a point must be evaluated, and aimed from, first")
        self.wanted = change
        with nogil:
            self.team.for_each(_reduce, <void*>self, self.parts)

    def expand(self, solution, double centrality, Point direction not None):
        """Recover the whole direction from a solution for the last `reduce`.

        Errors of up to centrality·√D and centrality·√E are charged to the products, so that they do not spoil
        feasibility: dz takes up error1, and ds takes up error2.
        """
        if solution is not self.solution:
            self.dx, self.dy, self.error1, self.error2 = solution.dx, solution.dy, solution.error1, solution.error2
        self.solution, self.centrality, self.direction = solution, centrality, direction
        with nogil:
            self.team.for_each(_expand, <void*>self, self.parts)
