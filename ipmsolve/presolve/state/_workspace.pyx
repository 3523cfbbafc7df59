"""The problem while it is being reduced, and the edits from which every reduction is made.

An edit keeps the rows' activity bounds current and queues the lines that it touches for the cheap rules. Activity
bounds come from stated column bounds only and nothing implied is stored, so no deduction can outlive its reason.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from ...runtime._deadline cimport Deadline
from ._activity cimport count_term
from ._matrix cimport Entry, add_or_cancel, larger, spend

import numpy as np

from ...linalg._sparse import Csc
from ...linalg.scaling import residue_limit
from ...problem import Problem
from .stage import Stage

# The operations allowed per row, column and nonzero. Real models need a fraction of this.
cdef long long WORK_PER_ITEM = 200
# In the size of a problem, a row counts as this many columns or nonzeros: rows drive the cost of a Newton system.
cdef long long ROW_WEIGHT = 20


class NoOptimum(Exception):
    """The problem looks infeasible or unbounded."""


@cython.no_gc
cdef class Workspace(Matrix):
    """An editable copy of a `Problem`, with every row and column queued."""

    def __init__(self, problem, Deadline deadline):
        Matrix.__init__(self, problem.a, deadline)
        self.offset, self.modest_cost, self.stack = problem.offset, modest_size(problem.c), PostsolveStack()
        self.rows_left, self.columns_left, self.stages = self.m, self.n, []
        self.work_limit = WORK_PER_ITEM * (self.nonzeros + self.m + self.n)
        self.constraints = <Constraint*>self.allocate(self.m, sizeof(Constraint))
        self.variables = <Variable*>self.allocate(self.n, sizeof(Variable))
        cdef int* items = <int*>self.allocate(self.m + 2 * <Py_ssize_t>self.n, sizeof(int))
        self.changed_rows = Queue(items, 0, 0, self.m)
        self.changed_columns = Queue(items + self.m, 0, 0, self.n)
        self.waiting_columns = Queue(items + self.m + self.n, 0, 0, self.n)
        load_columns(self, problem.col_lower, problem.col_upper, problem.c)
        load_rows(self, problem.row_lower, problem.row_upper)

    @property
    def size(self):
        return ROW_WEIGHT * self.rows_left + self.columns_left + self.nonzeros

    cdef void set_sides(self, int i, double lower, double upper) noexcept nogil:
        cdef Constraint* row = &self.constraints[i]
        if (lower == -INFINITY) > (row.lower == -INFINITY) or (upper == INFINITY) > (row.upper == INFINITY):
            queue_columns_of(self, i)
        row.lower, row.upper = lower, upper
        enqueue(&self.changed_rows, self.rows, i)

    cdef void shift_sides(self, int i, double shift, double size) noexcept nogil:
        """Add `shift`, which was computed from numbers of this size, to both sides."""
        cdef Constraint* row = &self.constraints[i]
        row.size = larger(row.size, larger(size, fabs(shift)))
        if shift != 0.0:
            row.lower, row.upper = denoised(row.lower + shift, row.size), denoised(row.upper + shift, row.size)

    cdef void recount(self, int j) noexcept nogil:
        """Bring the activities up to date with the bounds of column j.

        That must follow at once when a bound is loosened. After a tightening it can wait, so that many rows can
        tighten one dense column for the price of one pass over it.
        """
        cdef Variable* column = &self.variables[j]
        if column.counted_lower != column.lower or column.counted_upper != column.upper:
            count_column(self, j, -1)
            column.counted_lower, column.counted_upper = column.lower, column.upper
            count_column(self, j, 1)

    cdef int add_row(self, int target, int source, double factor) except -1 nogil:
        """The entries of row `target` += factor * those of row `source`."""
        cdef Constraint* row = &self.constraints[target]
        cdef const Entry* entry
        cdef double old
        cdef int p
        self.match(target, source)
        for p in range(self.rows[source].count):
            entry, old = &self.rows[source].entry[p], self.overlap[p].value
            count_entry(row, &self.variables[entry.index], old, -1)
            count_entry(row, &self.variables[entry.index], add_or_cancel(old, factor * entry.value), 1)
            enqueue(&self.changed_columns, self.columns, entry.index)
        enqueue(&self.changed_rows, self.rows, target)
        return self.add_matched(target, source, factor)

    cdef int add_equation(self, int target, int equation, double factor) except -1 nogil:
        """Row `target` += factor * row `equation`, sides included."""
        cdef const Constraint* source = &self.constraints[equation]
        self.shift_sides(target, factor * source.lower, fabs(factor) * source.size)
        return self.add_row(target, equation, factor)

    cdef void clear_cost(self, int j, int equation, double pivot) noexcept nogil:
        """Subtract from the objective the multiple of an equation that leaves column j without cost."""
        cdef double factor = self.variables[j].cost / pivot
        self.offset += factor * self.constraints[equation].lower
        self.add_to_costs(equation, -factor, self.variables[j].cost_size / fabs(pivot))

    cdef void add_to_costs(self, int i, double factor, double size) noexcept nogil:
        """Costs += factor * row i, where `factor` was computed from numbers of this size."""
        cdef const Entry* entry
        cdef Variable* column
        cdef int p
        if factor == 0.0:
            return
        for p in range(self.rows[i].count):
            entry = &self.rows[i].entry[p]
            column = &self.variables[entry.index]
            column.cost_size = larger(column.cost_size, size * fabs(entry.value))
            column.cost = denoised(add_or_cancel(column.cost, factor * entry.value), column.cost_size)
            enqueue(&self.changed_columns, self.columns, entry.index)

    cdef int reuse_column(self, int j, int i, double a, double upper, double cost) except -1 nogil:
        """Put a new column, between 0 and `upper` and with one entry, in the place of the removed column j."""
        self.variables[j] = Variable(0.0, upper, cost, fabs(cost), 0.0, upper)
        self.columns[j].removed = False
        self.columns_left += 1
        self.link(i, j, a)
        count_column(self, j, 1)
        enqueue(&self.changed_columns, self.columns, j)
        return spend(self, 1)

    cdef int remove_entry(self, int i, int place) except -1 nogil:
        cdef Entry entry = self.rows[i].entry[place]
        count_entry(&self.constraints[i], &self.variables[entry.index], entry.value, -1)
        self.unlink_entry(i, place)
        enqueue(&self.changed_columns, self.columns, entry.index)
        return spend(self, 1)

    cdef int remove_row(self, int i) except -1 nogil:
        queue_columns_of(self, i)
        self.unlink_row(i)
        self.rows_left -= 1
        return spend(self, 1)

    cdef int remove_column(self, int j) except -1 nogil:
        """Take a column out as if its value were 0."""
        count_column(self, j, -1)
        self.unlink_column(j)
        self.columns_left -= 1
        return spend(self, 1)

    cdef int no_optimum(self) except -1 nogil:
        with gil:
            raise NoOptimum()

    def compact(self):
        """Renumber what is left, so that no later sweep passes over what has gone. No line may be queued."""
        cdef int k, left = 0
        self.stages.append(current_stage(self))
        self.stack = PostsolveStack()
        with nogil:
            for k in range(self.m):
                self.constraints[left] = self.constraints[k]
                left += not self.rows[k].removed
            left = 0
            for k in range(self.n):
                self.variables[left] = self.variables[k]
                left += not self.columns[k].removed
        self.renumber()

    def extract(self, given=None):
        """What is left as a `Problem`, and the stages that have led to it. The `given` matrix is shared if intact."""
        stage = current_stage(self)
        sides, numbers = np.empty((2, self.rows_left)), np.empty((3, self.columns_left))
        cdef const int[::1] row = stage.rows, column = stage.columns
        cdef double[:, ::1] side = sides, number = numbers
        cdef const Variable* variable
        cdef int k
        for k in range(self.rows_left):
            side[0, k], side[1, k] = self.constraints[row[k]].lower, self.constraints[row[k]].upper
        for k in range(self.columns_left):
            variable = &self.variables[column[k]]
            number[0, k], number[1, k], number[2, k] = variable.cost, variable.lower, variable.upper
        # Entries change only in steps that are to be undone, or as lines and zeros go.
        intact = given is not None and not (self.stages or self.stack.record_count) and (
            (given.rows, given.columns, given.nonzeros) == (self.rows_left, self.columns_left, self.nonzeros)
        )
        a = given if intact else submatrix(self, row, column)
        return Problem(a, numbers[0], sides[0], sides[1], numbers[1], numbers[2], self.offset), (*self.stages, stage)


cdef current_stage(Workspace w):
    return Stage(w.stack, kept(w.rows, w.m, w.rows_left), kept(w.columns, w.n, w.columns_left), (w.m, w.n))


cdef double modest_size(const double[:] costs) except -1.0:
    """The 2nd percentile of the magnitudes that are neither 0 nor rounding: most costs can be penalties."""
    sizes = np.empty(costs.shape[0])
    cdef double[::1] size = sizes
    cdef double residue = residue_limit(costs.base)
    cdef Py_ssize_t j, count = 0
    for j in range(costs.shape[0]):
        size[count] = fabs(costs[j])
        count += fabs(costs[j]) > residue
    if not count:
        return 0.0
    sizes[:count].partition(count // 50)
    return size[count // 50]


cdef int load_rows(Workspace w, const double[:] lower, const double[:] upper) except -1:
    cdef Constraint row
    cdef const Entry* entry
    cdef int i, p
    with nogil:
        for i in range(w.m):
            if lower[i] > upper[i]:
                w.no_optimum()
            memset(&row, 0, sizeof(Constraint))
            row.lower, row.upper, row.size = lower[i], upper[i], fabs(lower[i]) if lower[i] == upper[i] else 0.0
            for p in range(w.rows[i].count):
                entry = &w.rows[i].entry[p]
                count_entry(&row, &w.variables[entry.index], entry.value, 1)
            w.constraints[i] = row
            enqueue(&w.changed_rows, w.rows, i)
            spend(w, 1 + w.rows[i].count)
    return 0


cdef int load_columns(Workspace w, const double[:] lower, const double[:] upper, const double[:] cost) except -1:
    cdef int j
    with nogil:
        for j in range(w.n):
            if lower[j] > upper[j]:
                w.no_optimum()
            w.variables[j] = Variable(lower[j], upper[j], cost[j], fabs(cost[j]), lower[j], upper[j])
            enqueue(&w.changed_columns, w.columns, j)
    return 0


cdef inline void count_entry(Constraint* row, const Variable* column, double a, int sign) noexcept nogil:
    if a != 0.0:
        count_term(&row.least, a * (column.counted_lower if a > 0.0 else column.counted_upper), sign)
        count_term(&row.greatest, a * (column.counted_upper if a > 0.0 else column.counted_lower), sign)


cdef void count_column(Workspace w, int j, int sign) noexcept nogil:
    cdef const Line* line = &w.columns[j]
    cdef int p
    for p in range(line.count):
        count_entry(&w.constraints[line.entry[p].index], &w.variables[j], line.entry[p].value, sign)
        enqueue(&w.changed_rows, w.rows, line.entry[p].index)
    w.work += line.count


cdef void queue_columns_of(Workspace w, int i) noexcept nogil:
    cdef int p
    for p in range(w.rows[i].count):
        enqueue(&w.changed_columns, w.columns, w.rows[i].entry[p].index)
    w.work += w.rows[i].count


cdef kept(const Line* lines, int count, int left):
    indices = np.empty(left, np.int32)
    cdef int[::1] index = indices
    cdef int k, found = 0
    for k in range(count):
        if not lines[k].removed:
            index[found] = k
            found += 1
    return indices


cdef submatrix(Workspace w, const int[::1] rows, const int[::1] columns):
    """The remaining matrix by columns. It is filled row by row, which sorts the indices."""
    indptr = np.zeros(columns.shape[0] + 1, np.int32)
    indices, data = np.empty(w.nonzeros, np.int32), np.empty(w.nonzeros)
    cdef int[::1] start = indptr, index = indices
    cdef int* cursor = <int*>w.scratch(w.n, sizeof(int))
    cdef double[::1] value = data
    cdef const Entry* entry
    cdef int k, p
    with nogil:
        for k in range(columns.shape[0]):
            cursor[columns[k]] = start[k]
            start[k + 1] = start[k] + w.columns[columns[k]].count
        for k in range(rows.shape[0]):
            for p in range(w.rows[rows[k]].count):
                entry = &w.rows[rows[k]].entry[p]
                index[cursor[entry.index]], value[cursor[entry.index]] = k, entry.value
                cursor[entry.index] += 1
    return Csc(rows.shape[0], indptr, indices, data)
