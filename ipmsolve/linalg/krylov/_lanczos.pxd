from ...runtime._deadline cimport Deadline
from ._stopping cimport Best, Goal
from ._operator cimport Operator


cdef struct Rotation:
    double c, s


cdef class Lanczos:
    cdef Operator matrix, inverse, judge
    cdef Py_ssize_t size, steps, patience
    cdef object storage
    cdef const double* b
    cdef double* true_r
    # For the subclass: its iterate, the residual of that, and two vectors of its own.
    cdef double* x
    cdef double* r
    cdef double* first
    cdef double* second
    # After step k: u_k, u_k+1, v_k, v_k+1, and beta_k+1.
    cdef double* u
    cdef double* u_next
    cdef double* v
    cdef double* v_next
    cdef double beta
    cdef double* spare
    # Column k of the triangular factor of T is (epsilon, delta, gamma); gamma_bar is gamma before `rotation`.
    cdef double epsilon, delta, gamma, gamma_bar
    cdef double epsilon_next, delta_bar
    cdef Rotation rotation, previous_rotation

    cdef void begin(self) noexcept nogil
    cdef void advance(self) noexcept nogil

    cdef bint run(self, const Goal* goal, Best* best, Py_ssize_t max_steps, Deadline deadline) except -1 nogil
    cdef double missed_by(self, const Goal* goal) except -1.0 nogil
    cdef double drift(self, const Goal* goal) except -1.0 nogil
    cdef bint extend(self) except -1 nogil
    cdef bint normalise(self) except -1 nogil
    cdef void rotate(self, double alpha) noexcept nogil
