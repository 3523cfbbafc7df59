"""From the true D and E to the numbers that are factored, in one pass."""

from ...runtime._team cimport Team

import numpy as np

cdef enum:
    PART = 4096  # columns and rows in one part of the pass


cdef void _do_part(void* job, Py_ssize_t part) noexcept nogil:
    (<Regularizer>job).do_part(part)


cdef class Regularizer:
    """Raises the diagonals to their `floors`, and passes them to `ldl`.

    `d` and `e` are the results. `weights` is the inverse of that D, but 0 on the kept columns.
    """

    cdef Team team
    cdef Py_ssize_t parts
    cdef const int[::1] kept
    cdef const double[::1] true_d, true_e, floor_d, floor_e
    cdef double[::1] d_, e_, weights_, assembly_weights, diagonal
    cdef readonly object d, e, weights

    def __init__(self, floors, kept, ldl, Team team):
        self.team, self.kept, self.floor_d, self.floor_e = team, kept, floors.d, floors.e
        self.assembly_weights, self.diagonal = ldl.weights, ldl.diagonal
        self.d_ = self.d = np.empty(self.floor_d.shape[0])
        self.e_ = self.e = np.empty(self.floor_e.shape[0])
        self.weights_ = self.weights = np.empty(self.floor_d.shape[0])
        self.parts = (self.d_.shape[0] + self.e_.shape[0]) // PART + 1

    def set(self, const double[::1] d, const double[::1] e):
        cdef Py_ssize_t j, k
        if d.shape[0] != self.d_.shape[0] or e.shape[0] != self.e_.shape[0]:
            raise ValueError("expected an entry of D for each column, and one of E for each row")
        self.true_d, self.true_e = d, e
        with nogil:
            self.team.for_each(_do_part, <void*>self, self.parts)
            for k in range(self.kept.shape[0]):
                j = self.kept[k]
                self.assembly_weights[j], self.weights_[j], self.diagonal[e.shape[0] + k] = 1.0, 0.0, -self.d_[j]

    cdef void do_part(self, Py_ssize_t part) noexcept nogil:
        cdef Py_ssize_t k, n = self.d_.shape[0], m = self.e_.shape[0]
        cdef double value
        for k in range(n * part // self.parts, n * (part + 1) // self.parts):
            value = self.d_[k] = max(self.true_d[k], self.floor_d[k])
            self.weights_[k] = self.assembly_weights[k] = 1.0 / value
        for k in range(m * part // self.parts, m * (part + 1) // self.parts):
            self.diagonal[k] = self.e_[k] = max(self.true_e[k], self.floor_e[k])
