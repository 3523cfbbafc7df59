"""Tasks that need each other's results, for a team to work through.

Threads claim tasks in an order in which needs come first, and a task waits for each need when it is due, so it can
overlap with them. A thread that finishes a task goes straight on to its most urgent successor, if that is ready. Long
chains thus advance beside the work that can wait.
"""

from libc.string cimport memset

from ._atomic cimport back_off, exchange, fetch_add, load

import numpy as np

cdef enum:
    NONE = -1
    # Fewer tasks than this are not worth waking a helper.
    FEWEST_TASKS = 4


cdef int _share(void* graph, int worker) except -1 nogil:
    return (<TaskGraph>graph)._work_through(worker)


cdef class TaskGraph:
    """Task later[k] needs task earlier[k], whose number is lower. `cost` is the work of each task, in any unit."""

    def __init__(self, cost, earlier, later):
        self.count, self.cost, self.earlier, self.later = len(cost), cost, earlier, later
        cdef int[:, ::1] table = np.zeros((5, self.count + 2), np.int32)
        self.first_need, self.order, self.heir, self.claimed = table[0], table[1], table[2], table[3]
        self.finished = table[4]
        if self.count == 1:
            self.heir[0] = NONE
            return
        by_later = np.argsort(later, kind="stable")
        self.needs = np.ascontiguousarray(earlier[by_later], np.int32)
        self.first_need = np.searchsorted(later[by_later], np.arange(self.count + 1)).astype(np.int32)
        # The longest paths that end just before a task, and that start with it.
        before, onward = np.zeros(self.count), np.array(cost, float)
        cdef double[::1] start = before, rest = onward, own = onward.copy()
        cdef int task, k, need
        for task in range(self.count):
            self.heir[task] = NONE
            for k in range(self.first_need[task], self.first_need[task + 1]):
                start[task] = max(start[task], start[self.needs[k]] + own[self.needs[k]])
        for task in range(self.count - 1, -1, -1):
            for k in range(self.first_need[task], self.first_need[task + 1]):
                need = self.needs[k]
                if own[need] + rest[task] >= rest[need]:
                    rest[need], self.heir[need] = own[need] + rest[task], task
        self.order = np.lexsort((-onward, before)).astype(np.int32)

    cdef int run(self, Team team, Task work, void* job) except -1 nogil:
        """Do every task. If the caller's share raises, the others are abandoned."""
        self.work, self.job, self.cursor, self.cancelled = work, job, 0, False
        memset(&self.claimed[0], 0, self.count * sizeof(int))
        memset(&self.finished[0], 0, self.count * sizeof(int))
        return team.share(_share, <void*>self) if self.count >= FEWEST_TASKS else self._work_through(0)

    cdef bint wait_for(self, int task) noexcept nogil:
        """Wait until `task` is finished. False means that the run was cancelled instead."""
        cdef int looks = 0
        while not load(&self.finished[task]):
            if load(&self.cancelled):
                return False
            back_off(&looks)
        return True

    cdef bint wait_for_needs(self, int task) noexcept nogil:
        cdef int k
        for k in range(self.first_need[task], self.first_need[task + 1]):
            if not self.wait_for(self.needs[k]):
                return False
        return True

    cdef int _work_through(self, int worker) except -1 nogil:
        cdef int task, place = fetch_add(&self.cursor, 1)
        try:
            while place < self.count and not load(&self.cancelled):
                task = self.order[place]
                while not exchange(&self.claimed[task], True):
                    self.work(self.job, task, worker)
                    if load(&self.cancelled):
                        break
                    exchange(&self.finished[task], True)
                    task = self.heir[task]
                    if task == NONE or not self._is_ready(task):
                        break
                place = fetch_add(&self.cursor, 1)
        finally:
            if place < self.count:
                exchange(&self.cancelled, True)
        return 0

    cdef bint _is_ready(self, int task) noexcept nogil:
        cdef int k
        for k in range(self.first_need[task + 1] - 1, self.first_need[task] - 1, -1):
            if not load(&self.finished[self.needs[k]]):
                return False
        return True
