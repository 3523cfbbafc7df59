"""Whether a row may be used to eliminate a column from the others: what that does to accuracy, and what it fills in."""

from libc.math cimport fabs, fma

from ..state._matrix cimport add_or_cancel, is_doubtful, largest_entry
from ..state._workspace cimport add_bounds

# A pivot must be this large beside the rest of its row or of its column, which bounds the growth of the entries.
cdef double PIVOT_THRESHOLD = 0.01
# A pivot below this fraction of its row would magnify errors in the restored value, whatever its column holds.
cdef double SMALLEST_PIVOT = 1e-4
# A cost this many times a modest one is a penalty. Spread over a row, it would make the objective a small difference
# of huge terms, whose rounding hides the duality gap.
cdef double PENALTY = 1e5


cdef int in_shortest_row(Workspace w, const Line* column) noexcept nogil:
    cdef int p, best = 0
    for p in range(1, column.count):
        if w.rows[column.entry[p].index].count < w.rows[column.entry[best].index].count:
            best = p
    return best


cdef bint is_large_beside(double pivot, double other) noexcept nogil:
    return fabs(pivot) >= PIVOT_THRESHOLD * fabs(other)


cdef bint is_sound_pivot(Workspace w, int i, int j, double pivot, double largest_in_column) noexcept nogil:
    cdef double largest_in_row = largest_entry(&w.rows[i])
    w.work += w.rows[i].count
    if spreads_penalty(w, j, pivot, largest_in_row):
        return False
    return (is_large_beside(pivot, largest_in_row)
            or is_large_beside(pivot, largest_in_column) and pivot >= SMALLEST_PIVOT * largest_in_row)


cdef bint spreads_penalty(Workspace w, int j, double pivot, double largest_in_row) noexcept nogil:
    return fabs(w.variables[j].cost * largest_in_row) > PENALTY * w.modest_cost * fabs(pivot)


cdef bint fill_is_within(Workspace w, int i, int place, double side, int max_fill) except -1 nogil:
    """Whether pivoting on an entry of row i = `side` adds at most `max_fill` nonzeros net, and leaves nothing doubtful.

    The pivot's column must vanish, which it fails to do where a multiplier underflows or overflows.
    """
    cdef const Line* row = &w.rows[i]
    cdef const Line* column = &w.columns[row.entry[place].index]
    cdef double factor, old, new, pivot = row.entry[place].value
    cdef int p, q, fill = -row.count
    for q in range(column.count):
        if column.entry[q].index == i:
            continue
        factor = -column.entry[q].value / pivot
        if side != 0.0 and loses_digits(&w.constraints[column.entry[q].index], column.entry[q].value, pivot, side):
            return False
        w.match(column.entry[q].index, i)
        for p in range(row.count):
            old = w.overlap[p].value
            new = add_or_cancel(old, factor * row.entry[p].value)
            if is_doubtful(new, old) or (p == place and new != 0.0):
                return False
            fill += (new != 0.0) - (old != 0.0)
        if fill > max_fill:
            return False
    return True


cdef bint loses_digits(const Constraint* row, double entry, double pivot, double side) noexcept nogil:
    """Whether cancelling the row's `entry` with an equation would leave a side that is mostly rounding error."""
    cdef double shift = -entry / pivot * side
    if is_doubtful(add_bounds(row.lower, shift), shift) or is_doubtful(add_bounds(row.upper, shift), shift):
        return not is_exact(entry, pivot, side)
    return False


cdef bint is_exact(double entry, double pivot, double side) noexcept nogil:
    """Whether entry / pivot * side involves no rounding."""
    cdef double factor = entry / pivot
    return fma(factor, pivot, -entry) == 0.0 and fma(factor, side, -factor * side) == 0.0
