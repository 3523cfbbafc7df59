from ..state._workspace cimport Workspace


cdef int reduce_row(Workspace w, int i) except -1 nogil
cdef int tighten(Workspace w, int i, int place, double low, double high) except -1 nogil
