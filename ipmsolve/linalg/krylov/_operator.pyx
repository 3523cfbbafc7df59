"""Square linear maps: all that a Krylov method sees of a matrix or of a preconditioner."""

import numpy as np


cdef class Operator:
    """A linear map on vectors of `size` entries. Subclasses set `size` and override `apply`."""

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        """y = M x. The two vectors do not overlap."""
        with gil:
            raise NotImplementedError

    def __call__(self, const double[::1] x):
        """M x, as a new array."""
        if x.shape[0] != self.size:
            raise ValueError(f"expected {self.size} entries, not {x.shape[0]}")
        product = np.empty(self.size)
        cdef double[::1] y = product
        if self.size:
            with nogil:
                self.apply(&x[0], &y[0])
        return product


cdef class Diagonal(Operator):
    """Multiplication by a vector, which is shared and not copied."""

    def __init__(self, const double[::1] diagonal):
        self.size, self.diagonal = diagonal.shape[0], diagonal

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            y[i] = self.diagonal[i] * x[i]
        return 0


cdef class Function(Operator):
    """A Python function from vector to vector. It gets a copy, which it may keep or change."""

    cdef object function

    def __init__(self, Py_ssize_t size, function):
        self.size, self.function = size, function

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        with gil:
            image = np.asarray(self.function(np.array(<double[:self.size]><double*>x)), np.float64)
            if image.shape != (self.size,):
                raise ValueError(f"{self.function!r} must return an array of shape ({self.size},), not {image.shape}")
            np.asarray(<double[:self.size]>y)[:] = image
        return 0
