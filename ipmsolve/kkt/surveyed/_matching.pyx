"""The pivots of `ssor`: which column goes with which row, and in which order."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from ...runtime._deadline cimport Deadline
from ...linalg._sparse cimport Csc

cdef enum:
    POLL_ENTRIES = 1000000  # entries looked at between two readings of the clock


@cython.final
cdef class Heap:
    """Pairs (key, item), the least key first. An item may be in it several times, up to `capacity` pairs in all."""

    cdef double[::1] keys
    cdef int[::1] items
    cdef Py_ssize_t count

    def __init__(self, Py_ssize_t capacity):
        self.keys, self.items = np.empty(capacity + 1), np.empty(capacity + 1, np.int32)

    cdef void push(self, double key, int item) noexcept nogil:
        self.count += 1
        cdef Py_ssize_t k = self.count
        while k > 1 and self.keys[k // 2] > key:
            self.keys[k], self.items[k] = self.keys[k // 2], self.items[k // 2]
            k //= 2
        self.keys[k], self.items[k] = key, item

    cdef int pop(self) noexcept nogil:
        cdef int least = self.items[1], item = self.items[self.count]
        cdef double key = self.keys[self.count]
        cdef Py_ssize_t k = 1, child
        self.count -= 1
        while 2 * k <= self.count:
            child = 2 * k + (2 * k < self.count and self.keys[2 * k + 1] < self.keys[2 * k])
            if self.keys[child] >= key:
                break
            self.keys[k], self.items[k], k = self.keys[child], self.items[child], child
        self.keys[k], self.items[k] = key, item
        return least


@cython.final
cdef class Assignment:
    """Shortest augmenting paths. cost + price[column] is, in each matched row, least on the matched entry, and the
    price of a column is 0 until it is matched: so the matching is the cheapest for the rows that it covers."""

    cdef Csc costs
    cdef Heap heap
    cdef int[::1] entry_of_row, row_of_column, parent, parent_entry, touched
    cdef unsigned char[::1] final
    cdef double[::1] price, distance
    cdef Py_ssize_t reached, work

    def __init__(self, Csc costs not None):
        self.costs, self.heap = costs, Heap(costs.nonzeros)
        self.entry_of_row = np.full(costs.columns, -1, np.int32)
        self.row_of_column, self.parent, self.parent_entry, self.touched = np.full((4, costs.rows), -1, np.int32)
        self.final = np.zeros(costs.rows, np.uint8)
        self.price, self.distance = np.zeros(costs.rows), np.full(costs.rows, INFINITY)

    cdef void add_row(self, int root) noexcept nogil:
        cdef int i, j, p, end = self.scan(root, 0.0, -1)
        cdef Py_ssize_t k
        while self.heap.count and (end < 0 or self.heap.keys[1] < self.distance[end]):
            j = self.heap.pop()
            if not self.final[j]:
                self.final[j], i = True, self.row_of_column[j]
                end = self.scan(i, self.distance[j] - self.costs.value[self.entry_of_row[i]] - self.price[j], end)
        cdef double length = self.distance[end] if end >= 0 else -INFINITY
        for k in range(self.reached):
            j = self.touched[k]
            if self.final[j]:
                self.price[j] += max(length - self.distance[j], 0.0)
            self.final[j], self.distance[j] = False, INFINITY
        self.reached = self.heap.count = 0
        while end >= 0:
            i = self.parent[end]
            p, self.entry_of_row[i], self.row_of_column[end] = self.entry_of_row[i], self.parent_entry[end], i
            end = self.costs.index[p] if p >= 0 else -1

    cdef int scan(self, int i, double offset, int end) noexcept nogil:
        """Extend the paths through row i. Returns the nearest unmatched column so far, which was `end`."""
        cdef int j, p
        cdef double length
        self.work += self.costs.start[i + 1] - self.costs.start[i]
        for p in range(self.costs.start[i], self.costs.start[i + 1]):
            j = self.costs.index[p]
            length = offset + self.costs.value[p] + self.price[j]
            if self.final[j] or not length < self.distance[j] or (end >= 0 and length >= self.distance[end]):
                continue
            if self.distance[j] == INFINITY:
                self.touched[self.reached] = j
                self.reached += 1
            self.distance[j], self.parent[j], self.parent_entry[j] = length, i, p
            if self.row_of_column[j] < 0:
                end = j
            else:
                self.heap.push(length, j)
        return end


def cheapest_matching(Csc costs not None, Deadline deadline not None):
    """A different column for each row, at the least total cost. Returns them, and how many entries were looked at.

    `costs` is the transpose: its column i lists the costs in row i. Infinite ones are barred, and a row that no path
    can serve gets -1.
    """
    cdef Assignment assignment = Assignment(costs)
    cdef Py_ssize_t next_poll = 0
    cdef int i
    with nogil:
        for i in range(costs.columns):
            if assignment.work >= next_poll:
                next_poll = assignment.work + POLL_ENTRIES
                deadline.poll()
            assignment.add_row(i)
    entries = np.asarray(assignment.entry_of_row)
    return np.append(costs.indices, np.int32(-1))[entries], assignment.work


def nearly_triangular_order(Csc b not None):
    """An order of the rows and columns of the square B that leaves few columns with entries above the diagonal.

    A node with nothing left in its row goes to the front, and one with nothing left in its column to the back. When
    there is neither, the one on most paths, by the product of the two counts, goes to the back and so breaks cycles.
    """
    cdef Csc rows = b.transpose()
    cdef int i, k, p, size = b.rows, front = 0, back = size
    cdef int[::1] in_row = np.zeros(size, np.int32), in_column = np.zeros(size, np.int32)
    cdef unsigned char[::1] placed = np.zeros(size, np.uint8)
    cdef Heap heap = Heap(size + 2 * <Py_ssize_t>b.nonzeros)
    cdef double key
    order = np.empty(size, np.int32)
    cdef int[::1] nodes = order
    with nogil:
        for k in range(size):
            for p in range(b.start[k], b.start[k + 1]):
                in_row[b.index[p]] += b.index[p] != k
                in_column[k] += b.index[p] != k
        for k in range(size):
            heap.push(urgency(in_row[k], in_column[k]), k)
        while front < back:
            key = heap.keys[1]
            k = heap.pop()
            if placed[k] or key != urgency(in_row[k], in_column[k]):
                continue
            placed[k] = True
            if in_row[k] == 0:
                nodes[front], front = k, front + 1
            else:
                nodes[back - 1], back = k, back - 1
            for p in range(b.start[k], b.start[k + 1]):
                i = b.index[p]
                if not placed[i]:
                    in_row[i] -= 1
                    heap.push(urgency(in_row[i], in_column[i]), i)
            for p in range(rows.start[k], rows.start[k + 1]):
                i = rows.index[p]
                if not placed[i]:
                    in_column[i] -= 1
                    heap.push(urgency(in_row[i], in_column[i]), i)
    return order


cdef inline double urgency(int in_row, int in_column) noexcept nogil:
    return -INFINITY if in_row == 0 or in_column == 0 else -<double>in_row * in_column
