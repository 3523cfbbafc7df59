"""How far a basic variable's cost, or a nonbasic row's value, can move before the basis must change.

Each limit is the least ratio along a row or a column of the tableau. In a chain those are all long, but that of one
link is a multiple of its neighbour's in all but a few entries. So a walk goes from link to link, solves only for that
difference, and keeps the ratios in a tournament tree.
"""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

from ..linalg._sparse cimport Csc
from ..linalg.lu._storage cimport Packed
from ._ratios cimport dual_room, primal_room
from ._tableau cimport BASIC, Tableau

# An entry of the tableau below this size is taken for a rounding error, which would make a false limit of any size.
cdef double LEAST_ENTRY = 1e-11
# A sum below this share of its terms is 0.
cdef double CANCELLED = 1e-12
# A walk ends when its multiples come to this factor, either way, so that it neither hides entries nor magnifies errors.
cdef double MOST_SCALE = 16.0

cdef enum:
    LONG = 100  # entries of a vector from which a walk is tried
    SPARSER = 8  # a difference must have this many times fewer entries
    LONGEST_LINK = 16  # entries of a row or a column through which a neighbour is sought


def find_limits(Tableau t not None, is_wanted, bint of_costs):
    """How far each variable's cost, or else its value, can fall and rise; without limit if it is not wanted.

    Those wanted must be basic columns, or else nonbasic rows.
    """
    t.prepare()
    cdef Ranger ranger = Ranger(t, is_wanted, of_costs)
    with nogil:
        ranger.run()
    return ranger.limits[0], ranger.limits[1]


@cython.final
cdef class Ranger:
    cdef Tableau t
    cdef bint of_costs
    cdef unsigned char[::1] is_open  # wanted, and not yet done
    cdef object limits
    cdef double[::1] fall, rise
    cdef Packed vector, rhs  # the last row or column, or the last difference; and what that was solved for

    # In a walk the present vector is `scale` times `entry`, which is by variable, and is 0 outside `support`.
    cdef double scale
    cdef double[::1] entry
    cdef int[::1] support
    cdef unsigned char[::1] in_support
    cdef int support_size
    cdef double[:, ::1] tree  # node k has the least fall and rise of nodes 2k and 2k + 1; node size + j has those of j

    def __init__(self, Tableau t, is_wanted, bint of_costs):
        self.t, self.of_costs, self.is_open = t, of_costs, is_wanted.astype(np.uint8)
        self.fall, self.rise = self.limits = np.full((2, t.size), np.inf)
        self.vector, self.rhs = t.row if of_costs else t.column, Packed(2)
        self.entry, self.tree = np.zeros(t.size), np.full((2 * t.size, 2), np.inf)
        self.support, self.in_support = np.empty(t.size, np.int32), np.zeros(t.size, np.uint8)

    cdef int run(self) except -1 nogil:
        cdef int j, k, pause = 0, next_pause = 1
        for j in range(self.t.size):
            if not self.is_open[j]:
                continue
            self.t.deadline.poll()
            self.is_open[j] = False
            if self.of_costs:
                self.t.pivot_row(self.t.basis.position_view[j])
            else:
                self.t.ftran(j)
            for k in range(self.vector.count):
                self.fall[j] = min(self.fall[j], self.ratio(self.variable(k), -self.vector.value[k]))
                self.rise[j] = min(self.rise[j], self.ratio(self.variable(k), self.vector.value[k]))
            if self.vector.count >= LONG:
                # Where walks are short they cost more than they save, so they are tried ever more seldom.
                if pause:
                    pause -= 1
                elif self.walk(j) >= SPARSER:
                    next_pause = 1
                else:
                    pause, next_pause = next_pause, 2 * next_pause
        return 0

    cdef inline int variable(self, int k) noexcept nogil:
        return self.vector.index[k] if self.of_costs else self.t.basic_[self.vector.index[k]]

    cdef inline double ratio(self, int j, double entry) noexcept nogil:
        if fabs(entry) <= LEAST_ENTRY:
            return INFINITY
        return max(dual_room(self.t, j, entry) if self.of_costs else primal_room(self.t, j, entry), 0.0) / fabs(entry)

    cdef int walk(self, int j) except -1 nogil:
        """From j, whose vector is at hand, for as long as the differences are sparse. Returns the number of steps."""
        cdef int steps = 0, following, k
        cdef double factor = 0.0
        self.scale = 1.0
        self.add_vector()
        while True:
            self.t.deadline.poll()
            following = self.neighbour(j, &factor)
            self.scale *= factor
            if following < 0 or not 1.0 / MOST_SCALE <= fabs(self.scale) <= MOST_SCALE:
                break
            self.solve_difference(following, j, factor)
            if SPARSER * self.vector.count > self.support_size:
                break
            self.add_vector()
            j, steps = following, steps + 1
            self.is_open[j] = False
            self.fall[j] = self.tree[1, <int>(self.scale < 0.0)] / fabs(self.scale)
            self.rise[j] = self.tree[1, <int>(self.scale > 0.0)] / fabs(self.scale)
        for k in range(self.support_size):
            self.set_entry(self.support[k], 0.0)
            self.in_support[self.support[k]] = False
        self.support_size = 0
        return steps

    cdef int neighbour(self, int j, double* factor) noexcept nogil:
        """An open variable that shares a short line of B with j, and the multiple of j's vector that it is like."""
        cdef int n = self.t.size - self.t.rows, first = 0 if self.of_costs else n, p, q, link
        cdef const int* start = self.t.matrix.start if self.of_costs else self.t.by_row.start
        cdef const int* index = self.t.matrix.index if self.of_costs else self.t.by_row.index
        cdef const double* value = self.t.matrix.value if self.of_costs else self.t.by_row.value
        for p in range(start[j - first], start[j - first + 1]):
            link = index[p]
            if self.of_costs and self.t.side_[n + link] != BASIC:
                q = open_entry(self.t.by_row, link, &self.is_open[0])
                if q >= 0:
                    factor[0] = -value[p] / self.t.by_row.value[q]
                    return self.t.by_row.index[q]
            elif not self.of_costs and self.t.side_[link] == BASIC:
                q = open_entry(self.t.matrix, link, &self.is_open[n])
                if q >= 0:
                    factor[0] = -value[p] / self.t.matrix.value[q]
                    return n + self.t.matrix.index[q]
        return -1

    cdef void solve_difference(self, int j, int other, double factor) noexcept nogil:
        """vector = that of j, less `factor` times that of the other."""
        cdef int n = self.t.size - self.t.rows
        self.rhs.count, self.rhs.value[0], self.rhs.value[1] = 2, 1.0, -factor
        if self.of_costs:
            self.rhs.index[0], self.rhs.index[1] = self.t.basis.position_view[j], self.t.basis.position_view[other]
            self.t.lu.solve_packed_transposed(self.rhs, self.t.inverse_row)
            self.t.multiply_row()
        else:
            self.rhs.index[0], self.rhs.index[1] = j - n, other - n
            self.t.lu.solve_packed(self.rhs, self.t.column)

    cdef void add_vector(self) noexcept nogil:
        cdef double total
        cdef int k, j
        for k in range(self.vector.count):
            j = self.variable(k)
            if not self.in_support[j]:
                self.in_support[j], self.support[self.support_size] = True, j
                self.support_size += 1
            total = self.entry[j] + self.vector.value[k] / self.scale
            self.set_entry(j, total if fabs(total) > CANCELLED * fabs(self.entry[j]) else 0.0)

    cdef void set_entry(self, int j, double entry) noexcept nogil:
        cdef Py_ssize_t node = self.t.size + j
        cdef double fall = self.ratio(j, -entry), rise = self.ratio(j, entry)
        self.entry[j] = entry
        while node and (self.tree[node, 0] != fall or self.tree[node, 1] != rise):
            self.tree[node, 0], self.tree[node, 1] = fall, rise
            fall, rise = min(fall, self.tree[node ^ 1, 0]), min(rise, self.tree[node ^ 1, 1])
            node //= 2


cdef inline int open_entry(Csc a, int line, const unsigned char* is_open) noexcept nogil:
    """The place of an entry of a short line whose index is open, or -1."""
    cdef int p
    if a.start[line + 1] - a.start[line] <= LONGEST_LINK:
        for p in range(a.start[line], a.start[line + 1]):
            if is_open[a.index[p]]:
                return p
    return -1
