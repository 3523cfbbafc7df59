"""The storage layout of a supernodal factor: supernodes in the order of their tasks, the high ones cut into panels."""

from libc.stdlib cimport free

from ...runtime._allocate cimport reallocate
from ...runtime._deadline cimport Deadline

import numpy as np

from ._schedule import find_tasks

cdef enum:
    NONE = -1
    POLL_ROWS = 1024  # rows between readings of the clock
    # A panel is about this many times as high as wide, within the two limits. Wider panels suit DGEMM, but waste
    # the upper half of their diagonal block and leave less to share between threads.
    PANEL_ASPECT = 12
    MIN_PANEL_LIMIT = 48
    MAX_PANEL_WIDTH = 256

# The rows of a table of supernodes.
cdef enum:
    WIDTH, BELOW, PARENT, TASK, FRONTAL, FIELDS

# A subtree is frontal only if its contribution block adds at most this share to its entries.
cdef double CONTRIBUTION_SHARE = 0.5


cdef inline int _panel_width(int columns, int height) noexcept nogil:
    """The width of the next panel of a supernode that has `columns` left: even shares, in multiples of 8."""
    cdef int limit = min(max(height // PANEL_ASPECT // 8 * 8, MIN_PANEL_LIMIT), MAX_PANEL_WIDTH)
    cdef int shares = (columns + limit - 1) // limit
    return min(columns, ((columns + shares - 1) // shares + 7) // 8 * 8)


cdef _rearranged(supernodes, const int[::1] sequence, const int[::1] task):
    """The order of the columns and the table of supernodes, when these are taken in `sequence`."""
    cdef const int[::1] order = supernodes[0], width = supernodes[1], below = supernodes[2], parent = supernodes[3]
    new_order = np.empty(order.shape[0], np.int32)
    cdef int[:, ::1] nodes = np.empty((FIELDS + 2, width.shape[0]), np.int32)
    cdef int[::1] column = new_order, first = nodes[FIELDS], renamed = nodes[FIELDS + 1]
    cdef int k, s, j, done = 0
    with nogil:
        for s in range(width.shape[0]):
            first[s], done, renamed[sequence[s]] = done, done + width[s], s
        done = 0
        for k in range(width.shape[0]):
            s = sequence[k]
            nodes[WIDTH, k], nodes[BELOW, k], nodes[TASK, k] = width[s], below[s], task[k]
            nodes[PARENT, k] = NONE if parent[s] == NONE else renamed[parent[s]]
            for j in range(width[s]):
                column[done + j] = order[first[s] + j]
            done += width[s]
    return new_order, nodes


cdef void _choose_fronts(int[:, ::1] nodes, double[::1] entries) noexcept nogil:
    """A supernode is frontal if it and all below it are low, and its update is not out of proportion to them."""
    cdef int s, parent, count = nodes.shape[1]
    cdef double below, height
    for s in range(count):
        nodes[FRONTAL, s] = nodes[WIDTH, s] + nodes[BELOW, s] <= FRONT_LIMIT and s < count - 1
    for s in range(count):
        parent = nodes[PARENT, s]
        entries[s] += <double>nodes[WIDTH, s] * (nodes[BELOW, s] + nodes[WIDTH, s] // 2)
        if parent != NONE:
            entries[parent] += entries[s]
            nodes[FRONTAL, parent] &= nodes[FRONTAL, s]
    for s in range(count - 1, -1, -1):
        parent, below = nodes[PARENT, s], nodes[BELOW, s]
        if parent != NONE and not nodes[FRONTAL, parent] and below * below / 2 > CONTRIBUTION_SHARE * entries[s]:
            # Under a low parent, siblings share one contribution block.
            height = nodes[WIDTH, parent] + nodes[BELOW, parent]
            nodes[FRONTAL, s] &= height <= FRONT_LIMIT and height * height / 2 <= CONTRIBUTION_SHARE * entries[parent]


cdef class Panels:
    """Where each entry of L lies. Column k of L is node order[k] of the graph, and place is the inverse of order."""

    def __init__(self, const int[::1] indptr, const int[::1] indices, supernodes, Deadline deadline):
        """From a symmetric graph and the result of `find_supernodes`."""
        cdef int[:, ::1] nodes
        cdef int i, p, node, _
        sequence, task, batches = find_tasks(*supernodes[1:], FRONT_LIMIT)
        self.order, nodes = _rearranged(supernodes, sequence, task)
        self.size, self.place, self.last_width = len(self.order), np.empty_like(self.order), nodes[WIDTH, len(task) - 1]
        _choose_fronts(nodes, np.zeros(len(task)))
        cdef int64_t[::1] cursor = np.empty(len(task), np.int64)
        self._cut(nodes, batches, cursor)
        cdef const int[::1] order = self.order, parent = nodes[PARENT]
        cdef int[::1] place = self.place, last_row = nodes[TASK], node_of = np.empty(self.size, np.int32)
        with nogil:
            i = 0
            for node in range(nodes.shape[1]):
                last_row[node] = NONE
                for _ in range(nodes[WIDTH, node]):
                    place[order[i]], node_of[i], i = i, node, i + 1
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

    def __dealloc__(self):
        free(self.panels)
        free(self.rows)
        free(self.panel_of)

    cdef int _cut(self, const int[:, ::1] nodes, int batches, int64_t[::1] cursor) except -1:
        """Cut the supernodes into panels, which share their supernode's rows. `cursor` gets where those begin.

        Above the batches, each panel of a high supernode is a task.
        """
        cdef int[::1] head = np.empty(nodes.shape[1] + 1, np.int32)
        cdef int node, done, width, height, columns, j, first = 0
        cdef int64_t rows = 0
        cdef bint frontal
        self.panels = <Panel*>reallocate(NULL, nodes.shape[1] + self.size // 8 + 1, sizeof(Panel))
        self.panel_of = <int*>reallocate(NULL, self.size, sizeof(int))
        for node in range(nodes.shape[1]):
            cursor[node], head[node], done = rows, self.count, 0
            width, height, frontal = nodes[WIDTH, node], nodes[WIDTH, node] + nodes[BELOW, node], nodes[FRONTAL, node]
            self.tasks += node == 0 or nodes[TASK, node] != nodes[TASK, node - 1]
            while done < width:
                columns = width if frontal else _panel_width(width - done, height - done)
                self.tasks += done > 0 and height > FRONT_LIMIT and nodes[TASK, node] >= batches
                self.panels[self.count] = Panel(
                    first, columns, height - done, self.tasks - 1, self.count + 1, frontal, rows + done, self.entries
                )
                for j in range(first, first + columns):
                    self.panel_of[j] = self.count
                self.entries += entries_before(width, height) if frontal else <int64_t>(height - done) * columns
                self.count, first, done = self.count + 1, first + columns, done + columns
                if not frontal:
                    self.max_width = max(self.max_width, columns)
            self.max_height, rows = max(self.max_height, height), rows + height
        head[nodes.shape[1]] = self.count
        for node in range(nodes.shape[1]):
            self.panels[head[node + 1] - 1].parent = NONE if nodes[PARENT, node] == NONE else head[nodes[PARENT, node]]
        self.panels[self.count] = Panel(first, 0, 0, self.tasks, NONE, False, rows, self.entries)
        self.rows = <int*>reallocate(NULL, rows, sizeof(int))
        return 0
