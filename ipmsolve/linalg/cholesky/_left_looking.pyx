"""The arithmetic of a left-looking LDLᵀ: a panel takes the updates of its descendants, then factors its own block."""

from libc.math cimport fabs
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm

from ._factor cimport take_pivot
from ._panels cimport Panels, locate_rows
from .._simd cimport LANES, cloned_void, has_wide_vectors
from ._thin_products cimport OVERRUN, TILE_COLUMNS, Product, pack_columns, subtract_tile

import numpy as np

cdef enum:
    # Tiles take the rows in runs of this many, which stay in cache while they meet every column.
    RUN = 128
    # The dense part of A is multiplied this many columns at a time.
    DENSE_DEPTH = 128
    # Entries of the buffer between DGEMM and the scatter, which should stay in the second-level cache.
    PRODUCT_ENTRIES = 49152

# An update goes to DGEMM if it has this depth and this many columns, and to tiles if not. DGEMM wins much sooner
# where it has 512-bit vectors, which are twice as wide as those of the tiles.
cdef int BLAS_DEPTH = 16 if has_wide_vectors() else 96
cdef int BLAS_COLUMNS = 16 if has_wide_vectors() else 64

BLAS_WIDTH = BLAS_COLUMNS  # narrower panels never call BLAS
PADDING = OVERRUN  # entries that must follow the values of a dense part


# Where an update goes: its row i, and its column i, are row and column relative[i] of a panel.
cdef struct Target:
    double* values
    Py_ssize_t stride
    const int* relative
    double* magnitude  # by column of the panel


cdef cloned_void _subtract_by_tiles(const Product* p, const Target* t, double* packed) noexcept nogil:
    cdef double* targets[TILE_COLUMNS]
    cdef double[TILE_COLUMNS] terms
    cdef const double* right
    cdef Py_ssize_t begin = 0, end, first, row, columns, j
    while begin < p.rows:
        first, end = 0, min(begin + RUN, p.rows)
        while first < min(p.columns, end):
            columns, right = min(p.columns - first, TILE_COLUMNS), packed + first * p.depth
            if first >= begin:
                pack_columns(p, first, packed + first * p.depth, terms)
                for j in range(columns):
                    t.magnitude[t.relative[first + j]] += terms[j]
            for j in range(columns):
                targets[j] = t.values + t.relative[first + j] * t.stride
            row = max(begin, first // (2 * LANES) * (2 * LANES))
            while row < end:
                # Each call has a constant number of columns, and is compiled for it.
                if columns == 4:
                    subtract_tile(p, row, right, 4, targets, t.relative)
                elif columns == 3:
                    subtract_tile(p, row, right, 3, targets, t.relative)
                elif columns == 2:
                    subtract_tile(p, row, right, 2, targets, t.relative)
                else:
                    subtract_tile(p, row, right, 1, targets, t.relative)
                row += 2 * LANES
            first += TILE_COLUMNS
        begin = end


cdef inline void _multiply(int m, int n, int k, double alpha, const double* left, int stride, const double* right,
                           double beta, double* out, int out_stride) noexcept nogil:
    """out = alpha · left · rightᵀ + beta · out, where `right` is n × k and contiguous."""
    dgemm(b"N", b"T", &m, &n, &k, &alpha, <double*>left, &stride, <double*>right, &n, &beta, out, &out_stride)


cdef cloned_void _subtract_by_blas(const Product* p, const Target* t, double* scaled, double* buffer) noexcept nogil:
    cdef Py_ssize_t m = p.rows, n = p.columns, begin = 0, end, i, k
    cdef const int* relative = t.relative
    cdef const double* source
    cdef double* column
    cdef double pivot
    for i in range(n):
        buffer[i] = 0.0
    for k in range(p.depth):
        source, column, pivot = p.s + k * p.stride, scaled + k * n, p.d[k]
        for i in range(n):
            column[i] = source[i] * pivot
            buffer[i] += fabs(column[i] * source[i])
    for i in range(n):
        t.magnitude[relative[i]] += buffer[i]
    if relative[m - 1] - relative[0] == m - 1:
        _multiply(m, n, p.depth, -1.0, p.s, p.stride, scaled, 1.0, t.values + relative[0] * (t.stride + 1), t.stride)
        return
    while begin < m:
        end = min(m, begin + PRODUCT_ENTRIES // n // 8 * 8)
        _multiply(end - begin, n, p.depth, 1.0, p.s + begin, p.stride, scaled, 0.0, buffer, end - begin)
        for k in range(n):
            column, source = t.values + relative[k] * t.stride, buffer + k * (end - begin) - begin
            for i in range(max(k, begin), end):
                column[relative[i]] -= source[i]
        begin = end


cdef cloned_void _eliminate(double* column, Py_ssize_t stride, Py_ssize_t rows, Py_ssize_t later, double pivot,
                            double* magnitude) noexcept nogil:
    """Divide a column by its pivot, which heads it, and update the `later` columns that follow it."""
    cdef double* other
    cdef double factor = 1.0 / pivot
    cdef Py_ssize_t i, j
    for i in range(1, rows):
        column[i] *= factor
    for j in range(1, later + 1):
        other, factor = column + j * stride, column[j] * pivot
        magnitude[j] += fabs(factor * column[j])
        for i in range(j, rows):
            other[i] -= factor * column[i]


cdef class PanelWorker:
    """One thread's workspace. A panel is opened, takes each of its updates in turn, and is closed."""

    def __init__(self, Factor factor, Assembly assembly, const double[::1] signs, dense):
        """`dense` is a `dense_part.DensePart`, whose outer products a panel takes as it is opened."""
        cdef Panels layout = factor.layout
        cdef int width = layout.max_width, scaled = max(width, DENSE_DEPTH) * (width + TILE_COLUMNS)
        cdef int product = min(PRODUCT_ENTRIES, <Py_ssize_t>width * layout.max_height)
        cdef int[::1] integers = np.empty(layout.size + layout.max_height, np.int32)
        cdef double[::1] reals = np.empty(width + scaled + product)
        self.factor, self.assembly, self.arrays = factor, assembly, [signs, integers, reals]
        self.pivots = Pivots(factor.d, &signs[0], 0.0, 0)
        self.dense_first, self.dense_values, self.dense_weights = dense.first, dense.values, dense.weights
        self.position, self.relative = &integers[0], &integers[layout.size]
        self.magnitude, self.scaled, self.product = &reals[0], &reals[width], &reals[width + scaled]

    cdef void open(self, int s) noexcept nogil:
        cdef const Panel* panel = &self.factor.layout.panels[s]
        cdef double* block = self.factor.values + panel.values
        cdef Py_ssize_t k
        memset(block, 0, <size_t>panel.height * panel.width * sizeof(double))
        self.assembly.add(s, block, self.position)
        locate_rows(self.factor.layout, panel, self.position)
        for k in range(panel.width):
            self.magnitude[k] = fabs(block[k * panel.height + k])
        if panel.first >= self.dense_first:
            self._add_dense_part(panel)

    cdef void _add_dense_part(self, const Panel* panel) noexcept nogil:
        cdef Py_ssize_t stride = self.factor.size - self.dense_first, count = self.dense_weights.shape[0], k
        cdef Product product
        for k in range(panel.height):
            self.relative[k] = k
        k = 0
        while k < count:
            product = Product(
                &self.dense_values[k * stride + panel.first - self.dense_first], stride, &self.dense_weights[k],
                panel.height, panel.width, min(count - k, DENSE_DEPTH),
            )
            self._subtract(panel, &product, self.relative)
            k += DENSE_DEPTH

    cdef void subtract(self, const Panel* panel, const Update* update) noexcept nogil:
        """Subtract S·diag(d)·S[:n]ᵀ, where S is the source from `offset` down, and n rows are columns of the panel."""
        cdef const Panel* source = &self.factor.layout.panels[update.source]
        cdef const int* rows = self.factor.layout.rows + source.rows + update.offset
        cdef int* relative = self.relative
        cdef Py_ssize_t m = source.height - update.offset, n = 0, i
        if source.width == 1 and (m == 1 or rows[1] >= panel.first + panel.width):
            self._subtract_column(panel, source, update.offset)
            return
        for i in range(m):
            relative[i] = self.position[rows[i]]
        while n < m and relative[n] < panel.width:
            n += 1
        cdef Product product = Product(
            self.factor.values + source.values + update.offset, source.height, self.factor.d + source.first, m, n,
            source.width,
        )
        self._subtract(panel, &product, relative)

    cdef void _subtract_column(self, const Panel* panel, const Panel* source, Py_ssize_t offset) noexcept nogil:
        """One column updates one column, as most do in the very sparse parts."""
        cdef const int* rows = self.factor.layout.rows + source.rows
        cdef const double* column = self.factor.values + source.values
        cdef Py_ssize_t i, k = rows[offset] - panel.first
        cdef double* target = self.factor.values + panel.values + k * panel.height
        cdef double factor = column[offset] * self.factor.d[source.first]
        self.magnitude[k] += fabs(factor * column[offset])
        for i in range(offset, source.height):
            target[self.position[rows[i]]] -= factor * column[i]

    cdef void _subtract(self, const Panel* panel, const Product* product, const int* relative) noexcept nogil:
        cdef Target target = Target(self.factor.values + panel.values, panel.height, relative, self.magnitude)
        if product.depth < BLAS_DEPTH or product.columns < BLAS_COLUMNS:
            _subtract_by_tiles(product, &target, self.scaled)
        else:
            _subtract_by_blas(product, &target, self.scaled, self.product)

    cdef void close(self, const Panel* panel) noexcept nogil:
        cdef int k
        for k in range(panel.height):
            self.relative[k] = k
        self._factor_block(panel, 0, panel.width)

    cdef void _factor_block(self, const Panel* panel, int begin, int end) noexcept nogil:
        """Factor columns begin..end of the open panel, by halves, so that nearly all the work is in products."""
        cdef double* block = self.factor.values + panel.values
        cdef double* column
        cdef Py_ssize_t height = panel.height, middle, j
        cdef Product product
        if end - begin <= TILE_COLUMNS:
            for j in range(begin, end):
                column = block + j * height + j
                _eliminate(column, height, height - j, end - j - 1,
                           take_pivot(&self.pivots, panel.first + j, column[0], self.magnitude[j]), self.magnitude + j)
            return
        middle = begin + (end - begin + 2 * TILE_COLUMNS - 1) // (2 * TILE_COLUMNS) * TILE_COLUMNS
        self._factor_block(panel, begin, middle)
        product = Product(
            block + begin * height + middle, height, self.factor.d + panel.first + begin, height - middle,
            end - middle, middle - begin,
        )
        self._subtract(panel, &product, self.relative + middle)
        self._factor_block(panel, middle, end)
