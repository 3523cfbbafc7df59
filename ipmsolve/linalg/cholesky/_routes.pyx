"""The way that each update takes in a factorisation.

Low supernodes are multifrontal: each adds its update to the dense front of its parent, while both are in cache. Where
that chain ends, at the edge of a task or under a high supernode, the sum is kept as a contribution block. The other
panels are left-looking: each lists the contribution blocks and the earlier panels that it takes, in a fixed order.
"""

from libc.stdlib cimport free
from libc.string cimport memset

from ...runtime._allocate cimport reallocate
from ._panels cimport FRONT_LIMIT, locate_rows

import numpy as np

from ...errors import IndexLimitReached

cdef enum:
    NONE = -1

# The rows of the workspace, by panel. The frontal children of a panel are a list, from the last to the first.
cdef enum:
    LAST_CHILD, PREVIOUS, NEXT, SIDE, FIELDS

# The work of a task is estimated from these, in units of one indexed subtraction.
cdef double FLOP_COST = 0.04
cdef double ENTRY_COST = 3.0  # clearing, assembling and scaling
cdef double UPDATE_COST = 40.0


cdef inline bint _shares_front(const Panel* parent) noexcept nogil:
    """Whether the updates of its children are summed over its own rows, and not each over the child's."""
    return parent.height <= FRONT_LIMIT


cdef class Routes:
    def __init__(self, Panels layout):
        self.layout = layout
        cdef int[:, ::1] work = np.empty((FIELDS, layout.count), np.int32)
        cdef int[::1] position = np.empty(layout.size, np.int32)
        with nogil:
            work[:, :] = NONE
            self.fronts = <Front*>reallocate(NULL, layout.count, sizeof(Front))
            self.relative = <uint8_t*>reallocate(NULL, layout.panels[layout.count].rows, sizeof(uint8_t))
            self.first_update = <int*>reallocate(NULL, layout.count + 1, sizeof(int))
            memset(self.fronts, 0, layout.count * sizeof(Front))
            self._relate_rows(work, position)
            self._place_fronts(work)
            self._list_updates()

    def __dealloc__(self):
        free(self.fronts)
        free(self.relative)
        free(self.contributions)
        free(self.contribution_rows)
        free(self.picks)
        free(self.first_update)
        free(self.updates)

    cdef void _relate_rows(self, int[:, ::1] work, int[::1] position) noexcept nogil:
        """Set `relative`, and link the children that share a target: those of one parent in one task."""
        cdef const Panel* panels = self.layout.panels
        cdef const Panel* child
        cdef int s, c, i
        for s in range(self.layout.count):
            if panels[s].frontal and panels[s].parent != NONE:
                work[PREVIOUS, s], work[LAST_CHILD, panels[s].parent] = work[LAST_CHILD, panels[s].parent], s
        for s in range(self.layout.count - 1, -1, -1):
            work[SIDE, s] = 0 if panels[s].parent == NONE else 1 - work[SIDE, panels[s].parent]
            c = work[LAST_CHILD, s]
            if c != NONE and _shares_front(&panels[s]):
                locate_rows(self.layout, &panels[s], &position[0])
            while c != NONE:
                child = &panels[c]
                for i in range(child.width, child.height):
                    self.relative[child.rows + i] = (
                        position[self.layout.rows[child.rows + i]] if _shares_front(&panels[s]) else i - child.width
                    )
                i = work[PREVIOUS, c]
                if i != NONE and _shares_front(&panels[s]) and panels[i].task == child.task:
                    work[NEXT, i] = c
                else:
                    work[PREVIOUS, c] = NONE
                c = i

    cdef int _place_fronts(self, int[:, ::1] work) except -1 nogil:
        """A parent's front opens while its child's is still in use, so generations alternate between two stacks."""
        cdef const Panel* panel
        cdef const Panel* parent
        cdef Front* front
        cdef int[2] top = [0, 0]
        cdef int s, side, first_stack = 0
        cdef int64_t rows = 0, contributions = 0
        for s in range(self.layout.count):
            if self.layout.panels[s].frontal and self.layout.panels[s].parent != NONE and work[NEXT, s] == NONE:
                parent = &self.layout.panels[self.layout.panels[s].parent]
                if not (parent.frontal and parent.task == self.layout.panels[s].task):
                    contributions, rows = contributions + 1, rows + min(parent.height, FRONT_LIMIT)
        self.contributions = <ContributionBlock*>reallocate(NULL, contributions + 1, sizeof(ContributionBlock))
        self.contribution_rows = <int*>reallocate(NULL, rows, sizeof(int))
        self.picks = <uint8_t*>reallocate(NULL, rows, sizeof(uint8_t))
        self.contributions[0].rows = 0
        for s in range(self.layout.count):
            panel, front, side = &self.layout.panels[s], &self.fronts[s], work[SIDE, s]
            if not panel.frontal:
                continue
            front.contribution = NONE
            if not front.is_open:
                front.own, top[side] = top[side], top[side] + front_size(panel.height)
            if panel.parent != NONE:
                parent = &self.layout.panels[panel.parent]
                front.target_height = parent.height if _shares_front(parent) else panel.height - panel.width
                front.opens_target = work[PREVIOUS, s] == NONE
                front.target = top[1 - side] if front.opens_target else self.fronts[work[PREVIOUS, s]].target
                top[1 - side] = front.target + front_size(front.target_height)
            first_stack, self.stack_size = max(first_stack, top[0]), max(self.stack_size, top[1])
            top[side] = front.own
            if panel.parent == NONE or work[NEXT, s] != NONE:
                continue
            if parent.frontal and parent.task == panel.task:
                self.fronts[panel.parent].own, self.fronts[panel.parent].is_open = front.target, True
            else:
                front.contribution, top[1 - side] = self._add_contribution(s, &work[PREVIOUS, 0]), front.target
        self.stack_size += first_stack
        for s in range(self.layout.count):
            self.fronts[s].own += first_stack * work[SIDE, s]
            self.fronts[s].target += first_stack * (1 - work[SIDE, s])
        return 0

    cdef int _add_contribution(self, int last, const int* previous) except -1 nogil:
        """The contribution block of panel `last` and the siblings before it. It has only the rows that they touch."""
        cdef const Panel* panel = &self.layout.panels[last]
        cdef const Panel* parent = &self.layout.panels[panel.parent]
        cdef ContributionBlock* contribution = &self.contributions[self.contribution_count]
        cdef int[FRONT_LIMIT] row_at
        cdef int i, s = last
        contribution.height, contribution.task, contribution.values = 0, panel.task, self.contribution_entries
        contribution.parent = panel.parent if parent.frontal else NONE
        for i in range(self.fronts[last].target_height):
            row_at[i] = NONE
        while s != NONE:
            panel, s = &self.layout.panels[s], previous[s]
            for i in range(panel.width, panel.height):
                row_at[self.relative[panel.rows + i]] = self.layout.rows[panel.rows + i]
        for i in range(self.fronts[last].target_height):
            if row_at[i] != NONE:
                self.contribution_rows[contribution.rows + contribution.height] = row_at[i]
                self.picks[contribution.rows + contribution.height] = i
                contribution.height += 1
        contribution[1].rows = contribution.rows + contribution.height
        self.contribution_entries += contribution.height * (contribution.height + 3) // 2
        self.contribution_count += 1
        return self.contribution_count - 1

    cdef void _note_updates(self, int source, const int* rows, int start, int end, bint filling) noexcept nogil:
        cdef int k, target, previous = NONE
        for k in range(start, end):
            target = self.layout.panel_of[rows[k]]
            if not filling:
                self.first_update[target] += target != previous
            elif target != previous:
                self.first_update[target] -= 1
                self.updates[self.first_update[target]] = Update(source, k)
            previous = target

    cdef int _list_updates(self) except -1 nogil:
        """Count each panel's updates, then fill its list from the end: contribution blocks first, sources ascending."""
        cdef const Panel* panel
        cdef const ContributionBlock* contribution
        cdef const int* own
        cdef int64_t total = 0
        cdef int s
        cdef bint filling
        memset(self.first_update, 0, (self.layout.count + 1) * sizeof(int))
        for filling in range(2):
            for s in range(self.layout.count - 1, -1, -1):
                panel = &self.layout.panels[s]
                if not panel.frontal:
                    self._note_updates(s, self.layout.rows + panel.rows, panel.width, panel.height, filling)
            for s in range(self.contribution_count - 1, -1, -1):
                contribution = &self.contributions[s]
                if contribution.parent == NONE:
                    self._note_updates(
                        -1 - s, self.contribution_rows + contribution.rows, 0, contribution.height, filling
                    )
                else:
                    own = self.layout.rows + self.layout.panels[contribution.parent].rows
                    self._note_updates(-1 - s, own, 0, 1, filling)
            if not filling:
                for s in range(self.layout.count + 1):
                    total += self.first_update[s]
                    self.first_update[s] = <int>total
                if total != <int>total:
                    with gil:
                        raise IndexLimitReached("the Cholesky factor has too many updates for 32-bit indices")
                self.updates = <Update*>reallocate(NULL, total, sizeof(Update))
        return 0

    def steps(self, int dense_first, Py_ssize_t dense_columns):
        """(task, need, cost) of each step of a factorisation, in order. A step waits for task `need`, or is its own.

        From column `dense_first` on, a panel also takes the outer products of so many dense columns.
        """
        cdef Py_ssize_t most = self.first_update[self.layout.count] + self.layout.count, count = 0
        tasks, costs = np.empty((2, most), np.int32), np.empty(most)
        cdef int[::1] task = tasks[0], need = tasks[1]
        cdef double[::1] cost = costs
        cdef const Panel* panel
        cdef const Panel* source
        cdef double work, rows, columns
        cdef int s, u, other
        with nogil:
            for s in range(self.layout.count):
                panel = &self.layout.panels[s]
                for u in range(self.first_update[s], self.first_update[s + 1] + 1):
                    if u == self.first_update[s + 1]:
                        other, rows, columns = panel.task, panel.height, panel.width
                        work = rows * columns * (ENTRY_COST + FLOP_COST * (rows if panel.frontal else columns))
                        work += (rows - columns) * (rows - columns) / 2 * panel.frontal
                        work += 2 * FLOP_COST * rows * columns * dense_columns * (panel.first >= dense_first)
                    elif self.updates[u].source < 0:
                        other = self.contributions[-1 - self.updates[u].source].task
                        rows = self.contributions[-1 - self.updates[u].source].height - self.updates[u].offset
                        work = rows * (rows / 2 if panel.frontal else min(rows / 2, panel.width))
                    else:
                        source = &self.layout.panels[self.updates[u].source]
                        other, rows = source.task, source.height - self.updates[u].offset
                        # The source is taken to have the same share of the panel's columns as of its rows.
                        work = rows * (rows * panel.width / panel.height) * (0.5 + 2 * FLOP_COST * source.width)
                    if count == 0 or task[count - 1] != panel.task or need[count - 1] != other:
                        task[count], need[count], cost[count], count = panel.task, other, 0.0, count + 1
                    cost[count - 1] += UPDATE_COST + work
        return tasks[0, :count], tasks[1, :count], costs[:count]
