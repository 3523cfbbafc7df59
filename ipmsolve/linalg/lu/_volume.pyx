"""Exchanges that raise the volume |det(B·S_B)| of a basis whose columns are scaled by S.

Exchanging on an entry of the tableau T = S_B⁻¹ B⁻¹ N S_N multiplies the volume by that entry's size, so where no
exchange pays, T has no large entry (Schork and Gondzio, 2020). T is never formed. For a random u with entries near ±1,
the square of uᵀT_j = s_j·a_jᵀ(B⁻ᵀS_B⁻¹u) estimates ‖T_j‖², so a few probes B⁻ᵀS_B⁻¹u rank all columns. They are
corrected after each exchange, which tells for the price of a sparse product whether a column is still worth a solve.
"""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

from ._basis cimport Basis
from .._random cimport random_bits

# No exchange is made on an entry of B⁻¹a below this share of the largest: it may be a rounding error.
cdef double SMALLEST_PIVOT = 1e-7
# An exchange earns the right to waste this many times its own work on columns that are then rejected.
cdef double CREDIT = 2.0

cdef enum:
    PROBES = 4
    # Multiply-adds for each row of a probe, and for each candidate that is looked at again.
    ROW_WORK = 12
    CANDIDATE_WORK = 150


@cython.final
cdef class VolumeSearch:
    """Workspace for raising the volume of one basis."""

    cdef Basis basis
    cdef readonly object norms  # estimates of ‖T_j‖², by column of [A I]; 0 for basic columns
    cdef readonly double work  # multiply-adds so far, besides those of the factors
    cdef const double[::1] scale
    cdef double[::1] norm, inverse_scale, scratch
    cdef double[:, ::1] probes
    cdef int[::1] heap  # candidates, the one with the largest `norm` first
    cdef int candidates, seed

    def __init__(self, Basis basis not None):
        self.basis = basis
        self.norm = self.norms = np.zeros(basis.matrix.columns)
        self.inverse_scale, self.scratch = np.zeros((2, basis.lu.size))
        self.probes = np.zeros((basis.lu.size, PROBES))
        self.heap = np.zeros(basis.matrix.columns, np.int32)

    def limit_factorizations(self, double most_work):
        """Let no one factorisation of the basis take more than this."""
        self.basis.lu.elimination.most_work = most_work

    def survey(self, const double[::1] scale):
        """Estimate `norms` for these scales. A column of scale 0 or infinity neither enters nor leaves."""
        cdef int j
        if scale.shape[0] != self.norm.shape[0]:
            raise ValueError(f"expected {self.norm.shape[0]} scales")
        self.scale = scale
        self.seed += 1
        with nogil:
            self.draw_probes()
            for j in range(self.norm.shape[0]):
                self.norm[j] = self.estimate(j)
        self.work += PROBES * (self.basis.lu.entries + ROW_WORK * self.basis.lu.size + self.basis.matrix.nonzeros)

    def improve(self, double gain, double patience, double most_work=INFINITY):
        """After `survey`, make exchanges that multiply the volume by more than `gain`, and return their number.

        It gives up when the work spent on rejected columns exceeds what exchanges have earned by `patience`, or
        when the solves and factorisations have taken `most_work`.
        """
        cdef long exchanges = self.basis.exchanges, repairs = self.basis.repairs
        cdef double credit = patience, end = self.basis.lu.work + most_work, before
        cdef int j
        with nogil:
            self.collect(gain * gain)
            while credit > 0 and self.basis.repairs == repairs and self.basis.lu.work < end:
                j = self.next_candidate(gain * gain)
                if j < 0:
                    break
                before = self.basis.lu.work
                if self.enter(j, gain):
                    credit = min(patience, credit + CREDIT * (self.basis.lu.work - before))
                else:
                    credit -= self.basis.lu.work - before
        return self.basis.exchanges - exchanges

    cdef inline double random_entry(self, int p, int probe) noexcept nogil:
        """Entry p of S_B⁻¹u. Its size varies, or equal entries of T_j would often cancel exactly."""
        cdef int bits = (random_bits(self.seed, p) >> (16 * probe)) & 0xFFFF
        return self.inverse_scale[p] * (2 * (bits & 1) - 1) * (0.5 + bits / 65536.0)

    cdef void draw_probes(self) noexcept nogil:
        cdef int p, probe
        cdef double scale
        for p in range(self.basis.lu.size):
            scale = self.scale[self.basis.basic_view[p]]
            self.inverse_scale[p] = 1.0 / scale if scale > 0.0 else 0.0
        for probe in range(PROBES):
            for p in range(self.basis.lu.size):
                self.scratch[p] = self.random_entry(p, probe)
            self.basis.lu.solve_transposed_into(&self.scratch[0], &self.scratch[0])
            for p in range(self.basis.lu.size):
                self.probes[p, probe] = self.scratch[p]

    cdef inline void project(self, int j, double* products) noexcept nogil:
        """The product of column j with each probe."""
        cdef const double* row
        cdef int p, probe
        for probe in range(PROBES):
            products[probe] = 0.0
        for p in range(self.basis.matrix.start[j], self.basis.matrix.start[j + 1]):
            row = &self.probes[0, 0] + PROBES * <Py_ssize_t>self.basis.matrix.index[p]
            for probe in range(PROBES):
                products[probe] += self.basis.matrix.value[p] * row[probe]

    cdef inline double estimate(self, int j) noexcept nogil:
        cdef double[PROBES] products
        cdef double total = 0.0
        cdef int probe
        if self.basis.position_view[j] >= 0 or not 0.0 < self.scale[j] < INFINITY:
            return 0.0
        self.project(j, products)
        for probe in range(PROBES):
            total += products[probe] * products[probe]
        return total * self.scale[j] * self.scale[j] / PROBES

    cdef void collect(self, double least) noexcept nogil:
        cdef int j, place
        self.candidates = 0
        for j in range(self.norm.shape[0]):
            self.heap[self.candidates] = j
            self.candidates += self.norm[j] > least
        for place in range(self.candidates // 2 - 1, -1, -1):
            self.sift_down(place)

    cdef void sift_down(self, int place) noexcept nogil:
        cdef int j = self.heap[place], child = 2 * place + 1
        while child < self.candidates:
            child += child + 1 < self.candidates and self.norm[self.heap[child + 1]] > self.norm[self.heap[child]]
            if self.norm[self.heap[child]] <= self.norm[j]:
                break
            self.heap[place] = self.heap[child]
            place, child = child, 2 * child + 1
        self.heap[place] = j

    cdef int next_candidate(self, double least) noexcept nogil:
        """Take from the heap a column whose estimate is above `least` and has not fallen by half, or return -1."""
        cdef int j
        cdef double listed
        cdef bint holds
        while self.candidates:
            j = self.heap[0]
            listed, self.norm[j] = self.norm[j], self.estimate(j)
            # An estimate that has overflowed is never above its own half, and would stay on top of the heap for ever.
            holds = self.norm[j] > max(least, 0.5 * listed) or self.norm[j] == INFINITY
            if holds or not self.norm[j] > least:
                self.candidates -= 1
                self.heap[0] = self.heap[self.candidates]
            self.sift_down(0)
            self.work += CANDIDATE_WORK
            if holds:
                return j
        return -1

    cdef int enter(self, int j, double gain) except -1 nogil:
        """Exchange on the largest entry of T_j if that is above `gain`. Returns whether it did."""
        cdef int entry
        while True:
            self.basis.solve_column(j)
            entry = self.largest_entry(gain / self.scale[j])
            if entry >= 0 and self.basis.exchange(j, entry, True):
                self.correct_probes(j, self.basis.column.index[entry], self.basis.column.value[entry])
                return 1
            if not self.basis.stale:
                return 0

    cdef int largest_entry(self, double least) noexcept nogil:
        """The entry of the solved column that is largest in S_B⁻¹B⁻¹a, or -1 if none is above `least`."""
        cdef const double* value = self.basis.column.value
        cdef const int* index = self.basis.column.index
        cdef int p, best = -1
        cdef double largest = 0.0, scaled
        for p in range(self.basis.column.count):
            largest = max(largest, fabs(value[p]))
        for p in range(self.basis.column.count):
            scaled = fabs(value[p]) * self.inverse_scale[index[p]]
            if scaled > least and fabs(value[p]) > SMALLEST_PIVOT * largest:
                best, least = p, scaled
        return best

    cdef void correct_probes(self, int j, int position, double pivot) noexcept nogil:
        """Adding a multiple of the old inverse's row changes a probe's product with the new column of B alone."""
        cdef double[PROBES] steps
        cdef int p, probe
        self.inverse_scale[position], self.norm[j] = 1.0 / self.scale[j], 0.0
        self.project(j, steps)
        for probe in range(PROBES):
            steps[probe] = (self.random_entry(position, probe) - steps[probe]) / pivot
        for p in range(self.basis.inverse_row.count):
            for probe in range(PROBES):
                self.probes[self.basis.inverse_row.index[p], probe] += steps[probe] * self.basis.inverse_row.value[p]
        self.work += PROBES * self.basis.inverse_row.count
