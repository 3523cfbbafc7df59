"""The bounded primal simplex method, with Devex pricing. It starts from a feasible basis."""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

from ._method cimport PATIENCE, Method
from ._pricing cimport Pricing, rate
from .._ratios cimport Block, primal_room, primal_test
from .._tableau cimport BASIC, LOWER, UPPER, Side, Tableau, dual_excess, jitter, move_basics

# A pivot below this size is refined before it is believed.
cdef double DOUBTFUL_PIVOT = 1e-6
# A Devex weight is wrong if it is this many times the true norm ...
cdef double WRONG_WEIGHT = 9.0

cdef enum:
    MOST_WRONG_WEIGHTS = 5  # ... and after so many the weights start afresh.


@cython.final
cdef class PrimalSimplex(Method):
    """It prices variables, and perturbs bounds.

    After RAY, `culprit` can move for ever, and the tableau's `ray` is a direction of unboundedness, up to its sign.
    """

    cdef unsigned char[::1] in_frame  # the variables in whose space the weights measure an edge
    cdef int wrong_weights

    def __init__(self, Tableau t not None, double perturbation):
        self.t, self.pricing, self.perturbation = t, Pricing(np.empty(t.size)), perturbation
        self.in_frame = np.empty(t.size, np.uint8)
        t.prepare()
        self.reset_frame()

    cdef int renew(self, bint refined) except -1 nogil:
        self.t.find_values(self.t.refined)
        self.t.find_reduced_costs(refined)
        self.survey()
        return 0

    cdef void survey(self) noexcept nogil:
        """List the variables that would improve the objective."""
        cdef int j
        for j in range(self.t.size):
            rate(self.pricing, j, dual_excess(self.t, j))

    cdef void reset_frame(self) noexcept nogil:
        cdef int j
        for j in range(self.t.size):
            self.in_frame[j], self.pricing.weight[j] = self.t.side_[j] != BASIC, 1.0
        self.survey()
        self.wrong_weights = 0
        self.t.own_work += self.t.size

    cdef inline void perturb(self, int j) noexcept nogil:
        """Move the bounds that a basic variable is on away by a random amount, so that steps are not 0."""
        cdef double size = self.perturbation * self.t.primal_tolerance_[j], value = self.t.value_[j]
        if self.t.lower_[j] < self.t.upper_[j]:
            if value - self.t.lower_[j] < size:
                self.t.lower_[j] = value - size * jitter(self.t)
            if self.t.upper_[j] - value < size:
                self.t.upper_[j] = value + size * jitter(self.t)

    cdef int step(self, int j) except -1 nogil:
        """Move j as far as it can go. Returns 0 if that is for ever."""
        cdef double sign = 1.0 if self.t.reduced_[j] < 0.0 else -1.0
        cdef double most = max(primal_room(self.t, j, -sign), 0.0)
        cdef Block block = Block(-1, 0.0, INFINITY)
        cdef bint refined = self.t.refined
        if not refined:
            self.t.ftran(j)
            block = primal_test(self.t, sign, most, self.t.least_pivot)
            refined = block.step == INFINITY or (block.index >= 0 and fabs(block.pivot) < DOUBTFUL_PIVOT)
        if refined:
            if not self.t.refined and block.index < 0:
                self.recompute(True)
                if dual_excess(self.t, j) == 0.0 or sign * self.t.reduced_[j] > 0.0:
                    return 1
            self.t.ftran_refined(j)
            block = primal_test(self.t, sign, most, self.t.least_pivot)
            if block.step == INFINITY:
                block = primal_test(self.t, sign, most, 0.0)
            if block.step == INFINITY:
                self.culprit = j
                return 0
        if block.index < 0:
            move_basics(self.t, sign * block.step)
            self.t.side_[j] = UPPER if sign > 0.0 else LOWER
            self.t.value_[j] = self.t.upper_[j] if sign > 0.0 else self.t.lower_[j]
            rate(self.pricing, j, 0.0)
        else:
            self.pivot(j, sign, block, refined)
        return 1

    cdef int pivot(self, int j, double sign, Block block, bint refined) except -1 nogil:
        cdef int leaving = self.t.basic_[block.index], position
        cdef Side side = LOWER if sign * block.pivot > 0.0 else UPPER
        cdef double weight = self.edge_weight(j)
        move_basics(self.t, sign * block.step)
        self.t.value_[j] = self.t.value_[j] + sign * block.step
        self.t.pivot_row(block.index)
        if refined:
            self.t.ftran(j)
        if not self.t.exchange(j, block.index, block.pivot, side):
            self.t.force_exchange(j, block.index, side)
        self.move_dual(j, leaving, block.pivot, weight)
        if block.step * fabs(block.pivot) <= self.t.primal_tolerance_[leaving]:
            self.idle_steps += 1
            if self.idle_steps == PATIENCE:
                for position in range(self.t.rows):
                    self.perturb(self.t.basic_[position])
        if self.idle_steps >= PATIENCE:
            self.perturb(j)
        if self.wrong_weights > MOST_WRONG_WEIGHTS:
            self.reset_frame()
        return 0

    cdef double edge_weight(self, int j) noexcept nogil:
        """The squared length of j's edge within the frame."""
        cdef double weight = self.in_frame[j]
        cdef int k
        for k in range(self.t.column.count):
            weight += self.in_frame[self.t.basic_[self.t.column.index[k]]] * self.t.column.value[k] ** 2
        weight = max(weight, 1.0)
        self.wrong_weights += self.pricing.weight[j] > WRONG_WEIGHT * weight
        return weight

    cdef void move_dual(self, int entering, int leaving, double pivot, double weight) noexcept nogil:
        cdef double step = self.t.reduced_[entering] / pivot, entry
        cdef double* reduced = self.t.reduced_
        cdef int k, j
        weight /= pivot * pivot
        for k in range(self.t.row.count):
            j, entry = self.t.row.index[k], self.t.row.value[k]
            reduced[j] -= step * entry
            self.pricing.weight[j] = max(self.pricing.weight[j], weight * entry * entry)
            rate(self.pricing, j, dual_excess(self.t, j))
        self.t.reduced_[entering], self.t.reduced_[leaving] = 0.0, -step
        self.pricing.weight[leaving] = max(weight, 1.0)
        rate(self.pricing, entering, 0.0)
