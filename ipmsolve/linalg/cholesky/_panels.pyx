"""The storage layout of a supernodal factor: amalgamated supernodes, cut into panels, and who updates whom."""

from libc.stdlib cimport free

from ...runtime._deadline cimport Deadline
from ...runtime._allocate cimport reallocate

import numpy as np

cdef enum:
    NONE = -1
    POLL_ROWS = 1024  # rows between readings of the clock
    # A panel is about this many times as high as wide, within the two limits. Wider panels suit DGEMM, but waste
    # the upper half of their diagonal block and leave less to share between threads.
    PANEL_ASPECT = 12
    MIN_PANEL_LIMIT = 48
    MAX_PANEL_WIDTH = 256
    # Leaves with the same rows are grouped, up to a quarter of their height and up to this many.
    MAX_LEAF_GROUP = 32

# Amalgamation and scheduling weigh these costs, in units of one indexed subtraction.
cdef double FLOP_COST = 0.05  # in a dense product
cdef double ZERO_COST = 3.0  # a stored zero, read by all the solves that follow a factorisation
cdef double ROW_COST = 6.0  # a row index of a supernode, likewise
cdef double ENTRY_COST = 3.0  # clearing, assembling and scaling one entry
cdef double PANEL_COST = 30.0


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
    cdef int[:, ::1] work = np.full((4, size), NONE, np.int32)
    cdef int[::1] top = work[0], width = work[1], cursor = work[2], node_at = work[3]
    result = np.empty((4, size), np.int32)
    cdef int[::1] new_order = result[0], node_width = result[1], node_below = result[2], node_parent = result[3]
    with nogil:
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


cdef inline int _panel_width(int columns, int height) noexcept nogil:
    """The width of the next panel of a supernode that has `columns` left: even shares, in multiples of 8."""
    cdef int limit = min(max(height // PANEL_ASPECT // 8 * 8, MIN_PANEL_LIMIT), MAX_PANEL_WIDTH)
    cdef int shares = (columns + limit - 1) // limit
    return min(columns, ((columns + shares - 1) // shares + 7) // 8 * 8)


cdef class Panels:
    """Where each entry of L lies. Column k of L is node order[k] of the graph, and place is the inverse of order."""

    def __init__(self, const int[::1] indptr, const int[::1] indices, supernodes, Deadline deadline):
        """From a symmetric graph and the result of `find_supernodes`."""
        cdef const int[::1] order, width, below, parent
        order, width, below, parent = supernodes
        cdef int nodes = width.shape[0], i, p, node
        cdef int64_t[::1] cursor = np.empty(nodes, np.int64)
        self.size, self.order, self.place = order.shape[0], supernodes[0].copy(), np.empty_like(supernodes[0])
        self._cut(width, below, cursor)
        cdef int[::1] place = self.place, last_row = np.full(nodes, NONE, np.int32)
        cdef const int[::1] node_of = np.arange(nodes, dtype=np.int32).repeat(supernodes[1])
        with nogil:
            for i in range(self.size):
                place[order[i]] = i
            # Row i lies in its own supernode, and on the paths that lead there from its earlier neighbours.
            for i in range(self.size):
                if i % POLL_ROWS == 0:
                    deadline.poll()
                node = node_of[i]
                self.rows[cursor[node]] = last_row[node] = i
                cursor[node] += 1
                for p in range(indptr[order[i]], indptr[order[i] + 1]):
                    node = node_of[min(place[indices[p]], i)]
                    while last_row[node] != i:
                        self.rows[cursor[node]] = last_row[node] = i
                        cursor[node] += 1
                        node = parent[node]
            self._list_updates()

    def __dealloc__(self):
        free(self.panels)
        free(self.rows)
        free(self.panel_of)
        free(self.updates)

    cdef int _cut(self, const int[::1] width, const int[::1] below, int64_t[::1] cursor) except -1:
        """Cut the supernodes into panels, which share their supernode's rows. `cursor` gets where those begin."""
        cdef int node, done, height, columns, j, first = 0
        cdef int64_t rows = 0
        self.panels = <Panel*>reallocate(NULL, width.shape[0] + self.size // 8 + 1, sizeof(Panel))
        self.panel_of = <int*>reallocate(NULL, self.size, sizeof(int))
        for node in range(width.shape[0]):
            cursor[node], done = rows, 0
            while done < width[node]:
                height = width[node] + below[node] - done
                columns = _panel_width(width[node] - done, height)
                self.panels[self.count] = Panel(first, columns, height, 0, rows + done, self.entries)
                for j in range(first, first + columns):
                    self.panel_of[j] = self.count
                self.count, first, done = self.count + 1, first + columns, done + columns
                self.entries += <int64_t>height * columns
                self.max_height, self.max_width = max(self.max_height, height), max(self.max_width, columns)
            rows += width[node] + below[node]
        self.panels[self.count] = Panel(first, 0, 0, 0, rows, self.entries)
        self.rows = <int*>reallocate(NULL, rows, sizeof(int))
        return 0

    cdef int _list_updates(self) except -1 nogil:
        """Count the updates of each panel, then fill its list from the end, so that sources ascend."""
        cdef int source, k, target, previous
        cdef int64_t total = 0
        cdef const int* rows
        cdef bint filling
        for filling in range(2):
            for source in range(self.count - 1, -1, -1):
                rows, previous = self.rows + self.panels[source].rows, source
                for k in range(self.panels[source].width, self.panels[source].height):
                    target = self.panel_of[rows[k]]
                    if not filling:
                        self.panels[target].updates += target != previous
                    elif target != previous:
                        self.panels[target].updates -= 1
                        self.updates[self.panels[target].updates] = Update(source, k)
                    previous = target
            if not filling:
                for target in range(self.count + 1):
                    total += self.panels[target].updates
                    self.panels[target].updates = <int>total
                if total != <int>total:
                    with gil:
                        raise MemoryError()
                self.updates = <Update*>reallocate(NULL, total, sizeof(Update))
        return 0

    def workload(self, int dense_first, Py_ssize_t dense_columns):
        """(work, subtree_work, parent) of each panel, in indexed subtractions. The parent of a root is -1.

        A panel is charged for the updates that it takes, as that is when they are computed. From column
        `dense_first` on, they include the outer products of so many dense columns.
        """
        loads, parents = np.zeros((2, self.count)), np.full(self.count, NONE, np.int32)
        cdef double[::1] work = loads[0], subtree = loads[1]
        cdef int[::1] parent = parents
        cdef const Panel* panel
        cdef const int* rows
        cdef double width, entry_cost
        cdef int s, k
        with nogil:
            for s in range(self.count):
                panel = &self.panels[s]
                rows, width = self.rows + panel.rows, panel.width
                work[s] += PANEL_COST + panel.height * width * (ENTRY_COST + FLOP_COST * width)
                if panel.first >= dense_first:
                    work[s] += 2 * FLOP_COST * panel.height * width * dense_columns
                subtree[s] += work[s]
                if panel.height == panel.width:
                    continue
                # Children hang from the first panel of a supernode, or its subtree would not be contiguous.
                k = self.panel_of[rows[panel.width]]
                while k - 1 > s and self.panels[k - 1].rows + self.panels[k - 1].width == self.panels[k].rows:
                    k -= 1
                parent[s] = k
                subtree[parent[s]] += subtree[s]
                # An update of contiguous rows needs no scatter.
                entry_cost = 2 * FLOP_COST * width
                entry_cost += rows[panel.height - 1] - rows[panel.width] >= panel.height - panel.width
                for k in range(panel.width, panel.height):
                    work[self.panel_of[rows[k]]] += ROW_COST + (panel.height - k) * entry_cost
        return loads[0], loads[1], parents
