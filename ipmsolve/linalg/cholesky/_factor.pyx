"""The factors of P M Pᵀ = L D Lᵀ, with L unit lower triangular and stored in panels, and the solves with them."""

from libc.string cimport memmove

from .._simd cimport LANES, ZEROS, Lanes, cloned_void
from .._sparse cimport Csc, column_add
from ._thin_products cimport OVERRUN

import numpy as np

cdef enum:
    # Columns are taken this many at a time. Wider panels than that have their rows gathered first.
    STRIP = 4


cdef inline void _forward_triangle(const double* block, Py_ssize_t stride, Py_ssize_t width, double* x) noexcept nogil:
    cdef Py_ssize_t i, k
    for k in range(width):
        for i in range(k + 1, width):
            x[i] -= block[k * stride + i] * x[k]


cdef inline void _backward_triangle(const double* block, Py_ssize_t stride, Py_ssize_t width, double* x) noexcept nogil:
    cdef Py_ssize_t i, k
    for i in range(width - 1, 0, -1):
        for k in range(i):
            x[k] -= block[k * stride + i] * x[i]


cdef inline void _forward_narrow(const double* block, Py_ssize_t height, Py_ssize_t width, const int* rows,
                                 double* x) noexcept nogil:
    cdef double[STRIP] own
    cdef double total
    cdef Py_ssize_t i, k
    _forward_triangle(block, height, width, x + rows[0])
    for k in range(width):
        own[k] = x[rows[0] + k]
    for i in range(width, height):
        total = block[i] * own[0]
        for k in range(1, width):
            total += block[k * height + i] * own[k]
        x[rows[i]] -= total


cdef inline void _backward_narrow(const double* block, Py_ssize_t height, Py_ssize_t width, const int* rows,
                                  double* x) noexcept nogil:
    cdef double[STRIP] own
    cdef Py_ssize_t i, k
    for k in range(width):
        own[k] = x[rows[0] + k]
    # From the bottom up, so that the entries of x just computed are needed last.
    for i in range(height - 1, width - 1, -1):
        for k in range(width):
            own[k] -= block[k * height + i] * x[rows[i]]
    _backward_triangle(block, height, width, own)
    for k in range(width):
        x[rows[0] + k] = own[k]


cdef inline void _forward_strip(const double* block, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width,
                                double* x) noexcept nogil:
    cdef double[STRIP] own
    cdef Lanes total
    cdef Py_ssize_t i = height, k
    _forward_triangle(block, stride, width, x)
    for k in range(width):
        own[k] = x[k]
    # From the bottom up, so that every strip cuts x into the same vectors, and can load what the last one stored.
    while i - LANES >= width:
        i -= LANES
        total = (<Lanes*>(x + i))[0]
        for k in range(width):
            total -= (<const Lanes*>(block + k * stride + i))[0] * own[k]
        (<Lanes*>(x + i))[0] = total
    while i > width:
        i -= 1
        for k in range(width):
            x[i] -= block[k * stride + i] * own[k]


cdef inline void _backward_strip(const double* block, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width,
                                 double* x) noexcept nogil:
    cdef Lanes[STRIP] sums, spilt
    cdef double[STRIP] own
    cdef Py_ssize_t i = height, k, lane
    for k in range(width):
        sums[k], own[k] = ZEROS, x[k]
    while i - LANES >= width:
        i -= LANES
        for k in range(width):
            sums[k] += (<const Lanes*>(block + k * stride + i))[0] * (<Lanes*>(x + i))[0]
    for k in range(width):
        spilt[k] = sums[k]
        for lane in range(LANES):
            own[k] -= (<double*>spilt)[k * LANES + lane]
    while i > width:
        i -= 1
        for k in range(width):
            own[k] -= block[k * stride + i] * x[i]
    _backward_triangle(block, stride, width, own)
    for k in range(width):
        x[k] = own[k]


cdef cloned_void _forward_dense(const double* block, Py_ssize_t height, Py_ssize_t width, double* x) noexcept nogil:
    cdef Py_ssize_t k, whole = width // STRIP * STRIP
    for k in range(width // STRIP):
        _forward_strip(block + k * STRIP * (height + 1), height, height - k * STRIP, STRIP, x + k * STRIP)
    for k in range(whole, width):
        _forward_strip(block + k * (height + 1), height, height - k, 1, x + k)


cdef cloned_void _backward_dense(const double* block, Py_ssize_t height, Py_ssize_t width, double* x) noexcept nogil:
    cdef Py_ssize_t k, whole = width // STRIP * STRIP
    for k in range(width - 1, whole - 1, -1):
        _backward_strip(block + k * (height + 1), height, height - k, 1, x + k)
    for k in range(width // STRIP - 1, -1, -1):
        _backward_strip(block + k * STRIP * (height + 1), height, height - k * STRIP, STRIP, x + k * STRIP)


cdef class Factor(Operator):
    """As an operator it is M⁻¹, in the matrix's own order. It has one workspace, so one thread solves at a time."""

    def __init__(self, Panels layout):
        self.layout, self.size, self.pivots = layout, layout.size, np.empty(layout.size)
        cdef double[::1] d = self.pivots, values = np.zeros(layout.entries + OVERRUN)  # see _tiles.Product
        cdef double[::1] work = np.empty(layout.size + layout.max_height)
        cdef const int[::1] order = layout.order, place = layout.place
        self.arrays = [values, work]
        self.d, self.values, self.order, self.place = &d[0], &values[0], &order[0], &place[0]
        self.permuted, self.gathered = &work[0], &work[layout.size]

    def load(self, Csc packed not None):
        """Take factors that were computed elsewhere in the same order: D on the diagonal, and L below it."""
        cdef double[::1] dense = np.zeros(self.size)
        cdef Column column
        cdef int i, j
        with nogil:
            for j in range(self.size):
                column_add(packed, j, 1.0, &dense[0])
                column, self.d[j] = column_of(self, j), dense[j]
                for i in range(column.count):
                    column.values[i] = dense[column.rows[i]]
                for i in range(packed.start[j], packed.start[j + 1]):
                    dense[packed.index[i]] = 0.0

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t k
        for k in range(self.size):
            self.permuted[k] = x[self.order[k]]
        self.forward(self.permuted)
        self.divide(self.permuted)
        self.backward(self.permuted)
        for k in range(self.size):
            y[k] = self.permuted[self.place[k]]
        return 0

    cdef void forward(self, double* x) noexcept nogil:
        """x = L⁻¹ x."""
        cdef const Panel* panel
        cdef const int* rows
        cdef const double* column
        cdef double* gathered = self.gathered
        cdef Py_ssize_t s, i
        for s in range(self.layout.count):
            panel = &self.layout.panels[s]
            rows, column = self.layout.rows + panel.rows, self.values + panel.values
            # Each call has a constant width, and is compiled for it.
            if panel.width == 1:
                _forward_narrow(column, panel.height, 1, rows, x)
            elif panel.width == 2:
                _forward_narrow(column, panel.height, 2, rows, x)
            elif panel.width == 3:
                _forward_narrow(column, panel.height, 3, rows, x)
            elif panel.width == 4:
                _forward_narrow(column, panel.height, 4, rows, x)
            elif rows[panel.height - 1] - panel.first == panel.height - 1:
                _forward_dense(column, panel.height, panel.width, x + panel.first)
            else:
                for i in range(panel.height):
                    gathered[i] = x[rows[i]]
                _forward_dense(column, panel.height, panel.width, gathered)
                for i in range(panel.height):
                    x[rows[i]] = gathered[i]

    cdef void divide(self, double* x) noexcept nogil:
        """x = D⁻¹ x."""
        cdef Py_ssize_t k
        for k in range(self.size):
            x[k] /= self.d[k]

    cdef void backward(self, double* x) noexcept nogil:
        """x = L⁻ᵀ x."""
        cdef const Panel* panel
        cdef const int* rows
        cdef const double* block
        cdef double* gathered = self.gathered
        cdef Py_ssize_t s, i, k
        for s in range(self.layout.count - 1, -1, -1):
            panel = &self.layout.panels[s]
            rows, block = self.layout.rows + panel.rows, self.values + panel.values
            if panel.width == 1:
                _backward_narrow(block, panel.height, 1, rows, x)
            elif panel.width == 2:
                _backward_narrow(block, panel.height, 2, rows, x)
            elif panel.width == 3:
                _backward_narrow(block, panel.height, 3, rows, x)
            elif panel.width == 4:
                _backward_narrow(block, panel.height, 4, rows, x)
            elif rows[panel.height - 1] - panel.first == panel.height - 1:
                _backward_dense(block, panel.height, panel.width, x + panel.first)
            else:
                for i in range(panel.height):
                    gathered[i] = x[rows[i]]
                _backward_dense(block, panel.height, panel.width, gathered)
                for k in range(panel.width):
                    x[panel.first + k] = gathered[k]

    cdef int reach(self, const int* seeds, int count, int* found, unsigned char* marked) noexcept nogil:
        """List in `found` where L⁻¹x can be nonzero if x is so at `seeds`, children first, and return how many.

        `found` has room for `size` entries. `marked` has `size` zeros, before and after.
        """
        cdef int k, j, length, top = self.size
        cdef Column column
        for k in range(count):
            j, length = seeds[k], 0
            while not marked[j]:
                marked[j], found[length] = True, j
                length += 1
                column = column_of(self, j)
                if column.count:
                    j = column.rows[0]
            top -= length
            memmove(found + top, found, length * sizeof(int))
        for k in range(top, self.size):
            marked[found[k]], found[k - top] = False, found[k]
        return self.size - top
