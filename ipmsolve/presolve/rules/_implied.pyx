"""Rows made redundant by the column bounds that other rows imply, and their duals: columns that others dominate.

Both are one argument. Each line is a constraint on a vector: a row on x; a column without an upper bound on y, as
aᵀy <= c, and likewise without a lower one. Each constraint and the stated bounds of the vector (for y, the signs that
the rows ask for) imply further bounds. A line that holds throughout those bounds can go, provided that they came from
other lines which are still there. The bounds serve this test alone and never enter the problem.
"""

from libc.math cimport INFINITY, fabs

from ..state._activity cimport Activity, count_term, is_huge, sum_without
from ._columns cimport fix_dominated
from ..state._matrix cimport Line, spend
from ..state._workspace cimport LOWER, UPPER, Constraint, Variable, Workspace, is_equation, noise

# An entry this small beside the sum that it divides would turn the sum's rounding error into a false bound.
cdef double SMALLEST_DIVISOR = 1e-9


cdef struct Bound:
    # An upper bound on v or on -v. Entry 2k of an array of them is for -v[k], and entry 2k + 1 for v[k].
    double stated, implied
    int source  # the line that implied it, or -1


cdef inline void state(Bound* bounds, int k, double lower, double upper) noexcept nogil:
    bounds[2 * k], bounds[2 * k + 1] = Bound(-lower, -lower, -1), Bound(upper, upper, -1)


def remove_implied_rows(Workspace w):
    """Remove the inequalities that the other rows imply through the bounds of single columns."""
    cdef Bound* bounds = <Bound*>w.scratch(w.n, 2 * sizeof(Bound))
    cdef const Constraint* row
    cdef int i, j
    with nogil:
        for j in range(w.n):
            state(bounds, j, w.variables[j].lower, w.variables[j].upper)
        for i in range(w.m):
            row = &w.constraints[i]
            if w.rows[i].count:
                if row.least.infinite <= 1:
                    propagate(w.rows, i, 1.0, row.upper, bounds)
                if row.greatest.infinite <= 1:
                    propagate(w.rows, i, -1.0, -row.lower, bounds)
                spend(w, w.rows[i].count)
        for i in range(w.m):
            row = &w.constraints[i]
            if w.rows[i].count and not is_equation(row):
                if holds(w.rows, i, 1.0, row.upper, bounds) and holds(w.rows, i, -1.0, -row.lower, bounds):
                    w.remove_row(i)
                spend(w, 1 + w.rows[i].count)


def fix_by_implied_duals(Workspace w):
    """Fix the columns whose reduced cost has one sign for all multipliers that the other columns allow."""
    cdef Bound* bounds = <Bound*>w.scratch(w.m, 2 * sizeof(Bound))
    cdef const Variable* column
    cdef int j
    with nogil:
        state_signs(w, bounds)
        for j in range(w.n):
            column = &w.variables[j]
            if w.columns[j].count:
                if column.upper == INFINITY:
                    propagate(w.columns, j, 1.0, column.cost, bounds)
                if column.lower == -INFINITY:
                    propagate(w.columns, j, -1.0, -column.cost, bounds)
                spend(w, w.columns[j].count)
        for j in range(w.n):
            column = &w.variables[j]
            if not w.columns[j].count:
                continue
            if column.lower > -INFINITY and holds(w.columns, j, 1.0, column.cost, bounds):
                fix_dominated(w, j, LOWER)
            elif column.upper < INFINITY and holds(w.columns, j, -1.0, -column.cost, bounds):
                fix_dominated(w, j, UPPER)
            spend(w, 1 + w.columns[j].count)


cdef void state_signs(Workspace w, Bound* bounds) noexcept nogil:
    """A multiplier can be negative only if its row has an upper side, and positive only if it has a lower one."""
    cdef int i
    for i in range(w.m):
        state(bounds, i, -INFINITY if w.constraints[i].upper < INFINITY else 0.0,
              INFINITY if w.constraints[i].lower > -INFINITY else 0.0)


cdef void propagate(const Line* lines, int k, double sign, double limit, Bound* bounds) noexcept nogil:
    """Note the bounds that sign * line k <= limit and the stated bounds imply."""
    cdef const Line* line = &lines[k]
    cdef Activity least = Activity(0.0, 0.0, 0.0, 0)
    cdef Bound* bound
    cdef double a, room
    cdef int p
    if limit == INFINITY:
        return
    for p in range(line.count):
        a = sign * line.entry[p].value
        count_term(&least, -fabs(a) * bounds[2 * line.entry[p].index + (a < 0.0)].stated, 1)
        if least.infinite > 1:
            return
    for p in range(line.count):
        a, bound = sign * line.entry[p].value, &bounds[2 * line.entry[p].index]
        room = limit - sum_without(&least, -fabs(a) * bound[a < 0.0].stated, -INFINITY)
        if room < fabs(a) * bound[a > 0.0].implied and fabs(a) > SMALLEST_DIVISOR * (least.size + fabs(limit)):
            bound[a > 0.0].implied, bound[a > 0.0].source = room / fabs(a), k


cdef bint holds(const Line* lines, int k, double sign, double limit, const Bound* bounds) noexcept nogil:
    """Whether sign * line k <= limit follows from the stated bounds and those implied by other lines that remain."""
    cdef const Line* line = &lines[k]
    cdef const Bound* bound
    cdef double a, term, greatest = 0.0, size = 0.0
    cdef int p
    if limit == INFINITY:
        return True
    for p in range(line.count):
        a = sign * line.entry[p].value
        bound = &bounds[2 * line.entry[p].index + (a > 0.0)]
        if bound.source < 0 or bound.source == k or lines[bound.source].removed:
            term = fabs(a) * bound.stated
        else:
            term = fabs(a) * bound.implied
        if is_huge(term):
            return False
        greatest += term
        size += fabs(term)
    return greatest <= limit + noise(size)
