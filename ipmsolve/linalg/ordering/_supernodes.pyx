"""The tree of supernodes: which columns of L share their rows, or are made to by storing some zeros."""

import numpy as np

cdef enum:
    NONE = -1
    # Leaves with the same rows are grouped, up to a quarter of their height and up to this many.
    MAX_LEAF_GROUP = 32

# Amalgamation weighs these costs, in units of one indexed subtraction, or about a nanosecond.
cdef double FLOP_COST = 0.05  # in a dense product
cdef double ZERO_COST = 3.0  # a stored entry, read by all the solves that follow a factorisation
cdef double ROW_COST = 6.0  # a row index of a supernode, likewise


cdef inline bint _pays_to_merge(double width, double below, double parent_height) noexcept nogil:
    """A merged child need not scatter its update, but its `below` rows grow to all of its parent's."""
    cdef double flops = width * (parent_height - below) * (parent_height + below + width)
    cdef double zeros = width * (parent_height - below)
    return FLOP_COST * flops + ZERO_COST * zeros <= below * (below / 2 + ROW_COST)


cdef void _group_leaves(const int[::1] parent, const int[::1] count, int[::1] top, int[::1] width,
                        int[::1] latest) noexcept nogil:
    """Start the supernodes. Leaves that have all the rows of their parent join each other, to update it in one product.

    The rows of a tall, dense A are such leaves. `latest` is workspace, all NONE before and after.
    """
    cdef int j, k
    for j in range(parent.shape[0]):
        top[j], width[j], latest[j] = j, 1, NONE
        if parent[j] != NONE and count[j] == count[parent[j]] + 1 and (j == 0 or parent[j - 1] != j):
            k, latest[parent[j]] = latest[parent[j]], j
            if k != NONE and width[k] < min(count[j] // 4, MAX_LEAF_GROUP):
                top[k], width[j] = j, width[k] + 1


cdef void _amalgamate(const int[::1] parent, const int[::1] count, int[::1] top, int[::1] width,
                      int[::1] child, int[::1] sibling) noexcept nogil:
    """Set top[j], the last column of the supernode of column j, and the width of each supernode at its top."""
    cdef int j, k, size = parent.shape[0]
    _group_leaves(parent, count, top, width, child)
    for j in range(size):
        if top[j] != j:
            continue
        k = child[j]
        while k != NONE:
            if _pays_to_merge(width[k], count[k] - 1, width[j] + count[j] - 1):
                top[k] = j
                width[j] += width[k]
            k = sibling[k]
        if parent[j] == NONE:
            continue
        # The longest child heads the list, as it gains most from a merge.
        k = child[parent[j]]
        if k == NONE or count[j] >= count[k]:
            sibling[j], child[parent[j]] = k, j
        else:
            sibling[j], sibling[k] = sibling[k], j
    for j in range(size - 1, -1, -1):
        top[j] = top[top[j]]


def find_supernodes(const int[::1] order, const int[::1] parent, const int[::1] count):
    """(order, width, below, parent): an order that makes supernodes contiguous, then for each supernode its columns,
    its rows below them and its parent. The tree given must be in postorder, and so is the one returned."""
    cdef int size = order.shape[0], nodes = 0, start = 0, j
    cdef int[:, ::1] work = np.empty((4, size), np.int32)
    cdef int[::1] top = work[0], width = work[1], cursor = work[2], node_at = work[3]
    result = np.empty((4, size), np.int32)
    cdef int[:, ::1] rows = result
    cdef int[::1] new_order = rows[0], node_width = rows[1], node_below = rows[2], node_parent = rows[3]
    with nogil:
        work[:, :] = NONE
        _amalgamate(parent, count, top, width, cursor, node_at)
        for j in range(size):
            if top[j] == j:
                node_at[j], cursor[j], node_width[nodes], node_below[nodes] = nodes, start, width[j], count[j] - 1
                nodes, start = nodes + 1, start + width[j]
        for j in range(size):
            new_order[cursor[top[j]]] = order[j]
            cursor[top[j]] += 1
            if top[j] == j:
                node_parent[node_at[j]] = NONE if parent[j] == NONE else node_at[top[parent[j]]]
    return result[0], result[1, :nodes], result[2, :nodes], result[3, :nodes]
