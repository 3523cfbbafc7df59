"""What the pattern of the equations says about a combination of them that cancels, yᵀA = 0, before any elimination.

A column with one entry makes that row's y zero. A column with two entries of one magnitude, an arc, makes two y equal
up to sign. So the rows that can take part fall into groups with one unknown each, and a network is a single group.
"""

from libc.math cimport fabs

from ..state._matrix cimport Entry, Line, spend
from ..state._workspace cimport Workspace, is_equation

import numpy as np


cdef class Groups:
    """Row i has y = sign[i] times the unknown of group[i], or y = 0 if group[i] is -1.

    The `representative` of a group is its longest row.
    """

    def __init__(self, Workspace w):
        cdef int[:, ::1] by_row = np.empty((3, w.m + 1), np.int32)
        cdef int[::1] parent = by_row[0], representative = by_row[1], group = by_row[2]
        cdef int[::1] count = np.zeros(w.n + 1, np.int32)
        cdef signed char[::1] sign = np.empty(w.m + 1, np.int8)
        cdef int i, j, root, best
        by_row[:, :] = -1
        sign[:] = 1
        self.group, self.representative, self.sign = group, representative, sign
        peel(w, &parent[0], &count[0])
        with nogil:
            for j in range(w.n):
                if count[j] == 2:
                    join(&w.columns[j], &parent[0], &sign[0])
                    spend(w, w.columns[j].count)
            for i in range(w.m):
                if parent[i] < 0:
                    continue
                root = find_root(i, &parent[0], &sign[0])
                if group[root] < 0:
                    group[root] = self.count
                    self.count += 1
                group[i] = group[root]
                best = representative[group[i]]
                if best < 0 or w.rows[i].count > w.rows[best].count:
                    representative[group[i]] = i


cdef int peel(Workspace w, int* parent, int* count) except -1:
    """Set aside the equations with a column to themselves, again and again.

    Each one that is left becomes its own parent, and `count` has the number of them in each column.
    """
    cdef int[::1] owner = np.zeros(w.n, np.int32), stack = np.empty(w.n, np.int32)
    cdef int i, j, p, top = 0
    with nogil:
        for i in range(w.m):
            if w.rows[i].count and is_equation(&w.constraints[i]):
                parent[i] = i
                # The exclusive or of a column's rows is the row itself once there is only one.
                for p in range(w.rows[i].count):
                    count[w.rows[i].entry[p].index] += 1
                    owner[w.rows[i].entry[p].index] ^= i
                spend(w, w.rows[i].count)
        for j in range(w.n):
            if count[j] == 1:
                stack[top] = j
                top += 1
        while top:
            top -= 1
            if count[stack[top]] != 1:
                continue
            i = owner[stack[top]]
            parent[i] = -1
            for p in range(w.rows[i].count):
                j = w.rows[i].entry[p].index
                count[j] -= 1
                owner[j] ^= i
                if count[j] == 1:
                    stack[top] = j
                    top += 1
            spend(w, w.rows[i].count)
    return 0


cdef void join(const Line* column, int* parent, signed char* sign) noexcept nogil:
    """Unite the groups of the two rows that are left in a column, if it is an arc."""
    cdef const Entry* tail = column.entry
    while parent[tail.index] < 0:
        tail += 1
    cdef const Entry* head = tail + 1
    while parent[head.index] < 0:
        head += 1
    if fabs(tail.value) != fabs(head.value):
        return
    cdef int first = find_root(tail.index, parent, sign), second = find_root(head.index, parent, sign)
    if first != second:
        sign[second] = -1 if sign[tail.index] * tail.value == sign[head.index] * head.value else 1
        parent[second] = first


cdef inline int find_root(int i, int* parent, signed char* sign) noexcept nogil:
    """`sign` relates a row's y to its parent's. Afterwards the root is the parent of every row on the way to it."""
    cdef int root = i, above
    cdef signed char product = 1, own
    while parent[root] != root:
        product *= sign[root]
        root = parent[root]
    while i != root:
        above, own = parent[i], sign[i]
        parent[i], sign[i] = root, product
        i, product = above, product * own
    return root
