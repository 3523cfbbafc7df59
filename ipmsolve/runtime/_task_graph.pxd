from ._team cimport Team

# Only worker 0 may raise, which cancels the rest.
ctypedef int (*Task)(void* job, int task, int worker) except -1 nogil


cdef class TaskGraph:
    cdef readonly int count
    cdef readonly object cost, earlier, later
    cdef int[::1] first_need, needs, order, heir, claimed, finished
    cdef Task work
    cdef void* job
    cdef int cursor, cancelled

    cdef int run(self, Team team, Task work, void* job) except -1 nogil
    cdef bint wait_for(self, int task) noexcept nogil
    cdef bint wait_for_needs(self, int task) noexcept nogil
    cdef int _work_through(self, int worker) except -1 nogil
    cdef bint _is_ready(self, int task) noexcept nogil
