from libc.stdint cimport int64_t, uint8_t

from ._panels cimport Panel, Panels


# Where the front of a frontal panel lies in its worker's stack, and where its update goes: into the front of its
# parent, or into one that a contribution block is then taken from.
cdef struct Front:
    int own, target
    int contribution  # the one that is complete after this update, or -1
    short target_height  # 0 if there is no update
    uint8_t is_open  # whether children have put their updates in it
    uint8_t opens_target


# The sum of the updates of some fronts, kept for another task or for panels that are not frontal. It is a packed lower
# triangle by columns, followed by the magnitudes of the terms on its diagonal.
cdef struct ContributionBlock:
    int height
    int task
    int parent  # the one frontal panel that takes it, or -1
    int64_t rows  # where its rows begin in `contribution_rows`, and their places in its front in `picks`
    int64_t values


# An earlier panel, or contribution block -1 - source, that has entries in a panel's columns from its row `offset` on.
cdef struct Update:
    int source
    int offset


cdef class Routes:
    cdef readonly Panels layout
    cdef readonly int stack_size, contribution_count
    cdef readonly int64_t contribution_entries
    cdef Front* fronts  # by panel
    cdef uint8_t* relative  # beside `layout.rows`: the place of a frontal panel's row in its target
    cdef ContributionBlock* contributions
    cdef int* contribution_rows
    cdef uint8_t* picks
    cdef int* first_update  # by panel
    cdef Update* updates

    cdef void _relate_rows(self, int[:, ::1] work, int[::1] position) noexcept nogil
    cdef int _place_fronts(self, int[:, ::1] work) except -1 nogil
    cdef int _add_contribution(self, int last, const int* previous) except -1 nogil
    cdef void _note_updates(self, int source, const int* rows, int start, int end, bint filling) noexcept nogil
    cdef int _list_updates(self) except -1 nogil


cdef inline Py_ssize_t front_size(Py_ssize_t height) noexcept nogil:
    """A front is a square by columns, and one more column for the magnitudes of the terms on its diagonal."""
    return (height + 1) * (((height + 3) & ~3) + 4)


cdef inline Py_ssize_t packed_column(Py_ssize_t k, Py_ssize_t height) noexcept nogil:
    """Where row 0 of column k of a contribution block would lie."""
    return k * (2 * height - k - 1) // 2
