"""Equations that are combinations of others. They are dropped, with multiplier 0, so there is nothing to undo.

Gaussian elimination on a copy of the equations finds them: a row that cancels to nothing depends on the pivot rows.
"""

from libc.limits cimport INT_MAX
from libc.math cimport fabs

from ..linalg._sparse cimport Csc
from ._matrix cimport Entry, Line, Matrix, larger, largest_entry
from ._workspace cimport Workspace, clear_violation, is_equation, noise

import numpy as np

# The operations allowed per nonzero of the problem. The rows found when they run out are still dropped.
cdef long long WORK_PER_NONZERO = 100
# A pivot must be this large beside the rest of its column, with each row scaled to a largest entry of 1.
cdef double PIVOT_THRESHOLD = 0.1
# A row whose entries have all fallen below this is rounding error.
cdef double VANISHED = 1e-12


def remove_dependent_equations(Workspace w):
    cdef int[::1] suspects = find_suspects(w)
    if suspects.shape[0]:
        Elimination(w, suspects).run()


cdef find_suspects(Workspace w):
    """The equations left when those with a column to themselves are peeled off, again and again."""
    cdef int[::1] count = np.zeros(w.n, np.int32), owner = np.zeros(w.n, np.int32), stack = np.empty(w.n, np.int32)
    marks = np.zeros(w.m, np.uint8)
    cdef unsigned char[::1] suspect = marks
    cdef int i, j, p, top = 0
    with nogil:
        for i in range(w.m):
            if w.rows[i].count and is_equation(&w.constraints[i]):
                suspect[i] = True
                # The exclusive or of a column's rows is the row itself once there is only one.
                for p in range(w.rows[i].count):
                    count[w.rows[i].entry[p].index] += 1
                    owner[w.rows[i].entry[p].index] ^= i
        for j in range(w.n):
            if count[j] == 1:
                stack[top] = j
                top += 1
        while top:
            top -= 1
            if count[stack[top]] != 1:
                continue
            i = owner[stack[top]]
            suspect[i] = False
            for p in range(w.rows[i].count):
                j = w.rows[i].entry[p].index
                count[j] -= 1
                owner[j] ^= i
                if count[j] == 1:
                    stack[top] = j
                    top += 1
            w.spend(w.rows[i].count)
    return np.flatnonzero(marks).astype(np.int32)


cdef class Elimination(Matrix):
    """Some equations of a workspace, each scaled to a largest entry of 1."""

    cdef Workspace w
    cdef const int[::1] equation
    cdef double[::1] side, side_size, scale
    cdef long long work_limit

    def __init__(self, Workspace w, const int[::1] equation):
        cdef int k, p, count = equation.shape[0]
        cdef const Line* row
        cdef int[::1] start = np.zeros(count + 1, np.int32)
        self.w, self.equation, self.work_limit = w, equation, WORK_PER_NONZERO * w.nonzeros
        self.side, self.side_size, self.scale = np.empty((3, count))
        for k in range(count):
            start[k + 1] = start[k] + w.rows[equation[k]].count
        cdef int[::1] index = np.empty(start[count], np.int32)
        cdef double[::1] value = np.empty(start[count])
        for k in range(count):
            row = &w.rows[equation[k]]
            self.scale[k] = largest_entry(row)
            self.side[k] = w.constraints[equation[k]].lower / self.scale[k]
            self.side_size[k] = larger(w.constraints[equation[k]].size / self.scale[k], fabs(self.side[k]))
            for p in range(row.count):
                index[start[k] + p], value[start[k] + p] = row.entry[p].index, row.entry[p].value / self.scale[k]
        Matrix.__init__(self, Csc(w.n, start, index, value).transpose(), w.deadline)

    def run(self):
        """Eliminate the columns, short ones first, until none is left or the budget is spent."""
        cdef int j, longest = 1
        with nogil:
            while self.nonzeros and self.work < self.work_limit:
                for j in range(self.n):
                    if 0 < self.columns[j].count <= longest and self.work < self.work_limit:
                        self.eliminate(j)
                self.spend(self.n)
                longest += 1 + longest // 4

    cdef int eliminate(self, int j) except -1 nogil:
        cdef const Line* column = &self.columns[j]
        cdef Entry other, pivot = column.entry[self.choose_pivot(column)]
        cdef double factor
        while column.count > 1:
            other = column.entry[column.count - 1 if column.entry[0].index == pivot.index else 0]
            factor = -other.value / pivot.value
            self.match(other.index, pivot.index)
            self.add_matched(other.index, pivot.index, factor)
            self.side[other.index] += factor * self.side[pivot.index]
            self.side_size[other.index] += fabs(factor) * self.side_size[pivot.index]
            if has_vanished(&self.rows[other.index]):
                self.drop(other.index)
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

    cdef int drop(self, int k) except -1 nogil:
        """Row k has become 0 = side. If that is neither true nor clearly false, the solver must decide."""
        cdef double mismatch = self.scale[k] * fabs(self.side[k]), size = self.scale[k] * self.side_size[k]
        self.unlink_row(k)
        if mismatch <= noise(size):
            return self.w.remove_row(self.equation[k])
        if mismatch > clear_violation(size):
            return self.w.no_optimum()
        return 0


cdef inline bint has_vanished(const Line* row) noexcept nogil:
    cdef int p
    for p in range(row.count):
        if fabs(row.entry[p].value) > VANISHED:
            return False
    return True
