# What each thread does of a job. Only worker 0, the caller, may raise; the others have no Python state.
ctypedef int (*Share)(void* job, int worker) except -1 nogil
# One of the independent parts of a job.
ctypedef void (*Part)(void* job, Py_ssize_t part) noexcept nogil


cdef class Team:
    cdef readonly int size  # the most threads that can be at work, the caller included
    cdef void* pool
    cdef int busy, forks

    cdef int share(self, Share work, void* job) except -1 nogil
    cdef int for_each(self, Part work, void* job, Py_ssize_t parts) except -1 nogil
    cdef void _start(self) noexcept nogil
