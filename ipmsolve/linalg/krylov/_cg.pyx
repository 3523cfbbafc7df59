"""Preconditioned conjugate gradients, which may be deflated by the vectors of earlier solves (`recycling`).

Each pass over the vectors goes by parts of a fixed size, whose sums are added in order. So threads can share it, and
the iterates do not depend on how many do.
"""

cimport cython
from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from ...runtime._deadline cimport Deadline
from ...runtime._team cimport Team
from .._simd cimport ZEROS, LANES, Lanes, Output, across, cloned_void, largest
from ._stopping cimport Best, Goal, excess, hopeless, make_goal, residual, restore_best, start_best
from ._operator cimport Operator

cdef enum:
    PART = 2048  # the entries in one part of a pass
    # What a part reports: pᵀq, pᵀr, rᵀr, the largest |r|/allowed, rᵀz, and then the product of z with each image.
    CURVATURE = 0
    SLOPE = 1
    SQUARE = 2
    WORST = 3
    RHO = 4
    OVERLAPS = 5

# pᵀr is rᵀz while r is orthogonal to the recycled vectors. Rounding leaves r a part that is not, which no deflated
# direction removes and on which CG diverges. So they are given up when the two differ by this share.
cdef double DRIFT = 1e-2
# No direction is recorded from a step beyond this or its inverse on, as the Ritz values could overflow.
cdef double EXTREME = 1e100


cdef struct Step:
    Py_ssize_t size, parts
    double* x
    double* r
    double* z  # the preconditioned residual, which is r itself if there is no preconditioner
    double* p
    const double* last_p
    double* q  # M p
    const double* strictness  # 1/allowed, or NULL
    double alpha, beta
    Py_ssize_t deflated  # the number of recycled vectors
    const double* vectors
    const double* images
    double* reports  # a row of `width` for each part, and a last one for their totals
    Py_ssize_t width


def cg(
    Operator matrix not None, Operator inverse_preconditioner, const double[::1] b not None, double[::1] x not None,
    const double[::1] allowed, double relative, Py_ssize_t max_steps, Deadline deadline not None, *, Team team=None,
    recycler=None, bint verify=True
):
    """Solve M x = b for a positive semidefinite M, starting from x. Returns (steps, converged).

    Converged means that the true residual r = b - M x has |r_i| <= allowed_i for every i, or ‖r‖₂ <= relative·‖b‖₂.
    Otherwise the steps ran out, or the method broke down or stagnated, and x is the best iterate that was kept.
    A caller that measures the true residual itself may save a product: without `verify` the recurred one is taken.
    `recycler` brings what earlier solves with the same two operators have found, and is shown the new directions.
    """
    cdef Goal goal = make_goal(matrix, inverse_preconditioner, b, x, allowed, relative)
    if goal.size == 0:
        return 0, True
    if recycler is not None and recycler.size != goal.size:
        raise ValueError(f"the recycled vectors must have the matrix's size, {goal.size}")
    cdef Process process = Process(matrix, inverse_preconditioner, x, allowed, deadline, team or Team())
    process.goal, process.max_steps, process.verify = goal, max_steps, verify
    if recycler is None:
        converged = process.solve(&b[0], None)
    else:
        start, deflated = np.array(x), recycler.has_vectors
        converged = process.solve(&b[0], recycler)
        if not converged and process.steps < max_steps:
            # Rounding has the upper hand. It spoils the vectors, and may have come from one that is nearly null.
            recycler.forget()
            if deflated:
                np.asarray(x)[:] = start
                converged = process.solve(&b[0], None)
    return process.steps, converged


@cython.final
cdef class Process:
    cdef Operator matrix, inverse
    cdef Deadline deadline
    cdef Team team
    cdef Goal goal
    cdef Best best
    cdef Step step
    cdef Py_ssize_t steps, max_steps
    cdef bint verify, drifted
    cdef double[:, ::1] work  # r, z, p, q, the best x, and the strictness
    # Directions and their images are computed in the recycler's window, from its row `slot` on, while it has room.
    cdef object recycler
    cdef double[:, :, ::1] window
    cdef double[:, ::1] coefficients
    cdef Py_ssize_t slot, slots

    def __init__(
        self, Operator matrix, Operator inverse, double[::1] x, const double[::1] allowed, Deadline deadline, Team team
    ):
        cdef Step* s = &self.step
        cdef Py_ssize_t i
        self.matrix, self.inverse, self.deadline, self.team = matrix, inverse, deadline, team
        self.work = np.empty((6, matrix.size))
        s.size, s.parts, s.x, s.r = matrix.size, (matrix.size + PART - 1) // PART, &x[0], &self.work[0, 0]
        s.z = s.r if inverse is None else &self.work[1, 0]
        if allowed is not None:
            for i in range(s.size):
                self.work[5, i] = 1.0 / max(allowed[i], sqrt(DBL_MIN))
            s.strictness = &self.work[5, 0]

    cdef bint solve(self, const double* b, recycler) except -1:
        """The recurred residual drifts from the true one. Start again from the true one for as long as that helps."""
        cdef double before = INFINITY, missed_by
        with nogil:
            missed_by = self.restart(b)
        while 1.0 < missed_by < 0.5 * before and self.steps < self.max_steps:
            before, missed_by = missed_by, self.run(recycler)
            if self.drifted:
                recycler.forget()
                before = INFINITY
            elif missed_by > 1.0:
                restore_best(&self.best, self.step.x, missed_by)
                return False
            if self.verify or self.drifted:
                with nogil:
                    missed_by = self.restart(b)
            recycler = None  # what is left is rounding
        return missed_by <= 1.0

    cdef double restart(self, const double* b) except -1.0 nogil:
        """Go on from the true residual, and return its excess."""
        residual(self.matrix, b, self.step.x, self.step.r)
        self.best = start_best(self.step.size, &self.work[4, 0], self.step.x, excess(&self.goal, self.step.r))
        self.best.step = self.steps
        return self.best.excess

    cdef double run(self, recycler) except -1.0:
        """Step until the recurred residual meets the goal or nothing more can be done. Returns its excess."""
        cdef Step* s = &self.step
        cdef double[:, :, ::1] kept
        cdef double missed_by = self.best.excess
        self.recycler, self.slot, self.slots, s.deflated, self.drifted = recycler, 0, 0, 0, False
        if recycler is not None:
            s.deflated, self.slots = recycler.begin(np.asarray(<double[:s.size]>s.x), np.asarray(self.work[0]))
            kept, self.window, self.coefficients = recycler.kept, recycler.window, recycler.coefficients
            s.vectors, s.images, missed_by = &kept[0, 0, 0], &kept[1, 0, 0], excess(&self.goal, s.r)
        cdef double[:, ::1] reports = np.zeros((s.parts + 1, OVERLAPS + s.deflated))
        cdef Py_ssize_t earlier = self.steps
        s.reports, s.width = &reports[0, 0], reports.shape[1]
        with nogil:
            missed_by = self.iterate(missed_by)
        if recycler is not None:
            recycler.end(self.steps - earlier, self.slot)
        return missed_by

    cdef double iterate(self, double missed_by) except -1.0 nogil:
        cdef Step* s = &self.step
        cdef const double* totals = s.reports + s.parts * s.width
        cdef double rho = 0.0, previous
        cdef bint recorded = False
        while missed_by > 1.0 and self.steps < self.max_steps:
            self.deadline.poll()
            if self.inverse is not None:
                self.inverse.apply(s.r, s.z)
            if self.inverse is not None or rho == 0.0:  # otherwise the last step has done this on its way
                self.team.for_each(_measure, s, s.parts)
            _add_up(s, RHO, s.width)
            previous, rho = rho, totals[RHO]
            if not 0.0 < rho < INFINITY:
                break
            s.beta, s.last_p = (rho / previous, s.p) if previous != 0.0 else (0.0, s.z)
            if recorded:
                self.coefficients[self.slot - 1, 2] = s.beta
            recorded = self.place_direction(recorded)
            self.team.for_each(_turn, s, s.parts)
            _add_up(s, SLOPE, SLOPE + 1)
            if s.deflated and not fabs(totals[SLOPE] - rho) <= DRIFT * rho:
                self.drifted = True
                break
            self.matrix.apply(s.p, s.q)
            self.steps += 1
            self.team.for_each(_find_curvature, s, s.parts)
            _add_up(s, CURVATURE, CURVATURE + 1)
            if not 0.0 < totals[CURVATURE] < INFINITY:
                break
            s.alpha = rho / totals[CURVATURE]
            if recorded and not 1.0 / EXTREME < s.alpha < EXTREME:
                recorded, self.slots = False, self.slot
            if recorded:
                self.coefficients[self.slot, 0], self.coefficients[self.slot, 1] = totals[CURVATURE], s.alpha
                self.coefficients[self.slot, 2] = 0.0
                self.slot += 1
            self.team.for_each(_advance, s, s.parts)
            missed_by = _excess(s, self.goal.norm)
            if hopeless(&self.best, s.x, missed_by, self.steps):
                break
        return missed_by

    cdef bint place_direction(self, bint recording) except -1 nogil:
        """Choose where the next p and q go. Returns whether that is in the window."""
        if recording and self.slot == self.slots:
            with gil:
                self.slot = self.recycler.make_room()
        if self.slot < self.slots:
            self.step.p, self.step.q = &self.window[0, self.slot, 0], &self.window[1, self.slot, 0]
            return True
        self.step.p, self.step.q = &self.work[2, 0], &self.work[3, 0]
        return False


cdef void _add_up(Step* s, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    cdef double* totals = s.reports + s.parts * s.width
    cdef Py_ssize_t k, part
    for k in range(first, end):
        totals[k] = 0.0
        for part in range(s.parts):
            totals[k] += s.reports[part * s.width + k]


cdef double _excess(Step* s, double norm) noexcept nogil:
    """As `excess`, from what the parts have reported."""
    cdef Py_ssize_t part
    cdef double worst = 0.0
    _add_up(s, SQUARE, SQUARE + 1)
    cdef double length = sqrt(s.reports[s.parts * s.width + SQUARE])
    if not length < INFINITY:
        return INFINITY
    for part in range(s.parts):
        worst = max(worst, s.reports[part * s.width + WORST])
    return min(length / max(norm, sqrt(DBL_MIN)), worst if s.strictness != NULL else INFINITY)


cdef inline double _dot(const double* x, const double* y, Py_ssize_t size) noexcept nogil:
    cdef Lanes first = ZEROS, second = ZEROS, third = ZEROS, fourth = ZEROS
    cdef double rest = 0.0
    cdef Py_ssize_t k
    for k in range(size // (4 * LANES)):
        first += (<const Lanes*>x)[4 * k] * (<const Lanes*>y)[4 * k]
        second += (<const Lanes*>x)[4 * k + 1] * (<const Lanes*>y)[4 * k + 1]
        third += (<const Lanes*>x)[4 * k + 2] * (<const Lanes*>y)[4 * k + 2]
        fourth += (<const Lanes*>x)[4 * k + 3] * (<const Lanes*>y)[4 * k + 3]
    for k in range(size // (4 * LANES) * 4 * LANES, size):
        rest += x[k] * y[k]
    first = (first + second) + (third + fourth)
    return across(first) + rest


cdef inline void _add(double factor, const double* x, Output y, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        y[i] += factor * x[i]


cdef inline void _dot_four(
    const double* x, Py_ssize_t stride, const double* y, Py_ssize_t size, double* dots
) noexcept nogil:
    """For four vectors x that lie `stride` apart. Memory delivers four streams sooner than one."""
    cdef Lanes[4] sums = [ZEROS, ZEROS, ZEROS, ZEROS]
    cdef Py_ssize_t i, k
    for i in range(size // LANES):
        for k in range(4):
            sums[k] += (<const Lanes*>(x + k * stride))[i] * (<const Lanes*>y)[i]
    for k in range(4):
        dots[k] = across(sums[k])
        for i in range(size // LANES * LANES, size):
            dots[k] += x[k * stride + i] * y[i]


cdef inline void _subtract_four(
    const double* factors, const double* x, Py_ssize_t stride, Output y, Py_ssize_t size
) noexcept nogil:
    cdef double a = factors[0], b = factors[1], c = factors[2], d = factors[3]
    cdef Py_ssize_t i
    for i in range(size):
        y[i] -= (a * x[i] + b * x[stride + i]) + (c * x[2 * stride + i] + d * x[3 * stride + i])


cdef inline void _overlap(const Step* s, Py_ssize_t part) noexcept nogil:
    cdef Py_ssize_t k, first = part * PART, size = min(s.size - first, <Py_ssize_t>PART)
    cdef double* overlaps = s.reports + part * s.width + OVERLAPS
    for k in range(0, s.deflated - 3, 4):
        _dot_four(s.images + k * s.size + first, s.size, s.z + first, size, overlaps + k)
    for k in range(s.deflated // 4 * 4, s.deflated):
        overlaps[k] = _dot(s.images + k * s.size + first, s.z + first, size)


cdef cloned_void _measure(void* job, Py_ssize_t part) noexcept nogil:
    cdef const Step* s = <Step*>job
    cdef Py_ssize_t first = part * PART
    s.reports[part * s.width + RHO] = _dot(s.r + first, s.z + first, min(s.size - first, <Py_ssize_t>PART))
    _overlap(s, part)


cdef cloned_void _turn(void* job, Py_ssize_t part) noexcept nogil:
    """p = z + β·p - U (M U)ᵀz, which is conjugate to the recycled vectors U."""
    cdef Step s = (<Step*>job)[0]
    cdef const double* overlaps = s.reports + s.parts * s.width + OVERLAPS
    cdef Py_ssize_t i, k, first = part * PART, size = min(s.size - first, <Py_ssize_t>PART)
    for i in range(first, first + size):
        s.p[i] = s.z[i] + s.beta * s.last_p[i]
    for k in range(0, s.deflated - 3, 4):
        _subtract_four(overlaps + k, s.vectors + k * s.size + first, s.size, s.p + first, size)
    for k in range(s.deflated // 4 * 4, s.deflated):
        _add(-overlaps[k], s.vectors + k * s.size + first, s.p + first, size)
    if s.deflated:
        s.reports[part * s.width + SLOPE] = _dot(s.p + first, s.r + first, size)


cdef cloned_void _find_curvature(void* job, Py_ssize_t part) noexcept nogil:
    cdef const Step* s = <Step*>job
    cdef Py_ssize_t first = part * PART
    s.reports[part * s.width + CURVATURE] = _dot(s.p + first, s.q + first, min(s.size - first, <Py_ssize_t>PART))


cdef cloned_void _advance(void* job, Py_ssize_t part) noexcept nogil:
    cdef Step s = (<Step*>job)[0]
    cdef Py_ssize_t i, first = part * PART, size = min(s.size - first, <Py_ssize_t>PART)
    cdef double* report = s.reports + part * s.width
    cdef double[PART] ratios
    _add(s.alpha, s.p + first, s.x + first, size)
    _add(-s.alpha, s.q + first, s.r + first, size)
    report[SQUARE] = _dot(s.r + first, s.r + first, size)
    if s.strictness != NULL:
        for i in range(size):
            ratios[i] = fabs(s.r[first + i]) * s.strictness[first + i]
        report[WORST] = largest(ratios, size, 0.0)
    if s.z == s.r:
        report[RHO] = report[SQUARE]
        _overlap(&s, part)
