"""A sparse matrix that can be edited by rows and by columns.

Each entry is held twice, in its row and in its column, and each copy knows the place of the other. Lines are unordered,
so an entry leaves in constant time however long its lines are: the last of each takes its place.
"""

cimport cython
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ...runtime._allocate cimport reallocate
from ...linalg._sparse cimport Csc

import numpy as np

# Operations between two looks at the clock: well under a millisecond.
cdef long long POLL_INTERVAL = 50_000
# Scattering a target row beats searching it for each entry of the source unless it is this many times longer.
cdef int SCATTER_RATIO = 8
# A copy of this many nonzeros is likely to set the peak memory of the run.
cdef int LARGE = 2_000_000

cdef extern from *:
    """
    #if defined(__GLIBC__)
    #include <malloc.h>
    #define IPMSOLVE_TRIM_HEAP() ((void)malloc_trim(0))
    #else
    #define IPMSOLVE_TRIM_HEAP() ((void)0)
    #endif
    """
    # glibc keeps what was freed in the middle of its heap, as by a reader, and a large block cannot use that.
    void trim_heap "IPMSOLVE_TRIM_HEAP"() noexcept


@cython.no_gc
cdef class Matrix:
    """A copy of `a` without its zeros, and a count of the operations spent on it."""

    def __init__(self, Csc a, Deadline deadline):
        cdef Py_ssize_t lines = <Py_ssize_t>a.rows + a.columns
        self.deadline, self.blocks = deadline, []
        if a.nonzeros >= LARGE:
            trim_heap()
        self.rows = <Line*>memset(self.allocate(lines, sizeof(Line)), 0, lines * sizeof(Line))
        self.columns = self.rows + a.rows
        self.m, self.n = a.rows, a.columns
        cdef Entry* pool = <Entry*>self.allocate(2 * <Py_ssize_t>a.nonzeros, sizeof(Entry))
        self.overlap = <Overlap*>self.allocate(self.n, sizeof(Overlap))
        self.scattered = <int*>memset(self.allocate(self.n, sizeof(int)), -1, self.n * sizeof(int))
        with nogil:
            load(self, a, pool)

    def __dealloc__(self):
        free_lines(self.rows, self.m)
        free_lines(self.columns, self.n)

    cdef void* allocate(self, Py_ssize_t count, size_t item_size) except NULL:
        """Memory that lasts as long as the matrix. NumPy asks for huge pages, which are far cheaper to touch."""
        self.blocks.append(np.empty(count * item_size // sizeof(double) + 1))
        return start_of(self.blocks[len(self.blocks) - 1])

    cdef void* scratch(self, Py_ssize_t count, size_t item_size) except NULL:
        """Memory that lasts until the next call. All sweeps use the same pages, so only the first pays for them."""
        cdef Py_ssize_t size = count * item_size // sizeof(double) + 1
        if size > self.spare_size:
            self.spare, self.spare_size = None, 0
            self.spare = np.empty(size)
            self.spare_start, self.spare_size = <char*>start_of(self.spare), size
        return self.spare_start

    cdef int poll(self) except -1 nogil:
        self.next_poll = self.work + POLL_INTERVAL
        return self.deadline.poll()

    cdef int find(self, int i, int j) noexcept nogil:
        """The place of entry (i, j) in column j, or -1. Searches the shorter of its two lines."""
        cdef Line* row = &self.rows[i]
        cdef Line* column = &self.columns[j]
        cdef int p
        self.work += min(row.count, column.count)
        if row.count < column.count:
            for p in range(row.count):
                if row.entry[p].index == j:
                    return row.entry[p].twin
        else:
            for p in range(column.count):
                if column.entry[p].index == i:
                    return p
        return -1

    cdef int match(self, int target, int source) except -1 nogil:
        """Set overlap[p] to what row `target` holds in the column of entry p of row `source`."""
        cdef Line* into = &self.rows[target]
        cdef Line* row = &self.rows[source]
        cdef bint scatter = into.count // SCATTER_RATIO <= row.count
        cdef int p, j, place
        if scatter:
            for p in range(into.count):
                self.scattered[into.entry[p].index] = p
        for p in range(row.count):
            j = row.entry[p].index
            if scatter:
                place = self.scattered[j]
                self.overlap[p].place = into.entry[place].twin if place >= 0 else -1
                self.overlap[p].value = into.entry[place].value if place >= 0 else 0.0
            else:
                place = self.overlap[p].place = self.find(target, j)
                self.overlap[p].value = self.columns[j].entry[place].value if place >= 0 else 0.0
        if scatter:
            for p in range(into.count):
                self.scattered[into.entry[p].index] = -1
        return spend(self, row.count + (into.count if scatter else 0))

    cdef int add_matched(self, int target, int source, double factor) except -1 nogil:
        """Row `target` += factor * row `source`, straight after `match(target, source)`."""
        cdef Line* row = &self.rows[source]
        cdef Entry* entry
        cdef double value
        cdef int p, j, place
        for p in range(row.count):
            j, place = row.entry[p].index, self.overlap[p].place
            value = add_or_cancel(self.overlap[p].value, factor * row.entry[p].value)
            if place < 0:
                if value != 0.0:
                    insert(self, target, j, value)
                continue
            entry = &self.columns[j].entry[place]
            if value != 0.0:
                entry.value = self.rows[target].entry[entry.twin].value = value
            else:
                self.unlink_entry(target, entry.twin)
        return spend(self, row.count)

    cdef int link(self, int i, int j, double value) except -1 nogil:
        """Add an entry where there is none."""
        return insert(self, i, j, value)

    cdef void move_last(self, int i, int place) noexcept nogil:
        """Make an entry the last of row i."""
        cdef Line* row = &self.rows[i]
        cdef Entry entry = row.entry[place]
        take_out(row, place, self.columns)
        row.entry[row.count] = entry
        self.columns[entry.index].entry[entry.twin].twin = row.count
        row.count += 1

    cdef void unlink_entry(self, int i, int place) noexcept nogil:
        cdef Entry entry = self.rows[i].entry[place]
        take_out(&self.rows[i], place, self.columns)
        take_out(&self.columns[entry.index], entry.twin, self.rows)
        self.nonzeros -= 1

    cdef void unlink_row(self, int i) noexcept nogil:
        self.nonzeros -= self.rows[i].count
        unlink(&self.rows[i], self.columns, self.rows)

    cdef void unlink_column(self, int j) noexcept nogil:
        self.nonzeros -= self.columns[j].count
        unlink(&self.columns[j], self.rows, self.columns)

    cdef int renumber(self) except -1:
        """Close the gaps that removed lines have left, keeping the order of the others."""
        cdef int* row_place = <int*>self.scratch(<Py_ssize_t>self.m + self.n, sizeof(int))
        cdef int* column_place = row_place + self.m
        with nogil:
            self.m = close_gaps(self.rows, self.m, row_place)
            self.n = close_gaps(self.columns, self.n, column_place)
            rename(self.rows, self.m, column_place)
            rename(self.columns, self.n, row_place)
        return spend(self, self.nonzeros)


cdef void* start_of(double[::1] block) noexcept:
    return &block[0]


cdef int close_gaps(Line* lines, int count, int* place) noexcept nogil:
    cdef int k, left = 0
    for k in range(count):
        place[k], lines[left] = left, lines[k]
        left += not lines[left].removed
    return left


cdef void rename(Line* lines, int count, const int* place) noexcept nogil:
    cdef int k, p
    for k in range(count):
        for p in range(lines[k].count):
            lines[k].entry[p].index = place[lines[k].entry[p].index]


cdef void free_lines(Line* lines, int count) noexcept:
    cdef int k
    for k in range(count):
        if lines[k].moved:
            free(lines[k].entry)


cdef int load(Matrix matrix, Csc a, Entry* unused) except -1 nogil:
    cdef Line* row
    cdef int i, j, p, count
    for p in range(a.nonzeros):
        matrix.rows[a.index[p]].capacity += 1
    for i in range(matrix.m):
        matrix.rows[i].entry = unused
        unused += matrix.rows[i].capacity
    for j in range(matrix.n):
        count = 0
        for p in range(a.start[j], a.start[j + 1]):
            if a.value[p] != 0.0:
                row = &matrix.rows[a.index[p]]
                row.entry[row.count] = Entry(j, count, a.value[p])
                unused[count] = Entry(a.index[p], row.count, a.value[p])
                row.count += 1
                count += 1
        matrix.columns[j] = Line(unused, count, count, False, False, False)
        matrix.nonzeros += count
        unused += count
        spend(matrix, count)
    return 0


cdef inline int insert(Matrix matrix, int i, int j, double value) except -1 nogil:
    cdef Line* row = &matrix.rows[i]
    cdef Line* column = &matrix.columns[j]
    if row.count == row.capacity:
        grow(row)
    if column.count == column.capacity:
        grow(column)
    row.entry[row.count] = Entry(j, column.count, value)
    column.entry[column.count] = Entry(i, row.count, value)
    row.count += 1
    column.count += 1
    matrix.nonzeros += 1
    return 0


cdef int grow(Line* line) except -1 nogil:
    cdef int capacity = line.capacity + line.capacity // 2 + 2
    cdef Entry* block = <Entry*>reallocate(line.entry if line.moved else NULL, capacity, sizeof(Entry))
    if line.count and not line.moved:
        memcpy(block, line.entry, line.count * sizeof(Entry))
    line.entry, line.capacity, line.moved = block, capacity, True
    return 0


cdef inline void take_out(Line* line, int place, Line* crossing) noexcept nogil:
    """Remove one copy of an entry. `crossing` are the lines that hold the twins of this line's entries."""
    line.count -= 1
    if place < line.count:
        line.entry[place] = line.entry[line.count]
        crossing[line.entry[place].index].entry[line.entry[place].twin].twin = place


cdef void unlink(Line* line, Line* crossing, Line* parallel) noexcept nogil:
    cdef int p
    for p in range(line.count):
        take_out(&crossing[line.entry[p].index], line.entry[p].twin, parallel)
    if line.moved:
        free(line.entry)
    line.entry, line.count, line.capacity, line.moved, line.removed = NULL, 0, 0, False, True
