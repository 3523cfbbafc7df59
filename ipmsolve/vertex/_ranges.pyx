"""How far a basic variable's cost, or a nonbasic variable's value, can move before the basis must change."""

from libc.math cimport INFINITY, fabs

from ._ratios cimport dual_room, primal_room
from ._tableau cimport Tableau

# An entry of the tableau below this size is taken for a rounding error, which would make a false limit of any size.
cdef double LEAST_ENTRY = 1e-11


def cost_ranges(Tableau t not None, const int[::1] variables, double[::1] fall, double[::1] rise):
    """For each of these basic variables, how far its cost can fall and rise."""
    cdef Py_ssize_t place, k
    cdef double entry
    t.prepare()
    with nogil:
        for place in range(variables.shape[0]):
            t.deadline.poll()
            t.pivot_row(t.basis.position_view[variables[place]])
            fall[place] = rise[place] = INFINITY
            for k in range(t.row.count):
                entry = t.row.value[k]
                if fabs(entry) > LEAST_ENTRY:
                    rise[place] = min(rise[place], max(dual_room(t, t.row.index[k], entry), 0.0) / fabs(entry))
                    fall[place] = min(fall[place], max(dual_room(t, t.row.index[k], -entry), 0.0) / fabs(entry))


def value_ranges(Tableau t not None, const int[::1] variables, double[::1] fall, double[::1] rise):
    """For each of these nonbasic variables, how far it can fall and rise with the basic ones within their bounds."""
    cdef Py_ssize_t place, k
    cdef int j
    cdef double entry
    with nogil:
        for place in range(variables.shape[0]):
            t.deadline.poll()
            t.ftran(variables[place])
            fall[place] = rise[place] = INFINITY
            for k in range(t.column.count):
                j, entry = t.basic_[t.column.index[k]], t.column.value[k]
                if fabs(entry) > LEAST_ENTRY:
                    rise[place] = min(rise[place], max(primal_room(t, j, entry), 0.0) / fabs(entry))
                    fall[place] = min(fall[place], max(primal_room(t, j, -entry), 0.0) / fabs(entry))
