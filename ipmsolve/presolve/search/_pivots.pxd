from ..state._matrix cimport Line
from ..state._workspace cimport Constraint, Workspace


cdef int in_shortest_row(Workspace w, const Line* column) noexcept nogil
cdef bint is_large_beside(double pivot, double other) noexcept nogil
cdef bint is_sound_pivot(Workspace w, int i, int j, double pivot, double largest_in_column) noexcept nogil
cdef bint spreads_penalty(Workspace w, int j, double pivot, double largest_in_row) noexcept nogil
cdef bint fill_is_within(Workspace w, int i, int place, double side, int max_fill) except -1 nogil
cdef bint loses_digits(const Constraint* row, double entry, double pivot, double side) noexcept nogil
cdef bint is_exact(double entry, double pivot, double side) noexcept nogil
