from libc.stdint cimport int64_t


# Consecutive columns of L that share their rows, stored by columns as one height × width block.
cdef struct Panel:
    int first  # its first column
    int width
    int height  # its rows, of which the first `width` are its own columns
    int updates  # where its updates begin; they end where those of the next panel begin
    int64_t rows  # where its sorted row indices begin
    int64_t values  # where its block begins


# An earlier panel that has entries in a panel's columns, from its row number `offset` on.
cdef struct Update:
    int source
    int offset


cdef class Panels:
    cdef readonly int size, count, max_height, max_width
    cdef readonly int64_t entries
    cdef readonly object order, place

    cdef Panel* panels  # count + 1: the last only marks the ends
    cdef int* rows
    cdef int* panel_of  # by column
    cdef Update* updates

    cdef int _cut(self, const int[::1] width, const int[::1] below, int64_t[::1] cursor) except -1
    cdef int _list_updates(self) except -1 nogil


cdef inline void locate_rows(Panels layout, const Panel* panel, int* position) noexcept nogil:
    """position[i] = where row i lies within the panel, for each of its rows."""
    cdef const int* rows = layout.rows + panel.rows
    cdef int k
    for k in range(panel.height):
        position[rows[k]] = k
