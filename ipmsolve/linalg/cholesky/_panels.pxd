from libc.stdint cimport int64_t

cdef enum:
    # A supernode of up to this many rows can be eliminated in a front of its own, which stays in the cache.
    FRONT_LIMIT = 200
    # Its columns are then stored this many at a time.
    STRIP = 8


# Consecutive columns of L that share their rows. A `frontal` panel is a whole supernode, and is stored as strips: each
# by rows, with no diagonal and nothing above it. Any other is stored by columns, as one height × width block.
cdef struct Panel:
    int first  # its first column
    int width
    int height  # its rows, of which the first `width` are its own columns
    int task
    int parent  # the next panel of its supernode, else the first of the parent supernode, else -1
    bint frontal
    int64_t rows  # where its sorted row indices begin
    int64_t values  # where its entries begin


cdef class Panels:
    cdef readonly int size, count, tasks, max_height, max_width
    cdef readonly int last_width  # of the last supernode, which is never frontal
    cdef readonly int64_t entries
    cdef readonly object order, place

    cdef Panel* panels  # count + 1: the last only marks the ends
    cdef int* rows
    cdef int* panel_of  # by column

    cdef int _cut(self, const int[:, ::1] nodes, int batches, int64_t[::1] cursor) except -1


cdef inline void locate_rows(Panels layout, const Panel* panel, int* position) noexcept nogil:
    """position[i] = where row i lies within the panel, for each of its rows."""
    cdef const int* rows = layout.rows + panel.rows
    cdef int k
    for k in range(panel.height):
        position[rows[k]] = k


cdef inline Py_ssize_t entries_before(Py_ssize_t column, Py_ssize_t height) noexcept nogil:
    """How many entries lie below the diagonal in the first so many columns."""
    return column * (2 * height - column - 1) // 2


cdef inline Py_ssize_t front_stride(Py_ssize_t height) noexcept nogil:
    """Between the columns of a front: a multiple of 4, but not of 32, which would crowd a few sets of the cache."""
    cdef Py_ssize_t stride = (height + 3) & ~3
    return stride if stride & 31 else stride + 4


cdef inline Py_ssize_t assembly_stride(const Panel* panel) noexcept nogil:
    """Between the columns of the block in which the panel is computed."""
    return front_stride(panel.height) if panel.frontal else panel.height


cdef inline Py_ssize_t entry_offset(const Panel* panel, Py_ssize_t i, Py_ssize_t k) noexcept nogil:
    """Where row i of column k lies among the panel's entries, for i > k."""
    if not panel.frontal:
        return k * panel.height + i
    cdef Py_ssize_t first = k // STRIP * STRIP, width = min(panel.width - first, STRIP), own = min(i - first, width)
    return entries_before(first, panel.height) + own * (own - 1) // 2 + (i - first - own) * width + k - first
