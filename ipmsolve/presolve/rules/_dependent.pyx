"""Equations that are combinations of others. They are dropped, with multiplier 0, so there is nothing to undo.

Gaussian elimination on the sums of `Groups` of equations finds them: a sum that cancels to nothing depends on the pivot
rows, and any one equation of its group can go.
"""

from libc.limits cimport INT_MAX
from libc.math cimport fabs
from libc.string cimport memset

from ...linalg._sparse cimport Csc
from ..search._groups cimport Groups
from ..state._matrix cimport Entry, Line, Matrix, add_or_cancel, larger, largest_entry, spend
from ..state._workspace cimport Constraint, Workspace, clear_violation, noise

import numpy as np

# The operations allowed per nonzero of the problem, until the elimination finds a row and after. The rows found when
# they run out are still dropped.
cdef long long WORK_TO_FIND = 150, WORK_TO_FINISH = 400
# At most this many nonzeros per row and column count: the solver factors a dense matrix far faster than this file can.
cdef long long COUNTED_PER_LINE = 10
# The elimination also stops when it holds this many times the nonzeros of the problem, which bounds its memory.
cdef long long MAX_GROWTH = 4
# Fill begets fill, so it is not begun where the first fill alone is this many times the equations' entries, unless
# those are few. Columns count as no longer than the last number.
cdef long long HOPELESS_GROWTH = 3, FEW_ENTRIES = 50_000
cdef enum:
    HOPELESS_LENGTH = 16
# A pivot must be this large beside the rest of its column, with each row scaled to a largest entry of 1.
cdef double PIVOT_THRESHOLD = 0.1
# A row is rounding error once each entry has fallen to this share of the largest that its column began with.
cdef double VANISHED = 1e-12


def remove_dependent_equations(Workspace w):
    cdef Groups groups = Groups(w)
    if groups.count and not must_fill_in(w, groups):
        Elimination(w, groups).run()


cdef bint must_fill_in(Workspace w, Groups groups) except -1:
    """Whether the elimination is large and would outgrow its memory, even with the shortest columns as they now stand.

    A pivot in a column of k entries copies its row into k - 1 others and removes it, which adds k - 2 rows' worth.
    """
    cdef long long[HOPELESS_LENGTH + 1] columns  # of each length
    cdef long long rows = 0, entries = 0, copies = 0, wanted, taken
    cdef int i, j, p, length
    memset(columns, 0, sizeof(columns))
    for i in range(w.m):
        if groups.group[i] >= 0:
            rows, entries = rows + 1, entries + w.rows[i].count
    if entries < FEW_ENTRIES:
        return False
    with nogil:
        for j in range(w.n):
            length = 0
            for p in range(w.columns[j].count):
                length += groups.group[w.columns[j].entry[p].index] >= 0
            columns[min(length, HOPELESS_LENGTH)] += 1
            spend(w, w.columns[j].count)
    wanted = rows
    for length in range(1, HOPELESS_LENGTH + 1):
        taken = min(columns[length], wanted)
        copies, wanted = copies + taken * max(length - 2, 0), wanted - taken
    # With fewer columns than rows, some rows are sure to depend on the others.
    return not wanted and copies > HOPELESS_GROWTH * rows


cdef class Elimination(Matrix):
    """A row for each group: the signed sum of its equations, divided by their largest entry."""

    cdef Workspace w
    cdef const int[::1] representative
    cdef double[::1] side, side_size, scale, negligible
    cdef long long counted_nonzeros, work_limit, most_nonzeros

    def __init__(self, Workspace w, Groups groups):
        cdef const Constraint* row
        cdef Py_ssize_t entries = 0
        cdef int i, k
        self.w, self.representative = w, groups.representative
        self.counted_nonzeros = min(w.nonzeros, COUNTED_PER_LINE * w.rows_left + COUNTED_PER_LINE * w.columns_left)
        self.work_limit, self.most_nonzeros = WORK_TO_FIND * self.counted_nonzeros, MAX_GROWTH * w.nonzeros
        self.side, self.side_size, self.scale = np.zeros((3, groups.count))
        for i in range(w.m):
            row, k = &w.constraints[i], groups.group[i]
            if k >= 0:
                self.scale[k] = larger(self.scale[k], largest_entry(&w.rows[i]))
                self.side[k] += groups.sign[i] * row.lower
                self.side_size[k] += larger(row.size, fabs(row.lower))
                entries += w.rows[i].count
        for k in range(groups.count):
            self.side[k] /= self.scale[k]
            self.side_size[k] /= self.scale[k]
        Matrix.__init__(self, group_sums(w, groups, self.scale, entries), w.deadline)
        self.negligible = np.empty(self.n)
        for k in range(self.n):
            self.negligible[k] = VANISHED * largest_entry(&self.columns[k])

    def run(self):
        """Eliminate the columns, short ones first, until none is left or the budget is spent."""
        cdef int j, k
        cdef long long longest = 1
        with nogil:
            for k in range(self.m):
                if not self.rows[k].count:
                    self.drop(k)
            while self.may_go_on():
                for j in range(self.n):
                    if 0 < self.columns[j].count <= longest and self.may_go_on():
                        self.eliminate(j)
                spend(self, self.n)
                longest += 1 + longest // 4

    cdef inline bint may_go_on(self) noexcept nogil:
        return self.work < self.work_limit and 0 < self.nonzeros <= self.most_nonzeros

    cdef int eliminate(self, int j) except -1 nogil:
        cdef const Line* column = &self.columns[j]
        cdef Entry other, pivot = column.entry[self.choose_pivot(column)]
        cdef double factor
        cdef int length
        while column.count > 1:
            other = column.entry[column.count - 1 if column.entry[0].index == pivot.index else 0]
            factor, length = -other.value / pivot.value, column.count
            self.match(other.index, pivot.index)
            self.add_matched(other.index, pivot.index, factor)
            self.side[other.index] += factor * self.side[pivot.index]
            self.side_size[other.index] += fabs(factor) * self.side_size[pivot.index]
            if self.has_vanished(&self.rows[other.index]):
                self.drop(other.index)
                self.work_limit = WORK_TO_FINISH * self.counted_nonzeros
            if column.count == length:  # the factor has underflowed, so the entry can never cancel
                break
        self.unlink_row(pivot.index)
        return 0

    cdef int choose_pivot(self, const Line* column) noexcept nogil:
        """The place of the entry with the shortest row among those that are large enough."""
        cdef double smallest = PIVOT_THRESHOLD * largest_entry(column)
        cdef int p, best = 0, shortest = INT_MAX
        for p in range(column.count):
            if fabs(column.entry[p].value) >= smallest and self.rows[column.entry[p].index].count < shortest:
                best, shortest = p, self.rows[column.entry[p].index].count
        return best

    cdef inline bint has_vanished(self, const Line* row) noexcept nogil:
        cdef int p
        for p in range(row.count):
            if fabs(row.entry[p].value) > self.negligible[row.entry[p].index]:
                return False
        return True

    cdef int drop(self, int k) except -1 nogil:
        """Row k has become 0 = side. If that is neither true nor clearly false, the solver must decide."""
        cdef double mismatch = self.scale[k] * fabs(self.side[k]), size = self.scale[k] * self.side_size[k]
        self.unlink_row(k)
        if mismatch <= noise(size):
            return self.w.remove_row(self.representative[k])
        if mismatch > clear_violation(size, 1.0):
            return self.w.no_optimum()
        return 0


cdef Csc group_sums(Workspace w, Groups groups, const double[::1] scale, Py_ssize_t capacity):
    """The scaled sums, without the columns in which they all cancel."""
    indptr, indices, data = np.zeros(w.n + 1, np.int32), np.empty(capacity, np.int32), np.empty(capacity)
    cdef int[::1] start = indptr, index = indices
    cdef double[::1] value = data, total = np.zeros(groups.count)
    cdef const Line* column
    cdef int i, j, k, p, columns = 0, entries = 0
    with nogil:
        for j in range(w.n):
            column = &w.columns[j]
            for p in range(column.count):
                i = column.entry[p].index
                if (k := groups.group[i]) >= 0:
                    total[k] = add_or_cancel(total[k], groups.sign[i] * column.entry[p].value)
            for p in range(column.count):
                if (k := groups.group[column.entry[p].index]) >= 0 and total[k] != 0.0:
                    index[entries], value[entries], total[k] = k, total[k] / scale[k], 0.0
                    entries += 1
            if entries > start[columns]:
                columns += 1
                start[columns] = entries
            spend(w, column.count)
    return Csc(groups.count, indptr[: columns + 1], indices[:entries], data[:entries])
