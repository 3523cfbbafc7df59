"""Preconditioned MINRES: each iterate has the least residual, in the norm of M⁻¹, that its Krylov space offers."""

from ._lanczos cimport Lanczos


cdef class Minres(Lanczos):
    """`first` and `second` hold the last two search directions, the columns of V R⁻¹."""

    cdef double phi_bar  # the residual's norm

    cdef void begin(self) noexcept nogil:
        cdef Py_ssize_t i
        self.phi_bar = self.beta
        for i in range(self.size):
            self.first[i] = self.second[i] = 0.0

    cdef void advance(self) noexcept nogil:
        cdef double c = self.rotation.c, s = self.rotation.s
        cdef double phi = c * self.phi_bar, epsilon = self.epsilon, delta = self.delta, scale = 1.0 / self.gamma
        cdef Py_ssize_t i
        for i in range(self.size):
            self.first[i] = (self.v[i] - epsilon * self.first[i] - delta * self.second[i]) * scale
            self.x[i] += phi * self.first[i]
        for i in range(self.size):
            self.r[i] = s * (s * self.r[i] - phi * self.u_next[i])
        self.first, self.second = self.second, self.first
        self.phi_bar *= s


def minres(matrix, inverse_preconditioner, b, x, allowed, relative, max_steps, deadline, *, judge=None, patience=0):
    """Solve K x = b for a symmetric K and a positive definite preconditioner. Returns (steps, converged).

    The arguments and the stopping test, on the true residual, are those of `cg`. `Lanczos` explains the keywords.
    """
    process = Minres(matrix, inverse_preconditioner, judge, patience)
    return process.solve(b, x, allowed, relative, max_steps, deadline)
