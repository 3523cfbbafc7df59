"""One numeric factorisation, as a queue of tasks that any number of threads work through.

A task is a slice of a sequence of panels in which descendants come first. Threads claim tasks in order, and wait
for a source only when its update is due, so successive panels of one large front overlap. Every panel takes its
updates in a fixed order: the factor does not depend on timing or on the number of threads.
"""

from cpython.pythread cimport (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)
from libc.stdlib cimport free

from ...runtime._deadline cimport Deadline
from ...runtime._allocate cimport reallocate
from ._left_looking cimport PanelWorker
from ._bordered cimport Assembly
from ._panels cimport Panel, Panels, Update

import numpy as np

cdef enum:
    # An update by a source this wide takes long enough to be worth a reading of the clock.
    WIDE = 32


cdef class TaskQueue:
    """Task t is sequence[starts[t]:starts[t + 1]]. The first `independent` tasks consist of whole subtrees."""

    cdef Assembly assembly
    cdef Panels layout
    cdef const int[::1] sequence, starts, task_of
    cdef int tasks, independent, claimed, allocated
    cdef bint cancelled
    cdef double shift
    # Lock t is held until task t is finished. The last lock guards `claimed`.
    cdef PyThread_type_lock* locks

    def __init__(self, Assembly assembly, sequence, starts, int independent):
        self.assembly, self.layout, self.sequence, self.starts = assembly, assembly.layout, sequence, starts
        self.tasks, self.independent = len(starts) - 1, independent
        task_of = np.empty(len(sequence), np.int32)
        task_of[sequence] = np.arange(self.tasks).repeat(starts[1:] - starts[:self.tasks])
        self.task_of = task_of
        self.locks = <PyThread_type_lock*>reallocate(NULL, self.tasks + 1, sizeof(PyThread_type_lock))
        while self.allocated <= self.tasks:
            self.locks[self.allocated] = PyThread_allocate_lock()
            if self.locks[self.allocated] == NULL:
                raise MemoryError()
            self.allocated += 1

    def __dealloc__(self):
        for t in range(self.allocated):
            PyThread_free_lock(self.locks[t])
        free(self.locks)

    def reset(self, double shift):
        """Prepare a factorisation with this relative shift of the pivots. No thread may be at work."""
        self.claimed, self.cancelled, self.shift = 0, False, shift
        for t in range(self.tasks):
            PyThread_acquire_lock(self.locks[t], NOWAIT_LOCK)

    def cancel(self):
        """Make every thread return soon, leaving the factor unfinished."""
        self.cancelled = True

    def work(self, PanelWorker worker, Deadline deadline):
        """Do tasks until none is left, and return how many pivots were replaced. Only one thread has a deadline."""
        cdef unsigned char[::1] finished = bytearray(self.tasks)  # as far as this thread knows
        cdef int task
        worker.shift, worker.replaced = self.shift, 0
        with nogil:
            while not self.cancelled:
                # Before the claim, so that the deadline is seen even if other threads have taken every task.
                if deadline is not None:
                    deadline.poll()
                PyThread_acquire_lock(self.locks[self.tasks], WAIT_LOCK)
                task = self.claimed
                self.claimed += 1
                PyThread_release_lock(self.locks[self.tasks])
                if task >= self.tasks:
                    break
                finished[task] = True
                try:
                    if task < self.independent:
                        self.do_subtrees(task, worker)
                    else:
                        self.do_upper_panels(task, worker, &finished[0], deadline)
                finally:
                    PyThread_release_lock(self.locks[task])
        return worker.replaced

    cdef void do_subtrees(self, int task, PanelWorker worker) noexcept nogil:
        cdef int k = self.starts[task], begin, end
        while k < self.starts[task + 1]:
            begin = end = self.sequence[k]
            while k < self.starts[task + 1] and self.sequence[k] == end:
                k, end = k + 1, end + 1
            self.assembly.fill(begin, end, worker.factor.values, worker.position)
            worker.factor_panels(begin, end)

    cdef int do_upper_panels(self, int task, PanelWorker worker, unsigned char* finished,
                             Deadline deadline) except -1 nogil:
        cdef const Panel* panel
        cdef const Update* update
        cdef int k, s, u, needed
        for k in range(self.starts[task], self.starts[task + 1]):
            s = self.sequence[k]
            panel = &self.layout.panels[s]
            self.assembly.fill(s, s + 1, worker.factor.values, worker.position)
            worker.open(panel)
            for u in range(panel.updates, panel[1].updates):
                update = &self.layout.updates[u]
                needed = self.task_of[update.source]
                if not finished[needed]:
                    PyThread_acquire_lock(self.locks[needed], WAIT_LOCK)
                    PyThread_release_lock(self.locks[needed])
                    finished[needed] = True
                if self.layout.panels[update.source].width >= WIDE:
                    if self.cancelled:
                        return 0
                    if deadline is not None:
                        deadline.poll()
                worker.subtract(panel, update)
            worker.close(panel)
        return 0
