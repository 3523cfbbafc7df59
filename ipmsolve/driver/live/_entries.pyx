"""The passes behind an edit, which NumPy and SciPy would make in too many calls."""

from libc.math cimport INFINITY, fabs

import numpy as np

from ...linalg._sparse cimport Csc
from ...model import INFINITE_BOUND

cdef double LARGEST_BOUND = INFINITE_BOUND


def are_plain_bounds(const double[::1] lower, const double[::1] upper):
    """Whether a `Model` would take these bounds as they are."""
    cdef Py_ssize_t k
    for k in range(lower.shape[0]):
        if not (fabs(lower[k]) < LARGEST_BOUND or lower[k] == -INFINITY):
            return False
        if not (fabs(upper[k]) < LARGEST_BOUND or upper[k] == INFINITY):
            return False
    return True


def are_ascending(const Py_ssize_t[:] indices, Py_ssize_t end):
    """Whether 0 <= indices[0] < indices[1] < ... < end."""
    cdef Py_ssize_t k, last = -1
    for k in range(indices.shape[0]):
        if indices[k] <= last:
            return False
        last = indices[k]
    return last < end


def lines_of(const int[::1] start, const int[::1] index, const double[::1] value, int length):
    """The line of each entry of a compressed matrix. None unless all are finite, in order, and within the `length`."""
    cdef Py_ssize_t line, p, lines = start.shape[0] - 1, count = index.shape[0]
    if lines < 0 or start[0] != 0 or start[lines] != count or value.shape[0] != count:
        return None
    found = np.empty(count, np.int32)
    cdef int[::1] line_of = found
    cdef int last
    for line in range(lines):
        if not start[line] <= start[line + 1] <= count:
            return None
        last = -1
        for p in range(start[line], start[line + 1]):
            if not (last < index[p] < length and fabs(value[p]) < INFINITY):
                return None
            line_of[p], last = line, index[p]
    return found


def room_of(const double[:, :] columns, const double[:, :] rows):
    """All bounds, the lower ones negated. Each argument begins with the lower bounds and the upper ones."""
    cdef Py_ssize_t n = columns.shape[1], m = rows.shape[1], k
    bounds = np.empty(2 * (n + m))
    cdef double[::1] room = bounds
    for k in range(n):
        room[2 * k], room[2 * k + 1] = -columns[0, k], columns[1, k]
    for k in range(m):
        room[2 * (n + k)], room[2 * (n + k) + 1] = -rows[0, k], rows[1, k]
    return bounds


def compare_rooms(const double[::1] room, const double[::1] other):
    """How many bounds differ, and whether `room` is nowhere looser."""
    cdef Py_ssize_t k, different = 0, looser = 0
    for k in range(min(room.shape[0], other.shape[0])):
        different += room[k] != other[k]
        looser += room[k] > other[k]
    return different, looser == 0


def are_by_column(const int[::1] i, const int[::1] j):
    """Whether entries come by column, and then by row."""
    cdef Py_ssize_t k
    for k in range(1, i.shape[0]):
        if j[k] < j[k - 1] or (j[k] == j[k - 1] and i[k] < i[k - 1]):
            return False
    return True


def merged(
    Csc old not None, const int[::1] old_row, const int[::1] old_column, int rows, int columns,
    const int[::1] i, const int[::1] j, const double[::1] entry
):
    """The matrix after the edits, in one pass.

    Its first rows and columns are the old ones that are listed. The entries (i, j) are then set. They come by column
    and then by row, and of those in one place the last counts.
    """
    indptr, indices = np.zeros(columns + 1, np.int32), np.empty(old.nonzeros + i.shape[0], np.int32)
    data = np.empty(indices.size)
    cdef int[::1] start = indptr, index = indices
    cdef double[::1] value = data
    cdef Py_ssize_t column, p, end, k = 0, count = 0, edits = i.shape[0]
    cdef int[::1] new_row = np.empty(old.rows, np.int32)
    cdef int row
    with nogil:
        new_row[:] = -1
        for row in range(old_row.shape[0]):
            new_row[old_row[row]] = row
        for column in range(columns):
            p = end = 0
            if column < old_column.shape[0]:
                p, end = old.start[old_column[column]], old.start[old_column[column] + 1]
            while True:
                row = i[k] if k < edits and j[k] == column else rows
                while p < end and new_row[old.index[p]] <= row:
                    index[count], value[count] = new_row[old.index[p]], old.value[p]
                    count += 0 <= index[count] < row
                    p += 1
                if row == rows:
                    break
                index[count], value[count] = row, entry[k]
                k += 1
                count += value[count] != 0.0 and not (k < edits and j[k] == column and i[k] == row)
            start[column + 1] = count
    return Csc(rows, indptr, indices[:count], data[:count])
