"""Sparse Gaussian elimination: singletons, then Markowitz's rule with threshold pivoting, then a dense finish.

No multiplier exceeds 1/threshold. A column that has next to nothing left gets no pivot, which reveals the rank.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free
from libc.string cimport memset

import numpy as np

from ...runtime._deadline cimport Deadline
from ...runtime._allocate cimport reallocate
from ._dense_core cimport PANEL, cell, factor_panel
from ._storage cimport Lines, append, length, put, take
from .._sparse cimport Csc

from ...errors import WorkLimitReached
from ...runtime.blas_buffers import require_blas_buffers
from ...runtime.memory import require

# An entry that cancels to less than this share of its column's largest original entry is removed.
cdef double CANCELLED = 1e-15
# BLAS takes over when this share of the active submatrix is filled, unless it has fewer than DENSE_COLUMNS columns.
cdef double DENSE_SHARE = 0.2
# Stands for the largest active entry of a column that has not been pruned yet.
cdef double UNKNOWN = -1.0

cdef enum:
    DENSE_COLUMNS = 32
    POLL_STEPS = 16  # pivots between readings of the clock
    SEARCHED_LINES = 4  # rows and columns that offer a pivot before the best is taken
    # Costs, in multiply-adds of a sparse solve: of setting up a row or an entry, of updating an entry, and how many
    # of BLAS's multiply-adds go for one.
    SETUP_WORK = 50
    UPDATE_WORK = 8
    DENSE_SPEEDUP = 16
    # Free memory is looked up whenever the entries have doubled, from this many on. Each is stored in up to four pools.
    FEW_ENTRIES = 1_000_000
    ENTRY_BYTES = 48


cdef struct Candidate:
    int row, column
    double cost


@cython.final
cdef class Buckets:
    """Items 0 to size-1 in circular lists, one for each count. Node size + count heads the list of that count."""

    def __init__(self, int size):
        self.size = size
        self.following, self.preceding = np.empty((2, 2 * size + 1), np.int32)

    cdef void clear(self) noexcept nogil:
        cdef int node
        for node in range(2 * self.size + 1):
            self.following[node] = self.preceding[node] = node

    cdef void insert(self, int item, int count) noexcept nogil:
        """Put the item first in the list of `count`, taking it out of any other."""
        cdef int head = self.size + count
        self.remove(item)
        self.following[item], self.preceding[item] = self.following[head], head
        self.preceding[self.following[head]] = item
        self.following[head] = item

    cdef void remove(self, int item) noexcept nogil:
        self.following[self.preceding[item]] = self.following[item]
        self.preceding[self.following[item]] = self.preceding[item]
        self.following[item] = self.preceding[item] = item

    cdef int first(self, int count) noexcept nogil:
        """The first item with this count; `size` or more marks the end of a list."""
        return self.following[self.size + count]


@cython.final
cdef class Elimination:
    """Workspace and result for matrices of one size."""

    def __init__(self, int size, Deadline deadline):
        self.size, self.deadline, self.most_work = size, deadline, INFINITY
        self.row_of, self.column_of, self.step_of_row, self.step_of_column = np.zeros((4, size), np.int32)
        self.counts, self.queue, self.seen = np.zeros((3, size), np.int32)
        self.pivot, self.largest, self.original_largest, self.least_pivot, self.multiplier = np.zeros((5, size))
        self.lower, self.upper, self.columns, self.rows = Lines(size), Lines(size), Lines(size), Lines(size)
        self.columns_by_count, self.rows_by_count = Buckets(size), Buckets(size)

    def __dealloc__(self):
        free(self.core.value)

    cdef int run(self, Csc a, const int* chosen, double threshold, double dependence) except -1 nogil:
        """Eliminate in the matrix whose column j is column chosen[j] of `a`.

        No pivot is as small as `dependence` times its column's largest original entry. `a` may have fewer rows than
        `size`, and chosen columns may be empty, which lets a rectangular matrix reveal its rank.
        """
        self.threshold = threshold
        load(self, a, chosen, dependence)
        pivot_column_singletons(self)
        pivot_row_singletons(self)
        if self.rank < self.size:
            keep_kernel(self)
            eliminate_kernel(self)
        return 0


cdef int load(Elimination self, Csc a, const int* chosen, double dependence) except -1 nogil:
    cdef int j, p
    cdef double largest
    self.rank = self.core.first = self.core.size = 0
    self.lower.clear()
    self.upper.clear()
    self.columns.clear()
    for j in range(self.size):
        self.step_of_row[j] = self.step_of_column[j] = -1
        self.columns.open(j, a.start[chosen[j] + 1] - a.start[chosen[j]])
        largest = 0.0
        for p in range(a.start[chosen[j]], a.start[chosen[j] + 1]):
            if a.value[p] != 0.0:
                put(self.columns, j, a.index[p], a.value[p])
                largest = max(largest, fabs(a.value[p]))
        self.original_largest[j], self.least_pivot[j], self.largest[j] = largest, dependence * largest, UNKNOWN
    self.rows.transpose(self.columns, self.size)
    self.work = SETUP_WORK * (<double>self.size + self.columns.used)
    return 0


cdef inline int begin_step(Elimination self, int i, int j, double pivot, int below, int beside) except -1 nogil:
    """Record a pivot, with room for the entries below and beside it, and return the number of its step."""
    cdef int k = self.rank
    self.row_of[k], self.column_of[k], self.pivot[k] = i, j, pivot
    self.step_of_row[i] = self.step_of_column[j] = k
    self.lower.open(k, below)
    self.upper.open(k, beside)
    self.rank += 1
    return k


cdef inline int queue_singletons(Elimination self, Lines lines, const int* step_of_line) noexcept nogil:
    """Count the entries of each line without a pivot, and queue those with one. Returns the length of the queue."""
    cdef int line, queued = 0
    for line in range(self.size):
        self.counts[line] = length(lines, line)
        if self.counts[line] == 1 and step_of_line[line] < 0:
            self.queue[queued] = line
            queued += 1
    return queued


cdef inline int first_active(Lines lines, int line, const int* step_of_index) noexcept nogil:
    cdef int p = lines.span[line].start
    while step_of_index[lines.index[p]] >= 0:
        p += 1
    return p


cdef int pivot_column_singletons(Elimination self) except -1 nogil:
    """These need no arithmetic and put nothing in L."""
    cdef int done = 0, queued = queue_singletons(self, self.columns, &self.step_of_column[0]), i, j, k, p, other
    while done < queued:
        j = self.queue[done]
        done += 1
        if self.counts[j] == 0:
            continue
        p = first_active(self.columns, j, &self.step_of_row[0])
        if fabs(self.columns.value[p]) <= self.least_pivot[j]:
            continue
        i = self.columns.index[p]
        k = begin_step(self, i, j, self.columns.value[p], 0, length(self.rows, i) - 1)
        for p in range(self.rows.span[i].start, self.rows.span[i].end):
            other = self.rows.index[p]
            if other != j:
                put(self.upper, k, other, self.rows.value[p])
                self.counts[other] -= 1
                if self.counts[other] == 1:
                    self.queue[queued] = other
                    queued += 1
    return 0


cdef int pivot_row_singletons(Elimination self) except -1 nogil:
    """These cause no fill. A row still active has no entry in a column singleton, so its length is its count."""
    cdef int done = 0, queued = queue_singletons(self, self.rows, &self.step_of_row[0]), i, j, k, p, other
    cdef double pivot
    while done < queued:
        i = self.queue[done]
        done += 1
        if self.counts[i] == 0:
            continue
        p = first_active(self.rows, i, &self.step_of_column[0])
        j, pivot = self.rows.index[p], self.rows.value[p]
        # These pivots change no other column. Pruning a long one for each row that it fails would take quadratic time.
        if self.largest[j] == UNKNOWN:
            prune_column(self, j)
        if not acceptable(self, j, pivot):
            continue
        k = begin_step(self, i, j, pivot, length(self.columns, j) - 1, 0)
        for p in range(self.columns.span[j].start, self.columns.span[j].end):
            other = self.columns.index[p]
            if other != i:
                put(self.lower, k, other, self.columns.value[p] / pivot)
                self.counts[other] -= 1
                if self.counts[other] == 1:
                    self.queue[queued] = other
                    queued += 1
    return 0


cdef inline bint acceptable(Elimination self, int j, double entry) noexcept nogil:
    return fabs(entry) >= self.threshold * self.largest[j] and not exhausted(self, j)


cdef inline bint exhausted(Elimination self, int j) noexcept nogil:
    return not self.largest[j] > self.least_pivot[j]


cdef void prune_column(Elimination self, int j) noexcept nogil:
    """Remove the entries in rows that have a pivot, and find the largest of the others."""
    cdef int p, end = self.columns.span[j].end
    self.columns.span[j].end = self.columns.span[j].start
    self.largest[j] = 0.0
    for p in range(self.columns.span[j].start, end):
        if self.step_of_row[self.columns.index[p]] < 0:
            self.largest[j] = max(self.largest[j], fabs(self.columns.value[p]))
            put(self.columns, j, self.columns.index[p], self.columns.value[p])


cdef int keep_kernel(Elimination self) except -1 nogil:
    """Reduce the active submatrix to what the singletons have left, and sort its lines by their counts."""
    cdef int line
    self.columns_by_count.clear()
    self.rows_by_count.clear()
    for line in range(self.size):
        self.multiplier[line] = 0.0
        if self.step_of_column[line] < 0:
            prune_column(self, line)
        else:
            self.columns.span[line].end = self.columns.span[line].start
    self.rows.transpose(self.columns, self.size)
    self.active_columns, self.active_entries, self.empty_rows = self.size - self.rank, self.rows.used, 0
    for line in range(self.size):
        if self.step_of_row[line] < 0:
            file_row(self, line)
    for line in range(self.size):
        if self.step_of_column[line] < 0:
            file_column(self, line)
    return 0


cdef inline void file_row(Elimination self, int i) noexcept nogil:
    """List a changed row under its count. An empty row can gain no entry, so it is counted once."""
    self.rows_by_count.insert(i, length(self.rows, i))
    self.empty_rows += length(self.rows, i) == 0


cdef void file_column(Elimination self, int j) noexcept nogil:
    """List a changed column under its count, or give it up as dependent."""
    cdef int p, i
    if not exhausted(self, j):
        self.columns_by_count.insert(j, length(self.columns, j))
        return
    for p in range(self.columns.span[j].start, self.columns.span[j].end):
        i = self.columns.index[p]
        take(self.rows, i, j)
        if self.multiplier[i] == 0.0:  # otherwise the step under way files it
            file_row(self, i)
    retire_column(self, j)


cdef inline void retire_column(Elimination self, int j) noexcept nogil:
    self.columns_by_count.remove(j)
    self.active_columns -= 1
    self.active_entries -= length(self.columns, j)
    self.columns.span[j].end = self.columns.span[j].start


cdef int eliminate_kernel(Elimination self) except -1 nogil:
    cdef Candidate best
    cdef double entries, granted = FEW_ENTRIES
    while self.active_columns:
        if self.rank % POLL_STEPS == 0:
            self.deadline.poll()
            afford(self, 0.0)
            entries = <double>self.columns.used + self.lower.used + self.upper.used
            if entries > granted:
                granted = 2 * entries
                find_room(ENTRY_BYTES * entries)
        if (
            self.active_columns >= DENSE_COLUMNS
            and self.active_entries >= DENSE_SHARE * self.active_columns * (self.size - self.rank - self.empty_rows)
        ):
            return finish_dense(self)
        best = search(self)
        eliminate(self, best.row, best.column)
    return 0


cdef inline int afford(Elimination self, double more) except -1 nogil:
    if self.work + more > self.most_work:
        with gil:
            raise WorkLimitReached("the LU factors of the basis fill in")
    return 0


cdef int find_room(double size) except -1 with gil:
    require(int(size), "the LU factors of the basis")
    return 0


cdef Candidate search(Elimination self) noexcept nogil:
    """An acceptable pivot with a small product (entries beside it)·(entries below it), from the shortest lines."""
    cdef Candidate best = Candidate(-1, -1, INFINITY)
    cdef int count, line, following, searched = 0
    for count in range(1, self.size + 1):
        line = self.columns_by_count.first(count)
        while line < self.size:
            search_column(self, line, &best)
            searched += 1
            if searched >= SEARCHED_LINES or best.cost <= (count - 1.0) * (count - 1.0):
                return best
            line = self.columns_by_count.following[line]
        line = self.rows_by_count.first(count)
        while line < self.size:
            following = self.rows_by_count.following[line]
            if search_row(self, line, &best):
                searched += 1
                if searched >= SEARCHED_LINES or best.cost <= count * (count - 1.0):
                    return best
            elif best.row < 0:
                # It has no acceptable entry. Searching it at every step until it changes would take quadratic time.
                self.rows_by_count.remove(line)
            line = following
        if best.cost <= <double>count * count:
            break
    return best


cdef inline void search_column(Elimination self, int j, Candidate* best) noexcept nogil:
    cdef int p, i
    cdef double cost, below = length(self.columns, j) - 1, least = self.threshold * self.largest[j]
    for p in range(self.columns.span[j].start, self.columns.span[j].end):
        i = self.columns.index[p]
        cost = below * (length(self.rows, i) - 1)
        if cost < best.cost and fabs(self.columns.value[p]) >= least:
            best[0] = Candidate(i, j, cost)


cdef inline bint search_row(Elimination self, int i, Candidate* best) noexcept nogil:
    """Returns whether there is a candidate now."""
    cdef int p, q, j
    cdef double cost, beside = length(self.rows, i) - 1
    for p in range(self.rows.span[i].start, self.rows.span[i].end):
        j = self.rows.index[p]
        cost = beside * (length(self.columns, j) - 1)
        if cost < best.cost:
            q = self.columns.span[j].start
            while self.columns.index[q] != i:
                q += 1
            if acceptable(self, j, self.columns.value[q]):
                best[0] = Candidate(i, j, cost)
    return best.row >= 0


cdef int eliminate(Elimination self, int row, int column) except -1 nogil:
    cdef double pivot = take(self.columns, column, row)
    cdef int k, p, i, j
    take(self.rows, row, column)
    k = begin_step(self, row, column, pivot, length(self.columns, column), length(self.rows, row))
    for p in range(self.columns.span[column].start, self.columns.span[column].end):
        i = self.columns.index[p]
        take(self.rows, i, column)
        self.multiplier[i], self.seen[i] = self.columns.value[p] / pivot, -1
        put(self.lower, k, i, self.multiplier[i])
    retire_column(self, column)
    self.active_entries -= 1 + length(self.rows, row)
    self.rows_by_count.remove(row)
    for p in range(self.rows.span[row].start, self.rows.span[row].end):
        j = self.rows.index[p]
        put(self.upper, k, j, take(self.columns, j, row))
        update_column(self, j, k, self.upper.value[self.upper.span[k].end - 1])
        file_column(self, j)
    for p in range(self.lower.span[k].start, self.lower.span[k].end):
        i = self.lower.index[p]
        self.multiplier[i] = 0.0
        file_row(self, i)
    return 0


cdef int update_column(Elimination self, int j, int k, double factor) except -1 nogil:
    """Column j -= factor · (the multipliers of step k), which `multiplier` holds scattered."""
    self.columns.widen(j, length(self.lower, k))
    cdef int* index = self.columns.index
    cdef double* value = self.columns.value
    cdef int* seen = &self.seen[0]
    cdef const double* multiplier = &self.multiplier[0]
    cdef int p, i, old_end = self.columns.span[j].end, end = self.columns.span[j].start
    cdef double entry, largest = 0.0, cancelled = CANCELLED * self.original_largest[j]
    for p in range(self.columns.span[j].start, old_end):
        i = index[p]
        seen[i] = j
        entry = value[p] - factor * multiplier[i]
        if fabs(entry) > cancelled:
            index[end], value[end] = i, entry
            end += 1
            largest = max(largest, fabs(entry))
        else:
            take(self.rows, i, j)
    for p in range(self.lower.span[k].start, self.lower.span[k].end):
        i = self.lower.index[p]
        if seen[i] != j:
            entry = -factor * self.lower.value[p]
            index[end], value[end] = i, entry
            end += 1
            largest = max(largest, fabs(entry))
            append(self.rows, i, j, 0.0)
    self.columns.span[j].end, self.largest[j] = end, largest
    self.active_entries += end - old_end
    self.work += SETUP_WORK + UPDATE_WORK * length(self.columns, j)
    return 0


cdef int finish_dense(Elimination self) except -1 nogil:
    """Factor the active submatrix as the core. Only the multipliers of rows without a pivot are listed in `lower`."""
    cdef int height = 0, width = self.active_columns, begin = 0, r, c, k
    cdef int* rows = &self.row_of[self.rank]
    cdef int* columns = &self.column_of[self.rank]
    cdef int* swaps = &self.queue[0]
    for r in range(self.size):
        if self.step_of_row[r] < 0 and length(self.rows, r):
            rows[height], self.counts[r] = r, height
            height += 1
    cdef double entries = <double>height * width, work = entries * (UPDATE_WORK + width / (3.0 * DENSE_SPEEDUP))
    afford(self, work)
    if entries > FEW_ENTRIES:
        find_room(sizeof(double) * entries)
    with gil:
        require_blas_buffers()
    gather_dense(self, columns, height, width)
    while begin < width and self.core.size < height:
        self.deadline.poll()
        factor_panel(&self.core, begin, width, columns, &self.least_pivot[0], swaps)
        begin += PANEL
    self.work += work
    for r in range(self.core.size):
        rows[r], rows[swaps[r] - 1] = rows[swaps[r] - 1], rows[r]
    for c in range(self.core.size):
        k = begin_step(self, rows[c], columns[c], cell(&self.core, c, c)[0], height - self.core.size, 0)
        for r in range(self.core.size, height):
            if fabs(cell(&self.core, r, c)[0]) > CANCELLED:
                put(self.lower, k, rows[r], cell(&self.core, r, c)[0])
    return 0


cdef int gather_dense(Elimination self, int* columns, int height, int width) except -1 nogil:
    """Copy the active submatrix to the core, and list its columns, shortest first. `counts` places the rows."""
    cdef int j, p, count, c = 0
    cdef const int* place = &self.counts[0]
    self.core.first, self.core.stride = self.rank, height
    self.core.value = <double*>reallocate(self.core.value, <Py_ssize_t>height * width, sizeof(double))
    memset(self.core.value, 0, <size_t>height * width * sizeof(double))
    for count in range(1, height + 1):
        j = self.columns_by_count.first(count)
        while j < self.size:
            columns[c] = j
            for p in range(self.columns.span[j].start, self.columns.span[j].end):
                cell(&self.core, place[self.columns.index[p]], c)[0] = self.columns.value[p]
            c += 1
            j = self.columns_by_count.following[j]
    return 0
