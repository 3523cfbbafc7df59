"""Sparse LU modulo a prime: Markowitz's rule, then a dense finish.

Any nonzero is a perfect pivot, so only sparsity decides, and the condition of the matrix plays no part.
"""

cimport cython
from libc.stdint cimport int64_t

import numpy as np

from ...linalg.lu._markowitz cimport Buckets
from ...linalg.lu._storage cimport Lines, append, length, put, take
from ...runtime._deadline cimport Deadline
from ._residues cimport Field, Wide, add, product, reduce, times

# The dense finish begins when even the best pivot's row and column span this share of the active submatrix.
cdef double DENSE_SHARE = 0.1
# A sparse update costs this many multiply-adds of a dot product.
cdef double UPDATE_WORK = 6.0


cdef struct Pivot:
    int row, column


@cython.final
cdef class ModularLU:
    """The factors of a square matrix of residues, which is given by its entries."""

    def __init__(
        self, int size, const int[::1] rows, const int[::1] columns, const int64_t[::1] residues, prime,
        Deadline deadline not None,
    ):
        cdef int k, p
        self.size, self.deadline, self.dense_order = size, deadline, -1
        radix = int(2.0**64)
        self.field = Field(prime, pow(prime, -1, radix), radix % prime, pow(radix, 2, prime), pow(radix, 3, prime))
        self.row_of, self.column_of, self.seen = np.zeros((3, size), np.int32)
        self.reciprocal, self.vector = np.zeros((2, size), np.int64)
        self.l_columns, self.l_rows, self.u_rows, self.u_columns = Lines(size), Lines(size), Lines(size), Lines(size)
        self.rows, self.columns = Lines(size), Lines(size)
        self.rows_by_count, self.columns_by_count = Buckets(size), Buckets(size)
        with nogil:
            for p in range(residues.shape[0]):
                if residues[p]:
                    append(self.rows, rows[p], columns[p], times(self.field, residues[p], self.field.r2))
            self.columns.transpose(self.rows, size)
            self.rows_by_count.clear()
            self.columns_by_count.clear()
            for k in range(size):
                self.rows_by_count.insert(k, length(self.rows, k))
                self.columns_by_count.insert(k, length(self.columns, k))

    def eliminate_sparse(self, double most_work):
        """Pivot until the rest is dense, which sets `dense_order`, or for about `most_work`. Returns the work done."""
        cdef Pivot pivot
        cdef double left, begun = self.work
        with nogil:
            while self.work < begun + most_work:
                self.deadline.poll()
                pivot, left = choose_pivot(self), self.size - self.rank
                if pivot.row < 0 or markowitz(self, pivot) > DENSE_SHARE * left * left:
                    self.dense_order = 0 if pivot.row < 0 else self.size - self.rank
                    break
                eliminate(self, pivot)
        return self.work - begun

    def finish(self):
        """Factor the dense rest. Returns the rows and the columns that got no pivot; `solve` needs there to be none."""
        rows, columns = self.unpivoted()
        if self.dense_order:
            eliminate_dense(self, rows, columns)
            rows, columns = self.unpivoted()
        self.rows = self.columns = None
        if self.rank == self.size:
            number_by_steps(self.l_columns, self.row_of, self.seen)
            number_by_steps(self.u_rows, self.column_of, self.seen)
            self.l_rows.transpose(self.l_columns, self.size)
            self.u_columns.transpose(self.u_rows, self.size)
            self.nonzeros = <double>self.size + self.l_rows.used + self.u_columns.used
        return rows, columns

    def unpivoted(self):
        is_open = np.ones((2, self.size), np.bool_)
        is_open[0, np.asarray(self.row_of)[: self.rank]] = is_open[1, np.asarray(self.column_of)[: self.rank]] = False
        return np.flatnonzero(is_open[0]).astype(np.int32), np.flatnonzero(is_open[1]).astype(np.int32)

    cdef void solve(self, const int64_t* b, int64_t* x, bint transposed) noexcept nogil:
        """B x = R b, or the same with Bᵀ. So b may come straight from `reduce`."""
        cdef const int* source = &self.column_of[0] if transposed else &self.row_of[0]
        cdef const int* target = &self.row_of[0] if transposed else &self.column_of[0]
        cdef int64_t* v = &self.vector[0]
        cdef Field field = self.field
        cdef Wide total
        cdef int k
        for k in range(self.size):
            total = product(b[source[k]], field.r2)
            v[k] = reduce(field, dot(self.u_columns, k, v, total) if transposed else dot(self.l_rows, k, v, total))
        for k in range(self.size - 1, -1, -1):
            total = product(v[k], self.reciprocal[k])
            v[k] = reduce(field, dot(self.l_columns, k, v, total) if transposed else dot(self.u_rows, k, v, total))
            x[target[k]] = v[k]


cdef inline Wide dot(Lines lines, int line, const int64_t* v, Wide total) noexcept nogil:
    cdef int p
    for p in range(lines.span[line].start, lines.span[line].end):
        total = add(total, product(<int64_t>lines.value[p], v[lines.index[p]]))
    return total


cdef void number_by_steps(Lines lines, const int[::1] line_of, int[::1] step_of) noexcept nogil:
    cdef int k, p
    for k in range(lines.count):
        step_of[line_of[k]] = k
    for k in range(lines.count):
        for p in range(lines.span[k].start, lines.span[k].end):
            lines.index[p] = step_of[lines.index[p]]


cdef inline int shortest_crossing(Lines lines, int line, Lines crossing) noexcept nogil:
    cdef int p, best = lines.index[lines.span[line].start]
    for p in range(lines.span[line].start + 1, lines.span[line].end):
        if length(crossing, lines.index[p]) < length(crossing, best):
            best = lines.index[p]
    return best


cdef inline int shortest(Buckets by_count, int longest) noexcept nogil:
    """A line with the fewest entries, but some; -1 if there is none."""
    cdef int count
    for count in range(1, longest + 1):
        if by_count.first(count) < by_count.size:
            return by_count.first(count)
    return -1


cdef Pivot choose_pivot(ModularLU self) noexcept nogil:
    """The better of the best entry of a shortest column and that of a shortest row. Its row is -1 if all are 0."""
    cdef int row = shortest(self.rows_by_count, self.size - self.rank)
    if row < 0:
        return Pivot(-1, -1)
    cdef int column = shortest(self.columns_by_count, self.size - self.rank)
    cdef Pivot by_row = Pivot(row, shortest_crossing(self.rows, row, self.columns))
    cdef Pivot by_column = Pivot(shortest_crossing(self.columns, column, self.rows), column)
    return by_row if markowitz(self, by_row) < markowitz(self, by_column) else by_column


cdef inline double markowitz(ModularLU self, Pivot pivot) noexcept nogil:
    return (length(self.rows, pivot.row) - 1.0) * (length(self.columns, pivot.column) - 1.0)


cdef int64_t begin_step(ModularLU self, int row, int column, int64_t pivot) noexcept nogil:
    """Record a pivot, and return its negated reciprocal, which the extended Euclidean algorithm finds."""
    cdef int64_t a = self.field.prime, b = pivot, s = 0, t = 1, quotient
    while b:
        quotient = a // b
        a, b, s, t = b, a - quotient * b, t, s - quotient * t
    self.row_of[self.rank], self.column_of[self.rank] = row, column
    self.reciprocal[self.rank] = times(self.field, a * s, self.field.r3)  # a is 1 or -1
    self.rank += 1
    return -self.reciprocal[self.rank - 1]


cdef int eliminate(ModularLU self, Pivot pivot) except -1 nogil:
    cdef int k = self.rank, i, j, p
    cdef int64_t entry = <int64_t>take(self.rows, pivot.row, pivot.column)
    cdef int64_t scale = begin_step(self, pivot.row, pivot.column, entry)
    take(self.columns, pivot.column, pivot.row)
    self.rows_by_count.remove(pivot.row)
    self.columns_by_count.remove(pivot.column)
    self.u_rows.open(k, length(self.rows, pivot.row))
    for p in range(self.rows.span[pivot.row].start, self.rows.span[pivot.row].end):
        j = self.rows.index[p]
        self.vector[j] = times(self.field, <int64_t>self.rows.value[p], scale)
        put(self.u_rows, k, j, self.vector[j])
        take(self.columns, j, pivot.row)
    self.l_columns.open(k, length(self.columns, pivot.column))
    for p in range(length(self.columns, pivot.column)):
        i = self.columns.index[self.columns.span[pivot.column].start + p]
        entry = <int64_t>take(self.rows, i, pivot.column)
        put(self.l_columns, k, i, times(self.field, entry, scale))
        add_pivot_row(self, i, entry, k)
        self.rows_by_count.insert(i, length(self.rows, i))
    for p in range(self.u_rows.span[k].start, self.u_rows.span[k].end):
        j = self.u_rows.index[p]
        self.vector[j] = 0
        self.columns_by_count.insert(j, length(self.columns, j))
    return 0


cdef int add_pivot_row(ModularLU self, int i, int64_t multiple, int k) except -1 nogil:
    """Add a multiple of row k of U, which is scattered in `vector`, to row i. Entries that cancel are removed."""
    cdef Field field = self.field
    cdef int j, p
    cdef int64_t entry
    for p in range(self.rows.span[i].end - 1, self.rows.span[i].start - 1, -1):
        j = self.rows.index[p]
        if self.vector[j]:
            self.seen[j] = True
            entry = reduce(field, add(product(<int64_t>self.rows.value[p], field.r), product(multiple, self.vector[j])))
            self.rows.value[p] = entry
            if not entry:
                take(self.rows, i, j)
                take(self.columns, j, i)
    for p in range(self.u_rows.span[k].start, self.u_rows.span[k].end):
        j = self.u_rows.index[p]
        if not self.seen[j]:
            append(self.rows, i, j, times(field, multiple, self.vector[j]))
            append(self.columns, j, i, 0.0)
        self.seen[j] = False
    self.work += UPDATE_WORK * (length(self.rows, i) + length(self.u_rows, k))
    return 0


cdef int eliminate_dense(ModularLU self, int[::1] rows, const int[::1] columns) except -1:
    """Crout's order, column by column, in which each entry is one dot product and so needs one reduction.

    Row `order[t]` of the array has the pivot of step t. It ends with its negated multipliers in its first t places,
    over entries that are no longer needed.
    """
    cdef int n = rows.shape[0], first = self.rank, done = 0, i, j, p, t, found
    cdef int64_t[:, ::1] core = np.zeros((n, n), np.int64)
    cdef int64_t[::1] column = np.zeros(n, np.int64)
    cdef int[::1] order = np.arange(n, dtype=np.int32)
    cdef int64_t scale
    cdef int64_t* line
    cdef Field field = self.field
    cdef Wide total
    with nogil:
        for j in range(n):
            self.seen[columns[j]] = j
        for i in range(n):
            self.u_rows.open(first + i, n - i)
            for p in range(self.rows.span[rows[i]].start, self.rows.span[rows[i]].end):
                core[i, self.seen[self.rows.index[p]]] = <int64_t>self.rows.value[p]
        for j in range(n):
            self.deadline.poll()
            found = -1
            for i in range(n):
                line = &core[order[i], 0]
                total = product(line[j], field.r)
                for t in range(min(i, done)):
                    total = add(total, product(line[t], column[t]))
                column[i] = reduce(field, total)
                if column[i] and i >= done and found < 0:
                    found = i
            if found < 0:
                continue
            order[done], order[found] = order[found], order[done]
            column[done], column[found] = column[found], column[done]
            for t in range(done):
                if column[t]:
                    put(self.u_rows, first + t, columns[j], times(field, column[t], -self.reciprocal[first + t]))
            scale = begin_step(self, rows[order[done]], columns[j], column[done])
            self.l_columns.open(first + done, n - done)
            for i in range(done + 1, n):
                core[order[i], done] = times(field, column[i], scale)
                if column[i]:
                    put(self.l_columns, first + done, rows[order[i]], core[order[i], done])
            done += 1
    return 0
