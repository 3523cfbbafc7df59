"""Preconditioned SYMMLQ.

Its own iterates, the LQ points, always exist. As in Paige and Saunders's code, the answer is the conjugate-gradient
point, which is one vector away, exists whenever T is not singular, and has a residual along u_next.
"""

from ._stopping cimport copy
from ._lanczos cimport Lanczos

# The CG point has 1/|c| times the least residual. Below this cosine it is of no use, and the last one stands.
cdef double SINGULAR_COSINE = 1e-14


cdef class Symmlq(Lanczos):
    """`first` holds the LQ point, and `second` the direction w̄ that leads from it to the CG point, x."""

    # Forward substitution in L zeta = beta_1 e_1: the last two unknowns, and the next entry of the right-hand side.
    cdef double zeta, zeta_before, entry

    cdef void begin(self) noexcept nogil:
        self.zeta, self.zeta_before, self.entry = 0.0, 0.0, self.beta
        copy(self.size, self.x, self.first)
        copy(self.size, self.v_next, self.second)

    cdef void advance(self) noexcept nogil:
        cdef double remainder = self.entry - self.epsilon * self.zeta_before - self.delta * self.zeta
        cdef double c = self.rotation.c, s = self.rotation.s, zeta = remainder / self.gamma, zeta_bar, length
        cdef Py_ssize_t i
        if abs(c) > SINGULAR_COSINE:
            zeta_bar = remainder / self.gamma_bar
            length = self.beta * (self.previous_rotation.c * zeta_bar - self.previous_rotation.s * self.zeta)
            for i in range(self.size):
                self.x[i] = self.first[i] + zeta_bar * self.second[i]
                self.r[i] = length * self.u_next[i]
        for i in range(self.size):
            self.first[i] += zeta * (c * self.second[i] + s * self.v_next[i])
            self.second[i] = s * self.second[i] - c * self.v_next[i]
        self.zeta, self.zeta_before, self.entry = zeta, self.zeta, 0.0


def symmlq(matrix, inverse_preconditioner, b, x, allowed, relative, max_steps, deadline, *, judge=None, patience=0):
    """Solve K x = b for a symmetric K and a positive definite preconditioner. Returns (steps, converged).

    The arguments and the stopping test, on the true residual, are those of `cg`. `Lanczos` explains the keywords.
    """
    process = Symmlq(matrix, inverse_preconditioner, judge, patience)
    return process.solve(b, x, allowed, relative, max_steps, deadline)
