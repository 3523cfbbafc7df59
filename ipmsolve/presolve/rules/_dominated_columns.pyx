"""Columns that another column dominates: it costs no more, serves every row at least as well, and has no upper bound.

In set covering these are the subsets of a set that is no dearer. The dominated column goes to its lower bound. Its
reduced cost is at least the other's for all multipliers of the right signs, so it comes back with the right sign too.
"""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ._columns cimport fix_dominated
from ..state._matrix cimport Entry, Line, spend
from ..state._workspace cimport LOWER, UPPER, Workspace, blocked_directions

# The search starts with this many operations, and earns one for every so many entries that it comes to and this many
# for each that it removes. It passes over columns while it is in debt, so it costs little where it finds nothing.
cdef long long ADVANCE = 5000, ENTRIES_PER_WAGE = 4, REWARD = 500


cdef struct Signature:
    # The rows that stop the column from falling and from rising, each as bit (row mod 64). Both 0 if not known.
    uint64_t helped, hindered


def fix_dominated_columns(Workspace w):
    cdef Py_ssize_t size = w.n * sizeof(Signature) + w.m * sizeof(double)
    cdef Signature* signatures = <Signature*>memset(w.scratch(size, 1), 0, size)
    cdef double* dense = <double*>(signatures + w.n)
    cdef long long earned = w.work + ADVANCE, entries = 0
    cdef int j, count
    with nogil:
        for j in range(w.n):
            count = w.columns[j].count
            spend(w, 1)
            earned += 1
            entries += count
            if count and w.work < earned + entries // ENTRIES_PER_WAGE and w.variables[j].lower > -INFINITY:
                if is_dominated(w, j, signatures, dense):
                    fix_dominated(w, j, LOWER)
                    earned += REWARD * count


cdef Signature signature(Workspace w, int j) noexcept nogil:
    cdef const Line* line = &w.columns[j]
    cdef Signature rows = Signature(0, 0)
    cdef uint64_t bit
    cdef int p, blocked
    for p in range(line.count):
        bit = <uint64_t>1 << (line.entry[p].index & 63)
        blocked = blocked_directions(&w.constraints[line.entry[p].index], line.entry[p].value)
        rows.helped |= bit if blocked & LOWER else 0
        rows.hindered |= bit if blocked & UPPER else 0
    w.work += line.count
    return rows


cdef bint is_dominated(Workspace w, int j, Signature* signatures, double* dense) except -1 nogil:
    """A rival must be in every row that column j helps, so the shortest of them holds all rivals.

    A column with an upper bound is noted as helping no row, so it is nobody's rival.
    """
    cdef const Line* column = &w.columns[j]
    cdef const Line* row = NULL
    cdef const Entry* entry
    cdef Signature own = signature(w, j)
    cdef bint dominated = False
    cdef int p, k, seen = 0, helped = 0, shortest = INT_MAX
    for p in range(column.count):
        entry = &column.entry[p]
        dense[entry.index] = entry.value
        if blocked_directions(&w.constraints[entry.index], entry.value) & LOWER:
            helped += 1
            if w.rows[entry.index].count < shortest:
                row, shortest = &w.rows[entry.index], w.rows[entry.index].count
    while helped and seen < shortest and not dominated:
        k = row.entry[seen].index
        seen += 1
        if not signatures[k].helped | signatures[k].hindered:
            signatures[k] = signature(w, k) if w.variables[k].upper == INFINITY else Signature(0, 1)
        if not (own.helped & ~signatures[k].helped | signatures[k].hindered & ~own.hindered):
            dominated = k != j and w.variables[k].cost <= w.variables[j].cost and serves_as_well(w, k, dense, helped)
    spend(w, seen + column.count)
    for p in range(column.count):
        dense[column.entry[p].index] = 0.0
    return dominated


cdef bint serves_as_well(Workspace w, int k, const double* dense, int helped) noexcept nogil:
    """Whether no row minds a unit of column k in place of a unit of `dense`, which helps that many rows."""
    cdef const Line* rival = &w.columns[k]
    cdef double a, difference
    cdef int p, i
    w.work += rival.count
    for p in range(rival.count):
        i = rival.entry[p].index
        a, difference = dense[i], rival.entry[p].value - dense[i]
        if difference != 0.0 and blocked_directions(&w.constraints[i], difference) & UPPER:
            return False
        if a != 0.0 and blocked_directions(&w.constraints[i], a) & LOWER:
            helped -= 1
    return helped == 0
