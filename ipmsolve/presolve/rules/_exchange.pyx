"""A column whose bounds are implied can stand for one of its inequalities, which then becomes its bound.

This is how the two rows of an absolute value, t >= a·x and t >= -a·x, become one: with s = t - a·x, they say s >= 0 and
s + 2a·x >= 0. It is a change of variables, so the pair that comes back has the same objectives.
"""

from libc.math cimport INFINITY, fabs

from ..state._activity cimport is_huge
from ._bounds cimport is_implied_free
from ..state._matrix cimport Entry, Line, largest_entry, spend
from ..search._pivots cimport fill_is_within, in_shortest_row, is_large_beside, is_sound_pivot
from ..state._postsolve_stack cimport Point, Step, saved_dot
from ..state._workspace cimport Constraint, Variable, Workspace, has_budget, is_equation, nearest_bound

# An exchange saves a row but no column. It is tried on columns up to this length, and may add this many nonzeros.
cdef int LONGEST_EXCHANGED = 9, EXCHANGE_FILL = 4
# The two rows of an absolute value have the same entries, so no large one reaches a row that had none. Their pivot may
# be this small beside them, as it is in a regression on incomes or populations.
cdef double SMALLEST_MIRRORED_PIVOT = 1e-7


def exchange_free_columns(Workspace w):
    cdef Entry pivot
    cdef int j
    with nogil:
        for j in range(w.n):
            if 0 < w.columns[j].count <= LONGEST_EXCHANGED and has_budget(w):
                spend(w, w.columns[j].count)
                if is_implied_free(w, j):
                    pivot = choose_exchange(w, j)
                    if can_exchange(w, j, pivot):
                        exchange(w, pivot.index, pivot.twin)


cdef Entry choose_exchange(Workspace w, int j) noexcept nogil:
    """The entry of column j in its shortest row, and among those in the one that leaves the least costs.

    In a regression, thousands of rows pass their costs to the same few columns. Chosen so, they cancel as they go, and
    do not pile up to where their rounding exceeds the tolerance.
    """
    cdef const Line* column = &w.columns[j]
    cdef const Line* row
    cdef Entry best = column.entry[in_shortest_row(w, column)]
    cdef double change, growth, least = INFINITY
    cdef int p, q, shortest = w.rows[best.index].count
    if w.variables[j].cost == 0.0:
        return best
    for q in range(column.count):
        row, growth = &w.rows[column.entry[q].index], 0.0
        if row.count == shortest:
            for p in range(shortest):
                change = -w.variables[j].cost * row.entry[p].value / column.entry[q].value
                growth += change * (change + 2.0 * w.variables[row.entry[p].index].cost)
            w.work += shortest
            if growth < least:
                best, least = column.entry[q], growth
    return best


cdef bint can_exchange(Workspace w, int j, Entry pivot) except -1 nogil:
    """The column keeps its other entries, which `fill_is_within` takes for removed."""
    cdef const Constraint* row = &w.constraints[pivot.index]
    if is_equation(row) or is_huge(nearest_bound(row.lower, row.upper) / pivot.value):
        return False
    if not is_sound_pivot(w, pivot.index, j, fabs(pivot.value), largest_entry(&w.columns[j])):
        if not is_mirrored(w, j, pivot):
            return False
    return fill_is_within(w, pivot.index, pivot.twin, 0.0, EXCHANGE_FILL + 1 - w.columns[j].count)


cdef bint is_mirrored(Workspace w, int j, Entry pivot) except -1 nogil:
    """Whether column j has two rows, in which the other entries, divided by its own, are opposite and of like size."""
    cdef const Line* column = &w.columns[j]
    cdef const Line* row = &w.rows[pivot.index]
    cdef Entry other = column.entry[column.count - 1 if column.entry[0].index == pivot.index else 0]
    cdef double own, mirrored
    cdef int p
    if column.count != 2 or fabs(pivot.value) < SMALLEST_MIRRORED_PIVOT * largest_entry(row):
        return False
    w.match(other.index, pivot.index)
    for p in range(row.count):
        own, mirrored = row.entry[p].value / pivot.value, w.overlap[p].value / other.value
        if p != pivot.twin and not (own * mirrored < 0.0 and is_large_beside(mirrored, own)):
            return False
    return True


cdef int exchange(Workspace w, int i, int place) except -1 nogil:
    """Remove row i. The column at `place` in it stands from now on for the row's activity, divided by their entry."""
    cdef int p, j = w.rows[i].entry[place].index
    cdef double a = w.rows[i].entry[place].value
    cdef const Constraint* row = &w.constraints[i]
    cdef const Line* line = &w.columns[j]
    cdef Variable* column = &w.variables[j]
    w.stack.push(undo_exchange, j, i, &w.rows[i])
    w.stack.note(a)
    w.remove_entry(i, place)
    w.add_to_costs(i, -column.cost / a, column.cost_size / fabs(a))
    for p in range(line.count):
        w.add_row(line.entry[p].index, i, -line.entry[p].value / a)
    column.lower, column.upper = (row.lower if a > 0.0 else row.upper) / a, (row.upper if a > 0.0 else row.lower) / a
    w.recount(j)
    return w.remove_row(i)


cdef void undo_exchange(const Step* step, Point* point) noexcept nogil:
    """The row takes the column's reduced cost over. No other reduced cost changes."""
    cdef int j = step.first
    point.x[j] -= saved_dot(step, point.x, j) / step.note[0]
    point.y[step.second], point.z[j] = point.z[j] / step.note[0], 0.0
