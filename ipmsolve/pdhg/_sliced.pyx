"""The rows or the columns of a matrix, in single precision and for products alone: the sliced ELLPACK format.

A slice has eight lanes whose entries alternate in memory, so that eight sums grow at once and one loop ends in place of
eight. Short lines are sorted by length and take a lane each. A long line is dealt out over a slice of its own. What is
left of a lane is filled with zeros.
"""

from libc.string cimport memcpy

import numpy as np

from ..linalg._simd cimport cloned_void
from ..linalg._sparse cimport Csc
from ..runtime._team cimport Team

cdef enum:
    # A line of this many entries fills a slice with little waste.
    LONG = 64
    # A part ends when it has this many entries: some microseconds of work.
    PART_ENTRIES = 4096


cdef struct Product:
    void* a
    const float* x
    float* result


cdef cloned_void _multiply(void* job, Py_ssize_t part) noexcept nogil:
    cdef Product* product = <Product*>job
    cdef Py_ssize_t first = (<Sliced>product.a).cut[part], size = (<Sliced>product.a).cut[part + 1] - first
    # Whole slices are written, and the padding of the last would land in another thread's part.
    cdef float[PART] own
    multiply_part(<Sliced>product.a, part, product.x, own)
    memcpy(product.result + first, own, size * sizeof(float))


cdef class Sliced:
    """Room for lines of the given lengths, out of `width`. Line `order[k]` comes k-th."""

    def __init__(self, lengths, Py_ssize_t width):
        self.lines, self.narrow = lengths.size, width <= 2**16
        self.order = np.argsort(np.minimum(lengths, LONG).astype(np.uint8), kind="stable").astype(np.int32)
        self.short_lines = np.count_nonzero(lengths < LONG)
        self.short_slices = (self.short_lines + SLICE - 1) // SLICE
        lengths = lengths[self.order]
        longest = np.minimum(SLICE * np.arange(1, self.short_slices + 1), self.short_lines) - 1
        depths = np.concatenate([[0], lengths[longest], (lengths[self.short_lines :] + SLICE - 1) // SLICE])
        self.start = SLICE * np.cumsum(depths, dtype=np.int64)
        size = self.start[self.start.shape[0] - 1] + 1
        self.value = np.zeros(size, np.float32)
        if self.narrow:
            self.narrow_index = np.zeros(size, np.uint16)
        else:
            self.index = np.zeros(size, np.int32)
        self.cut = _cut_into_parts(self)
        self.parts = self.cut.shape[0] - 1

    def multiply(self, const float[::1] x, Team team not None):
        """The product of each line with x, which is in the order of the other side and not empty."""
        products = np.empty(self.lines + SLICE, np.float32)
        cdef float[::1] result = products
        cdef Product product = Product(<void*>self, &x[0], &result[0])
        with nogil:
            team.for_each(_multiply, &product, self.parts)
        return products[: self.lines]


cdef _cut_into_parts(Sliced a):
    """Where each part begins, and the last ends. A part holds whole slices of one kind."""
    cdef Py_ssize_t k, line, first = 0
    cuts = [0]
    for k in range(1, a.start.shape[0]):
        line = min(SLICE * k, a.short_lines) + max(k - a.short_slices, 0)
        full = SLICE * (k - first) >= PART or a.start[k] - a.start[first] >= PART_ENTRIES
        if full or line in (a.short_lines, a.lines):
            cuts.append(line)
            first = k
    return np.array(cuts, np.int32)


cdef inline void _put(Sliced a, Py_ssize_t line, Py_ssize_t entry, int index, double value) noexcept nogil:
    cdef int64_t at
    if line < a.short_lines:
        at = a.start[line // SLICE] + SLICE * entry + line % SLICE
    else:
        at = a.start[a.short_slices + line - a.short_lines] + entry
    a.value[at] = <float>value
    if a.narrow:
        a.narrow_index[at] = <unsigned short>index
    else:
        a.index[at] = index


def by_rows_and_columns(Csc a, const double[::1] row_scale, const double[::1] column_scale):
    """diag(row_scale) A diag(column_scale), twice. The indices of each copy are places in the other."""
    counts = np.zeros(a.rows, np.int32)
    cdef int[::1] count = counts
    cdef Py_ssize_t i, j, k, p
    cdef double value
    with nogil:
        for p in range(a.nonzeros):
            count[a.index[p]] += 1
    cdef Sliced rows = Sliced(counts, a.columns), columns = Sliced(np.diff(a.indptr), a.rows)
    cdef const int[::1] row_order = rows.order, column_order = columns.order
    cdef int[::1] row_place = np.empty(a.rows, np.int32)
    with nogil:
        for k in range(a.rows):
            row_place[row_order[k]], count[k] = <int>k, 0
        for k in range(a.columns):
            j = column_order[k]
            for p in range(a.start[j], a.start[j + 1]):
                i = a.index[p]
                value = a.value[p] * row_scale[i] * column_scale[j]
                _put(columns, k, p - a.start[j], row_place[i], value)
                _put(rows, row_place[i], count[i], <int>k, value)
                count[i] += 1
    return rows, columns
