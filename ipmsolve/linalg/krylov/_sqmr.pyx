"""Symmetric QMR (Freund and Nachtigal), for a symmetric matrix and a symmetric preconditioner, both indefinite.

It runs the recurrences of CG, whose residuals may jump about or whose steps may be huge when nothing is definite, and
takes at each step the combination of all CG iterates that has the least quasi-residual. That is a weighted mean: with
ρ_k the norm of CG's residual and 1/τ_k² = 1/τ_k-1² + 1/ρ_k², the new CG iterate gets the share τ_k²/ρ_k².
"""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from ...runtime._deadline cimport Deadline
from ._stopping cimport (
    Best, Goal, copy, dot, excess, hopeless, make_goal, precondition, residual, restore_best, start_best
)
from ._operator cimport Operator

# Rounding leaves about this share of CG's largest residual in all later ones. Below it, only a restart gets further.
cdef double NOISE = 1e-14


cdef class Process:
    cdef Operator matrix, inverse
    cdef Deadline deadline
    cdef Py_ssize_t steps, max_steps
    cdef Py_ssize_t origin  # the step of the last stagnation, from which patience is reckoned
    cdef const double[::1] weights  # of the norm that is quasi-minimised
    cdef double[::1] x, r  # the iterate and its residual
    cdef double[::1] ahead, r_cg  # CG's iterate less x, and its residual
    cdef double[::1] direction, image

    cdef int run(self, const Goal* goal, Best* best) except -1 nogil:
        """Step until the recurred residual meets the goal or the process ends."""
        cdef Py_ssize_t i, size = goal.size
        cdef double* p = &self.direction[0]
        cdef double* z = &self.image[0]
        cdef double rho = 0.0, previous, beta, alpha, square, missed_by = best.excess
        cdef bint stagnant = False
        copy(size, &self.r[0], &self.r_cg[0])
        for i in range(size):
            self.ahead[i] = p[i] = 0.0
        cdef double tau_square = self.move_cg(0.0, p, p), halved = tau_square, peak = tau_square
        while missed_by > 1.0 and self.steps < self.max_steps and not stagnant:
            self.deadline.poll()
            precondition(self.inverse, size, &self.r_cg[0], z)
            previous, rho = rho, dot(size, &self.r_cg[0], z)
            if not 0.0 < fabs(rho) < INFINITY:
                break
            beta = rho / previous if previous != 0.0 else 0.0
            for i in range(size):
                p[i] = z[i] + beta * p[i]
            self.matrix.apply(p, z)
            self.steps += 1
            alpha = rho / dot(size, p, z)
            if not fabs(alpha) < INFINITY:
                break
            square = self.move_cg(alpha, p, z)
            if not 0.0 < square + tau_square < INFINITY:
                break
            self.follow(tau_square / (square + tau_square), square / (square + tau_square))
            tau_square *= square / (square + tau_square)
            if tau_square < 0.25 * halved:
                halved, best.step = tau_square, self.steps - self.origin
            missed_by = excess(goal, &self.r[0])
            stagnant = hopeless(best, &self.x[0], missed_by, self.steps - self.origin)
            peak = max(peak, square)
            if tau_square < NOISE * NOISE * peak:
                break
        if stagnant:
            # Meanwhile x may have drifted along a null vector, which the recurred residual does not show.
            self.origin, missed_by = self.steps, INFINITY
        restore_best(best, &self.x[0], missed_by)
        return 0

    cdef double move_cg(self, double alpha, const double* p, const double* image) noexcept nogil:
        """Take CG's step along p. Returns the squared weighted norm of its new residual."""
        cdef double* ahead = &self.ahead[0]
        cdef double* r = &self.r_cg[0]
        cdef const double* weights = &self.weights[0]
        cdef double square = 0.0, entry
        cdef Py_ssize_t i
        for i in range(self.x.shape[0]):
            ahead[i] += alpha * p[i]
            r[i] -= alpha * image[i]
            entry = weights[i] * r[i]
            square += entry * entry
        return square

    cdef void follow(self, double share, double rest) noexcept nogil:
        """Move x this share of the way to CG's iterate. `rest` is 1 - share, without the cancellation."""
        cdef double* x = &self.x[0]
        cdef double* r = &self.r[0]
        cdef double* ahead = &self.ahead[0]
        cdef const double* r_cg = &self.r_cg[0]
        cdef Py_ssize_t i
        for i in range(self.x.shape[0]):
            x[i] += share * ahead[i]
            ahead[i] *= rest
        for i in range(self.x.shape[0]):
            r[i] = rest * r[i] + share * r_cg[i]


def sqmr(
    Operator matrix not None, Operator inverse_preconditioner, const double[::1] b not None, double[::1] x not None,
    const double[::1] allowed, double relative, Py_ssize_t max_steps, Deadline deadline not None
):
    """Solve K x = b, starting from x. Returns (steps, converged); if not converged, x is the best iterate kept.

    The arguments and the stopping test, on the true residual, are those of `cg`. The norm divides each entry by what
    is `allowed`. After a breakdown it starts again, and after stagnation too: on a singular system, rounding gives CG's
    residual a part outside the range of K, which no step removes and which the true residual does not have.
    """
    cdef Goal goal = make_goal(matrix, inverse_preconditioner, b, x, allowed, relative)
    if goal.size == 0:
        return 0, True
    cdef Process process = Process()
    process.matrix, process.inverse, process.deadline, process.x = matrix, inverse_preconditioner, deadline, x
    process.max_steps = max_steps
    process.weights = norm_weights(allowed, goal.size)
    process.r, process.ahead, process.r_cg, process.direction, process.image = np.empty((5, goal.size))
    cdef double[:, ::1] saved = np.empty((2, goal.size))
    cdef double missed_by
    cdef Best of_run, verified
    with nogil:
        residual(matrix, &b[0], &x[0], &process.r[0])
        missed_by = excess(&goal, &process.r[0])
        verified = start_best(goal.size, &saved[0, 0], &x[0], missed_by)
        # The recurred residual drifts from the true one. Start again from the true one for as long as that helps.
        while missed_by > 1.0 and process.steps < max_steps:
            of_run = start_best(goal.size, &saved[1, 0], &x[0], missed_by)
            of_run.step = process.steps - process.origin
            process.run(&goal, &of_run)
            residual(matrix, &b[0], &x[0], &process.r[0])
            missed_by = excess(&goal, &process.r[0])
            if not missed_by < 0.5 * verified.excess:
                break
            verified = start_best(goal.size, verified.x, &x[0], missed_by)
        restore_best(&verified, &x[0], missed_by)
    return process.steps, missed_by <= 1.0


cdef norm_weights(const double[::1] allowed, Py_ssize_t size):
    """The inverses of the allowances, the largest being 1."""
    if allowed is None:
        return np.ones(size)
    positive = np.maximum(allowed, sqrt(DBL_MIN))
    return positive.min() / positive
