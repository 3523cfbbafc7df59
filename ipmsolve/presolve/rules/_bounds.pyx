"""Bounds that no optimum needs, such as x <= 1 in set partitioning and in set covering.

Each would cost the interior-point method a complementarity pair. Only the bound further from 0 of a column that has two
is dropped: a free column would cost more than it saves.
"""

from ..state._matrix cimport larger, spend
from ..state._postsolve_stack cimport Point, Step
from ..state._workspace cimport enqueue


def drop_needless_bounds(Workspace w):
    """Returns how many were dropped."""
    cdef Variable* column
    cdef int j, bound, dropped = 0
    with nogil:
        for j in range(w.n):
            column = &w.variables[j]
            if not w.columns[j].count or column.lower == -INFINITY or column.upper == INFINITY:
                continue
            spend(w, w.columns[j].count)
            bound = UPPER if column.upper >= -column.lower else LOWER
            if not is_implied(w, j, bound):
                if not is_never_worth_passing(w, j, bound):
                    continue
                w.stack.push(undo_drop, j, -1, NULL)
                w.stack.note(column.lower if bound == LOWER else -INFINITY)
                w.stack.note(column.upper if bound == UPPER else INFINITY)
            if bound == UPPER:
                column.upper = INFINITY
            else:
                column.lower = -INFINITY
            w.recount(j)
            enqueue(&w.changed_columns, w.columns, j)
            dropped += 1
    return dropped


cdef bint is_never_worth_passing(Workspace w, int j, int bound) noexcept nogil:
    """Whether going beyond a bound has a cost, and at the bound the column alone meets each side that it helps."""
    cdef const Variable* column = &w.variables[j]
    cdef const Line* line = &w.columns[j]
    cdef const Constraint* row
    cdef double sign = 1.0 if bound == UPPER else -1.0, limit = column.upper if bound == UPPER else column.lower
    cdef double opposite = column.counted_lower if bound == UPPER else column.counted_upper, a
    cdef int p
    if sign * column.cost <= 0.0:
        return False
    for p in range(line.count):
        row, a = &w.constraints[line.entry[p].index], line.entry[p].value
        if sign * a > 0.0:
            if sum_without(&row.least, a * opposite, -INFINITY) + a * limit < row.lower:
                return False
        elif sum_without(&row.greatest, a * opposite, INFINITY) + a * limit > row.upper:
            return False
    return True


cdef void undo_drop(const Step* step, Point* point) noexcept nogil:
    """Pull the column back to its bound, which violates no row and lowers the objective."""
    point.x[step.first] = smaller(larger(point.x[step.first], step.note[0]), step.note[1])
