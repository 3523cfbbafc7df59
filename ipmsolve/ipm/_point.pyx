"""Points and directions of the working form."""

from libc.math cimport INFINITY

from ..linalg._simd cimport Output, cloned_void

import numpy as np

PART_SIZE = PART
# Parts of the pairs can be all but empty, so their number does not show whether a pass is worth sharing. This does.
cdef Py_ssize_t FEWEST_SHARED = 8 * PART


cdef double* address(double[::1] vector) noexcept:
    """Where a vector's entries lie. The caller keeps the vector alive."""
    return &vector[0] if vector.shape[0] else NULL


# x = keep · x + add · y
cdef struct Sum:
    double* x
    const double* y
    double keep, add
    Py_ssize_t size


cdef struct Sums:
    Sum[4] each
    Py_ssize_t parts


cdef inline void _combine(Output x, const double* y, double keep, double add, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        x[k] = keep * x[k] + add * y[k]


cdef cloned_void _combine_part(void* job, Py_ssize_t part) noexcept nogil:
    cdef const Sum* s
    cdef Py_ssize_t k, first, parts = (<Sums*>job).parts
    for k in range(4):
        s = &(<Sums*>job).each[k]
        first = s.size * part // parts
        # A direction that is not finite gets a step of 0, and must then leave no trace.
        if s.add > 0.0:
            _combine(s.x + first, s.y + first, s.keep, s.add, s.size * (part + 1) // parts - first)


cdef int _add(Point x, Point y, double keep_primal, double primal, double keep_dual, double dual) except -1:
    cdef Sums job
    job.each[0] = Sum(x.v_, y.v_, keep_primal, primal, x.variables)
    job.each[1] = Sum(x.t_, y.t_, keep_primal, primal, x.pairs)
    job.each[2] = Sum(x.y_, y.y_, keep_dual, dual, x.rows)
    job.each[3] = Sum(x.z_, y.z_, keep_dual, dual, x.pairs)
    job.parts = (x.variables + x.pairs) // (4 * PART) + 1
    with nogil:
        x.team.for_each(_combine_part, &job, job.parts)
    return 0


cdef class Point:
    """The primal part (v, t) and dual part (y, z) of an iterate or of a direction. See `form.py` for the notation."""

    def __init__(self, Py_ssize_t variables, Py_ssize_t rows, cuts, Team team=None):
        self.cuts, self.parts = cuts, len(cuts) - 1
        self.variables, self.rows, self.pairs = variables, rows, self.cuts[self.parts]
        self.team = team if team is not None and self.pairs >= FEWEST_SHARED else Team()
        self.v, self.y, self.t, self.z = np.zeros(variables), np.zeros(rows), np.zeros(self.pairs), np.zeros(self.pairs)
        self.v_, self.y_, self.t_, self.z_ = address(self.v), address(self.y), address(self.t), address(self.z)
        self.falls = np.empty((2, self.parts))
        self.falls[:, :] = INFINITY

    def advance(self, Point direction, double primal, double dual):
        """Move along `direction`, by one length in the primal part and another in the dual part."""
        _add(self, direction, 1.0, primal, 1.0, dual)

    cdef int blend(self, Point other, double primal, double dual) except -1:
        """Move each part the given share of the way to `other`, which is spent. A whole part is just exchanged."""
        if primal == 1.0:
            self.v, self.t, other.v, other.t, primal = other.v, other.t, self.v, self.t, 0.0
            self.v_, self.t_, other.v_, other.t_ = other.v_, other.t_, self.v_, self.t_
        if dual == 1.0:
            self.y, self.z, other.y, other.z, dual = other.y, other.z, self.y, self.z, 0.0
            self.y_, self.z_, other.y_, other.z_ = other.y_, other.z_, self.y_, self.z_
        if primal or dual:
            _add(self, other, 1.0 - primal, primal, 1.0 - dual, dual)
        return 0
