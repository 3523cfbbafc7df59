"""Columns that an equation expresses by the others: doubletons, implied-free columns and slacks."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs

from ..state._activity cimport is_huge
from ._bounds cimport is_implied, is_implied_free
from ..state._matrix cimport Entry, Line, largest_entry, spend
from ..search._pivots cimport fill_is_within, in_shortest_row, is_large_beside, is_sound_pivot, spreads_penalty
from ._rows cimport tighten
from ..state._postsolve_stack cimport Point, Step, saved_dot
from ..state._workspace cimport (
    LOWER, UPPER, Constraint, Variable, Workspace, add_bounds, blocked_directions, has_budget, is_equation
)

# The nonzeros that substituting a short column may add, net of those it removes. A longer one may add few: it copies
# the pivot row into so many others that the Cholesky factor tends to grow by more than the lost row saves.
cdef int SHORT_COLUMN = 3, SHORT_FILL = 40, LONG_FILL = 2


cdef int reduce_doubleton(Workspace w, int i) except -1 nogil:
    """Eliminate one column of the equation a·x + a'·x' = b. Its bounds pass to the other."""
    cdef const Line* line = &w.rows[i]
    cdef int place = w.columns[line.entry[1].index].count < w.columns[line.entry[0].index].count
    if not is_large_beside(line.entry[place].value, line.entry[1 - place].value):
        place = 1 - place
    cdef Entry pivot = line.entry[place]
    if w.constraints[i].lower != 0.0 and spreads_penalty(w, pivot.index, pivot.value, line.entry[1 - place].value):
        return 0
    if not has_budget(w) or not fill_is_within(w, i, place, w.constraints[i].lower, 0):
        return 0
    cdef const Variable* column = &w.variables[pivot.index]
    cdef double b = w.constraints[i].lower, a = pivot.value
    cdef double least = a * (column.lower if a > 0.0 else column.upper)
    cdef double greatest = a * (column.upper if a > 0.0 else column.lower)
    tighten(w, i, 1 - place, add_bounds(-greatest, b), add_bounds(-least, b))
    return substitute(w, i, place)


def substitute_free_columns(Workspace w, int shortest, int longest):
    """Eliminate columns of these lengths whose bounds are implied, each with one of its rows."""
    cdef int j
    with nogil:
        for j in range(w.n):
            if shortest <= w.columns[j].count <= longest and has_budget(w):
                spend(w, w.columns[j].count)
                if is_implied_free(w, j):
                    substitute_free(w, j)


cdef int substitute_free(Workspace w, int j) except -1 nogil:
    """Pivot on the shortest row of column j that can be taken as an equation and has a sound entry."""
    cdef const Line* line = &w.columns[j]
    cdef double largest = largest_entry(line)
    cdef int falling = single_lock(w, j, LOWER), rising = single_lock(w, j, UPPER)
    cdef int k, p, i, best = -1, shortest = INT_MAX, first = in_shortest_row(w, line)
    cdef int fill = SHORT_FILL if line.count <= SHORT_COLUMN else LONG_FILL
    # The shortest row goes first, because judging a pivot costs the length of its row.
    for k in range(line.count):
        p = (first + k) % line.count
        i = line.entry[p].index
        if w.rows[i].count < shortest and (is_equation(&w.constraints[i]) or p == falling or p == rising):
            if not must_fill(w, i, line, fill) and is_sound_pivot(w, i, j, fabs(line.entry[p].value), largest):
                best, shortest = p, w.rows[i].count
    if best < 0:
        return 0
    cdef Entry pivot = line.entry[best]
    cdef const Constraint* row = &w.constraints[pivot.index]
    cdef double side = row.lower if (best == falling) == (pivot.value > 0.0) else row.upper
    if is_huge(side) or not fill_is_within(w, pivot.index, pivot.twin, side, fill):
        return 0
    w.set_sides(pivot.index, side, side)
    return substitute(w, pivot.index, pivot.twin)


cdef inline bint must_fill(Workspace w, int i, const Line* column, int fill) noexcept nogil:
    """Whether a pivot in row i adds more than `fill` entries, even if it cancels all that the other rows hold."""
    cdef long long length = w.rows[i].count, added = -length - column.count
    cdef int p
    for p in range(column.count):
        if column.entry[p].index != i:
            added += length - 2 * <long long>w.rows[column.entry[p].index].count
    return added > fill


def close_single_locks(Workspace w):
    """Make an equation of each row of two entries that is all that stops a column from moving its cheap way.

    The column's reduced cost, with the signs of its other rows, gives the multiplier its sign. So nothing is to undo.
    """
    cdef int j
    with nogil:
        for j in range(w.n):
            if w.columns[j].count and has_budget(w):
                spend(w, 1)
                if not close_lock(w, j, UPPER):
                    close_lock(w, j, LOWER)


cdef inline bint close_lock(Workspace w, int j, int direction) noexcept nogil:
    cdef int place = single_lock(w, j, direction)
    if place < 0:
        return False
    cdef Entry entry = w.columns[j].entry[place]
    cdef const Constraint* row = &w.constraints[entry.index]
    cdef double side = row.upper if (direction == UPPER) == (entry.value > 0.0) else row.lower
    if w.rows[entry.index].count > 2 or is_equation(row) or is_huge(side) or not is_implied(w, j, direction):
        return False
    if direction == UPPER:
        w.variables[j].upper = INFINITY
    else:
        w.variables[j].lower = -INFINITY
    w.recount(j)
    w.set_sides(entry.index, side, side)
    return True


cdef int single_lock(Workspace w, int j, int direction) noexcept nogil:
    """The place of the only row that stops a column from moving a way that costs nothing or gains, or -1.

    If no bound stops it either, some optimum has that row tight, and the sign of its restored multiplier follows from
    those of the other rows.
    """
    cdef const Line* line = &w.columns[j]
    cdef double cost = w.variables[j].cost
    cdef int p, lock = -1
    if (cost < 0.0 if direction == LOWER else cost > 0.0):
        return -1
    for p in range(line.count):
        w.work += 1
        if blocked_directions(&w.constraints[line.entry[p].index], line.entry[p].value) & direction:
            if lock >= 0:
                return -1
            lock = p
    return lock


cdef int substitute(Workspace w, int i, int place) except -1 nogil:
    """Remove equation i and the column at `place` in it, whose bounds must be implied."""
    cdef int j = w.rows[i].entry[place].index
    cdef double pivot = w.rows[i].entry[place].value
    cdef const Line* column = &w.columns[j]
    cdef Entry other
    save_equation(w, i, j, pivot)
    w.stack.push(undo_multiplier, i, -1, column)
    w.stack.note(pivot)
    w.stack.note(w.variables[j].cost)
    w.clear_cost(j, i, pivot)
    while column.count > 1:
        other = column.entry[column.count - 1]
        if other.index == i:
            other = column.entry[0]
        w.add_equation(other.index, i, -other.value / pivot)
    w.remove_row(i)
    return w.remove_column(j)


cdef int save_equation(Workspace w, int i, int j, double pivot) except -1 nogil:
    w.stack.push(undo_value, j, -1, &w.rows[i])
    w.stack.note(pivot)
    return w.stack.note(w.constraints[i].lower)


cdef void undo_value(const Step* step, Point* point) noexcept nogil:
    """Solve the equation for the column."""
    cdef double pivot = step.note[0], side = step.note[1]
    point.x[step.first] = (side - saved_dot(step, point.x, step.first)) / pivot


cdef void undo_multiplier(const Step* step, Point* point) noexcept nogil:
    """Give the equation the multiplier that leaves the column no reduced cost. No other reduced cost changes."""
    cdef double pivot = step.note[0], cost = step.note[1]
    point.y[step.first] = (cost - saved_dot(step, point.y, step.first)) / pivot


def remove_slacks(Workspace w):
    """Turn each equation that has a column to itself into a range without that column."""
    cdef int i, place
    with nogil:
        for i in range(w.m):
            if w.rows[i].count > 1 and is_equation(&w.constraints[i]):
                place = best_slack(w, i)
                if place >= 0:
                    remove_slack(w, i, place)
                spend(w, w.rows[i].count)


cdef int best_slack(Workspace w, int i) noexcept nogil:
    """The place in row i of the sound column singleton that changes the other costs least, or -1."""
    cdef const Line* line = &w.rows[i]
    cdef const Entry* entry
    cdef double largest = largest_entry(line), change, least_change = INFINITY
    cdef int p, best = -1
    for p in range(line.count):
        entry = &line.entry[p]
        if w.columns[entry.index].count == 1 and is_large_beside(entry.value, largest):
            change = fabs(w.variables[entry.index].cost / entry.value)
            if change < least_change and not spreads_penalty(w, entry.index, entry.value, largest):
                best, least_change = p, change
    return best


cdef int remove_slack(Workspace w, int i, int place) except -1 nogil:
    cdef int j = w.rows[i].entry[place].index
    cdef double a = w.rows[i].entry[place].value, b = w.constraints[i].lower
    cdef const Variable* column = &w.variables[j]
    cdef double least = a * (column.lower if a > 0.0 else column.upper)
    cdef double greatest = a * (column.upper if a > 0.0 else column.lower)
    save_equation(w, i, j, a)
    w.stack.push(undo_slack, i, j, NULL)
    w.stack.note(a)
    w.stack.note(column.cost)
    w.clear_cost(j, i, a)
    w.remove_column(j)
    w.set_sides(i, add_bounds(-greatest, b), add_bounds(-least, b))
    return 0


cdef void undo_slack(const Step* step, Point* point) noexcept nogil:
    """The range's multiplier becomes the slack's reduced cost, and the equation takes back the slack's cost."""
    cdef double a = step.note[0], cost = step.note[1]
    point.z[step.second] = -a * point.y[step.first]
    point.y[step.first] += cost / a
