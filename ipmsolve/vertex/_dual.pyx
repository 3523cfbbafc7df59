"""The bounded dual simplex method, with Devex pricing and a ratio test that flips bounds.

It needs no first phase: a reduced cost of the wrong sign is mended by shifting the cost. That cannot void a proof of
infeasibility, and the primal method takes the shifts back.
"""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

from ._method cimport PATIENCE, Method
from ._pricing cimport Pricing, offer, withdraw
from ._ratios cimport Block, dual_room
from ._tableau cimport (
    SUPERBASIC, LOWER, UPPER, Tableau, dual_excess, entry_at, jitter, move_basics, move_duals, primal_excess, shift_cost
)

# A pivot below this size is refined before it is believed.
cdef double DOUBTFUL_PIVOT = 1e-6
# Bounds are flipped no further than leaves a pivot of this share of the largest on the way.
cdef double FLIP_PIVOT_SHARE = 0.05

cdef enum:
    MOST_FLIP_GROUPS = 40  # each takes a pass over the candidates that are left


cdef struct Candidate:
    int variable
    double size, room


@cython.final
cdef class DualSimplex(Method):
    """It prices positions, and perturbs costs.

    After RAY, `culprit` cannot reach its bound, and the tableau's `ray` begins with row multipliers that prove
    infeasibility, up to their sign.
    """

    cdef Candidate[::1] candidates
    cdef int flips  # the first so many candidates

    def __init__(self, Tableau t not None, double perturbation):
        self.t, self.pricing, self.perturbation = t, Pricing(t.rows), perturbation
        self.candidates = np.empty(t.size, np.dtype([("variable", "i4"), ("size", "f8"), ("room", "f8")], align=True))
        t.prepare()
        self.survey()

    cdef int renew(self) except -1 nogil:
        self.t.find_values(True)
        self.t.find_reduced_costs(self.t.refined)
        self.survey()
        return 0

    cdef void survey(self) noexcept nogil:
        """Mend the reduced costs, and list the infeasible positions."""
        cdef int j, position
        for j in range(self.t.size):
            if dual_excess(self.t, j) > 0.0:
                shift_cost(self.t, j, 0.0)
                self.perturb(j)
        for position in range(self.t.rows):
            if primal_excess(self.t, self.t.basic_[position]) > 0.0:
                offer(self.pricing, position)

    cdef inline void perturb(self, int j) noexcept nogil:
        """Move a reduced cost that is about 0 to a random size, so that ratios do not tie and steps are not 0."""
        cdef double size = self.perturbation * self.t.dual_tolerance_[j]
        if (self.t.side_[j] == LOWER or self.t.side_[j] == UPPER) and fabs(self.t.reduced_[j]) < size:
            shift_cost(self.t, j, (size if self.t.side_[j] == LOWER else -size) * jitter(self.t))

    cdef int choose(self) noexcept nogil:
        cdef int place = 0, position, best = -1
        cdef double excess, merit = 0.0
        self.t.own_work += 4 * self.pricing.count
        while place < self.pricing.count:
            position = self.pricing.listed[place]
            excess = primal_excess(self.t, self.t.basic_[position])
            if excess == 0.0:
                withdraw(self.pricing, place)
                continue
            if best < 0 or excess * excess > merit * self.pricing.weight[position]:
                best, merit = position, excess * excess / self.pricing.weight[position]
            place += 1
        return best

    cdef int step(self, int position) except -1 nogil:
        """Let the variable at `position` leave. Returns 0 if it cannot."""
        cdef int leaving = self.t.basic_[position]
        cdef double sign = 1.0 if self.t.value_[leaving] > self.t.upper_[leaving] else -1.0
        cdef Block block = Block(-1, 0.0, 0.0)
        cdef bint refined = self.t.refined
        if not refined:
            self.t.pivot_row(position)
            block = self.choose_entering(leaving, sign, self.t.least_pivot)
            refined = fabs(block.pivot) < DOUBTFUL_PIVOT
        if refined:
            if not self.t.refined and block.index < 0:
                self.recompute()
                if self.t.basic_[position] != leaving or primal_excess(self.t, leaving) == 0.0:
                    return 1
                sign = 1.0 if self.t.value_[leaving] > self.t.upper_[leaving] else -1.0
            self.t.pivot_row_refined(position)
            block = self.choose_entering(leaving, sign, self.t.least_pivot)
            if block.index < 0:
                block = self.choose_entering(leaving, sign, 0.0)
            if block.index < 0:
                self.culprit = leaving
                return 0
        self.flip()
        self.t.ftran(block.index)
        if self.t.exchange(block.index, position, block.pivot, UPPER if sign > 0.0 else LOWER):
            self.move_primal(position, leaving, block)
        elif refined or not self.t.needs_factors():
            self.t.force_exchange(block.index, position, UPPER if sign > 0.0 else LOWER)
        else:
            return 1
        self.t.value_[leaving] = self.t.upper_[leaving] if sign > 0.0 else self.t.lower_[leaving]
        self.move_dual(leaving, sign, block)
        return 1

    cdef Block choose_entering(self, int leaving, double sign, double least_pivot) noexcept nogil:
        """Pass groups of Harris's test, flipping their bounds, for as long as `leaving` would stay infeasible."""
        cdef Candidate* candidates = &self.candidates[0]
        cdef int[MOST_FLIP_GROUPS] begin, best
        cdef int count = self.collect(sign, least_pivot), passed = 0, groups = 0, k, j
        cdef double slope = primal_excess(self.t, leaving) - self.t.primal_tolerance_[leaving], longest, largest = 0.0
        while slope > 0.0 and passed < count and groups < MOST_FLIP_GROUPS:
            longest = INFINITY
            for k in range(passed, count):
                j = candidates[k].variable
                longest = min(longest, (candidates[k].room + self.t.dual_tolerance_[j]) / candidates[k].size)
            begin[groups] = best[groups] = passed
            for k in range(begin[groups], count):
                if candidates[k].room / candidates[k].size <= longest:
                    candidates[passed], candidates[k] = candidates[k], candidates[passed]
                    j = candidates[passed].variable
                    slope -= candidates[passed].size * reach(self.t, j)
                    if candidates[passed].size > candidates[best[groups]].size:
                        best[groups] = passed
                    passed += 1
            largest = max(largest, candidates[best[groups]].size)
            groups += 1
            self.t.own_work += 4 * (count - passed)
        if groups == 0 or (slope > 0.0 and passed == count):
            return Block(-1, 0.0, 0.0)
        groups -= 1
        while candidates[best[groups]].size < FLIP_PIVOT_SHARE * min(largest, 1.0):
            groups -= 1
        self.flips, k = begin[groups], best[groups]
        j = candidates[k].variable
        return Block(j, entry_at(self.t.row, j), candidates[k].room / candidates[k].size)

    cdef int collect(self, double sign, double least_pivot) noexcept nogil:
        """List the variables whose reduced costs move toward the wrong sign."""
        cdef int k, j, count = 0
        cdef double size, room
        for k in range(self.t.row.count):
            j, size = self.t.row.index[k], fabs(self.t.row.value[k])
            room = dual_room(self.t, j, sign * self.t.row.value[k])
            if size > least_pivot and room < INFINITY:
                self.candidates[count] = Candidate(j, size, max(room, 0.0))
                count += 1
        return count

    cdef void flip(self) noexcept nogil:
        cdef int k, j
        cdef double target
        if self.flips == 0:
            return
        for k in range(self.flips):
            j = self.candidates[k].variable
            self.t.side_[j] = UPPER if self.t.side_[j] == LOWER else LOWER
            target = self.t.lower_[j] if self.t.side_[j] == LOWER else self.t.upper_[j]
            self.t.lu.gather(self.t.matrix, j, target - self.t.value_[j])
            self.t.value_[j] = target
        self.t.lu.solve_gathered(self.t.column)
        move_basics(self.t, 1.0)
        for k in range(self.t.column.count):
            if primal_excess(self.t, self.t.basic_[self.t.column.index[k]]) > 0.0:
                offer(self.pricing, self.t.column.index[k])

    cdef void move_primal(self, int position, int leaving, Block block) noexcept nogil:
        """After the exchange. A weight estimates the squared norm of a row of B⁻¹, and that of the pivot's is known."""
        cdef double bound = self.t.lower_[leaving] if self.t.side_[leaving] == LOWER else self.t.upper_[leaving]
        cdef double step = (self.t.value_[leaving] - bound) / block.pivot, weight = 0.0, entry
        cdef double entering_value = self.t.value_[block.index] + step
        cdef double* value = self.t.value_
        cdef int k, p, j
        for k in range(self.t.inverse_row.count):
            weight += self.t.inverse_row.value[k] * self.t.inverse_row.value[k]
        weight /= block.pivot * block.pivot
        for k in range(self.t.column.count):
            p, entry = self.t.column.index[k], self.t.column.value[k]
            j = self.t.basic_[p]
            value[j] -= step * entry
            self.pricing.weight[p] = max(self.pricing.weight[p], weight * entry * entry)
            if primal_excess(self.t, j) > 0.0:
                offer(self.pricing, p)
        self.t.value_[block.index], self.pricing.weight[position] = entering_value, weight
        offer(self.pricing, position)

    cdef void move_dual(self, int leaving, double sign, Block block) noexcept nogil:
        cdef int j
        move_duals(self.t, sign * block.step)
        shift_cost(self.t, block.index, 0.0)
        self.t.reduced_[leaving] = -sign * block.step
        if block.step * fabs(block.pivot) <= self.t.dual_tolerance_[block.index]:
            self.idle_steps += 1
            if self.idle_steps == PATIENCE:
                for j in range(self.t.size):
                    self.perturb(j)
        if self.idle_steps >= PATIENCE:
            self.perturb(leaving)


cdef inline double reach(Tableau t, int j) noexcept nogil:
    """How far a flip moves j."""
    return INFINITY if t.side_[j] == SUPERBASIC else t.upper_[j] - t.lower_[j]
