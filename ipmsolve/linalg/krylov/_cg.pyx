"""Preconditioned conjugate gradients."""

from libc.math cimport INFINITY

import numpy as np

from ...runtime._deadline cimport Deadline
from ._stopping cimport (
    Best, Goal, add, copy, dot, excess, hopeless, make_goal, precondition, residual, restore_best, start_best
)
from ._operator cimport Operator


def cg(
    Operator matrix not None, Operator inverse_preconditioner, const double[::1] b not None, double[::1] x not None,
    const double[::1] allowed, double relative, Py_ssize_t max_steps, Deadline deadline not None
):
    """Solve M x = b for a positive semidefinite M, starting from x. Returns (steps, converged).

    Converged means that the true residual r = b - M x has |r_i| <= allowed_i for every i, or ‖r‖₂ <= relative·‖b‖₂.
    Otherwise the steps ran out, or the method broke down or stagnated, and x is the best iterate that was kept.
    """
    cdef Goal goal = make_goal(matrix, inverse_preconditioner, b, x, allowed, relative)
    if goal.size == 0:
        return 0, True
    cdef double[:, ::1] work = np.empty((4, goal.size))
    cdef double* r = &work[0, 0]
    cdef Py_ssize_t steps = 0
    cdef double missed_by, before = INFINITY
    cdef bint reached = True
    cdef Best best
    with nogil:
        residual(matrix, &b[0], &x[0], r)
        missed_by = excess(&goal, r)
        best = start_best(goal.size, &work[1, 0], &x[0], missed_by)
        # The recurred residual drifts from the true one. Start again from the true one for as long as that helps.
        while reached and 1.0 < missed_by < 0.5 * before:
            before = missed_by
            missed_by = iterate(
                matrix, inverse_preconditioner, &goal, &best, &x[0], r, &work[2, 0], &work[3, 0], &steps, max_steps,
                deadline
            )
            reached = missed_by <= 1.0
            if reached:
                residual(matrix, &b[0], &x[0], r)
                missed_by = excess(&goal, r)
                best = start_best(goal.size, best.x, &x[0], missed_by)
                best.step = steps
        restore_best(&best, &x[0], missed_by)
    return steps, missed_by <= 1.0


cdef double iterate(
    Operator matrix, Operator inverse, const Goal* goal, Best* best, double* x, double* r, double* p, double* z,
    Py_ssize_t* steps, Py_ssize_t max_steps, Deadline deadline
) except -1.0 nogil:
    """Step until the recurred residual r meets the goal or nothing more can be done. Returns its excess."""
    cdef Py_ssize_t i, size = goal.size
    cdef double rho = 0.0, previous, beta, curvature, missed_by = excess(goal, r)
    while missed_by > 1.0 and steps[0] < max_steps:
        deadline.poll()
        precondition(inverse, size, r, z)
        previous, rho = rho, dot(size, r, z)
        if not 0.0 < rho < INFINITY:
            break
        if previous == 0.0:
            copy(size, z, p)
        else:
            beta = rho / previous
            for i in range(size):
                p[i] = z[i] + beta * p[i]
        matrix.apply(p, z)
        steps[0] += 1
        curvature = dot(size, p, z)
        if not 0.0 < curvature < INFINITY:
            break
        add(size, rho / curvature, p, x)
        add(size, -rho / curvature, z, r)
        missed_by = excess(goal, r)
        if hopeless(best, x, missed_by, steps[0]):
            break
    return missed_by
