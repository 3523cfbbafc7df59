"""An operator that counts how often a Krylov method applies it."""

from ..linalg.krylov._operator cimport Operator


cdef class Counted(Operator):
    """Acts as `operator` does. Steps alone do not give the count: restarts and true residuals add to it."""

    cdef Operator counted
    cdef Py_ssize_t applications

    def __init__(self, Operator operator not None):
        self.size, self.counted = operator.size, operator

    def take(self):
        """The number of applications since the last call."""
        taken, self.applications = self.applications, 0
        return taken

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        self.applications += 1
        return self.counted.apply(x, y)
