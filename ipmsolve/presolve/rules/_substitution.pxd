from ..state._workspace cimport Workspace


cdef int reduce_doubleton(Workspace w, int i) except -1 nogil
