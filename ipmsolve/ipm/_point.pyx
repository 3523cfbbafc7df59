"""Points and directions of the working form."""

import numpy as np


cdef double* address(double[::1] vector) noexcept:
    """Where a vector's entries lie. The caller keeps the vector alive."""
    return &vector[0] if vector.shape[0] else NULL


cdef inline void combine(Py_ssize_t size, double keep, double* x, double add, const double* y) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        x[k] = keep * x[k] + add * y[k]


cdef class Point:
    """The primal part (v, t) and dual part (y, z) of an iterate or of a direction. See `form.py` for the notation."""

    def __init__(self, Py_ssize_t variables, Py_ssize_t rows, Py_ssize_t pairs):
        self.variables, self.rows, self.pairs = variables, rows, pairs
        self.v, self.y, self.t, self.z = np.zeros(variables), np.zeros(rows), np.zeros(pairs), np.zeros(pairs)
        self.v_, self.y_, self.t_, self.z_ = address(self.v), address(self.y), address(self.t), address(self.z)

    def advance(self, Point direction, double primal, double dual):
        """Move along `direction`, by one length in the primal part and another in the dual part."""
        with nogil:
            # A direction that is not finite gets a step of 0, and must then leave no trace.
            if primal > 0.0:
                combine(self.variables, 1.0, self.v_, primal, direction.v_)
                combine(self.pairs, 1.0, self.t_, primal, direction.t_)
            if dual > 0.0:
                combine(self.rows, 1.0, self.y_, dual, direction.y_)
                combine(self.pairs, 1.0, self.z_, dual, direction.z_)

    def blend(self, Point other, double primal, double dual):
        """Move each part the given share of the way to `other`. A blend of two Newton directions is one too."""
        with nogil:
            if primal != 0.0:
                combine(self.variables, 1.0 - primal, self.v_, primal, other.v_)
                combine(self.pairs, 1.0 - primal, self.t_, primal, other.t_)
            if dual != 0.0:
                combine(self.rows, 1.0 - dual, self.y_, dual, other.y_)
                combine(self.pairs, 1.0 - dual, self.z_, dual, other.z_)
