"""The Sherman-Morrison-Woodbury formula between two triangular solves. With V = L⁻¹U and diagonal D and C,

    (L D Lᵀ + U C Uᵀ)⁻¹ = L⁻ᵀ (D + V C Vᵀ)⁻¹ L⁻¹,
    (D + V C Vᵀ)⁻¹ = D⁻¹ - D⁻¹V F⁻¹ VᵀD⁻¹,        F = C⁻¹ + VᵀD⁻¹V.

F is symmetric but, when C or D has both signs, indefinite.
"""

from scipy.linalg.cython_blas cimport dgemv
from scipy.linalg.cython_lapack cimport dsytrf, dsytrs

import numpy as np


cdef class Woodbury:
    """The part in the middle. V has at least one column, and `v` holds only its `rows` that are not zero."""

    def __init__(self, pivots, rows, v, change):
        self.rank, self.height = v.shape[1], v.shape[0]
        scaled = np.ascontiguousarray(v / pivots[rows, None])
        f = v.T @ scaled
        f[np.diag_indices(self.rank)] += 1 / change
        # Weights span many orders of magnitude, which would otherwise decide the pivoting.
        scale = 1 / np.sqrt(np.abs(1 / change) + np.abs(np.einsum("ij,ij->j", v, scaled)))
        scaled *= scale
        self.rows, self.scaled, self.f = rows, scaled, f * scale * scale[:, None]
        self.swaps, self.gathered = np.empty(self.rank, np.intc), np.empty(self.height + self.rank)
        cdef int room = self.rank, info
        with nogil:
            dsytrf(b"L", &self.rank, &self.f[0, 0], &self.rank, &self.swaps[0], &self.gathered[0], &room, &info)
        self.singular = info != 0

    cdef void gather(self, const double* x) noexcept nogil:
        """Before x is divided by D: work out D⁻¹V F⁻¹ VᵀD⁻¹ x."""
        if self.height == 0:
            return
        cdef double* tall = &self.gathered[0]
        cdef double* small = tall + self.height
        cdef double* scaled = &self.scaled[0, 0]
        cdef double one = 1.0, zero = 0.0
        cdef int i, step = 1, info
        for i in range(self.height):
            tall[i] = x[self.rows[i]]
        dgemv(b"N", &self.rank, &self.height, &one, scaled, &self.rank, tall, &step, &zero, small, &step)
        dsytrs(b"L", &self.rank, &step, &self.f[0, 0], &self.rank, &self.swaps[0], small, &self.rank, &info)
        dgemv(b"T", &self.rank, &self.height, &one, scaled, &self.rank, small, &step, &zero, tall, &step)

    cdef void subtract(self, double* x) noexcept nogil:
        """After x is divided by D: take that away."""
        cdef int i
        for i in range(self.height):
            x[self.rows[i]] -= self.gathered[i]
