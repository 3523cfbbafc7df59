"""The bounded dual simplex method, with steepest-edge pricing and a ratio test that flips bounds.

A reduced cost of the wrong sign is mended by a flip to the other bound, or else by shifting the cost. That cannot void
a proof of infeasibility, and the primal method takes the shifts back.

The weights are Forrest and Goldfarb's. They may start out wrong: each is put right when its row is chosen, and if that
overturns many choices, all are estimated afresh.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdlib cimport free

from ...linalg.lu._storage cimport Packed
from ...runtime._allocate cimport reallocate
from ._method cimport PATIENCE, Method
from ._pricing cimport Pricing, rate
from .._ratios cimport Block
from .._tableau cimport (
    SUPERBASIC, LOWER, UPPER, Tableau, dual_excess, jitter, move_basics, move_duals, primal_excess, shift_cost
)

# A pivot below this size is refined before it is believed.
cdef double DOUBTFUL_PIVOT = 1e-6
# Bounds are flipped no further than leaves a pivot of this share of the largest on the way.
cdef double FLIP_PIVOT_SHARE = 0.05
# A reduced cost is not mended by a flip longer than this, which would cost the basic values their digits.
cdef double LONGEST_FLIP = 1e6
# The choice is made again if the weight of its row proves this many times larger than was thought.
cdef double WRONG_WEIGHT = 4.0
# No weight falls below this, to which cancellation in the update could take it.
cdef double LEAST_WEIGHT = 1e-4

cdef enum:
    HEAP_WORK = 20  # what taking a candidate from the heap costs, in multiply-adds
    PROBES = 12  # random vectors in an estimate of all weights, which is then good to about 40%
    PROBE_ROW_WORK = 10  # what a row costs in each, besides the factors


cdef struct Candidate:
    double ratio, entry
    int variable


@cython.final
cdef class DualSimplex(Method):
    """It prices positions, and perturbs costs.

    After RAY, `culprit` cannot reach its bound, and the tableau's `ray` begins with row multipliers that prove
    infeasibility, up to their sign.
    """

    cdef Candidate* candidates
    cdef int first_flip, end_of_flips  # among the candidates
    cdef double* overlap  # by position: the product of that row of B⁻¹ with the leaving one; 0 between steps
    cdef Packed overlaps  # the same, packed
    cdef double wasted_work  # on choices that were overturned, since the weights were last estimated

    def __init__(self, Tableau t not None, double perturbation):
        cdef int position
        self.t, self.pricing, self.perturbation = t, Pricing(t.edge_weights), perturbation
        self.candidates = <Candidate*>reallocate(self.candidates, t.size, sizeof(Candidate))
        self.overlap, self.overlaps = <double*>reallocate(self.overlap, t.rows, sizeof(double)), Packed(2 * t.rows)
        for position in range(t.rows):
            self.overlap[position] = 0.0
        t.prepare()
        if self.mend_reduced_costs():
            t.find_values(t.refined)
        self.survey()

    def __dealloc__(self):
        free(self.candidates)
        free(self.overlap)

    cdef int renew(self, bint refined) except -1 nogil:
        self.t.find_reduced_costs(self.t.refined)
        self.mend_reduced_costs()
        self.t.find_values(refined)
        self.survey()
        return 0

    cdef bint mend_reduced_costs(self) noexcept nogil:
        """Returns whether a bound was flipped. What a perturbation could have caused is not worth a flip."""
        cdef bint flipped = False
        cdef double excess
        cdef int j
        for j in range(self.t.size):
            excess = dual_excess(self.t, j)
            if excess > 2 * self.perturbation * self.t.dual_tolerance_[j] and reach(self.t, j) <= LONGEST_FLIP:
                flip_bound(self.t, j)
                flipped = True
            elif excess > 0.0:
                shift_cost(self.t, j, 0.0)
                self.perturb(j)
        return flipped

    cdef void survey(self) noexcept nogil:
        """List the infeasible positions."""
        cdef int position
        for position in range(self.t.rows):
            rate(self.pricing, position, primal_excess(self.t, self.t.basic_[position]))

    cdef inline void perturb(self, int j) noexcept nogil:
        """Move a reduced cost that is about 0 to a random size, so that ratios do not tie and steps are not 0."""
        cdef double size = self.perturbation * self.t.dual_tolerance_[j]
        if (self.t.side_[j] == LOWER or self.t.side_[j] == UPPER) and fabs(self.t.reduced_[j]) < size:
            shift_cost(self.t, j, (size if self.t.side_[j] == LOWER else -size) * jitter(self.t))

    cdef int step(self, int position) except -1 nogil:
        """Let the variable at `position` leave. Returns 0 if it cannot."""
        cdef int leaving = self.t.basic_[position]
        cdef double sign = 1.0 if self.t.value_[leaving] > self.t.upper_[leaving] else -1.0
        cdef Block block = Block(-1, 0.0, 0.0)
        cdef bint refined = self.t.refined
        cdef double work
        if not refined:
            work = self.t.spent()
            self.t.btran(position)
            if not self.confirm_weight(position):
                self.wasted_work += self.t.spent() - work + self.pricing.count
                if self.wasted_work > PROBES * (self.t.lu.entries + PROBE_ROW_WORK * self.t.rows):
                    self.estimate_weights()
                return 1
            self.t.multiply_row()
            block = self.choose_entering(leaving, sign, self.t.least_pivot)
            refined = fabs(block.pivot) < DOUBTFUL_PIVOT
        if refined:
            if not self.t.refined and block.index < 0:
                self.recompute(True)
                if self.t.basic_[position] != leaving or primal_excess(self.t, leaving) == 0.0:
                    return 1
                sign = 1.0 if self.t.value_[leaving] > self.t.upper_[leaving] else -1.0
            self.t.pivot_row_refined(position)
            self.confirm_weight(position)
            block = self.choose_entering(leaving, sign, self.t.least_pivot)
            if block.index < 0:
                block = self.choose_entering(leaving, sign, 0.0)
            if block.index < 0:
                self.culprit = leaving
                return 0
        self.flip()
        self.t.lu.solve_packed(self.t.inverse_row, self.overlaps)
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

    cdef bint confirm_weight(self, int position) noexcept nogil:
        """Take the weight from the row of B⁻¹, and tell whether it was near enough for the choice to stand."""
        cdef double thought = self.pricing.weight[position], weight = 0.0
        cdef int k
        for k in range(self.t.inverse_row.count):
            weight += self.t.inverse_row.value[k] * self.t.inverse_row.value[k]
        self.pricing.weight[position] = weight if weight > 0.0 else LEAST_WEIGHT
        rate(self.pricing, position, primal_excess(self.t, self.t.basic_[position]))
        return not weight > WRONG_WEIGHT * thought or self.pricing.best() == position

    cdef void estimate_weights(self) noexcept nogil:
        """For a random g with entries of variance 1, the square of an entry of B⁻¹g has the weight as its mean."""
        cdef double* probe = self.overlap
        cdef int position, turn
        for turn in range(PROBES):
            for position in range(self.t.rows):
                probe[position] = (jitter(self.t) - 1.5) * sqrt(12.0)
            self.t.lu.solve_into(probe, probe)
            for position in range(self.t.rows):
                self.pricing.weight[position] = (
                    (self.pricing.weight[position] if turn else LEAST_WEIGHT) + probe[position] ** 2 / PROBES
                )
                probe[position] = 0.0
        self.t.own_work += PROBES * (self.t.lu.entries + PROBE_ROW_WORK * self.t.rows)
        self.wasted_work = 0.0
        self.survey()

    cdef Block choose_entering(self, int leaving, double sign, double least_pivot) noexcept nogil:
        """Pass groups of Harris's test, flipping their bounds, for as long as `leaving` would stay infeasible.

        The candidates are a heap with the least ratio on top, and those that have been passed pile up behind it.
        """
        cdef double slope = primal_excess(self.t, leaving) - self.t.primal_tolerance_[leaving], largest = 0.0, longest
        cdef int count = self.collect(sign, least_pivot, slope), begin, k
        cdef Block block = Block(-1, 0.0, 0.0)
        cdef Candidate passed, best
        self.end_of_flips = count
        for k in range(count // 2 - 1, -1, -1):
            sift_down(self.candidates, count, k, self.candidates[k])
        while slope > 0.0 and count:
            begin, best, longest = count, self.candidates[0], INFINITY
            while count and not self.candidates[0].ratio > longest:
                count -= 1
                passed = self.candidates[0]
                sift_down(self.candidates, count, 0, self.candidates[count])
                self.candidates[count] = passed
                longest = min(longest, passed.ratio + self.t.dual_tolerance_[passed.variable] / fabs(passed.entry))
                slope -= fabs(passed.entry) * reach(self.t, passed.variable)
                if fabs(passed.entry) > fabs(best.entry):
                    best = passed
            largest = max(largest, fabs(best.entry))
            if fabs(best.entry) >= FLIP_PIVOT_SHARE * min(largest, 1.0):
                block, self.first_flip = Block(best.variable, best.entry, best.ratio), begin
        self.t.own_work += 2 * self.t.row.count + HEAP_WORK * (self.end_of_flips - count)
        return Block(-1, 0.0, 0.0) if slope > 0.0 else block

    cdef int collect(self, double sign, double least_pivot, double slope) noexcept nogil:
        """List the variables whose reduced costs move toward the wrong sign, up to the first that no flip can pass."""
        cdef const int* index = self.t.row.index
        cdef const double* value = self.t.row.value
        cdef Candidate* candidates = self.candidates
        cdef double longest = INFINITY, fall, size, room
        cdef int k, j, count = 0, kept = 0
        for k in range(self.t.row.count):
            j, fall = index[k], sign * value[k]
            candidates[count].variable, candidates[count].entry = j, value[k]
            # Without a branch: a falling reduced cost is harmless at UPPER = LOWER + 1, and a rising one at LOWER.
            count += (self.t.side_[j] != LOWER + <int>(fall > 0.0)) & (fabs(fall) > least_pivot)
        for k in range(count):
            j, fall = candidates[k].variable, sign * candidates[k].entry
            size, room = fabs(fall), max(self.t.reduced_[j] if fall > 0.0 else -self.t.reduced_[j], 0.0)
            if room <= longest * size:
                candidates[kept] = Candidate(room / size, candidates[k].entry, j)
                kept += 1
                if size * reach(self.t, j) >= slope:
                    longest = min(longest, (room + self.t.dual_tolerance_[j]) / size)
        count = 0
        for k in range(kept):
            candidates[count] = candidates[k]
            count += candidates[k].ratio <= longest
        return count

    cdef void flip(self) noexcept nogil:
        cdef int k, j
        if self.first_flip == self.end_of_flips:
            return
        for k in range(self.first_flip, self.end_of_flips):
            j = self.candidates[k].variable
            self.t.lu.gather(self.t.matrix, j, flip_bound(self.t, j))
        self.t.lu.solve_gathered(self.t.column)
        move_basics(self.t, 1.0)
        for k in range(self.t.column.count):
            rate(self.pricing, self.t.column.index[k], primal_excess(self.t, self.t.basic_[self.t.column.index[k]]))

    cdef void move_primal(self, int position, int leaving, Block block) noexcept nogil:
        """After the exchange, which takes entry / pivot times the leaving row of B⁻¹ from each other row."""
        cdef double bound = self.t.lower_[leaving] if self.t.side_[leaving] == LOWER else self.t.upper_[leaving]
        cdef double step = (self.t.value_[leaving] - bound) / block.pivot, twice = 2.0 / block.pivot, entry, known
        cdef double entering_value = self.t.value_[block.index] + step
        cdef double* value = self.t.value_
        cdef double* weight = self.pricing.weight
        cdef double new_weight = weight[position] / (block.pivot * block.pivot), inverse_weight = 1.0 / weight[position]
        cdef int k, p, j
        for k in range(self.overlaps.count):
            self.overlap[self.overlaps.index[k]] = self.overlaps.value[k]
        for k in range(self.t.column.count):
            p, entry = self.t.column.index[k], self.t.column.value[k]
            j = self.t.basic_[p]
            value[j] -= step * entry
            # By Cauchy and Schwarz the overlap shows a weight that is too small.
            known = max(weight[p], self.overlap[p] * self.overlap[p] * inverse_weight)
            weight[p] = max(known + entry * (entry * new_weight - twice * self.overlap[p]), LEAST_WEIGHT)
            rate(self.pricing, p, primal_excess(self.t, j))
        for k in range(self.overlaps.count):
            self.overlap[self.overlaps.index[k]] = 0.0
        value[block.index], weight[position] = entering_value, max(new_weight, LEAST_WEIGHT)
        rate(self.pricing, position, primal_excess(self.t, block.index))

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


cdef inline double flip_bound(Tableau t, int j) noexcept nogil:
    """Put j on its other bound, and return its move."""
    cdef double before = t.value_[j]
    t.side_[j] = UPPER if t.side_[j] == LOWER else LOWER
    t.value_[j] = t.lower_[j] if t.side_[j] == LOWER else t.upper_[j]
    return t.value_[j] - before


cdef inline void sift_down(Candidate* heap, int count, int gap, Candidate candidate) noexcept nogil:
    """Put the candidate in the gap, or as far below it as its ratio demands."""
    cdef int child = 2 * gap + 1
    while child < count:
        child += child + 1 < count and heap[child + 1].ratio < heap[child].ratio
        if not heap[child].ratio < candidate.ratio:
            break
        heap[gap], gap, child = heap[child], child, 2 * child + 1
    heap[gap] = candidate
