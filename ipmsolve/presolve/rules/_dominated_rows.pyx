"""Inequalities that one other row implies, given the bounds of the columns: x <= cap beside x + reserve <= cap.

Write the row as a·x <= b and its rival as r·x <= d. For any factor f > 0, a·x <= f·d + (a - f·r)·x, so the row can go
if the greatest value of the right side is at most b. Its multiplier is 0, and there is nothing to undo.
"""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from ..state._activity cimport is_huge
from ..state._matrix cimport Entry, Line, add_or_cancel, spend
from ..search._multiples cimport is_moderate
from ..state._workspace cimport Constraint, Variable, Workspace, noise

# The search starts with this many operations, and earns one for every so many entries that it comes to and this many
# for each row that it removes. It passes over rows while it is in debt, so it costs little where it finds nothing.
cdef long long ADVANCE = 20_000, ENTRIES_PER_WAGE = 4, REWARD = 400
# Rivals are sought in a column of at most this length.
cdef int MOST_RIVALS = 100


def remove_dominated_rows(Workspace w):
    cdef double* dense = <double*>memset(w.scratch(w.n, sizeof(double)), 0, w.n * sizeof(double))
    cdef const Constraint* row
    cdef long long earned = w.work + ADVANCE, entries = 0
    cdef int i
    with nogil:
        for i in range(w.m):
            row = &w.constraints[i]
            spend(w, 1)
            earned += 1
            entries += w.rows[i].count
            if not w.rows[i].count or w.work >= earned + entries // ENTRIES_PER_WAGE:
                continue
            if (row.lower == -INFINITY) != (row.upper == INFINITY):
                if is_dominated(w, i, 1.0 if row.lower == -INFINITY else -1.0, dense):
                    w.remove_row(i)
                    earned += REWARD


cdef bint is_dominated(Workspace w, int i, double sign, double* dense) except -1 nogil:
    """Whether sign * row i has a rival. That must hold each column whose term has no upper bound."""
    cdef const Line* row = &w.rows[i]
    cdef const Line* column
    cdef const Entry* entry
    cdef const Entry* key = NULL
    cdef double side = w.constraints[i].upper if sign > 0.0 else -w.constraints[i].lower
    cdef double term, total = 0.0, size = fabs(side)
    cdef int p, unbounded = 0
    cdef bint dominated = False, huge
    for p in range(row.count):
        entry = &row.entry[p]
        dense[entry.index] = sign * entry.value
        term = greatest_term(&w.variables[entry.index], sign * entry.value)
        huge = is_huge(term)
        if (huge and not unbounded) or key == NULL or (
            (huge or not unbounded) and w.columns[entry.index].count < w.columns[key.index].count
        ):
            key = entry
        unbounded += huge
        if not huge:
            total += term
            size += fabs(term)
    column = &w.columns[key.index]
    cdef int rivals = column.count if column.count <= MOST_RIVALS else 0
    for p in range(rivals):
        entry = &column.entry[p]
        if entry.index != i and w.rows[entry.index].count >= unbounded:
            if dominates(w, entry.index, dense[key.index] / entry.value, dense, side - total, size, unbounded):
                dominated = True
                break
    for p in range(row.count):
        dense[row.entry[p].index] = 0.0
    spend(w, 2 * row.count + rivals)
    return dominated


cdef inline bint dominates(Workspace w, int k, double factor, const double* dense, double room, double size,
                           int unbounded) noexcept nogil:
    """`room` is b less the greatest values of the terms of a·x, leaving out the `unbounded` ones."""
    cdef const Line* rival = &w.rows[k]
    cdef const Variable* column
    cdef double a, old, new = factor * (w.constraints[k].upper if factor > 0.0 else w.constraints[k].lower)
    cdef int p
    if is_huge(new) or not is_moderate(factor):
        return False
    room -= new
    size += fabs(new)
    for p in range(rival.count):
        a, column = dense[rival.entry[p].index], &w.variables[rival.entry[p].index]
        old, new = greatest_term(column, a), greatest_term(column, add_or_cancel(a, -factor * rival.entry[p].value))
        w.work += 1
        if is_huge(new):
            return False
        if is_huge(old):
            unbounded -= 1
        else:
            room += old
        room -= new
        size += fabs(new)
    return unbounded == 0 and room >= -noise(size)


cdef inline double greatest_term(const Variable* column, double a) noexcept nogil:
    return 0.0 if a == 0.0 else a * (column.upper if a > 0.0 else column.lower)
