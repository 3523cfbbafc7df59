from libc.math cimport fabs

from ..state._matrix cimport Line
from ..state._workspace cimport Workspace


cdef struct Member:
    # Of a set of multiples: `line` is `ratio` times the first line of the set.
    int line, set_size
    double ratio
    double key  # for the caller to sort by


cdef struct Members:
    # Set after set, each in the order of its lines. They lie in the workspace's scratch memory.
    Member* member
    int count


cdef Members find_multiples(Workspace w, const Line* lines, int count, int width) except *


cdef inline bint is_moderate(double ratio) noexcept nogil:
    """Merging lines of very different scale would put one's errors on the other magnified by their ratio."""
    return 1e-4 <= fabs(ratio) <= 1e4


cdef inline bint agree(double value, double other) noexcept nogil:
    """Whether two entries or costs are the same but for rounding."""
    return fabs(value - other) <= 1e-14 * fabs(value)
