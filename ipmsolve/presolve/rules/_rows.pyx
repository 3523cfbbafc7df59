"""Rows that their activity bounds settle: empty, redundant, forcing and singleton rows."""

from libc.math cimport INFINITY, fabs

from ..state._activity cimport sum_without
from ._columns cimport fix_column
from ..state._matrix cimport Entry, Line, larger, largest_entry, smaller, spend
from ..state._postsolve_stack cimport Point, Step
from ..state._workspace cimport (
    LOWER, UPPER, Constraint, Variable, Workspace, clear_violation, enqueue, is_equation, noise
)

# A row forces its columns only if the room left in it would let none of them move further than this.
cdef double FORCED_ROOM = 1e-9


cdef int reduce_row(Workspace w, int i) except -1 nogil:
    """Apply the first of this file's rules that fits row i. Takes constant time unless one does."""
    cdef Constraint* row = &w.constraints[i]
    if not w.rows[i].count:
        return remove_empty(w, i, 1.0)
    cdef double least = sum_without(&row.least, 0.0, -INFINITY), greatest = sum_without(&row.greatest, 0.0, INFINITY)
    cdef double least_size = row.size + fabs(row.least.size), greatest_size = row.size + fabs(row.greatest.size)
    if least - row.upper > clear_violation(least_size, 1.0):
        return w.no_optimum()
    if row.lower - greatest > clear_violation(greatest_size, 1.0):
        return w.no_optimum()
    cdef bint needs_lower = least < row.lower - noise(least_size)
    cdef bint needs_upper = greatest > row.upper + noise(greatest_size)
    if not needs_lower and not needs_upper:
        return w.remove_row(i)
    if w.rows[i].count == 1:
        tighten(w, i, 0, row.lower, row.upper)
        return w.remove_row(i)
    if is_forcing(w, i, row.upper - least, least_size):
        return force(w, i, 1.0)
    if is_forcing(w, i, greatest - row.lower, greatest_size):
        return force(w, i, -1.0)
    if not is_equation(row):
        simplify_sides(w, i, needs_lower, needs_upper)
    return spend(w, 1)


cdef int remove_empty(Workspace w, int i, double former_entry) except -1 nogil:
    cdef const Constraint* row = &w.constraints[i]
    if larger(row.lower, -row.upper) > clear_violation(row.size, former_entry):
        return w.no_optimum()
    return w.remove_row(i)


cdef void simplify_sides(Workspace w, int i, bint needs_lower, bint needs_upper) noexcept nogil:
    """Make a range of next to no width an equation, and drop a side of any other that cannot be violated."""
    cdef const Constraint* row = &w.constraints[i]
    cdef double width = row.upper - row.lower, size = row.size + fabs(row.lower)
    if width == INFINITY:
        return
    if width <= noise(size + 1.0) and width <= noise(size + largest_entry(&w.rows[i])):
        w.set_sides(i, row.lower + 0.5 * width, row.lower + 0.5 * width)
    elif not needs_lower:
        w.set_sides(i, -INFINITY, row.upper)
    elif not needs_upper:
        w.set_sides(i, row.lower, INFINITY)


cdef int tighten(Workspace w, int i, int place, double low, double high) except -1 nogil:
    """Give a column the bounds `low <= a·x <= high` that row i implies, where `a` is the row's entry at `place`."""
    cdef Entry entry = w.rows[i].entry[place]
    cdef Variable* column = &w.variables[entry.index]
    cdef double a = entry.value
    cdef double lower = (low if a > 0.0 else high) / a, upper = (high if a > 0.0 else low) / a
    cdef int tightened = (lower > column.lower) * LOWER + (upper < column.upper) * UPPER
    if not tightened:
        return 0
    cdef double excess = fabs(a) * larger(lower - column.upper, column.lower - upper)
    if excess > clear_violation(w.constraints[i].size + fabs(a * (lower if lower > column.upper else upper)), fabs(a)):
        return w.no_optimum()
    column.lower = smaller(larger(column.lower, lower), column.upper)
    column.upper = larger(smaller(column.upper, upper), column.lower)
    enqueue(&w.changed_columns, w.columns, entry.index)
    w.stack.push(undo_tighten, i, place, &w.rows[i])
    return w.stack.note(tightened)


cdef void undo_tighten(const Step* step, Point* point) noexcept nogil:
    """If the sign of the reduced cost picks a bound that came from the row, the row takes the reduced cost over."""
    cdef double z = point.z[step.index[step.second]]
    if <int>step.note[0] & (LOWER if z > 0.0 else UPPER):
        raise_multiplier(step, point, z / step.value[step.second])


cdef void raise_multiplier(const Step* step, Point* point, double change) noexcept nogil:
    cdef int p
    point.y[step.first] += change
    for p in range(step.count):
        point.z[step.index[p]] -= change * step.value[p]


cdef inline bint is_forcing(Workspace w, int i, double room, double size) noexcept nogil:
    cdef const Line* line = &w.rows[i]
    cdef int p
    if room > noise(size):
        return False
    w.work += line.count
    for p in range(line.count):
        if room > FORCED_ROOM * fabs(line.entry[p].value):
            return False
    return True


cdef int force(Workspace w, int i, double sign) except -1 nogil:
    """Fix each column of a row that holds only at its least (sign 1) or its greatest (sign -1) activity."""
    cdef Entry entry
    cdef const Variable* column
    cdef double largest = largest_entry(&w.rows[i])
    w.stack.push(undo_force, i, -1, &w.rows[i])
    w.stack.note(sign)
    while w.rows[i].count:
        entry = w.rows[i].entry[w.rows[i].count - 1]
        column = &w.variables[entry.index]
        fix_column(w, entry.index, column.lower if sign * entry.value > 0.0 else column.upper)
    return remove_empty(w, i, largest)


cdef void undo_force(const Step* step, Point* point) noexcept nogil:
    """A ratio test: the smallest multiplier that gives every reduced cost the sign of the bound its column is at."""
    cdef double sign = step.note[0], multiplier = 0.0
    cdef int p
    for p in range(step.count):
        multiplier = smaller(multiplier, sign * point.z[step.index[p]] / step.value[p])
    raise_multiplier(step, point, sign * multiplier)
