"""Columns that can be settled on their own: fixed, empty, and those that no row stops from moving their cheap way."""

from libc.math cimport INFINITY, fabs

from ..state._activity cimport is_huge
from ..state._matrix cimport Entry, Line, larger, largest_entry, smaller, spend
from ..state._postsolve_stack cimport Point, Step, saved_dot
from ..state._workspace cimport BOTH, LOWER, UPPER, Variable, Workspace, blocked_directions, has_budget, nearest_bound

# A column is fixed if its whole range moves no row and not the objective by more than this...
cdef double NEGLIGIBLE_EFFECT = 1e-11
# ...or if its bounds agree to this relative accuracy.
cdef double SAME_BOUND = 1e-15
# A cost this small beside the numbers that it was computed from is too doubtful to prove a problem unbounded.
cdef double DOUBTFUL_COST = 1e-10


cdef int reduce_column(Workspace w, int j) except -1 nogil:
    """Apply the first of this file's rules that fits column j."""
    cdef Variable* column = &w.variables[j]
    cdef int unblocked
    if is_fixed(w, j):
        return fix_column(w, j, column.upper if column.cost < 0.0 else column.lower)
    if w.columns[j].count and not has_budget(w):
        return 0
    unblocked = unblocked_directions(w, j)
    if unblocked == BOTH and not w.columns[j].count:
        return fix_idle(w, j)
    if unblocked:
        move_to_bound(w, j, LOWER if unblocked & LOWER else UPPER)
    if not w.columns[j].removed:
        w.recount(j)
    return spend(w, 1)


cdef int fix_column(Workspace w, int j, double value) except -1 nogil:
    cdef const Line* line = &w.columns[j]
    cdef int p
    w.stack.push(undo_fix, j, -1, line)
    w.stack.note(value)
    w.stack.note(w.variables[j].cost)
    if value != 0.0:
        w.offset += w.variables[j].cost * value
        for p in range(line.count):
            w.shift_sides(line.entry[p].index, -line.entry[p].value * value, 0.0)
    return w.remove_column(j)


cdef void undo_fix(const Step* step, Point* point) noexcept nogil:
    cdef double value = step.note[0], cost = step.note[1]
    point.x[step.first] = value
    point.z[step.first] = cost - saved_dot(step, point.y, -1)


cdef int fix_dominated(Workspace w, int j, int bound) except -1 nogil:
    """Fix a column at its LOWER or UPPER bound, unless that is so large that it would swamp the sides of its rows."""
    cdef double value = w.variables[j].lower if bound == LOWER else w.variables[j].upper
    if w.columns[j].count and is_huge(value):
        return 0
    return fix_column(w, j, value)


cdef int fix_idle(Workspace w, int j) except -1 nogil:
    """Fix a column that has no entry and no cost to speak of. Any value will do: the one nearest to 0, or a bound."""
    cdef const Variable* column = &w.variables[j]
    cdef double value = smaller(larger(0.0, column.lower), column.upper)
    cdef double bound = nearest_bound(column.lower, column.upper)
    if bound != value and not is_huge(bound):
        w.stack.push(undo_idle, j, -1, NULL)
        w.stack.note(bound)
    return fix_column(w, j, value)


cdef void undo_idle(const Step* step, Point* point) noexcept nogil:
    if point.vertex:
        point.x[step.first] = step.note[0]


cdef inline bint is_fixed(Workspace w, int j) noexcept nogil:
    cdef const Variable* column = &w.variables[j]
    cdef double width = column.upper - column.lower
    if width <= SAME_BOUND * smaller(fabs(column.lower), fabs(column.upper)):
        return width < INFINITY
    return (width <= NEGLIGIBLE_EFFECT
            and width * larger(largest_entry(&w.columns[j]), fabs(column.cost)) <= NEGLIGIBLE_EFFECT)


cdef int unblocked_directions(Workspace w, int j) noexcept nogil:
    """The bounds toward which column j can move without raising the objective or violating a row."""
    cdef const Line* line = &w.columns[j]
    cdef double cost = w.variables[j].cost
    cdef int p = 0, directions = (cost >= 0.0) * LOWER + (cost <= 0.0) * UPPER
    while directions and p < line.count:
        directions &= ~blocked_directions(&w.constraints[line.entry[p].index], line.entry[p].value)
        p += 1
    w.work += p
    return directions


cdef int move_to_bound(Workspace w, int j, int bound) except -1 nogil:
    cdef Variable* column = &w.variables[j]
    if fabs(column.lower if bound == LOWER else column.upper) < INFINITY:
        return fix_dominated(w, j, bound)
    if fabs(column.cost) > DOUBTFUL_COST * column.cost_size:
        return w.no_optimum()
    return absorb_rows(w, j, -1.0 if bound == LOWER else 1.0)


cdef int absorb_rows(Workspace w, int j, double direction) except -1 nogil:
    """Remove a column that can go to infinity at no cost, with its rows: it can satisfy them whatever the rest do."""
    cdef Entry entry
    while w.columns[j].count:
        entry = w.columns[j].entry[0]
        w.stack.push(undo_absorbed_row, j, -1, &w.rows[entry.index])
        w.stack.note(entry.value)
        w.stack.note(direction)
        w.stack.note(w.constraints[entry.index].lower if entry.value * direction > 0.0
                     else w.constraints[entry.index].upper)
        w.remove_row(entry.index)
    return fix_idle(w, j)


cdef void undo_absorbed_row(const Step* step, Point* point) noexcept nogil:
    """Move the column on until the row holds. The row's multiplier stays 0."""
    cdef int j = step.first
    cdef double a = step.note[0], direction = step.note[1], side = step.note[2]
    cdef double needed = (side - saved_dot(step, point.x, j)) / a
    if direction * (needed - point.x[j]) > 0.0:
        point.x[j] = needed
