"""The arithmetic of a left-looking LDLᵀ: a panel takes the updates of its descendants, then factors its own block."""

from libc.math cimport fabs
from scipy.linalg.cython_blas cimport dgemm

from ._panels cimport Panels, locate_rows

import numpy as np

cdef enum:
    # Scalar code takes this many columns of a source at once; wider sources go to DGEMM.
    FUSED = 4
    # Entries of the buffer between DGEMM and the scatter, which should stay in the second-level cache.
    PRODUCT_ENTRIES = 49152

# Rounding perturbs the matrix by a few ε times the magnitudes of the terms that form each pivot. Every pivot is moved
# away from 0 by this share of them, which outweighs that in every direction, so a singular matrix stays definite.
cdef double SHIFT = 1e-15
# A pivot that is still below this share is lost. Its column is then noise too, and a large replacement keeps that
# noise from growing in the columns that follow.
cdef double LOST = SHIFT / 4
cdef double REPLACEMENT = 1e-6


cdef inline void _multiply(int m, int n, int k, double alpha, const double* left, int stride, const double* right,
                           double beta, double* out, int out_stride) noexcept nogil:
    """out = alpha · left · rightᵀ + beta · out, where `right` is n × k and contiguous."""
    dgemm(b"N", b"T", &m, &n, &k, &alpha, <double*>left, &stride, <double*>right, &n, &beta, out, &out_stride)


cdef inline void _scatter_fused(double* target, const int* relative, const double* a, Py_ssize_t stride, int width,
                                const double* d, Py_ssize_t begin, Py_ssize_t end, double* magnitude) noexcept nogil:
    """Subtract column `begin` of a·diag(d)·aᵀ, from its diagonal down, for an `a` of at most FUSED columns."""
    cdef const double* b = a + stride
    cdef const double* c = b + stride
    cdef const double* e = c + stride
    cdef double fa = a[begin] * d[0], fb, fc, fe
    cdef Py_ssize_t i
    magnitude[0] += fabs(fa * a[begin])
    if width == 1:
        for i in range(begin, end):
            target[relative[i]] -= fa * a[i]
        return
    fb = b[begin] * d[1]
    magnitude[0] += fabs(fb * b[begin])
    if width == 2:
        for i in range(begin, end):
            target[relative[i]] -= fa * a[i] + fb * b[i]
        return
    fc = c[begin] * d[2]
    magnitude[0] += fabs(fc * c[begin])
    if width == 3:
        for i in range(begin, end):
            target[relative[i]] -= fa * a[i] + fb * b[i] + fc * c[i]
        return
    fe = e[begin] * d[3]
    magnitude[0] += fabs(fe * e[begin])
    for i in range(begin, end):
        target[relative[i]] -= (fa * a[i] + fb * b[i]) + (fc * c[i] + fe * e[i])


cdef class PanelWorker:
    """One thread's workspace. A panel is opened, takes each of its updates in turn, and is closed."""

    def __init__(self, Factor factor, const double[::1] signs):
        cdef Panels layout = factor.layout
        cdef int width = layout.max_width
        cdef int product = min(PRODUCT_ENTRIES, <Py_ssize_t>width * layout.max_height)
        cdef int[::1] integers = np.empty(layout.size + layout.max_height, np.int32)
        cdef double[::1] reals = np.empty(width + width * width + product)
        self.factor, self.signs, self.arrays = factor, &signs[0], [signs, integers, reals]
        self.position, self.relative = &integers[0], &integers[layout.size]
        self.magnitude, self.scaled, self.product = &reals[0], &reals[width], &reals[width + width * width]

    cdef void factor_panels(self, int begin, int end) noexcept nogil:
        """Factor panels whose descendants are finished, or lie among them."""
        cdef const Panel* panel
        cdef int s, u
        for s in range(begin, end):
            panel = &self.factor.layout.panels[s]
            if panel.width == 1:
                self._factor_column(panel)
                continue
            self.open(panel)
            for u in range(panel.updates, panel[1].updates):
                self.subtract(panel, &self.factor.layout.updates[u])
            self.close(panel)

    cdef void _factor_column(self, const Panel* panel) noexcept nogil:
        """The scalar path: a panel of one column, as most are in the very sparse parts."""
        cdef double* target = self.factor.values + panel.values
        cdef const int* position = self.position
        cdef const Update* update
        cdef const Panel* source
        cdef const int* rows
        cdef const double* column
        cdef double factor, magnitude = fabs(target[0])
        cdef Py_ssize_t u, i, k
        if panel.updates < panel[1].updates:
            locate_rows(self.factor.layout, panel, self.position)
        for u in range(panel.updates, panel[1].updates):
            update = &self.factor.layout.updates[u]
            source = &self.factor.layout.panels[update.source]
            rows, column = self.factor.layout.rows + source.rows, self.factor.values + source.values
            for k in range(source.width):
                factor = column[update.offset] * self.factor.d[source.first + k]
                magnitude += fabs(factor * column[update.offset])
                for i in range(update.offset, source.height):
                    target[position[rows[i]]] -= factor * column[i]
                column += source.height
        factor = 1.0 / self._pivot(panel.first, target[0], magnitude)
        for i in range(1, panel.height):
            target[i] *= factor

    cdef void open(self, const Panel* panel) noexcept nogil:
        cdef Py_ssize_t k
        locate_rows(self.factor.layout, panel, self.position)
        for k in range(panel.width):
            self.magnitude[k] = fabs(self.factor.values[panel.values + k * panel.height + k])

    cdef void subtract(self, const Panel* panel, const Update* update) noexcept nogil:
        """Subtract S·diag(d)·S[:n]ᵀ, where S is the source from `offset` down, and n rows are columns of the panel."""
        cdef const Panel* source = &self.factor.layout.panels[update.source]
        cdef const int* rows = self.factor.layout.rows + source.rows + update.offset
        cdef const double* block = self.factor.values + source.values + update.offset
        cdef const double* d = self.factor.d + source.first
        cdef double* target = self.factor.values + panel.values
        cdef double* column
        cdef const double* product
        cdef int* relative = self.relative
        cdef Py_ssize_t stride = panel.height, m = source.height - update.offset, n = 0, i, k, begin = 0, end
        for i in range(m):
            relative[i] = self.position[rows[i]]
        while n < m and relative[n] < panel.width:
            n += 1
        if source.width <= FUSED:
            for k in range(n):
                _scatter_fused(target + relative[k] * stride, relative, block, source.height, source.width, d, k, m,
                               self.magnitude + relative[k])
            return
        self._scale(block, source.height, n, source.width, d, relative)
        if relative[m - 1] - relative[0] == m - 1:
            _multiply(m, n, source.width, -1.0, block, source.height, self.scaled, 1.0,
                      target + relative[0] * (stride + 1), stride)
            return
        while begin < m:
            end = min(m, begin + PRODUCT_ENTRIES // n // 8 * 8)
            _multiply(end - begin, n, source.width, 1.0, block + begin, source.height, self.scaled, 0.0,
                      self.product, end - begin)
            for k in range(n):
                column, product = target + relative[k] * stride, self.product + k * (end - begin) - begin
                for i in range(max(k, begin), end):
                    column[relative[i]] -= product[i]
            begin = end

    cdef void _scale(self, const double* block, Py_ssize_t stride, int rows, int width, const double* d,
                     const int* targets) noexcept nogil:
        """scaled = block·diag(d). The diagonal of scaled·blockᵀ will enter the pivots `targets` of the open panel."""
        cdef double* scaled = self.scaled
        cdef double* terms = self.product
        cdef double pivot
        cdef Py_ssize_t i, k
        for i in range(rows):
            terms[i] = 0.0
        for k in range(width):
            pivot = d[k]
            for i in range(rows):
                scaled[i] = block[i] * pivot
                terms[i] += fabs(scaled[i] * block[i])
            block, scaled = block + stride, scaled + rows
        for i in range(rows):
            self.magnitude[targets[i]] += terms[i]

    cdef void close(self, const Panel* panel) noexcept nogil:
        cdef int k
        for k in range(panel.width):
            self.relative[k] = k
        self._factor_block(panel, 0, panel.width)

    cdef void _factor_block(self, const Panel* panel, int begin, int end) noexcept nogil:
        """Factor columns begin..end of the open panel, by halves, so that nearly all the work is DGEMM's."""
        cdef double* block = self.factor.values + panel.values
        cdef double* d = self.factor.d + panel.first
        cdef double* column
        cdef const double* earlier
        cdef double factor
        cdef Py_ssize_t height = panel.height, middle, i, j, k
        if end - begin > FUSED:
            middle = begin + (end - begin + 2 * FUSED - 1) // (2 * FUSED) * FUSED
            self._factor_block(panel, begin, middle)
            earlier = block + begin * height + middle
            self._scale(earlier, height, end - middle, middle - begin, d + begin, self.relative + middle)
            _multiply(height - middle, end - middle, middle - begin, -1.0, earlier, height, self.scaled, 1.0,
                      block + middle * (height + 1), height)
            self._factor_block(panel, middle, end)
            return
        for j in range(begin, end):
            column = block + j * height
            for k in range(begin, j):
                earlier = block + k * height
                factor = earlier[j] * d[k]
                self.magnitude[j] += fabs(factor * earlier[j])
                for i in range(j, height):
                    column[i] -= factor * earlier[i]
            factor = 1.0 / self._pivot(panel.first + j, column[j], self.magnitude[j])
            for i in range(j + 1, height):
                column[i] *= factor

    cdef double _pivot(self, int j, double pivot, double magnitude) noexcept nogil:
        """Store and return pivot j, regularised. `magnitude` is the sum of the magnitudes of its terms."""
        pivot += self.signs[j] * SHIFT * magnitude
        if not self.signs[j] * pivot > LOST * magnitude:
            pivot = self.signs[j] * (max(REPLACEMENT * magnitude, fabs(pivot)) if magnitude > 0 else 1.0)
            self.replaced += 1
        self.factor.d[j] = pivot
        return pivot
