"""The elimination tree and the column counts of a Cholesky factor, in time nearly linear in the matrix."""

import numpy as np

cdef enum:
    NONE = -1


def elimination_tree(const int[::1] indptr, const int[::1] indices, const int[::1] order):
    """(order, parent): an order with the same fill in which every subtree is contiguous, and its tree.

    The graph is symmetric. `parent` refers to places in the new order, and is -1 at a root.
    """
    cdef int size = order.shape[0], k, p, node, above
    cdef int[:, ::1] work = np.empty((4, size), np.int32)
    work[:, :] = NONE
    cdef int[::1] place = work[0], parent = work[1], ancestor = work[2], new_place = work[3]
    result = np.empty((2, size), np.int32)
    cdef int[::1] new_order = result[0], new_parent = result[1]
    with nogil:
        for k in range(size):
            place[order[k]] = k
        for k in range(size):
            for p in range(indptr[order[k]], indptr[order[k] + 1]):
                node = place[indices[p]]
                while node < k:
                    above, ancestor[node] = ancestor[node], k
                    if above == NONE:
                        parent[node] = k
                        break
                    node = above
        _postorder(parent, ancestor, new_place)
        for k in range(size):
            new_order[new_place[k]] = order[k]
            new_parent[new_place[k]] = NONE if parent[k] == NONE else new_place[parent[k]]
    return result[0], result[1]


cdef void _postorder(const int[::1] parent, int[::1] room, int[::1] place) noexcept nogil:
    """Set `place`. `room` holds the size of each subtree, then the end of the places left for its children."""
    cdef int k, subtree, end = parent.shape[0]
    room[:] = 1
    for k in range(parent.shape[0]):
        if parent[k] != NONE:
            room[parent[k]] += room[k]
    for k in range(parent.shape[0] - 1, -1, -1):
        subtree = room[k]
        if parent[k] == NONE:
            place[k], end = end - 1, end - subtree
        else:
            place[k] = room[parent[k]] - 1
            room[parent[k]] -= subtree
        room[k] = place[k]


def column_counts(const int[::1] indptr, const int[::1] indices, const int[::1] order, const int[::1] parent):
    """The entries of each column of L, its diagonal included, given the result of `elimination_tree`.

    Row i of L is a subtree with root i (Gilbert, Ng and Peyton, 1994). It gets +1 at each leaf, and -1 where
    consecutive leaves meet and above its root; a column's count is then the sum over its descendants.
    """
    cdef int size = order.shape[0], k, p, i
    cdef int[:, ::1] work = np.empty((5, size), np.int32)
    work[:, :] = NONE
    cdef int[::1] place = work[0], first = work[1], last_leaf = work[2], last_entry = work[3], link = work[4]
    counts = np.zeros(size, np.int32)
    cdef int[::1] count = counts
    with nogil:
        for k in range(size):
            place[order[k]] = link[k] = k
            if first[k] == NONE:
                first[k], count[k] = k, 1
            if parent[k] != NONE and first[parent[k]] == NONE:
                first[parent[k]] = first[k]
        for k in range(size):
            for p in range(indptr[order[k]], indptr[order[k] + 1]):
                i = place[indices[p]]
                if i <= k:
                    continue
                if last_entry[i] < first[k]:
                    count[k] += 1
                    if last_leaf[i] != NONE:
                        count[_find(&link[0], last_leaf[i])] -= 1
                    last_leaf[i] = k
                last_entry[i] = k
            if parent[k] != NONE:
                link[k] = parent[k]
                count[parent[k]] += count[k] - 1
    return counts


cdef inline int _find(int* link, int node) noexcept nogil:
    """The lowest unfinished ancestor of `node`. Halves the path on its way."""
    while link[node] != node:
        link[node] = link[link[node]]
        node = link[node]
    return node


def tally(const int[::1] counts, const int[::1] widths, const int[::1] belows):
    """(nonzeros, flops) of the columns, then (entries, row indices, flops, entries of updates) of the supernodes."""
    cdef double nonzeros = 0, flops = 0, entries = 0, rows = counts.shape[0], block_flops = 0, scatter = 0, width, below
    cdef Py_ssize_t k
    with nogil:
        for k in range(counts.shape[0]):
            nonzeros += counts[k]
            flops += <double>counts[k] * counts[k]
        for k in range(widths.shape[0]):
            width, below = widths[k], belows[k]
            entries += width * (below + (width + 1) / 2)
            rows += below
            block_flops += width * (below * (below + width) + width * width / 3)
            scatter += below * below / 2
    return nonzeros, flops, entries, rows, block_flops, scatter
