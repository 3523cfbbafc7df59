"""One numeric factorisation, as tasks for a team.

A task is a run of panels. It waits for another only when that one's update is due, so successive panels of one large
supernode overlap. Every panel takes its updates in a fixed order: the factor does not depend on timing or on the number
of threads.
"""

from libc.math cimport fabs
from libc.stdlib cimport free

from ...runtime._allocate cimport reallocate
from ...runtime._deadline cimport Deadline
from ...runtime._task_graph cimport TaskGraph
from ...runtime._team cimport Team
from .._simd cimport cloned_void
from ._factor cimport Pivots
from ._frontal cimport BLOCK, Remainder, Square, clear, eliminate, magnitudes, pass_on, square_at, store_strips
from ._left_looking cimport PanelWorker
from ._panels cimport FRONT_LIMIT, Panel, Panels, locate_rows
from ._routes cimport ContributionBlock, Front, Routes, Update, front_size, packed_column

import numpy as np

cdef enum:
    # An update by a source this wide takes long enough to be worth a reading of the clock.
    WIDE = 32
    CACHE_LINE = 64

# What is left of a front that no child has updated.
cdef double[BLOCK + FRONT_LIMIT] nothing


# A thread's own memory.
cdef struct Workspace:
    void* worker  # a PanelWorker
    double* stack
    double* scaled


cdef cloned_void _finish_front(const Square* own, const Panel* panel, const Front* front, const unsigned char* relative,
                               Workspace workspace, Pivots* pivots, double* values) noexcept nogil:
    """Eliminate the panel's columns, store them, and add what is left to the target."""
    cdef Py_ssize_t width = panel.width
    cdef double* scaled = square_at(workspace.scaled, own.height).values
    eliminate(own, scaled, width, pivots, panel.first)
    store_strips(own, width, values)
    if not front.target_height:
        return
    cdef Square target = square_at(workspace.stack + front.target, front.target_height)
    cdef Remainder remainder = Remainder(
        &nothing[BLOCK], 0, own.values + width, scaled + width, own.stride, width, own.height - width, relative + width
    )
    if front.is_open:
        remainder.start, remainder.start_stride = own.values + width * (own.stride + 1), own.stride
    if front.opens_target:
        clear(&target, target.height)
    pass_on(&remainder, magnitudes(own) + width, &target)


cdef int _do_task(void* job, int task, int worker) except -1 nogil:
    return (<Factorization>job).do_task(task, worker)


cdef class Factorization:
    """There is one of the `workers` for each thread."""

    cdef Routes routes
    cdef Panels layout
    cdef TaskGraph graph
    cdef Deadline deadline
    cdef list workers
    cdef Workspace* workspaces
    cdef int[::1] first_panel  # by task
    cdef double[::1] contributed, room

    def __init__(self, Routes routes, TaskGraph graph, list workers, Deadline deadline):
        self.routes, self.layout, self.graph = routes, routes.layout, graph
        self.workers, self.deadline = workers, deadline
        cdef Py_ssize_t k, each = routes.stack_size + front_size(min(self.layout.max_height, FRONT_LIMIT))
        self.contributed = np.empty(routes.contribution_entries + 1)
        self.room = np.zeros(len(workers) * each + CACHE_LINE)
        cdef double* room = <double*>((<size_t>&self.room[0] // CACHE_LINE + 1) * CACHE_LINE)
        self.workspaces = <Workspace*>reallocate(NULL, len(workers), sizeof(Workspace))
        for k, worker in enumerate(workers):  # the list keeps each alive
            self.workspaces[k] = Workspace(<void*>worker, room + k * each, room + k * each + routes.stack_size)
        self.first_panel = np.empty(self.layout.tasks + 1, np.int32)
        for k in range(self.layout.count, -1, -1):
            self.first_panel[self.layout.panels[k].task] = k

    def __dealloc__(self):
        free(self.workspaces)

    def run(self, double shift, Team team not None):
        """Factor with this relative shift of the pivots, and return how many were replaced."""
        cdef PanelWorker worker
        cdef int replaced = 0
        if team.size > len(self.workers):
            raise ValueError("each thread needs a worker")
        for worker in self.workers:
            worker.pivots.shift, worker.pivots.replaced = shift, 0
        with nogil:
            self.deadline.poll()
            self.graph.run(team, _do_task, <void*>self)
        for worker in self.workers:
            replaced += worker.pivots.replaced
        return replaced

    cdef int do_task(self, int task, int worker) except -1 nogil:
        """Like the two methods below, it gives up if the run is cancelled while it waits."""
        cdef int s
        if worker == 0:
            self.deadline.poll()
        for s in range(self.first_panel[task], self.first_panel[task + 1]):
            if self.layout.panels[s].frontal:
                if not self.do_front(s, <PanelWorker>self.workspaces[worker].worker, self.workspaces[worker]):
                    break
            elif not self.do_panel(s, <PanelWorker>self.workspaces[worker].worker, worker == 0):
                break
        return 0

    cdef inline bint do_front(self, int s, PanelWorker worker, Workspace workspace) noexcept nogil:
        cdef const Panel* panel = &self.layout.panels[s]
        cdef const Front* front = &self.routes.fronts[s]
        cdef Front state = front[0]
        cdef Square own = square_at(workspace.stack + front.own, panel.height)
        cdef double* magnitude = magnitudes(&own)
        cdef Py_ssize_t k, u
        state.is_open |= self.routes.first_update[s] < self.routes.first_update[s + 1]
        if not front.is_open:
            clear(&own, own.height if state.is_open else panel.width)
        # The magnitude of the matrix's own diagonal is that of its sum alone.
        for k in range(panel.width):
            workspace.scaled[k], own.values[k * (own.stride + 1)] = own.values[k * (own.stride + 1)], 0.0
        worker.assembly.add(s, own.values, worker.position)
        for k in range(panel.width):
            magnitude[k] += fabs(own.values[k * (own.stride + 1)])
            own.values[k * (own.stride + 1)] += workspace.scaled[k]
        for u in range(self.routes.first_update[s], self.routes.first_update[s + 1]):
            if u == self.routes.first_update[s]:
                locate_rows(self.layout, panel, worker.position)
            if not self.add_contribution(panel, &self.routes.updates[u], worker, &own, own.height, magnitude):
                return False
        _finish_front(&own, panel, &state, self.routes.relative + panel.rows, workspace, &worker.pivots,
                      worker.factor.values + panel.values)
        if front.contribution >= 0:
            own = square_at(workspace.stack + front.target, front.target_height)
            self.keep_contribution(&self.routes.contributions[front.contribution], own)
        return True

    cdef int do_panel(self, int s, PanelWorker worker, bint polls) except -1 nogil:
        cdef const Panel* panel = &self.layout.panels[s]
        cdef const Panel* source
        cdef const Update* update
        cdef Square block = Square(worker.factor.values + panel.values, panel.height, panel.height)
        cdef int u, finished = panel.task
        worker.open(s)
        for u in range(self.routes.first_update[s], self.routes.first_update[s + 1]):
            update = &self.routes.updates[u]
            if update.source < 0:
                if not self.add_contribution(panel, update, worker, &block, panel.width, worker.magnitude):
                    return False
                continue
            source = &self.layout.panels[update.source]
            if source.task != finished and source.task != panel.task and not self.graph.wait_for(source.task):
                return False
            finished = source.task
            if polls and source.width >= WIDE:
                self.deadline.poll()
            worker.subtract(panel, update)
        worker.close(panel)
        return True

    cdef void keep_contribution(self, const ContributionBlock* contribution, Square front) noexcept nogil:
        cdef const unsigned char* picks = self.routes.picks + contribution.rows
        cdef const double* column
        cdef double* out = &self.contributed[contribution.values]
        cdef Py_ssize_t i, k, height = contribution.height
        for k in range(height):
            column = front.values + picks[k] * front.stride
            for i in range(k, height):
                out[i - k] = column[picks[i]]
            out += height - k
        for k in range(height):
            out[k] = magnitudes(&front)[picks[k]]

    cdef bint add_contribution(self, const Panel* panel, const Update* update, PanelWorker worker, const Square* block,
                               Py_ssize_t columns, double* magnitude) noexcept nogil:
        """Add what falls in the first so many columns of the panel's block, whose rows have been located."""
        cdef const ContributionBlock* contribution = &self.routes.contributions[-1 - update.source]
        cdef const double* values = &self.contributed[contribution.values]
        cdef const double* column
        cdef double* target
        cdef int* relative = worker.relative
        cdef Py_ssize_t i, k, height = contribution.height
        if contribution.task != panel.task and not self.graph.wait_for(contribution.task):
            return False
        for i in range(update.offset, height):
            relative[i] = worker.position[self.routes.contribution_rows[contribution.rows + i]]
        for k in range(update.offset, height):
            if relative[k] >= columns:
                break
            column, target = values + packed_column(k, height), block.values + relative[k] * block.stride
            magnitude[relative[k]] += values[height * (height + 1) // 2 + k]
            for i in range(k, height):
                target[relative[i]] += column[i]
        return True
