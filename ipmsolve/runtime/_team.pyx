"""The native threads of a run, which share every large loop of it.

A job is open to whichever helpers turn up, and the caller never waits for one that has not. So a job gets done when the
helpers are asleep, short of a core, refused by the system or lost in a fork. Between jobs they spin briefly, then
sleep. What a job computes must not depend on who does which part.
"""

from libc.stdlib cimport calloc, free

from ._atomic cimport OFFERS, PAUSES, back_off, exchange, fetch_add, load

import os


cdef extern from "pythread.h" nogil:
    ctypedef void* PyThread_type_lock
    enum: WAIT_LOCK
    PyThread_type_lock PyThread_allocate_lock()
    int PyThread_acquire_lock(PyThread_type_lock lock, int wait)
    void PyThread_release_lock(PyThread_type_lock lock)
    void PyThread_free_lock(PyThread_type_lock lock)
    unsigned long PyThread_start_new_thread(void (*function)(void*) noexcept nogil, void* argument)


cdef enum:
    # Counters that different threads write lie this many bytes apart, or they would share a cache line.
    APART = 128
    # A part takes a few microseconds. Fewer than this many are done sooner than they are shared.
    FEWEST_PARTS = 8


cdef struct Member:
    void* pool
    int worker
    int asleep
    PyThread_type_lock alarm  # held, but for the moment in which it wakes the member
    char[APART] gap
    int next_part, end_part  # what is left of its range in `for_each`
    char[APART] second_gap


cdef struct Pool:
    int round  # odd while a job is open
    int dismissed
    Share work
    void* job
    Member* members
    int size
    char[APART] gap
    int inside  # the helpers that are at the job, or about to see whether it is open
    int users  # the team and its threads; the last to leave frees the pool


cdef struct Loop:
    Part work
    void* job
    Pool* pool


cdef int forks = 0  # that led to this process


def _count_fork():
    global forks
    forks += 1


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_count_fork)


cdef void _leave(Pool* pool) noexcept nogil:
    cdef int k
    if fetch_add(&pool.users, -1) == 1:
        for k in range(1, pool.size):
            PyThread_free_lock(pool.members[k].alarm)
        free(pool)


cdef void _wake(Pool* pool) noexcept nogil:
    cdef int k
    for k in range(1, pool.size):
        if load(&pool.members[k].asleep) and exchange(&pool.members[k].asleep, False):
            PyThread_release_lock(pool.members[k].alarm)


cdef inline bint _has_news(Pool* pool, int seen) noexcept nogil:
    return load(&pool.round) != seen or load(&pool.dismissed)


cdef void _help(void* argument) noexcept nogil:
    """The life of a helper."""
    cdef Member* member = <Member*>argument
    cdef Pool* pool = <Pool*>member.pool
    cdef int seen = 0, looks = 0
    while not load(&pool.dismissed):
        if _has_news(pool, seen):
            seen, looks = load(&pool.round), 0
            if seen & 1:
                fetch_add(&pool.inside, 1)
                if load(&pool.round) == seen:
                    pool.work(pool.job, member.worker)
                fetch_add(&pool.inside, -1)
        elif looks < PAUSES + OFFERS:
            back_off(&looks)
        else:
            # Whoever lowers the flag owes the alarm. News that came before it was raised would ring none.
            exchange(&member.asleep, True)
            if not (_has_news(pool, seen) and exchange(&member.asleep, False)):
                PyThread_acquire_lock(member.alarm, WAIT_LOCK)
    _leave(pool)


cdef int _do_parts(void* job, int worker) except -1 nogil:
    """Its own range first, which it may still have in cache from the last loop, then what is left of the others'."""
    cdef Loop* loop = <Loop*>job
    cdef Member* owner
    cdef int k, part
    for k in range(loop.pool.size):
        owner = &loop.pool.members[(worker + k) % loop.pool.size]
        while load(&owner.next_part) < owner.end_part:
            part = fetch_add(&owner.next_part, 1)
            if part < owner.end_part:
                loop.work(loop.job, part)
    return 0


cdef void _close(Pool* pool) noexcept nogil:
    cdef int looks = 0
    fetch_add(&pool.round, 1)
    while load(&pool.inside):
        back_off(&looks)


cdef int _share(Pool* pool, Share work, void* job) except -1 nogil:
    pool.work, pool.job = work, job
    fetch_add(&pool.round, 1)
    _wake(pool)
    try:
        work(job, 0)
    finally:
        _close(pool)
    return 0


cdef class Team:
    """The caller and up to `size` - 1 helpers, which start with the first job that is worth sharing."""

    def __init__(self, int size=1):
        self.size = max(size, 1)

    def __dealloc__(self):
        cdef Pool* pool = <Pool*>self.pool
        if pool != NULL and self.forks == forks:
            exchange(&pool.dismissed, True)
            _wake(pool)
            _leave(pool)

    @property
    def helpers(self):
        """How many threads it has started in this process."""
        return (<Pool*>self.pool).size - 1 if self.pool != NULL and self.forks == forks else 0

    cdef int share(self, Share work, void* job) except -1 nogil:
        """Call `work` in this thread and in the helpers that come before it returns, and wait for those."""
        if self.size == 1 or exchange(&self.busy, True):
            return work(job, 0)
        try:
            self._start()
            return _share(<Pool*>self.pool, work, job) if self.pool != NULL else work(job, 0)
        finally:
            exchange(&self.busy, False)

    cdef int for_each(self, Part work, void* job, Py_ssize_t parts) except -1 nogil:
        """Call `work` once for each part."""
        cdef Loop loop = Loop(work, job, NULL)
        cdef Py_ssize_t k
        if self.size > 1 and parts >= FEWEST_PARTS and not exchange(&self.busy, True):
            self._start()
            loop.pool = <Pool*>self.pool
            if loop.pool != NULL:
                for k in range(loop.pool.size):
                    loop.pool.members[k].next_part = parts * k // loop.pool.size
                    loop.pool.members[k].end_part = parts * (k + 1) // loop.pool.size
                _share(loop.pool, _do_parts, &loop)
            exchange(&self.busy, False)
        if loop.pool == NULL:
            for k in range(parts):
                work(job, k)
        return 0

    cdef void _start(self) noexcept nogil:
        """Start as many helpers as the system gives, once in each process. A parent's pool is left as it is."""
        if self.pool == NULL or self.forks != forks:
            with gil:
                self.pool, self.forks = _new_pool(self.size), forks


cdef Pool* _new_pool(int size) noexcept:
    cdef Pool* pool = <Pool*>calloc(1, sizeof(Pool) + size * sizeof(Member))
    cdef Member* member
    if pool == NULL:
        return NULL
    pool.members, pool.size, pool.users = <Member*>(pool + 1), 1, 1
    while pool.size < size:
        member = &pool.members[pool.size]
        member.pool, member.worker, member.alarm = pool, pool.size, PyThread_allocate_lock()
        if member.alarm == NULL:
            break
        PyThread_acquire_lock(member.alarm, WAIT_LOCK)
        if PyThread_start_new_thread(_help, member) == <unsigned long>-1:
            PyThread_free_lock(member.alarm)
            break
        pool.size, pool.users = pool.size + 1, pool.users + 1
    return pool
