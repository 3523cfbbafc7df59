"""The preconditioned Lanczos process, on which SYMMLQ and MINRES are built (Paige and Saunders, 1975).

For a symmetric K and a positive definite M it makes vectors u_j and v_j = M⁻¹u_j with u_i·v_j = δ_ij and

    K v_k = beta_k u_k-1 + alpha_k u_k + beta_k+1 u_k+1,

and reduces the tridiagonal T of these coefficients to a triangle by plane rotations. Iterates are combinations of
the v_j and residuals of the u_j, so both methods know the residual of K itself without a further product.
"""

from libc.math cimport INFINITY, hypot, sqrt

import numpy as np

from ...runtime._deadline cimport Deadline
from ._stopping cimport (
    Best, Goal, add, copy, dot, excess, hopeless, make_goal, precondition, residual, restore_best, start_best
)
from ._operator cimport Operator

# A test of the goal can cost a third of a step. It is made at every step while the goal is missed by less than this...
cdef double NEAR = 4.0

cdef enum:
    TEST_ALL = 50  # ...and in the first so many steps; otherwise when the residual halves...
    TEST_EVERY = 7  # ...and at this interval, which is odd because progress often comes at every other step.
    AUDIT_EVERY = 128  # the steps between looks at the true residual


cdef class Lanczos:
    """One solve. A subclass says in `begin` and `advance` how its iterate follows from the process.

    With a `judge`, the goal is tested on judge(r), not r. Stagnation is not declared in the first `patience` steps.
    """

    def __init__(self, Operator matrix not None, Operator inverse, Operator judge, Py_ssize_t patience):
        if judge is not None and judge.size != matrix.size:
            raise ValueError(f"the judge must have the matrix's size, {matrix.size}")
        self.matrix, self.inverse, self.judge, self.size = matrix, inverse, judge, matrix.size
        self.patience = patience
        cdef double[:, ::1] work = np.empty((9, max(self.size, 1)))
        self.storage = work
        self.r, self.first, self.second, self.spare = &work[0, 0], &work[1, 0], &work[2, 0], &work[3, 0]
        self.u, self.u_next, self.v, self.v_next = &work[4, 0], &work[5, 0], &work[6, 0], &work[7, 0]
        self.true_r = &work[8, 0]

    cdef void begin(self) noexcept nogil:
        """Start from x, whose residual r is beta·u_next."""

    cdef void advance(self) noexcept nogil:
        """Bring x and r up to the step just taken."""

    def solve(
        self, const double[::1] b not None, double[::1] x not None, const double[::1] allowed, double relative,
        Py_ssize_t max_steps, Deadline deadline not None
    ):
        """Solve K x = b, starting from x. Returns (steps, converged); if not converged, x is the best iterate kept."""
        cdef Goal goal = make_goal(self.matrix, self.inverse, b, x, allowed, relative)
        if self.size == 0:
            return 0, True
        cdef double[:, ::1] saved = np.empty((2, self.size))
        cdef double missed_by
        cdef bint may_go_on = True
        cdef Best of_run, verified
        self.x, self.b = &x[0], &b[0]
        with nogil:
            residual(self.matrix, &b[0], self.x, self.r)
            missed_by = self.missed_by(&goal)
            verified = start_best(self.size, &saved[0, 0], self.x, missed_by)
            # The recurred residual drifts from the true one. Start again from the true one for as long as that helps.
            while may_go_on and missed_by > 1.0:
                of_run = start_best(self.size, &saved[1, 0], self.x, missed_by)
                of_run.step = self.steps
                may_go_on = self.run(&goal, &of_run, max_steps, deadline)
                residual(self.matrix, &b[0], self.x, self.r)
                missed_by = self.missed_by(&goal)
                if missed_by < 0.5 * verified.excess:
                    verified = start_best(self.size, verified.x, self.x, missed_by)
                else:
                    may_go_on = False
            restore_best(&verified, self.x, missed_by)
        return self.steps, missed_by <= 1.0

    cdef bint run(self, const Goal* goal, Best* best, Py_ssize_t max_steps, Deadline deadline) except -1 nogil:
        """Step until the recurred residual meets the goal or the process ends. Returns whether a restart may help."""
        cdef double missed_by = best.excess
        # The least residual in the norm of M⁻¹, over the first: now, at its last halving, and at the last test.
        cdef double least = 1.0, halved = 1.0, tested = 1.0
        cdef bint stagnant = False
        cdef Py_ssize_t i, audit = self.steps + AUDIT_EVERY
        for i in range(self.size):
            self.u[i] = 0.0
        copy(self.size, self.r, self.u_next)
        self.rotation, self.epsilon_next, self.delta_bar = Rotation(-1.0, 0.0), 0.0, 0.0
        if not self.normalise():
            return False
        self.begin()
        while missed_by > 1.0 and self.steps < max_steps and not stagnant:
            deadline.poll()
            if not self.extend():
                break
            self.advance()
            least *= self.rotation.s
            if least < 0.5 * halved:
                # In the goal's norm the residual can stay above its first value until the very end.
                halved, best.step = least, self.steps
            if self.steps < TEST_ALL or self.steps % TEST_EVERY == 0 or least < 0.5 * tested or missed_by < NEAR:
                missed_by, tested = self.missed_by(goal), least
                stagnant = hopeless(best, self.x, missed_by, self.steps)
                stagnant &= self.steps > self.patience or missed_by == INFINITY
                if self.steps >= audit:
                    audit += AUDIT_EVERY
                    # No step removes the drift. Without a solution, rounding would pass for progress without end.
                    if self.drift(goal) > max(best.excess, 1.0):
                        break
        restore_best(best, self.x, self.missed_by(goal))
        return self.steps < max_steps and not stagnant

    cdef double missed_by(self, const Goal* goal) except -1.0 nogil:
        if self.judge is None:
            return excess(goal, self.r)
        self.judge.apply(self.r, self.spare)
        return excess(goal, self.spare)

    cdef double drift(self, const Goal* goal) except -1.0 nogil:
        """The excess of the difference between the true residual and the recurred one."""
        cdef double* recurred = self.r
        self.r = self.true_r
        residual(self.matrix, self.b, self.x, self.r)
        add(self.size, -1.0, recurred, self.r)
        cdef double missed_by = self.missed_by(goal)
        self.r = recurred
        return missed_by

    cdef bint extend(self) except -1 nogil:
        """Take one step, unless the Krylov space is used up or the process breaks down."""
        if self.beta == 0.0:
            return False
        self.steps += 1
        self.v, self.v_next = self.v_next, self.v
        self.matrix.apply(self.v, self.spare)
        add(self.size, -self.beta, self.u, self.spare)
        self.u, self.u_next, self.spare = self.u_next, self.spare, self.u
        cdef double alpha = dot(self.size, self.v, self.u_next)
        add(self.size, -alpha, self.u, self.u_next)
        if not self.normalise():
            return False
        self.rotate(alpha)
        return 0.0 < self.gamma < INFINITY

    cdef bint normalise(self) except -1 nogil:
        """Set beta and v_next from u_next, and scale both vectors. Returns False on overflow."""
        cdef Py_ssize_t i
        precondition(self.inverse, self.size, self.u_next, self.v_next)
        cdef double square = dot(self.size, self.u_next, self.v_next)
        if not square < INFINITY:
            return False
        # Rounding can make the square of a vanishing vector negative.
        self.beta = sqrt(max(square, 0.0))
        cdef double scale = 1.0 / self.beta if self.beta > 0.0 else 0.0
        for i in range(self.size):
            self.u_next[i] *= scale
            self.v_next[i] *= scale
        return True

    cdef void rotate(self, double alpha) noexcept nogil:
        """Apply the last rotation to the new column of T, and choose the next so that it removes beta."""
        cdef Rotation last = self.rotation
        self.epsilon, self.epsilon_next = self.epsilon_next, last.s * self.beta
        self.delta = last.c * self.delta_bar + last.s * alpha
        self.gamma_bar = last.s * self.delta_bar - last.c * alpha
        self.delta_bar = -last.c * self.beta
        self.gamma = hypot(self.gamma_bar, self.beta)
        self.previous_rotation = last
        self.rotation = Rotation(self.gamma_bar / self.gamma, self.beta / self.gamma)
