"""Which supernodes make one task for a thread."""

import numpy as np

cdef enum:
    NONE = -1

# The work of a supernode is estimated from these, in units of one indexed subtraction, or about a nanosecond.
cdef double FLOP_COST = 0.05  # in a dense product
cdef double ENTRY_COST = 6.0  # a stored entry, in the factorisation and in the solves that follow it
cdef double NODE_COST = 100.0
# There are about this many tasks, enough for 16 threads, unless each would be less work than LEAST_TASK.
cdef double TASKS = 128
cdef double LEAST_TASK = 2e5
# A tree with less work than this is one task.
cdef double LEAST_SHARED = 8e5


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
            work[s] += ENTRY_COST * w * (b + w / 2)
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
