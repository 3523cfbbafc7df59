"""The factors of P M Pᵀ = L D Lᵀ, with L unit lower triangular and stored in panels, and the solves with them."""

from libc.string cimport memmove
from scipy.linalg.cython_blas cimport dgemv

from ._sparse cimport Csc, column_add

import numpy as np

cdef enum:
    # Narrower panels are solved column by column, as gathering their rows for the BLAS would cost more than it saves.
    MIN_BLAS_WIDTH = 4
    # Columns for each call of DGEMV. The triangle that they span is left to scalar code.
    STRIP = 8


cdef inline void _subtract_product(char transpose, int rows, int columns, const double* block, int stride,
                                   const double* x, double* y) noexcept nogil:
    cdef double minus_one = -1.0, one = 1.0
    cdef int step = 1
    if rows:
        dgemv(&transpose, &rows, &columns, &minus_one, <double*>block, &stride, <double*>x, &step, &one, y, &step)


cdef void _forward_dense(const double* block, int height, int width, double* x) noexcept nogil:
    cdef Py_ssize_t begin = 0, end, i, k
    while begin < width:
        end = min(begin + STRIP, width)
        for k in range(begin, end):
            for i in range(k + 1, end):
                x[i] -= block[k * height + i] * x[k]
        _subtract_product(b"N", height - end, end - begin, block + begin * height + end, height, x + begin, x + end)
        begin = end


cdef void _backward_dense(const double* block, int height, int width, double* x) noexcept nogil:
    cdef Py_ssize_t begin, end = width, i, k
    while end > 0:
        begin = (end - 1) // STRIP * STRIP
        _subtract_product(b"T", height - end, end - begin, block + begin * height + end, height, x + end, x + begin)
        for i in range(end - 1, begin, -1):
            for k in range(begin, i):
                x[k] -= block[k * height + i] * x[i]
        end = begin


cdef class Factor(Operator):
    """As an operator it is M⁻¹, in the matrix's own order. It has one workspace, so one thread solves at a time."""

    def __init__(self, Panels layout):
        self.layout, self.size, self.pivots = layout, layout.size, np.empty(layout.size)
        cdef double[::1] d = self.pivots, values = np.empty(layout.entries)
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
        cdef double factor
        cdef Py_ssize_t s, i, k
        for s in range(self.layout.count):
            panel = &self.layout.panels[s]
            rows, column = self.layout.rows + panel.rows, self.values + panel.values
            if panel.width < MIN_BLAS_WIDTH:
                for k in range(panel.width):
                    factor = x[panel.first + k]
                    for i in range(k + 1, panel.height):
                        x[rows[i]] -= column[i] * factor
                    column += panel.height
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
        cdef double total
        cdef Py_ssize_t s, i, k
        for s in range(self.layout.count - 1, -1, -1):
            panel = &self.layout.panels[s]
            rows, block = self.layout.rows + panel.rows, self.values + panel.values
            if panel.width < MIN_BLAS_WIDTH:
                for k in range(panel.width - 1, -1, -1):
                    total = x[panel.first + k]
                    # From the bottom up, so that the entry of x just computed is needed last.
                    for i in range(panel.height - 1, k, -1):
                        total -= block[k * panel.height + i] * x[rows[i]]
                    x[panel.first + k] = total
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

    cdef void forward_sparse(self, double* x, const int* found, int count) noexcept nogil:
        """x = L⁻¹ x, given the result of `reach` for the nonzeros of x."""
        cdef int k, i
        cdef double factor
        cdef Column column
        for k in range(count):
            column, factor = column_of(self, found[k]), x[found[k]]
            for i in range(column.count):
                x[column.rows[i]] -= column.values[i] * factor
