"""The graph and the values of the symmetric matrix

    [ S W Sᵀ  K ]
    [   Kᵀ    0 ] + diagonal,

where K is some columns of a sparse matrix A, the kept ones, S is the others and W is diagonal. Its nodes are the rows
of A and then the kept columns.
"""

from libc.stdlib cimport free
from libc.string cimport memset

from ...runtime._deadline cimport Deadline
from ...runtime._allocate cimport reallocate
from ._panels cimport Panel, assembly_stride, locate_rows
from .._simd cimport prefetch

import numpy as np

from ...runtime.memory import require

cdef enum:
    NONE = -1
    POLL_INTERVAL = 1_000_000  # entries scanned between readings of the clock
    # The outer products of columns up to this long are mapped term by term, which spares a badly predicted loop
    # for each entry. The map then holds at most (SHORT + 1) / 2 terms for each nonzero of A.
    SHORT = 5
    # A tail serves up to MAX_HEADS columns of a panel at once, if they are near enough to share the cache.
    MAX_HEADS = 4
    HEAD_SPAN = 16
    # Successive tails lie far apart in memory, so they are fetched this many ahead.
    TAILS_AHEAD = 6
    TERMS_AHEAD = 24  # likewise, their weights


cdef int[::1] _kept_nodes(Csc a, const int[::1] kept):
    """For each column, its node if it is kept, else NONE."""
    cdef int[::1] nodes = np.empty(a.columns, np.int32)
    cdef int k
    nodes[:] = NONE
    for k in range(kept.shape[0]):
        nodes[kept[k]] = a.rows + k
    return nodes


def bordered_graph(Csc a, kept, Py_ssize_t limit, Deadline deadline):
    """(indptr, indices) of the graph, without loops and unsorted; None if it would have over `limit` indices."""
    cdef Csc by_rows = a.transpose()
    cdef const int[::1] kept_columns = kept, node_of = _kept_nodes(a, kept_columns)
    cdef int size = a.rows + kept_columns.shape[0], i, j, p, q, row, unseen
    cdef Py_ssize_t used = 0, scanned = 0, before
    indptr, indices = np.zeros(size + 1, np.int32), np.empty(min(4 * <Py_ssize_t>a.nonzeros, limit) + size, np.int32)
    cdef int[::1] start = indptr, index = indices, seen = np.empty(a.rows, np.int32)
    with nogil:
        seen[:] = NONE
        for i in range(size):
            if used + size > index.shape[0]:
                with gil:
                    require(4 * (index.shape[0] + 2 * max(used, size)), "the edges of its graph")
                    index = indices = np.concatenate([indices, np.empty(max(used, size), np.int32)])
            if i >= a.rows:
                for q in range(a.start[kept_columns[i - a.rows]], a.start[kept_columns[i - a.rows] + 1]):
                    index[used] = a.index[q]
                    used += 1
            else:
                seen[i], unseen = i, a.rows - 1
                for p in range(by_rows.start[i], by_rows.start[i + 1]):
                    j = by_rows.index[p]
                    if node_of[j] != NONE:
                        index[used] = node_of[j]
                        used += 1
                        continue
                    if unseen == 0:  # the row is full, as every row of a dense matrix soon is
                        continue
                    scanned, before = scanned + a.start[j + 1] - a.start[j], used
                    for q in range(a.start[j], a.start[j + 1]):
                        row = index[used] = a.index[q]
                        used += seen[row] != i
                        seen[row] = i
                    unseen -= used - before
            if used > limit:
                break
            start[i + 1] = used
            if scanned > POLL_INTERVAL:
                scanned = 0
                deadline.poll()
    return None if used > limit else (indptr, indices[:used])


cdef Csc _in_order(Csc a, const int[::1] order):
    """A with each row renamed to its place, and every column sorted again."""
    cdef Csc by_rows = a.transpose()
    indices, data = np.empty(a.nonzeros, np.int32), np.empty(a.nonzeros)
    cdef int[::1] index = indices, cursor = a.indptr.copy()
    cdef double[::1] value = data
    cdef int k, p, q
    with nogil:
        for k in range(order.shape[0]):
            if order[k] < a.rows:
                for p in range(by_rows.start[order[k]], by_rows.start[order[k] + 1]):
                    q = cursor[by_rows.index[p]]
                    index[q], value[q] = k, by_rows.value[p]
                    cursor[by_rows.index[p]] += 1
    return Csc(order.shape[0], a.indptr, indices, data)


cdef inline Tail _tail(Csc ordered, int j, int start, int panel_end) noexcept nogil:
    """The tail of column j from entry `start`, with as many heads as it may have."""
    cdef Tail tail = Tail(start, ordered.start[j + 1] - start, 1, j)
    cdef int end = min(ordered.index[start] + HEAD_SPAN, panel_end)
    while tail.heads < min(tail.length, MAX_HEADS) and ordered.index[start + tail.heads] < end:
        tail.heads += 1
    return tail


cdef inline void _add_outer(double* block, Py_ssize_t stride, const int* position, const int* rows,
                            const double* values, Py_ssize_t length, Py_ssize_t heads, double weight) noexcept nogil:
    """Add weight · values · values[:heads]ᵀ to a panel. What falls above its diagonal is never read."""
    cdef double* targets[MAX_HEADS]
    cdef double[MAX_HEADS] factors
    cdef double value
    cdef Py_ssize_t i, k, at
    for k in range(heads):
        targets[k], factors[k] = block + position[rows[k]] * stride, weight * values[k]
    for i in range(length):
        at, value = position[rows[i]], values[i]
        for k in range(heads):
            targets[k][at] += factors[k] * value


cdef class Assembly:
    """Writes the lower triangle straight into the blocks in which a factor's panels are computed.

    The owner sets `weights`, by column of A, and `diagonal`, by node. The weight of a kept column multiplies K.
    """

    def __init__(self, Csc a, kept, Panels layout):
        self.layout, self.weights, self.diagonal = layout, np.zeros(a.columns) + 1.0, np.zeros(layout.size)
        cdef const double[::1] weights = self.weights, diagonal = self.diagonal
        cdef const int[::1] order = layout.order
        self.weight, self.shift, self.order = &weights[0], &diagonal[0], &order[0]
        cdef int[::1] kept_place = np.empty(a.columns, np.int32)
        cdef const int[::1] border = kept, place = layout.place
        cdef Py_ssize_t j, length, terms = 0, tails = 0
        kept_place[:] = NONE
        for j in range(border.shape[0]):
            kept_place[border[j]] = place[a.rows + j]
        for j in range(a.columns):
            length = a.start[j + 1] - a.start[j]
            if kept_place[j] != NONE:
                terms += length
            elif length <= SHORT:
                terms += length * (length + 1) // 2
            else:
                tails += length
        self.terms = <Term*>reallocate(NULL, terms + TERMS_AHEAD, sizeof(Term))
        memset(self.terms + terms, 0, TERMS_AHEAD * sizeof(Term))
        self.tails = <Tail*>reallocate(NULL, tails, sizeof(Tail))
        self.term_start = <int64_t*>reallocate(NULL, layout.count + 1, sizeof(int64_t))
        self.tail_start = <int*>reallocate(NULL, layout.count + 1, sizeof(int))
        ordered = _in_order(a, order)
        self._map(a, ordered, border, kept_place)
        self.tails = <Tail*>reallocate(self.tails, self.tail_start[layout.count], sizeof(Tail))
        if self.tail_start[layout.count]:
            self.long_columns = ordered

    def __dealloc__(self):
        free(self.terms)
        free(self.tails)
        free(self.term_start)
        free(self.tail_start)

    cdef int _map(self, Csc a, Csc ordered, const int[::1] kept, const int[::1] kept_place) except -1:
        """List the terms and tails of each column k of L.

        cursor[j] is the first entry of column j from row k on, and served[j] the first that heads no tail yet.
        """
        cdef Csc by_rows = a.transpose()
        cdef int[::1] position = np.empty(self.layout.size, np.int32), cursor = a.indptr.copy()
        cdef int[::1] served = a.indptr.copy()
        cdef const Panel* panel
        cdef Term* term = self.terms
        cdef int s, k, j, p, q, node, tails = 0
        cdef int64_t base
        with nogil:
            for s in range(self.layout.count):
                panel, self.term_start[s], self.tail_start[s] = &self.layout.panels[s], term - self.terms, tails
                locate_rows(self.layout, panel, &position[0])
                for k in range(panel.first, panel.first + panel.width):
                    base = (k - panel.first) * assembly_stride(panel)
                    node = self.order[k]
                    if node >= a.rows:
                        j = kept[node - a.rows]
                        for q in range(cursor[j], a.start[j + 1]):
                            term[0] = Term(base + position[ordered.index[q]], j, ordered.value[q])
                            term += 1
                        continue
                    for p in range(by_rows.start[node], by_rows.start[node + 1]):
                        j = by_rows.index[p]
                        if kept_place[j] > k:
                            term[0] = Term(base + position[kept_place[j]], j, by_rows.value[p])
                            term += 1
                        elif kept_place[j] == NONE and a.start[j + 1] - a.start[j] > SHORT:
                            if served[j] == cursor[j]:
                                self.tails[tails] = _tail(ordered, j, cursor[j], panel.first + panel.width)
                                served[j] += self.tails[tails].heads
                                tails += 1
                        elif kept_place[j] == NONE:
                            for q in range(cursor[j], a.start[j + 1]):
                                term[0] = Term(
                                    base + position[ordered.index[q]], j, by_rows.value[p] * ordered.value[q]
                                )
                                term += 1
                        cursor[j] += 1
            self.term_start[self.layout.count], self.tail_start[self.layout.count] = term - self.terms, tails
        return 0

    cdef void add(self, int s, double* block, int* position) noexcept nogil:
        """Add the entries of panel s to the block in which it is computed. `position` is workspace."""
        cdef const Panel* panel = &self.layout.panels[s]
        cdef const Term* term
        cdef Py_ssize_t t, k, stride = assembly_stride(panel)
        for t in range(self.term_start[s], self.term_start[s + 1]):
            term = &self.terms[t]
            prefetch(self.weight + term[TERMS_AHEAD].column)
            block[term.target] += self.weight[term.column] * term.coefficient
        for k in range(panel.width):
            prefetch(self.shift + self.order[min(panel.first + k + TERMS_AHEAD, self.layout.size - 1)])
            block[k * stride + k] += self.shift[self.order[panel.first + k]]
        if self.tail_start[s] < self.tail_start[s + 1]:
            locate_rows(self.layout, panel, position)
            self._add_tails(s, block, position)

    cdef void _add_tails(self, int s, double* block, const int* position) noexcept nogil:
        cdef const Tail* tail
        cdef const int* rows
        cdef const double* values
        cdef double weight
        cdef Py_ssize_t t, stride = assembly_stride(&self.layout.panels[s])
        cdef Py_ssize_t last = self.tail_start[self.layout.count] - 1
        for t in range(self.tail_start[s], self.tail_start[s + 1]):
            tail = &self.tails[min(t + TAILS_AHEAD, last)]
            prefetch(self.long_columns.index + tail.start)
            prefetch(self.long_columns.value + tail.start)
            prefetch(self.weight + tail.column)
            tail = &self.tails[t]
            rows, values = self.long_columns.index + tail.start, self.long_columns.value + tail.start
            weight = self.weight[tail.column]
            # Each call has a constant number of heads, and is compiled for it.
            if tail.heads == 1:
                _add_outer(block, stride, position, rows, values, tail.length, 1, weight)
            elif tail.heads == 2:
                _add_outer(block, stride, position, rows, values, tail.length, 2, weight)
            elif tail.heads == 3:
                _add_outer(block, stride, position, rows, values, tail.length, 3, weight)
            else:
                _add_outer(block, stride, position, rows, values, tail.length, 4, weight)
