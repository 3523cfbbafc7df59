"""Subtracting an equation from the rows that contain it, or all of it but one entry.

Fewer nonzeros are the lesser gain. The rows that remain are often forcing, parallel or doubletons.
"""

from libc.math cimport fabs

from ..state._matrix cimport Entry, Line, add_or_cancel, is_doubtful, spend
from ..search._pivots cimport is_exact, loses_digits
from ..state._postsolve_stack cimport Point, Step
from ..state._workspace cimport Constraint, Workspace, is_equation

# The operations allowed in one sweep, per nonzero.
cdef long long WORK_PER_NONZERO = 20
# A larger multiple of an equation, unless it is exact, would bury the row's own side under its rounding error.
cdef double LARGEST_FACTOR = 1e6


cdef struct Target:
    int row
    double entry, pivot  # of the row and of the equation, in one column


def sparsify(Workspace w):
    cdef Target* targets = <Target*>w.scratch(w.m, 2 * sizeof(Target))
    cdef long long limit = min(w.work + WORK_PER_NONZERO * w.nonzeros, w.work_limit)
    cdef int i
    with nogil:
        for i in range(w.m):
            if w.rows[i].count > 2 and is_equation(&w.constraints[i]) and w.work < limit:
                subtract_where_sparser(w, i, targets, limit)


cdef int subtract_where_sparser(Workspace w, int i, Target* targets, long long limit) except -1 nogil:
    """A row that holds all entries of equation i but one must hold one of its two shortest columns."""
    cdef const Line* row = &w.rows[i]
    cdef const Line* column
    cdef int[2] shortest
    cdef double factor
    cdef int k, q, count = 0
    find_shortest_columns(w, row, shortest)
    for k in range(2):
        column = &w.columns[row.entry[shortest[k]].index]
        for q in range(column.count):
            if column.entry[q].index != i and w.rows[column.entry[q].index].count >= row.count - 1:
                targets[count] = Target(column.entry[q].index, column.entry[q].value, row.entry[shortest[k]].value)
                count += 1
        spend(w, column.count + row.count)
    for k in range(count):
        factor = -targets[k].entry / targets[k].pivot
        if w.work < limit and cancels(w, targets[k].row, i, factor) and keeps_side(w, targets[k], &w.constraints[i]):
            w.stack.push(undo_addition, i, targets[k].row, NULL)
            w.stack.note(factor)
            w.add_equation(targets[k].row, i, factor)
    return 0


cdef inline bint keeps_side(Workspace w, Target target, const Constraint* equation) noexcept nogil:
    if fabs(target.entry) > LARGEST_FACTOR * fabs(target.pivot):
        return equation.size <= fabs(equation.lower) and is_exact(target.entry, target.pivot, equation.lower)
    return not loses_digits(&w.constraints[target.row], target.entry, target.pivot, equation.lower)


cdef void undo_addition(const Step* step, Point* point) noexcept nogil:
    """The equation takes back the part of the row's multiplier that was its own."""
    point.y[step.first] += step.note[0] * point.y[step.second]


cdef void find_shortest_columns(Workspace w, const Line* row, int* places) noexcept nogil:
    cdef int p, count
    places[0] = w.columns[row.entry[1].index].count < w.columns[row.entry[0].index].count
    places[1] = 1 - places[0]
    for p in range(2, row.count):
        count = w.columns[row.entry[p].index].count
        if count < w.columns[row.entry[places[0]].index].count:
            places[0], places[1] = p, places[0]
        elif count < w.columns[row.entry[places[1]].index].count:
            places[1] = p


cdef bint cancels(Workspace w, int target, int i, double factor) except -1 nogil:
    """Whether factor * row i cancels against the target in all its entries but at most one."""
    cdef const Line* row = &w.rows[i]
    cdef const Entry* entry
    cdef double old, new
    cdef int p, place, left = 0
    spend(w, 1)
    for p in range(row.count):
        entry = &row.entry[p]
        place = w.find(target, entry.index)
        old = w.columns[entry.index].entry[place].value if place >= 0 else 0.0
        new = add_or_cancel(old, factor * entry.value)
        left += new != 0.0
        if left > 1 or is_doubtful(new, old):
            return False
    return True
