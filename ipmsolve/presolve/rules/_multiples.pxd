from libc.math cimport fabs

from ..state._matrix cimport Line
from ..state._workspace cimport Workspace


cdef find_multiples(Workspace w, const Line* lines, int count, int width)


cdef inline bint is_moderate(double ratio) noexcept nogil:
    """Merging lines of very different scale would put one's errors on the other magnified by their ratio."""
    return 1e-4 <= fabs(ratio) <= 1e4


cdef inline bint agree(double value, double other) noexcept nogil:
    """Whether two entries or costs are the same but for rounding."""
    return fabs(value - other) <= 1e-14 * fabs(value)
