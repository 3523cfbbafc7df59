"""Graphs on some of the nodes of a graph: with the others deleted, or with them eliminated."""

from libc.stdint cimport int64_t

from ...runtime._deadline cimport Deadline

import numpy as np

from ...errors import IndexLimitReached

cdef enum:
    NONE = -1
    MAX_INDICES = 1 << 30  # with the room that an ordering adds, they must fit 32 bits
    POLL_ROWS = 1024  # rows between readings of the clock


cdef _renaming(Py_ssize_t size, nodes):
    names = np.full(size, NONE, np.int32)
    names[nodes] = np.arange(len(nodes), dtype=np.int32)
    return names


def induced(const int[::1] indptr, const int[::1] indices, nodes):
    """(indptr, indices) of the edges among `nodes`, which are renamed to their places."""
    cdef const int[::1] chosen = nodes, name = _renaming(indptr.shape[0] - 1, nodes)
    cdef int k, p, used = 0
    for k in range(chosen.shape[0]):
        used += indptr[chosen[k] + 1] - indptr[chosen[k]]
    starts, entries = np.zeros(chosen.shape[0] + 1, np.int32), np.empty(used + 1, np.int32)
    cdef int[::1] start = starts, index = entries
    with nogil:
        used = 0
        for k in range(chosen.shape[0]):
            for p in range(indptr[chosen[k]], indptr[chosen[k] + 1]):
                index[used] = name[indices[p]]
                used += index[used] != NONE
            start[k + 1] = used
    return starts, entries[:used]


def after_elimination(const int[::1] indptr, const int[::1] indices, nodes, const int[::1] domain,
                      const int64_t[::1] border_start, Py_ssize_t room, Deadline deadline):
    """(indptr, indices) of the graph on `nodes` once all the others are eliminated. It must fit in `room` indices.

    Each other node lies in a `domain`, whose neighbours become a clique. Domain d has at most
    border_start[d + 1] - border_start[d] neighbours, and no edge joins two domains.
    """
    cdef const int[::1] chosen = nodes, name = _renaming(indptr.shape[0] - 1, nodes)
    cdef int size = chosen.shape[0], domains = border_start.shape[0] - 1, k, p, d, j
    cdef int64_t q, used = 0
    starts, entries = np.zeros(size + 1, np.int32), np.empty(room + 1, np.int32)
    cdef int[::1] start = starts, index = entries, border = np.empty(border_start[domains], np.int32)
    cdef int64_t[::1] border_end = np.array(border_start)
    cdef int[::1] visitor = np.full(domains, NONE, np.int32), seen = np.full(size, NONE, np.int32)
    with nogil:
        for k in range(size):
            for p in range(indptr[chosen[k]], indptr[chosen[k] + 1]):
                d = domain[indices[p]]
                if name[indices[p]] == NONE and visitor[d] != k:
                    visitor[d] = border[border_end[d]] = k
                    border_end[d] += 1
        visitor[:] = NONE
        for k in range(size):
            if k % POLL_ROWS == 0:
                deadline.poll()
            seen[k] = k
            for p in range(indptr[chosen[k]], indptr[chosen[k] + 1]):
                j, d = name[indices[p]], domain[indices[p]]
                if j != NONE:
                    index[used] = j
                    used, seen[j] = used + (seen[j] != k), k
                elif visitor[d] != k:
                    visitor[d] = k
                    for q in range(border_start[d], border_end[d]):
                        j = index[used] = border[q]
                        used, seen[j] = used + (seen[j] != k), k
            start[k + 1] = <int>used
    if used > MAX_INDICES:
        raise IndexLimitReached("the core of the graph has too many edges for 32-bit indices")
    return starts, entries[:used]


def find_domains(const int[::1] width, const int[::1] below, const int[::1] parent, int tallest):
    """For each supernode the top of its domain, or NONE. A domain is a largest subtree with no supernode too tall."""
    tops = np.arange(width.shape[0], dtype=np.int32)
    cdef int[::1] top = tops
    cdef int s
    with nogil:
        for s in range(width.shape[0]):
            if top[s] == NONE or width[s] + below[s] > tallest:
                top[s] = NONE
                if parent[s] != NONE:
                    top[parent[s]] = NONE
        for s in range(width.shape[0] - 1, -1, -1):
            if parent[s] != NONE and top[parent[s]] != NONE:
                top[s] = top[parent[s]]
    return tops
