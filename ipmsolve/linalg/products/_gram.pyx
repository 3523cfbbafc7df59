"""The matrix A S² Aᵀ + E, for diagonal S and E, as an operator: as a product, or with its entries at hand."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

import numpy as np

from ...runtime._team cimport Team
from ..krylov._operator cimport Operator
from .._sparse cimport Csc
from ._slabs cimport Pair, Slabs

cdef enum:
    # Columns of up to this length are grouped by length, so that the processor can predict where each one ends.
    GROUPED_LENGTH = 16
    UNROLLED_LENGTH = 8  # and up to this, each length has a loop of its own


# From the `listed` columns of A to the copy.
cdef struct Copy:
    void* gram
    void* a
    const double* scale
    const int* new_row
    const int* listed
    const int* listed_start
    Py_ssize_t* columns
    int* start
    int* index
    double* value


@cython.final
cdef class Gram(Operator):
    """The product form. Its rounding errors lie along the columns of A, so it keeps the small eigenvalues.

    It holds `scaled`, a copy of the `columns` of A S whose scale is neither 0 nor infinite. Row i of A is its row
    new_row[i]. `diagonal` is E in that order, and is shared; None is 0.
    """

    def __init__(
        self, Csc a not None, const double[::1] scale not None, const double[::1] diagonal=None,
        const int[::1] new_row=None, Team team=None
    ):
        if new_row is None:
            new_row = np.arange(a.rows, dtype=np.int32)
        if len(scale) != a.columns or len(new_row) != a.rows or (diagonal is not None and len(diagonal) != a.rows):
            raise ValueError("S, E and the new rows must match the columns and rows of A")
        cdef int[::1] listed = np.empty(a.columns + 1, np.int32), listed_start = np.empty(a.columns + 2, np.int32)
        cdef Py_ssize_t j, count = 0, entries = 0
        cdef bint wanted
        with nogil:
            for j in range(a.columns):
                wanted = (scale[j] > 0.0) & (scale[j] < INFINITY)
                listed[count], listed_start[count] = j, entries
                count, entries = count + wanted, entries + wanted * (a.start[j + 1] - a.start[j])
            listed_start[count] = entries
        self.size, self.diagonal, self.slabs = a.rows, diagonal, Slabs(a.rows, listed_start[: count + 1], team)
        self.group_starts = np.zeros((self.slabs.count, GROUPED_LENGTH + 3), np.intp)
        # Each has a spare entry, so that it has an address when there are no columns.
        cdef Py_ssize_t[::1] columns = np.empty(count + 1, np.intp)
        cdef int[::1] start = np.empty(count + 1, np.int32), index = np.empty(entries + 1, np.int32)
        cdef double[::1] value = np.empty(entries + 1)
        cdef Copy job = Copy(
            <void*>self, <void*>a, &scale[0], &new_row[0], &listed[0], &listed_start[0], &columns[0], &start[0],
            &index[0], &value[0]
        )
        start[count] = entries
        with nogil:
            self.slabs.each(_copy_slab, &job)
        self.columns = columns.base[:count]
        self.scaled = Csc(a.rows, start.base, index.base[:entries], value.base[:entries])

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        cdef Py_ssize_t i
        if self.diagonal is None:
            memset(y, 0, self.size * sizeof(double))
        else:
            for i in range(self.size):
                y[i] = self.diagonal[i] * x[i]
        return self.slabs.add(_add_outer_products, <void*>self, x, y)


cdef void _copy_slab(void* job, int slab, Pair* _rows) noexcept nogil:
    """A counting sort by length. Counting into slot k + 2 makes slot k + 1 the cursor of length k."""
    cdef Copy c = (<Copy*>job)[0]
    cdef Py_ssize_t first = (<Gram>c.gram).slabs.cuts[slab], end = (<Gram>c.gram).slabs.cuts[slab + 1]
    cdef Py_ssize_t* cursor = &(<Gram>c.gram).group_starts[slab, 0]
    cdef Py_ssize_t j, k, p, group, q = c.listed_start[first]
    cdef const int* start = (<Csc>c.a).start
    cdef const int* index = (<Csc>c.a).index
    cdef const double* value = (<Csc>c.a).value
    cursor[0] = cursor[1] = first
    for k in range(first, end):
        cursor[min(c.listed_start[k + 1] - c.listed_start[k], <int>GROUPED_LENGTH) + 2] += 1
    for group in range(1, GROUPED_LENGTH + 2):
        cursor[group + 1] += cursor[group]
    for k in range(first, end):
        group = min(c.listed_start[k + 1] - c.listed_start[k], <int>GROUPED_LENGTH) + 1
        c.columns[cursor[group]] = c.listed[k]
        cursor[group] += 1
    for k in range(first, end):
        j, c.start[k] = c.columns[k], q
        for p in range(start[j], start[j + 1]):
            c.index[q], c.value[q] = c.new_row[index[p]], value[p] * c.scale[j]
            q += 1


cdef void _add_outer_products(void* gram, int slab, Pair* rows) noexcept nogil:
    """y += Σ c cᵀx over the columns c, each read once. The constant lengths let the compiler unroll each call."""
    cdef const Py_ssize_t* starts = &(<Gram>gram).group_starts[slab, 0]
    cdef const int* start = (<Gram>gram).scaled.start
    cdef const int* index = (<Gram>gram).scaled.index
    cdef const double* value = (<Gram>gram).scaled.value
    cdef Py_ssize_t j, p
    cdef double even, odd
    _add_group(start, index, value, starts, 1, rows)
    _add_group(start, index, value, starts, 2, rows)
    _add_group(start, index, value, starts, 3, rows)
    _add_group(start, index, value, starts, 4, rows)
    _add_group(start, index, value, starts, 5, rows)
    _add_group(start, index, value, starts, 6, rows)
    _add_group(start, index, value, starts, 7, rows)
    _add_group(start, index, value, starts, UNROLLED_LENGTH, rows)
    for j in range(starts[UNROLLED_LENGTH + 1], starts[GROUPED_LENGTH + 1]):
        p, even, odd = start[j], 0.0, 0.0  # two sums, since each addition waits for the last
        while p + 1 < start[j + 1]:
            even += value[p] * rows[index[p]].x
            odd += value[p + 1] * rows[index[p + 1]].x
            p += 2
        if p < start[j + 1]:
            even += value[p] * rows[index[p]].x
        even += odd
        for p in range(start[j], start[j + 1]):
            rows[index[p]].y += even * value[p]


cdef inline void _add_group(
    const int* start, const int* index, const double* value, const Py_ssize_t* starts, int length, Pair* rows
) noexcept nogil:
    cdef double[UNROLLED_LENGTH] column
    cdef double product
    cdef Py_ssize_t p, _j
    index, value = index + start[starts[length]], value + start[starts[length]]
    for _j in range(starts[length + 1] - starts[length]):
        for p in range(length):
            column[p] = value[p]
        product = column[0] * rows[index[0]].x
        for p in range(1, length):
            product += column[p] * rows[index[p]].x
        for p in range(length):
            rows[index[p]].y += product * column[p]
        index, value = index + length, value + length


@cython.final
cdef class Symmetric(Operator):
    """The matrix of a lower triangle whose columns each begin with their diagonal entry."""

    cdef Csc lower
    cdef Slabs slabs

    def __init__(self, Csc lower not None, Team team=None):
        self.size, self.lower, self.slabs = lower.rows, lower, Slabs(lower.rows, lower.indptr, team)

    cdef int apply(self, const double* x, double* y) except -1 nogil:
        memset(y, 0, self.size * sizeof(double))
        return self.slabs.add(_add_both_triangles, <void*>self, x, y)


cdef void _add_both_triangles(void* matrix, int slab, Pair* rows) noexcept nogil:
    cdef const int* start = (<Symmetric>matrix).lower.start
    cdef const int* index = (<Symmetric>matrix).lower.index
    cdef const double* value = (<Symmetric>matrix).lower.value
    cdef Py_ssize_t j, p
    cdef double total, own, entry
    for j in range((<Symmetric>matrix).slabs.cuts[slab], (<Symmetric>matrix).slabs.cuts[slab + 1]):
        own = rows[j].x
        total = value[start[j]] * own
        for p in range(start[j] + 1, start[j + 1]):
            entry = value[p]
            total += entry * rows[index[p]].x
            rows[index[p]].y += entry * own
        rows[j].y += total
