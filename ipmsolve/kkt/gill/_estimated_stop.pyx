"""The stopping test of Paige and Saunders's own SYMMLQ, which section 6.3 uses and warns against.

With M = C Cᵀ it is ‖C⁻¹(b - K x)‖ ≤ rtol·‖C⁻¹K C⁻ᵀ‖·‖Cᵀx‖. The Lanczos process gives the left side exactly. On the
right, the Frobenius norm of its tridiagonal matrix stands for the first norm, and that of the LQ point for the second.
"""

from libc.math cimport fabs, hypot
from libc.string cimport memcpy, memset

from ...linalg.krylov._lanczos cimport Lanczos, Rotation
from ...runtime._deadline cimport Deadline

from ...linalg.krylov._minres import Minres
from ...linalg.krylov._symmlq import Symmlq


def solve_to_estimate(
    str method, matrix, inverse, const double[::1] b not None, double[::1] x not None, double rtol,
    Py_ssize_t max_steps, Deadline deadline not None
):
    """Solve K x = b from x = 0 by "symmlq" or "minres". Returns (steps, whether the test was met)."""
    cdef bint least_residual = method == "minres", converged
    cdef Lanczos process = (Minres if least_residual else Symmlq)(matrix, inverse, None, 0)
    cdef Py_ssize_t size = process.size
    if not 0 < size == b.shape[0] == x.shape[0] == inverse.size:
        raise ValueError(f"the vectors and the preconditioner must have the matrix's size, {size}")
    x[:] = 0.0
    process.x = &x[0]
    with nogil:
        memcpy(process.r, &b[0], size * sizeof(double))
        memcpy(process.u_next, &b[0], size * sizeof(double))
        memset(process.u, 0, size * sizeof(double))
        process.rotation = Rotation(-1.0, 0.0)
        converged = process.normalise() and iterate(process, least_residual, rtol, max_steps, deadline)
    return process.steps, converged


cdef bint iterate(
    Lanczos process, bint least_residual, double rtol, Py_ssize_t max_steps, Deadline deadline
) except -1 nogil:
    # The rotations keep the Frobenius norm, and the LQ point has orthonormal directions with the coefficients zeta.
    cdef double least = process.beta, entry = process.beta, matrix_norm = 0.0, solution_norm = 0.0
    cdef double zeta = 0.0, zeta_before = 0.0, remainder
    if least == 0.0:
        return True
    process.begin()
    while process.steps < max_steps:
        deadline.poll()
        if not process.extend():
            break
        process.advance()
        matrix_norm = hypot(hypot(matrix_norm, process.gamma), hypot(process.delta, process.epsilon))
        remainder = entry - process.epsilon * zeta_before - process.delta * zeta
        zeta, zeta_before, entry = remainder / process.gamma, zeta, 0.0
        solution_norm = hypot(solution_norm, zeta)
        # That is the residual of MINRES. The point that SYMMLQ returns has 1/|c| times as much.
        least *= process.rotation.s
        if least <= rtol * matrix_norm * solution_norm * (1.0 if least_residual else fabs(process.rotation.c)):
            return True
    return False
