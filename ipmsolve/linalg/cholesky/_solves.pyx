"""Solves with L and Lᵀ, as graphs of pieces that threads can do at once.

A piece is a task of the factorisation, and writes only to its own columns. For each other row that it meets it has a
private slot. Going forward it sums there what the row's owner is to collect, and going backward it keeps a copy there.
A large panel is parted further: the far rows go to tails, which overlap with the panels that follow. Every sum is thus
taken in one order, whatever the threads do.
"""

from libc.stdint cimport INT32_MAX, UINT32_MAX
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from ...runtime._allocate cimport reallocate
from .._simd cimport Output, cloned_void
from ._panels cimport STRIP, entries_before
from ._substitution cimport backward_dense, backward_strip, forward_dense, forward_strip

import numpy as np

from ...errors import IndexLimitReached

cdef enum:
    NONE = -1
    # A panel that is a task is parted into blocks of at least this many entries and rows.
    BLOCK_ENTRIES = 16384
    BLOCK_ROWS = 256
    # The cost of a piece is counted in entries, and a row index and a block are worth this many.
    INDEX_COST = 4
    BLOCK_COST = 40


cdef inline int _parts(const Panel* panel) noexcept nogil:
    """Into how many pieces its rows are parted."""
    if panel.frontal or panel[1].task == panel.task or (panel.first > 0 and (panel - 1).task == panel.task):
        return 1
    return max((panel.height - panel.width) // max(BLOCK_ENTRIES // panel.width, BLOCK_ROWS), 1)


cdef cloned_void _forward_blocks(const Block* block, const Block* end, const double* values, const int* index,
                                 bint triangle, double* x, double* scratch) noexcept nogil:
    cdef const double* entries
    cdef const int* rows
    cdef double* own
    cdef Py_ssize_t i
    while block < end:
        entries, rows, own = values + block.values, index + block.index, x + block.own
        # Each call has a constant width, and is compiled for it.
        if block.stride:
            memcpy(scratch, own, block.width * sizeof(double))
            memset(scratch + block.width, 0, block.below * sizeof(double))
            forward_dense(entries, block.stride, block.width, block.width + block.below, triangle, scratch)
            memcpy(own, scratch, block.width * sizeof(double))
            for i in range(block.below):
                x[rows[i]] += scratch[block.width + i]
        elif block.width == 1:
            forward_strip(entries, 1, block.below, rows, own, x)
        elif block.width == 2:
            forward_strip(entries, 2, block.below, rows, own, x)
        elif block.width == 3:
            forward_strip(entries, 3, block.below, rows, own, x)
        elif block.width == 4:
            forward_strip(entries, 4, block.below, rows, own, x)
        elif block.width == 5:
            forward_strip(entries, 5, block.below, rows, own, x)
        elif block.width == 6:
            forward_strip(entries, 6, block.below, rows, own, x)
        elif block.width == 7:
            forward_strip(entries, 7, block.below, rows, own, x)
        else:
            forward_strip(entries, STRIP, block.below, rows, own, x)
        block += 1


cdef cloned_void _backward_blocks(const Block* begin, const Block* block, const double* values, const int* index,
                                  bint triangle, double* x, double* scratch) noexcept nogil:
    cdef const double* entries
    cdef const int* rows
    cdef double* own
    cdef Py_ssize_t i
    while block > begin:
        block -= 1
        entries, rows, own = values + block.values, index + block.index, x + block.own
        if block.stride:
            memcpy(scratch, own, block.width * sizeof(double))
            for i in range(block.below):
                scratch[block.width + i] = x[rows[i]]
            backward_dense(entries, block.stride, block.width, block.width + block.below, triangle, scratch)
            memcpy(own, scratch, block.width * sizeof(double))
        elif block.width == 1:
            backward_strip(entries, 1, block.below, rows, own, x)
        elif block.width == 2:
            backward_strip(entries, 2, block.below, rows, own, x)
        elif block.width == 3:
            backward_strip(entries, 3, block.below, rows, own, x)
        elif block.width == 4:
            backward_strip(entries, 4, block.below, rows, own, x)
        elif block.width == 5:
            backward_strip(entries, 5, block.below, rows, own, x)
        elif block.width == 6:
            backward_strip(entries, 6, block.below, rows, own, x)
        elif block.width == 7:
            backward_strip(entries, 7, block.below, rows, own, x)
        else:
            backward_strip(entries, STRIP, block.below, rows, own, x)


cdef cloned_void _divide(Output x, const double* pivots, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        x[k] /= pivots[k]


cdef int _forward_piece(void* job, int task, int worker) except -1 nogil:
    cdef const Piece* piece = &(<Solves>job).pieces[task]
    cdef const Block* blocks = (<Solves>job).blocks
    cdef const double* source = (<Solves>job).source
    cdef double* x = (<Solves>job).x
    cdef double* slots = x + (<Solves>job).layout.size
    cdef Py_ssize_t k
    if source != NULL:
        for k in range(piece.first, piece[1].first):
            x[k] = source[(<Solves>job).order[k]]
    memset(slots + piece.slots, 0, (piece[1].slots - piece.slots) * sizeof(double))
    (<Solves>job).upward.wait_for_needs(task)
    for k in range(piece.inbox, piece[1].inbox):
        x[(<Solves>job).slot_row[(<Solves>job).inbox[k]]] += slots[(<Solves>job).inbox[k]]
    if piece.head != NONE:
        memcpy(slots + piece.slots, x + piece.head, blocks[piece.blocks].width * sizeof(double))
    _forward_blocks(blocks + piece.blocks, blocks + piece[1].blocks, (<Solves>job).values + piece.values,
                    (<Solves>job).index + piece.index, piece.head == NONE, x, (<Solves>job)._scratch(worker))
    return 0


cdef int _backward_piece(void* job, int task, int worker) except -1 nogil:
    cdef const Piece* piece = &(<Solves>job).pieces[(<Solves>job).count - 1 - task]
    cdef const Piece* tail = piece + 1
    cdef const Block* blocks = (<Solves>job).blocks
    cdef double* target = (<Solves>job).target
    cdef double* x = (<Solves>job).x
    cdef double* slots = x + (<Solves>job).layout.size
    cdef Py_ssize_t k, columns = piece[1].first - piece.first
    if target != NULL:
        _divide(x + piece.first, (<Solves>job).pivots + piece.first, columns)
    (<Solves>job).downward.wait_for_needs(task)
    for k in range(piece.slots, piece[1].slots):
        slots[k] = 0.0 if (<Solves>job).slot_row[k] == NONE else x[(<Solves>job).slot_row[k]]
    while columns and tail.head != NONE:
        for k in range(columns):
            x[piece.first + k] += slots[tail.slots + k]
        tail += 1
    _backward_blocks(blocks + piece.blocks, blocks + piece[1].blocks, (<Solves>job).values + piece.values,
                     (<Solves>job).index + piece.index, piece.head == NONE, x, (<Solves>job)._scratch(worker))
    if target != NULL:
        for k in range(piece.first, piece[1].first):
            target[(<Solves>job).order[k]] = x[k]
    return 0


cdef class Solves:
    """A tail's first slots stand for the columns of its panel, and belong to no row."""

    def __init__(self, Panels layout, Team team):
        self.layout, self.team, self.order = layout, team, layout.order
        slot_row, cost = self._cut()
        self._link(slot_row, cost)
        self.room = np.zeros(layout.size + self.slot_row.shape[0] + team.size * (layout.max_height + STRIP))
        self.x = &self.room[0]

    def __dealloc__(self):
        free(self.pieces)
        free(self.blocks)
        free(self.index)

    cdef int forward(self, const double* source) except -1 nogil:
        """x = L⁻¹ P source, or x = L⁻¹ x if `source` is NULL."""
        self.source = source
        return self.upward.run(self.team, _forward_piece, <void*>self)

    cdef int backward(self, double* target) except -1 nogil:
        """target = Pᵀ L⁻ᵀ D⁻¹ x, or x = L⁻ᵀ x if `target` is NULL."""
        self.target = target
        return self.downward.run(self.team, _backward_piece, <void*>self)

    cdef double* _scratch(self, int worker) noexcept nogil:
        return self.x + self.layout.size + self.slot_row.shape[0] + worker * (self.layout.max_height + STRIP)

    cdef _cut(self):
        """Make the pieces and their blocks. Returns the row of each slot, and the cost of each piece."""
        cdef const Panel* panels = self.layout.panels
        cdef const Panel* panel
        cdef Piece* piece
        cdef int s, part, parts, top, bottom, i, row, k, width, end = 0, blocks = 0, slots = 0, size = self.layout.size
        cdef int64_t used = 0, indices = 0, pieces = self.layout.tasks
        cdef int64_t task_start = 0, longest_task = 0  # in entries, which bounds the offsets of a `Block`
        for s in range(self.layout.count):
            indices, pieces = indices + panels[s].height, pieces + _parts(&panels[s]) - 1
            if panels[s + 1].task != panels[s].task:
                longest_task, task_start = max(longest_task, panels[s + 1].values - task_start), panels[s + 1].values
        cdef int64_t most_slots = indices + (pieces - self.layout.tasks) * self.layout.max_width
        if size + most_slots > INT32_MAX or longest_task > UINT32_MAX:
            raise IndexLimitReached("the Cholesky factor has too many entries for 32-bit indices")
        self.pieces = <Piece*>reallocate(NULL, pieces + 1, sizeof(Piece))
        self.blocks = <Block*>reallocate(NULL, self.layout.count + size // STRIP + pieces, sizeof(Block))
        self.index = <int*>reallocate(NULL, indices, sizeof(int))
        rows, costs = np.empty(most_slots, np.int32), np.zeros(pieces)
        cdef int[::1] slot_row = rows, slot_of = np.empty(size, np.int32)
        cdef double[::1] cost = costs
        with nogil:
            slot_of[:] = NONE
            for s in range(self.layout.count):
                panel, parts = &panels[s], _parts(&panels[s])
                for part in range(parts):
                    if part or panel.first == end:
                        piece, self.count = &self.pieces[self.count], self.count + 1
                        piece[0] = Piece(end, panel.first if part else NONE, blocks, slots, 0, panel.values, used)
                        k = s
                        while panels[k].task == panel.task:
                            k += 1
                        end = panels[k].first
                    top = panel.width + <int64_t>(panel.height - panel.width) * part // parts
                    bottom = panel.width + <int64_t>(panel.height - panel.width) * (part + 1) // parts
                    if panel.frontal:
                        top, k = min(panel.width, STRIP), 0
                        while k < panel.width:
                            width = min(panel.width - k, STRIP)
                            self.blocks[blocks] = Block(
                                panel.first + k, width, panel.height - k - width, 0,
                                panel.values - piece.values + entries_before(k, panel.height),
                                used - piece.index + k + width - top,
                            )
                            blocks, k = blocks + 1, k + width
                    else:
                        # Below its diagonal, a single column is a strip too.
                        k = panel.width == 1 and parts == 1
                        self.blocks[blocks] = Block(
                            size + slots if part else panel.first, panel.width, bottom - top, 0 if k else panel.height,
                            panel.values - piece.values + top - panel.width + k, used - piece.index,
                        )
                        blocks += 1
                    if part:
                        slot_row[slots : slots + panel.width] = NONE
                        slots += panel.width
                    for i in range(top, bottom):
                        row = self.layout.rows[panel.rows + i]
                        if row >= end and slot_of[row] < piece.slots:
                            slot_of[row], slot_row[slots], slots = slots, row, slots + 1
                        self.index[used], used = row if row < end else size + slot_of[row], used + 1
                    cost[self.count - 1] += BLOCK_COST + (bottom - top + panel.width / 2) * (panel.width + INDEX_COST)
            self.pieces[self.count] = Piece(size, NONE, blocks, slots, 0, 0, used)
        return rows[:slots].copy(), costs

    cdef _link(self, slot_row, cost):
        """List the slots that each piece collects, and so the pieces that it needs."""
        cdef int k, count = self.count
        self.slot_row = slot_row
        if count == 1:
            self.upward = self.downward = TaskGraph(cost, slot_row, slot_row)
            return
        first, head, slots = np.array(
            [(self.pieces[k].first, self.pieces[k].head, self.pieces[k].slots) for k in range(count + 1)]
        ).T
        sender = np.repeat(np.arange(count), np.diff(slots))
        # A tail has no columns, so the last piece to begin at or before a row is the one that owns it.
        owner = np.searchsorted(first, np.where(slot_row == NONE, head[sender], slot_row), side="right") - 1
        collected = np.flatnonzero(slot_row != NONE)
        self.inbox = collected[np.argsort(owner[collected], kind="stable")].astype(np.int32)
        for k, start in enumerate(np.cumsum(np.bincount(owner[collected], minlength=count)).tolist(), 1):
            self.pieces[k].inbox = start
        earlier, later = np.divmod(np.unique(np.minimum(sender, owner) * count + np.maximum(sender, owner)), count)
        self.upward = TaskGraph(cost, earlier, later)
        self.downward = TaskGraph(cost[::-1], count - 1 - later, count - 1 - earlier)
