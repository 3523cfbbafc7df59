# Harris's ratio tests, which the pushes and the simplex methods share.
#
# The first pass finds the longest step that leaves no variable further astray than its tolerance allows. Of those that
# block a step no longer than that, the second pass takes the one with the largest pivot.

from libc.math cimport INFINITY, fabs

from ._tableau cimport SUPERBASIC, LOWER, Tableau


cdef struct Block:
    int index  # a position of B in the primal test, a variable in the dual one; -1 if nothing blocks
    double pivot
    double step  # never negative


cdef inline double primal_room(Tableau t, int j, double fall) noexcept nogil:
    """How far j can go, when it falls at the given rate."""
    return t.value_[j] - t.lower_[j] if fall > 0.0 else t.upper_[j] - t.value_[j]


cdef inline double dual_room(Tableau t, int j, double fall) noexcept nogil:
    """How far the reduced cost of nonbasic j can go, when it falls at the given rate."""
    if t.side_[j] != SUPERBASIC and (t.side_[j] == LOWER) != (fall > 0.0):
        return INFINITY
    return t.reduced_[j] if fall > 0.0 else -t.reduced_[j]


cdef inline Block primal_test(Tableau t, double sign, double most, double least_pivot) noexcept nogil:
    """What stops the entering variable from moving by sign·most."""
    cdef Block block = Block(-1, 0.0, most)
    cdef double longest = most, size, room
    cdef int k, j
    for k in range(t.column.count):
        size = fabs(t.column.value[k])
        if size > least_pivot:
            j = t.basic_[t.column.index[k]]
            room = max(primal_room(t, j, sign * t.column.value[k]), 0.0) + t.primal_tolerance_[j]
            if room < longest * size:
                longest = room / size
    if longest < most:
        for k in range(t.column.count):
            size = fabs(t.column.value[k])
            if size > least_pivot:
                room = primal_room(t, t.basic_[t.column.index[k]], sign * t.column.value[k]) / size
                if room <= longest:
                    block, least_pivot = Block(t.column.index[k], t.column.value[k], max(room, 0.0)), size
    return block


cdef inline Block dual_test(Tableau t, double sign, double most, double least_pivot) noexcept nogil:
    """What stops y from moving by sign·most times the row of B⁻¹."""
    cdef Block block = Block(-1, 0.0, most)
    cdef double longest = most, size, room
    cdef int k, j
    for k in range(t.row.count):
        j, size = t.row.index[k], fabs(t.row.value[k])
        if size > least_pivot:
            room = max(dual_room(t, j, sign * t.row.value[k]), 0.0) + t.dual_tolerance_[j]
            if room < longest * size:
                longest = room / size
    if longest < most:
        for k in range(t.row.count):
            j, size = t.row.index[k], fabs(t.row.value[k])
            if size > least_pivot:
                room = dual_room(t, j, sign * t.row.value[k]) / size
                if room <= longest:
                    block, least_pivot = Block(j, t.row.value[k], max(room, 0.0)), size
    return block
