from ..state._workspace cimport Workspace


cdef int reduce_column(Workspace w, int j) except -1 nogil
cdef int fix_column(Workspace w, int j, double value) except -1 nogil
cdef int fix_dominated(Workspace w, int j, int bound) except -1 nogil
