"""Colour refinement: the coarsest classes of rows and of columns in which all members see the other classes alike.

Rows start in classes by their sides, and columns by their cost and bounds. Lines that have moved to a new class then
tell the lines that they cross, whose classes split by what they were told, until nothing moves. What a line was told is
kept as a sum of hashes, so the result is a proposal, which `_quotient` checks.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset

from ._colours cimport column_code, mixed, row_code, total_weight, weight
from ..state._matrix cimport Entry, Line, spend
from ..state._workspace cimport Workspace

import numpy as np

# The search is given up after this many operations per unit of weight. Real models need under 10.
cdef long long WORK_PER_WEIGHT = 30


def find_classes(Workspace w, double most_left):
    """The classes of the rows and of the columns, or None if they weigh more than this share of the problem.

    No line may be removed or empty. Classes are numbered in the order of their first lines.
    """
    cdef Partition rows = Partition(w.m), columns = Partition(w.n), teller = rows, told = columns
    cdef long long most_weight = <long long>(most_left * total_weight(w))
    cdef long long most_work = w.work + WORK_PER_WEIGHT * total_weight(w)
    cdef int k
    rows.lines, columns.lines = w.rows, w.columns
    for k in range(w.m):
        rows.touch(k, row_code(w, k))
    for k in range(w.n):
        columns.touch(k, column_code(w, k))
    rows.split()
    rows.move_all()
    rows.tell(w, columns)
    columns.split()
    columns.move_all()
    while told.moves:
        if rows.weight + columns.weight > most_weight or w.work > most_work:
            return None
        teller, told = told, teller
        with nogil:
            teller.tell(w, told)
            told.split()
    return rows.numbered(), columns.numbered()


@cython.final
cdef class Partition:
    """The classes of the rows, or of the columns. All begin in class 0."""

    cdef const Line* lines
    cdef int count, classes, touches, moves
    cdef long long weight
    cdef int[::1] class_of, size  # by line, by class
    cdef int[::1] touched, moved  # lists of the lines that were told something, and that have yet to tell
    cdef uint64_t[::1] code  # by line: its class and what it was told; 0 unless it is touched
    # A part is a set of touched lines with one code, and is named by the first of them.
    cdef int[::1] part_of, part_size, part_class  # by line, by part, by part
    cdef int[::1] largest_part  # by class; -1 between splits
    cdef int[::1] table

    def __init__(self, int count):
        self.count, self.classes = count, 1
        self.class_of, self.size, self.touched, self.moved = np.zeros((4, count), np.int32)
        self.part_of, self.part_size, self.part_class, self.largest_part = np.full((4, count), -1, np.int32)
        self.code, self.table = np.zeros(count, np.uint64), np.empty(4 * <Py_ssize_t>count, np.int32)
        self.size[0] = count

    cdef inline void touch(self, int k, uint64_t news) noexcept nogil:
        """Codes stay odd, so none returns to 0."""
        if not self.code[k]:
            self.code[k] = mixed(self.class_of[k], 1.0) | 1
            self.touched[self.touches] = k
            self.touches += 1
        self.code[k] += 2 * news

    cdef void move_all(self) noexcept nogil:
        cdef int k
        for k in range(self.count):
            self.moved[k] = k
        self.moves = self.count

    cdef int tell(self, Workspace w, Partition other) except -1 nogil:
        cdef const Line* line
        cdef const Entry* entry
        cdef int k, p, own
        for k in range(self.moves):
            line, own = &self.lines[self.moved[k]], self.class_of[self.moved[k]]
            for p in range(line.count):
                entry = &line.entry[p]
                if other.size[other.class_of[entry.index]] > 1:
                    other.touch(entry.index, mixed(own, entry.value))
            spend(w, weight(line))
        self.moves = 0
        return 0

    cdef void split(self) noexcept nogil:
        """Give each part a new class. Untouched lines keep the old one; if there are none, its largest part does."""
        cdef int t, k, old, best
        self.find_parts()
        for t in range(self.touches):
            k = self.touched[t]
            old = self.class_of[k]
            best = self.largest_part[old]
            if self.part_of[k] == k and not self.size[old] and (best < 0 or self.part_size[k] > self.part_size[best]):
                self.largest_part[old] = k
        for t in range(self.touches):
            k = self.touched[t]
            old, self.code[k] = self.class_of[k], 0
            if self.part_of[k] == k:
                if self.largest_part[old] == k:
                    self.part_class[k], self.largest_part[old] = old, -1
                else:
                    self.part_class[k] = self.classes
                    self.classes += 1
                    self.weight += weight(&self.lines[k])
                self.size[self.part_class[k]] = self.part_size[k]
            self.class_of[k] = self.part_class[self.part_of[k]]
            if self.class_of[k] != old:
                self.moved[self.moves] = k
                self.moves += 1
        self.touches = 0

    cdef void find_parts(self) noexcept nogil:
        """Group the touched lines by their codes, and take them out of the sizes of their classes."""
        cdef Py_ssize_t slot, slots = 1
        cdef int t, k, first
        while slots < 2 * <Py_ssize_t>self.touches:
            slots *= 2
        memset(&self.table[0], -1, slots * sizeof(int))
        for t in range(self.touches):
            k = self.touched[t]
            slot = self.code[k] >> 1 & (slots - 1)
            while (first := self.table[slot]) >= 0 and (
                self.code[first] != self.code[k] or self.class_of[first] != self.class_of[k]
            ):
                slot = (slot + 1) & (slots - 1)
            if first < 0:
                first = self.table[slot] = k
                self.part_size[k] = 0
            self.part_of[k] = first
            self.part_size[first] += 1
            self.size[self.class_of[k]] -= 1

    cdef numbered(self):
        """The folded problem then keeps the order, and so the locality, of the given one."""
        numbers = np.empty(self.count, np.int32)
        cdef int[::1] number = numbers, renamed = np.full(self.classes, -1, np.int32)
        cdef int k, seen = 0
        for k in range(self.count):
            if renamed[self.class_of[k]] < 0:
                renamed[self.class_of[k]] = seen
                seen += 1
            number[k] = renamed[self.class_of[k]]
        return numbers
