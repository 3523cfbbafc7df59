from libc.math cimport INFINITY, fabs

from ..state._activity cimport sum_without
from ..state._matrix cimport Line, smaller
from ..state._workspace cimport LOWER, UPPER, Constraint, Variable, Workspace, noise


cdef inline bint is_implied(Workspace w, int j, int bound) noexcept nogil:
    """Whether the LOWER or UPPER bound of column j is infinite, or follows from one row and its other columns' bounds.

    With sign = 1 for the upper bound and -1 for the lower one, this is a test of sign·x <= limit.
    """
    cdef const Variable* column = &w.variables[j]
    cdef const Line* line = &w.columns[j]
    cdef const Constraint* row
    cdef double sign = 1.0 if bound == UPPER else -1.0
    cdef double limit = column.upper if bound == UPPER else -column.lower
    cdef double opposite = column.counted_lower if bound == UPPER else column.counted_upper
    cdef double a, room
    cdef int p
    if limit == INFINITY:
        return True
    for p in range(line.count):
        row, a = &w.constraints[line.entry[p].index], line.entry[p].value
        if sign * a > 0.0:
            room = row.upper - sum_without(&row.least, a * opposite, -INFINITY)
        else:
            room = sum_without(&row.greatest, a * opposite, INFINITY) - row.lower
        # The row says |a|·sign·x <= room. The margin is at most the noise allowed in x itself.
        a = fabs(a)
        if room <= a * limit + smaller(noise(row.size + a * fabs(limit)), 1e-9 * a):
            return True
    return False


cdef inline bint is_implied_free(Workspace w, int j) noexcept nogil:
    return is_implied(w, j, LOWER) and is_implied(w, j, UPPER)
