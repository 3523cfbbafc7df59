"""A sparse matrix that kernels can use without the GIL, and Python without SciPy's cost per call."""

from libc.string cimport memcpy, memset

import numpy as np

from ..errors import ModelError

cdef enum:
    MOST = 2147483647  # rows, columns or entries
    # A part of a pass has at most this many entries for each column that it may have.
    PART_LENGTH = 8


cdef int _check_size(Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t entries) except -1:
    """Rows and columns are numbered together in the Newton system, and a transpose needs two more places."""
    if max(rows + columns + 2, entries) > MOST:
        raise ModelError(
            f"a matrix of {rows:,} rows, {columns:,} columns and {entries:,} nonzeros is too large: "
            f"neither its nonzeros nor its rows and columns together may exceed {MOST - 2:,}"
        )
    return 0


cdef class Csc:
    """An immutable matrix by columns, with 32-bit indices. It shares the arrays it is given where it can."""

    def __init__(self, Py_ssize_t rows, indptr, indices, data):
        cdef const int[::1] start, index
        cdef const double[::1] value
        _check_size(rows, len(indptr) - 1, len(indices))
        start = self.indptr = np.ascontiguousarray(indptr, np.int32)
        index = self.indices = np.ascontiguousarray(indices, np.int32)
        value = self.data = np.ascontiguousarray(data, np.float64)
        self.rows, self.columns = rows, start.shape[0] - 1
        self.nonzeros = start[self.columns]
        if index.shape[0] != self.nonzeros or value.shape[0] != self.nonzeros:
            raise ValueError("indices and data must have indptr[-1] entries")
        self.start = &start[0]
        if self.nonzeros:
            self.index, self.value = &index[0], &value[0]

    @property
    def size(self):
        """The nonzeros, rows and columns together: the work of a pass over the matrix and its vectors."""
        return <Py_ssize_t>self.nonzeros + self.rows + self.columns

    @staticmethod
    def from_scipy(matrix):
        """From any SciPy sparse matrix or dense array, with row indices sorted."""
        import scipy.sparse as sp

        matrix = sp.csc_array(matrix)
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        return Csc(matrix.shape[0], matrix.indptr, matrix.indices, matrix.data)

    def to_scipy(self):
        import scipy.sparse as sp

        return sp.csc_array((self.data, self.indices, self.indptr), shape=(self.rows, self.columns))

    cdef void multiply(self, const double* x, double* y) noexcept nogil:
        """y = A x."""
        cdef Py_ssize_t j
        memset(y, 0, self.rows * sizeof(double))
        for j in range(self.columns):
            column_add(self, j, x[j], y)

    cdef void multiply_transposed(self, const double* y, double* x) noexcept nogil:
        """x = Aᵀ y."""
        cdef Py_ssize_t j
        for j in range(self.columns):
            x[j] = column_dot(self, j, y)

    def dot(self, const double[::1] x):
        """A x, as a new array."""
        if x.shape[0] != self.columns:
            raise ValueError(f"expected {self.columns} entries, not {x.shape[0]}")
        product = np.zeros(self.rows)
        cdef double[::1] y = product
        if self.nonzeros:
            with nogil:
                self.multiply(&x[0], &y[0])
        return product

    def tdot(self, const double[::1] y):
        """Aᵀ y, as a new array."""
        if y.shape[0] != self.rows:
            raise ValueError(f"expected {self.rows} entries, not {y.shape[0]}")
        product = np.zeros(self.columns)
        cdef double[::1] x = product
        if self.nonzeros:
            with nogil:
                self.multiply_transposed(&y[0], &x[0])
        return product

    def transpose(self):
        """Aᵀ, which is A by rows, with sorted indices. Computed once and kept."""
        if self._transpose is not None:
            return self._transpose
        # Counting into slot i + 2 makes slot i + 1 the cursor of row i, which ends as the start of row i + 1.
        indptr = np.zeros(self.rows + 2, np.int32)
        indices, data = np.empty(self.nonzeros, np.int32), np.empty(self.nonzeros)
        cdef int[::1] cursor = indptr, index = indices
        cdef double[::1] value = data
        cdef Py_ssize_t i, j, p, q
        with nogil:
            for p in range(self.nonzeros):
                cursor[self.index[p] + 2] += 1
            for i in range(self.rows):
                cursor[i + 2] += cursor[i + 1]
            for j in range(self.columns):
                for p in range(self.start[j], self.start[j + 1]):
                    q = cursor[self.index[p] + 1]
                    cursor[self.index[p] + 1] += 1
                    index[q], value[q] = j, self.value[p]
        self._transpose = Csc(self.columns, indptr[: self.rows + 1], indices, data)
        return self._transpose

    def scaled(self, const double[::1] row_scale, const double[::1] column_scale):
        """diag(row_scale) A diag(column_scale)."""
        if row_scale.shape[0] != self.rows or column_scale.shape[0] != self.columns:
            raise ValueError("expected a factor for each row and for each column")
        data = np.empty(self.nonzeros)
        cdef double[::1] value = data
        cdef Py_ssize_t j, p
        with nogil:
            for j in range(self.columns):
                for p in range(self.start[j], self.start[j + 1]):
                    value[p] = self.value[p] * row_scale[self.index[p]] * column_scale[j]
        return Csc(self.rows, self.indptr, self.indices, data)

    def take_columns(self, columns):
        """The matrix of the listed columns, in their order."""
        cdef const Py_ssize_t[::1] source = np.ascontiguousarray(columns, np.intp)
        cdef Py_ssize_t j, p, q = 0
        for j in range(source.shape[0]):
            if not 0 <= source[j] < self.columns:
                raise IndexError(f"there is no column {source[j]} among {self.columns}")
            q += self.start[source[j] + 1] - self.start[source[j]]
        _check_size(self.rows, source.shape[0], q)
        indptr, indices, data = np.zeros(source.shape[0] + 1, np.int32), np.empty(q, np.int32), np.empty(q)
        cdef int[::1] start = indptr, index = indices
        cdef double[::1] value = data
        with nogil:
            q = 0
            for j in range(source.shape[0]):
                for p in range(self.start[source[j]], self.start[source[j] + 1]):
                    index[q], value[q], q = self.index[p], self.value[p], q + 1
                start[j + 1] = q
        return Csc(self.rows, indptr, indices, data)

    def without_columns(self, columns):
        """The same shape, with the listed columns empty."""
        counts, stays = np.diff(self.indptr), np.ones(self.columns, bool)
        stays[columns] = False
        entries = np.repeat(stays, counts)
        return Csc(self.rows, np.append(0, np.cumsum(counts * stays)), self.indices[entries], self.data[entries])

    def cuts(self, Py_ssize_t most):
        """Where the parts of a pass begin, and the last ends: `most` columns each, or fewer if they are long."""
        cuts = np.empty(self.columns // most + 2 * (self.nonzeros // (PART_LENGTH * most)) + 3, np.int32)
        cdef int[::1] cut = cuts
        cdef Py_ssize_t j, first = 0, count = 1
        cut[0] = 0
        for j in range(1, self.columns + 1):
            if j - first == most or self.start[j] - self.start[first] >= PART_LENGTH * most or j == self.columns:
                cut[count], first, count = j, j, count + 1
        return cuts[:count]

    def with_units(self, rows):
        """A, followed by the unit column of each listed row. A row beyond the last makes the matrix taller."""
        cdef const Py_ssize_t[::1] row = np.ascontiguousarray(rows, np.intp)
        cdef Py_ssize_t k, height = self.rows, units = row.shape[0], entries = self.nonzeros + units
        indptr = np.empty(self.columns + units + 1, np.int32)
        indices, data = np.empty(entries, np.int32), np.empty(entries)
        cdef int[::1] start = indptr, index = indices
        cdef double[::1] value = data
        memcpy(&start[0], self.start, (self.columns + 1) * sizeof(int))
        if self.nonzeros:
            memcpy(&index[0], self.index, self.nonzeros * sizeof(int))
            memcpy(&value[0], self.value, self.nonzeros * sizeof(double))
        for k in range(units):
            start[self.columns + k + 1], height = self.nonzeros + k + 1, max(height, row[k] + 1)
            index[self.nonzeros + k], value[self.nonzeros + k] = row[k], 1.0
        return Csc(height, indptr, indices, data)

    def squared(self):
        """The matrix of the squares of the entries."""
        return Csc(self.rows, self.indptr, self.indices, self.data**2)
