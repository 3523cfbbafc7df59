"""The sums of each line over the classes that it crosses, which the lines of one class must share."""

from libc.math cimport fabs

from ...linalg._sparse cimport Csc
from ..state._activity cimport Activity, add_exactly
from ..state._matrix cimport Line, spend
from ..state._workspace cimport Workspace

import numpy as np

# A sum this much smaller than its terms is the rounding of their decimal digits, as in 0.1 + 0.2 - 0.3.
cdef double CANCELLED = 2e-16


def quotient(Workspace w, const int[::1] row_class, const int[::1] column_class):
    """The matrix of one row of each class, with the columns of each class added up. None unless that is exact.

    It is exact if the partition is equitable: the choice of the row does not matter, and likewise with rows and columns
    exchanged. Classes must be numbered in the order of their first lines.
    """
    if class_sums(w, w.columns, column_class, row_class) is None:
        return None
    by_rows = class_sums(w, w.rows, row_class, column_class)
    if by_rows is None:
        return None
    a = by_rows.transpose()
    return Csc(a.rows, a.indptr, a.indices, a.data)


cdef class_sums(Workspace w, const Line* lines, const int[::1] own_class, const int[::1] crossing_class):
    """A column of sums for each class, taken from its first line, or None if another line has other sums."""
    cdef int classes = np.max(own_class) + 1, width = np.max(crossing_class) + 1
    indptr = np.zeros(classes + 1, np.int32)
    indices, data = np.empty(w.nonzeros + width, np.int32), np.empty(w.nonzeros + width)
    cdef int[::1] start = indptr, index = indices
    cdef double[::1] value = data, dense = np.zeros(width), memory = np.zeros(width * sizeof(Activity) // 8)
    cdef int k, p, own, count, end = 0, seen = 0
    cdef bint same = True
    with nogil:
        for k in range(own_class.shape[0]):
            own = own_class[k]
            count = add_up(&lines[k], &crossing_class[0], <Activity*>&memory[0], &index[end], &value[end])
            spend(w, lines[k].count)
            if own == seen:
                seen += 1
                end = start[seen] = end + count
                continue
            same = count == start[own + 1] - start[own]
            for p in range(end, end + count):
                dense[index[p]] = value[p]
            for p in range(start[own], start[own + 1]):
                same &= dense[index[p]] == value[p]
            for p in range(end, end + count):
                dense[index[p]] = 0.0
            if not same:
                break
    return Csc(width, indptr, indices[:end], data[:end]) if same else None


cdef int add_up(const Line* line, const int* class_of, Activity* sums, int* index, double* value) noexcept nogil:
    """List the sums that are not 0, and return their number. `sums` is 0 before and after.

    They are rounded once, at the end, so the order of the entries does not matter.
    """
    cdef Activity* total
    cdef int p, count = 0
    for p in range(line.count):
        add_exactly(&sums[class_of[line.entry[p].index]], line.entry[p].value, 1)
    for p in range(line.count):
        total = &sums[class_of[line.entry[p].index]]
        if not fabs(total.total + total.error) <= CANCELLED * total.size:
            index[count], value[count] = class_of[line.entry[p].index], total.total + total.error
            count += 1
        total[0] = Activity(0.0, 0.0, 0.0, 0)
    return count
