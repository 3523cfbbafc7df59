"""Right-looking elimination of a sparse symmetric indefinite matrix by 1×1 and 2×2 pivots.

Pivots are chosen as the work goes, by least degree among those that pass the threshold test of Duff and Reid. An
ordering fixed in advance would not do: a saddle-point matrix has zeros and tiny numbers on much of its diagonal.
"""

from libc.math cimport fabs, sqrt
from libc.stdlib cimport calloc, free

import numpy as np

from ...runtime._deadline cimport Deadline
from ...runtime._allocate cimport reallocate
from .._sparse cimport Csc

# No multiplier exceeds the inverse of this. A pivot exists for any value up to 1/2.
cdef double THRESHOLD = 0.01
# Elimination stops, for LAPACK to finish, when the best pivot touches this share of what is left, from which on a
# dense step is the quicker...
cdef double DENSE_SHARE = 0.15

cdef enum:
    # ...if that is worth a call, and not so large that the call, which cannot be interrupted, takes long.
    DENSE_FROM = 80
    DENSE_UP_TO = 2500
    # An update is merely appended to a row that is this many times longer than the update is, and than this.
    LONG_ROW = 8
    NONE = -1


cdef struct Entry:
    int index
    double value


cdef struct Line:
    # The entries of a row that are off the diagonal, in no order.
    Entry* entries
    Py_ssize_t length, capacity


cdef struct Node:
    Line line
    double diagonal
    double largest  # magnitude in `line`; an upper bound while updates are pending
    # Updates that were appended to `line` but not summed into it, and its length before them.
    Py_ssize_t pending, settled
    bint done
    int key, before, after  # its place in the queue
    int slot  # its place in `front`, or NONE


cdef struct Touched:
    # A row that meets the pivot, its entries in the two pivot columns, and the last row whose update found it.
    int index, seen_by
    double first, second


cdef struct Pivot:
    int first, second  # `second` is NONE for a 1×1 pivot, and both are if there is no pivot
    int degree


cdef inline int append(Line* line, int index, double value) except -1 nogil:
    if line.length == line.capacity:
        line.entries = <Entry*>reallocate(line.entries, 2 * line.length + 4, sizeof(Entry))
        line.capacity = 2 * line.length + 4
    line.entries[line.length] = Entry(index, value)
    line.length += 1
    return 0


cdef class Elimination:
    """The active matrix, with both triangles stored, and the factors so far.

    The queue holds each row under a key that is at most the degree of its best pivot. A row whose pivot turns out
    worse than its key goes back under the true figure, so it is not examined again until its turn or its next update.
    """

    cdef int size, count, lowest, width
    cdef double tiny
    cdef Node* nodes
    cdef Touched* front
    cdef Line multipliers
    cdef int[::1] head, order, place
    cdef Py_ssize_t[::1] start
    cdef double[::1] diagonal, coupling

    def __init__(self, Csc matrix not None, double tiny):
        """A row with no entry above `tiny` counts as empty."""
        cdef int i, p
        self.size, self.tiny = matrix.columns, tiny
        self.nodes = <Node*>calloc(self.size + 1, sizeof(Node))
        if self.nodes == NULL:
            raise MemoryError()
        self.front = <Touched*>reallocate(NULL, self.size, sizeof(Touched))
        self.head, self.order = np.full(self.size + 1, NONE, np.int32), np.empty(self.size, np.int32)
        self.place = np.full(self.size, NONE, np.int32)
        self.start = np.zeros(self.size + 1, np.intp)
        self.diagonal, self.coupling = np.zeros((2, self.size))
        for i in range(self.size):
            self.nodes[i].slot = NONE
            for p in range(matrix.start[i], matrix.start[i + 1]):
                if matrix.index[p] == i:
                    self.nodes[i].diagonal = matrix.value[p]
                elif matrix.value[p] != 0.0:
                    append(&self.nodes[i].line, matrix.index[p], matrix.value[p])
                    self.nodes[i].largest = max(self.nodes[i].largest, fabs(matrix.value[p]))
            self.enqueue(i, <int>self.nodes[i].line.length)

    def __dealloc__(self):
        cdef int i
        if self.nodes != NULL:
            for i in range(self.size):
                free(self.nodes[i].line.entries)
        free(self.nodes)
        free(self.front)
        free(self.multipliers.entries)

    def run(self, Deadline deadline not None, Py_ssize_t most_entries):
        """Eliminate until nothing is left, or only a dense block. Returns whether L, with that block, has at most
        `most_entries` entries; if not, the work ends as soon as that is known."""
        cdef Pivot pivot
        cdef long long left
        with nogil:
            while self.count < self.size and self.multipliers.length <= most_entries:
                deadline.poll()
                pivot, left = self.choose(), self.size - self.count
                if DENSE_FROM <= left <= DENSE_UP_TO and pivot.degree >= DENSE_SHARE * left:
                    break
                self.eliminate(pivot)
        left = self.size - self.count
        return self.multipliers.length + left * (left - 1) // 2 <= most_entries

    def factors(self):
        """The pivots in order, their columns of L (with the matrix's row numbers), and D's diagonal and subdiagonal."""
        cdef Py_ssize_t p
        cdef int[::1] index = np.empty(self.multipliers.length, np.int32)
        cdef double[::1] value = np.empty(self.multipliers.length)
        for p in range(self.multipliers.length):
            index[p], value[p] = self.multipliers.entries[p].index, self.multipliers.entries[p].value
        lower, done = Csc(self.size, self.start[: self.count + 1], index, value), slice(self.count)
        return np.asarray(self.order)[done], lower, np.asarray(self.diagonal)[done], np.asarray(self.coupling)[done]

    def remainder(self):
        """The rows that are left, and their Schur complement as a dense array."""
        cdef int[::1] rows = np.array([i for i in range(self.size) if not self.nodes[i].done], np.int32)
        cdef double[:, ::1] dense = np.zeros((len(rows), len(rows)))
        cdef Py_ssize_t k, p
        cdef Line line
        for k in range(len(rows)):
            self.nodes[rows[k]].slot = k
        for k in range(len(rows)):
            self.settle(rows[k])
            dense[k, k], line = self.nodes[rows[k]].diagonal, self.nodes[rows[k]].line
            for p in range(line.length):
                if not self.nodes[line.entries[p].index].done:
                    dense[k, self.nodes[line.entries[p].index].slot] = line.entries[p].value
        return np.asarray(rows), np.asarray(dense)

    cdef void enqueue(self, int i, int key) noexcept nogil:
        self.nodes[i].key, self.nodes[i].before, self.nodes[i].after = key, NONE, self.head[key]
        if self.head[key] != NONE:
            self.nodes[self.head[key]].before = i
        self.head[key], self.lowest = i, min(self.lowest, key)

    cdef void dequeue(self, int i) noexcept nogil:
        cdef Node* node = &self.nodes[i]
        if node.before == NONE:
            self.head[node.key] = node.after
        else:
            self.nodes[node.before].after = node.after
        if node.after != NONE:
            self.nodes[node.after].before = node.before

    cdef Pivot choose(self) noexcept nogil:
        cdef Pivot pivot
        cdef int i
        while True:
            while self.head[self.lowest] == NONE:
                self.lowest += 1
            i = self.head[self.lowest]
            pivot = self.best_pivot(i)
            if pivot.degree <= self.lowest:
                return pivot if pivot.first != NONE else self.safest_pivot()
            self.dequeue(i)
            self.enqueue(i, pivot.degree)

    cdef Pivot safest_pivot(self) noexcept nogil:
        """For when every row has been put off: the row with the largest entry of all, or its partner, has a pivot."""
        cdef Pivot pivot
        cdef int i = self.head[self.size]
        while i != NONE:
            pivot = self.best_pivot(i)
            if pivot.first != NONE:
                return pivot
            i = self.nodes[i].after
        # Only NaN gets here. It passes into the factors, where the caller sees it.
        return Pivot(self.head[self.size], NONE, self.size)

    cdef Pivot best_pivot(self, int i) noexcept nogil:
        """The stable pivot of least degree that includes row i. If there is none, the degree is `size`."""
        cdef Node* node = &self.nodes[i]
        cdef Node* other
        cdef Pivot best = Pivot(NONE, NONE, self.size)
        cdef Py_ssize_t p, degree
        cdef Entry entry
        self.settle(i)
        if self.is_empty(i):
            return Pivot(i, NONE, 0)
        if fabs(node.diagonal) >= THRESHOLD * node.largest:
            return Pivot(i, NONE, <int>min(node.line.length, self.size - 1))
        for p in range(node.line.length):
            entry = node.line.entries[p]
            other = &self.nodes[entry.index]
            degree = node.line.length + other.line.length - 2
            if node.diagonal == 0.0:
                # The other row's neighbours then do not fill in among themselves.
                degree = <Py_ssize_t>sqrt(max((node.line.length - 1) * <double>degree, 0.0))
            degree = max(min(degree, self.size - 1), 0)
            if degree < best.degree and not other.done and is_stable(node, other, entry.value):
                best = Pivot(i, entry.index, <int>degree)
        return best

    cdef bint is_empty(self, int i) noexcept nogil:
        return max(self.nodes[i].largest, fabs(self.nodes[i].diagonal)) <= self.tiny

    cdef int eliminate(self, Pivot pivot) except -1 nogil:
        """Record the pivot P = [a b; b c] and its multipliers, and update every row that meets it."""
        cdef bint pair = pivot.second != NONE
        cdef double a = self.nodes[pivot.first].diagonal, b = 0.0, c = 0.0, determinant
        cdef double[3] inverse = [0.0, 0.0, 0.0]
        cdef int k
        self.width = 0
        if pair:
            self.settle(pivot.second)
        self.retire(pivot.first)
        if pair:
            self.retire(pivot.second)
            b, c = self.gather(pivot.first, pivot.second, False), self.nodes[pivot.second].diagonal
            self.gather(pivot.second, pivot.first, True)
            determinant = a * c - b * b
            inverse[0], inverse[1], inverse[2] = c / determinant, -b / determinant, a / determinant
        else:
            self.gather(pivot.first, NONE, False)
            inverse[0] = 0.0 if self.is_empty(pivot.first) else 1.0 / a
        self.record(pivot.first, a, b, inverse[0], inverse[1])
        if pair:
            self.record(pivot.second, c, 0.0, inverse[1], inverse[2])
        for k in range(self.width):
            self.update(self.front[k], inverse)
        for k in range(self.width):
            self.nodes[self.front[k].index].slot = NONE
        return 0

    cdef void retire(self, int i) noexcept nogil:
        self.dequeue(i)
        self.nodes[i].done = True

    cdef double gather(self, int i, int partner, bint second) noexcept nogil:
        """Move row i into one column of the front. Returns its entry in the partner's column."""
        cdef Line* line = &self.nodes[i].line
        cdef Node* node
        cdef Entry entry
        cdef double coupling = 0.0
        cdef Py_ssize_t p
        for p in range(line.length):
            entry = line.entries[p]
            node = &self.nodes[entry.index]
            if entry.index == partner:
                coupling = entry.value
            if node.done:
                continue
            if node.slot == NONE:
                node.slot = self.width
                self.front[self.width] = Touched(entry.index, NONE, 0.0, 0.0)
                self.width += 1
            if second:
                self.front[node.slot].second = entry.value
            else:
                self.front[node.slot].first = entry.value
        free(line.entries)
        line[0] = Line(NULL, 0, 0)
        return coupling

    cdef int record(self, int i, double diagonal, double coupling, double of_first, double of_second) except -1 nogil:
        """Add a column to D and to L; the latter is the front times a column of P⁻¹."""
        cdef double multiplier
        cdef int k
        for k in range(self.width):
            multiplier = of_first * self.front[k].first + of_second * self.front[k].second
            if multiplier != 0.0:
                append(&self.multipliers, self.front[k].index, multiplier)
        self.order[self.count], self.diagonal[self.count], self.coupling[self.count] = i, diagonal, coupling
        self.count += 1
        self.start[self.count] = self.multipliers.length
        return 0

    cdef int update(self, Touched row, const double* inverse) except -1 nogil:
        """Subtract this row of front·P⁻¹·frontᵀ, and queue the row anew."""
        cdef Node* node = &self.nodes[row.index]
        cdef double f = inverse[0] * row.first + inverse[1] * row.second
        cdef double g = inverse[1] * row.first + inverse[2] * row.second
        cdef Py_ssize_t degree
        node.diagonal -= f * row.first + g * row.second
        self.front[node.slot].seen_by = row.index
        if not node.pending:
            node.settled = node.line.length
        # A pass over a dense row for each of its entries would take quadratic time.
        if LONG_ROW * max(self.width, <int>LONG_ROW) < node.settled - 2 * node.pending and (
            node.line.length < 2 * node.settled
        ):
            node.largest += self.append_fill(row.index, f, g)
            node.pending += 1
            degree = node.settled - 2 * node.pending
        else:
            self.settle(row.index)
            self.subtract_in_place(row.index, f, g)
            node.largest = max(node.largest, self.append_fill(row.index, f, g))
            degree = node.line.length
        self.dequeue(row.index)
        self.enqueue(row.index, <int>min(degree, self.size - 1))
        return 0

    cdef void subtract_in_place(self, int i, double f, double g) noexcept nogil:
        """Update the entries that row i has in the front's columns, and drop those in the pivot's."""
        cdef Node* node = &self.nodes[i]
        cdef Entry* entries = node.line.entries
        cdef double largest = 0.0
        cdef Touched* other
        cdef Entry entry
        cdef Py_ssize_t p, kept = 0
        for p in range(node.line.length):
            entry = entries[p]
            if self.nodes[entry.index].slot != NONE:
                other = &self.front[self.nodes[entry.index].slot]
                entry.value -= f * other.first + g * other.second
                other.seen_by = i
            elif self.nodes[entry.index].done:
                continue
            entries[kept], largest = entry, max(largest, fabs(entry.value))
            kept += 1
        node.line.length, node.largest = kept, largest

    cdef double append_fill(self, int i, double f, double g) except -1.0 nogil:
        """Append the rest of the update to row i, and return its largest magnitude."""
        cdef double largest = 0.0, fill
        cdef int k
        for k in range(self.width):
            if self.front[k].seen_by != i:
                fill = -(f * self.front[k].first + g * self.front[k].second)
                if fill != 0.0:
                    append(&self.nodes[i].line, self.front[k].index, fill)
                    largest = max(largest, fabs(fill))
        return largest

    cdef void settle(self, int i) noexcept nogil:
        """Sum the pending updates into row i, and drop the columns that are done."""
        cdef Node* node = &self.nodes[i]
        cdef Entry* entries = node.line.entries
        cdef Py_ssize_t p, kept = 0
        if not node.pending:
            return
        for p in range(node.line.length):
            if self.place[entries[p].index] != NONE:
                entries[self.place[entries[p].index]].value += entries[p].value
            elif not self.nodes[entries[p].index].done:
                entries[kept] = entries[p]
                self.place[entries[kept].index] = <int>kept
                kept += 1
        node.line.length, node.largest, node.pending = kept, 0.0, 0
        for p in range(kept):
            self.place[entries[p].index], node.largest = NONE, max(node.largest, fabs(entries[p].value))


cdef inline bint is_stable(const Node* one, const Node* other, double coupling) noexcept nogil:
    """Whether |P⁻¹| times the largest entries of the two rows stays within the bound on multipliers."""
    cdef double a = fabs(one.diagonal), b = fabs(coupling), c = fabs(other.diagonal)
    cdef double room = fabs(one.diagonal * other.diagonal - b * b) / THRESHOLD
    return 0.0 < room >= max(c * one.largest + b * other.largest, b * one.largest + a * other.largest)
