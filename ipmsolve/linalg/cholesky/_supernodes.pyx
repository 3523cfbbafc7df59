"""The tree of supernodes: which columns of L share their rows, and which supernodes make one task for a thread."""

import numpy as np

cdef enum:
    NONE = -1
    # Leaves with the same rows are grouped, up to a quarter of their height and up to this many.
    MAX_LEAF_GROUP = 32

# Amalgamation and the tasks weigh these costs, in units of one indexed subtraction, or about a nanosecond.
cdef double FLOP_COST = 0.05  # in a dense product
cdef double ZERO_COST = 3.0  # a stored entry, read by all the solves that follow a factorisation
cdef double ROW_COST = 6.0  # a row index of a supernode, likewise
cdef double NODE_COST = 100.0
# There are about this many tasks, enough for 16 threads, unless each would be less work than LEAST_TASK.
cdef double TASKS = 128
cdef double LEAST_TASK = 2e5
# A tree with less work than this is one task.
cdef double LEAST_SHARED = 8e5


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


cdef void _heaviest_first(const int[::1] parent, const int[::1] heaviest, int[::1] size, int[::1] cursor,
                          int[::1] sequence) noexcept nogil:
    """The postorder in which each node's heaviest child leads. Few fronts are then open at a time."""
    cdef int s, start, end = parent.shape[0]
    for s in range(parent.shape[0]):
        size[s] += 1
        if parent[s] != NONE:
            size[parent[s]] += size[s]
    # The other children fill their parent's range from its end.
    for s in range(parent.shape[0] - 1, -1, -1):
        if parent[s] == NONE:
            start = end = end - size[s]
        elif heaviest[parent[s]] == s:
            start = sequence[parent[s]] + 1 - size[parent[s]]
        else:
            start = cursor[parent[s]] = cursor[parent[s]] - size[s]
        sequence[s] = cursor[s] = start + size[s] - 1
    cursor[:] = sequence
    for s in range(parent.shape[0]):
        sequence[cursor[s]] = s


def find_tasks(const int[::1] width, const int[::1] below, const int[::1] parent, int front_limit):
    """(sequence, task, batches): the supernodes in an order of elimination, and the task of each in that order.

    The first `batches` tasks are whole subtrees. Each of the others is a path of supernodes of at most `front_limit`
    rows, or one higher supernode. Nothing here depends on the number of threads, so the arithmetic does not either.
    """
    cdef int nodes = width.shape[0], tasks = 0, batches, k, s, child
    cdef double[:, ::1] loads = np.zeros((2, nodes))
    cdef double[::1] work = loads[0], subtree = loads[1]
    table = np.zeros((4, nodes), np.int32)
    cdef int[:, ::1] rows = table
    cdef int[::1] sequence = rows[0], task = rows[1], heaviest = rows[2], top = rows[3]
    cdef double w, b, whole = 0.0, grain, batch = 0.0
    with nogil:
        heaviest[:] = NONE
        for s in range(nodes):
            w, b, sequence[s] = width[s], below[s], s
            work[s] = NODE_COST + FLOP_COST * w * (b * (b + w) + w * w / 3) + b * b / 2
            work[s] += 2 * ZERO_COST * w * (b + w / 2)
            subtree[s] += work[s]
            whole += work[s]
            if parent[s] != NONE:
                subtree[parent[s]] += subtree[s]
                if heaviest[parent[s]] == NONE or subtree[s] > subtree[heaviest[parent[s]]]:
                    heaviest[parent[s]] = s
    if whole < LEAST_SHARED:
        return table[0], table[1], 1
    with nogil:
        grain = max(whole / TASKS, LEAST_TASK)
        _heaviest_first(parent, heaviest, task, top, sequence)
        for k in range(nodes):
            s = sequence[k]
            top[s] = s
            if subtree[s] <= grain:
                tasks += batch == 0.0
                task[s], batch = tasks - 1, batch + work[s]
                if batch >= grain and (parent[s] == NONE or subtree[parent[s]] > grain):
                    batch = 0.0
                continue
            child = heaviest[s]
            if child != NONE and subtree[child] > grain and work[s] + work[child] <= LEAST_TASK:
                if max(width[s] + below[s], width[child] + below[child]) <= front_limit:
                    top[child], work[s] = s, work[s] + work[child]
        batches = tasks
        for k in range(nodes):
            s = sequence[k]
            if subtree[s] > grain and top[s] == s:
                task[s], tasks = tasks, tasks + 1
        for s in range(nodes - 1, -1, -1):
            task[s] = task[top[s]]
    in_order = table[0][np.argsort(table[1][table[0]], kind="stable")]
    return in_order, table[1][in_order], batches
