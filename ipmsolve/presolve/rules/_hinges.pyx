"""Rows that are parallel but for a column of their own, as in simple recourse and piecewise-linear costs.

Let t be the part that they share. Row i says lower <= r·t + a·x <= upper, and x has a cost. The cheapest x makes that
cost a convex function f_i(t), a hinge: it has one kink, slope 0 on one side of it, and an interval as its domain. The
sum of K hinges has K + 1 linear pieces. One row stands for the flattest piece, and the K columns for the others.
"""

from libc.math cimport INFINITY, fabs
from libc.stdlib cimport qsort

from ..state._activity cimport is_huge
from ..state._matrix cimport Entry, Line, add_or_cancel, larger, smaller, spend
from ..search._multiples cimport Member, Members, find_multiples, is_moderate
from ..state._postsolve_stack cimport Point, Step, saved_dot
from ..state._workspace cimport Constraint, Variable, Workspace

import numpy as np


cdef struct Hinge:
    # All doubles, so that the postsolve stack can keep it as notes.
    double row, column, r, a, cost, lower, upper
    double side  # of the row: the one that the cost pushes x against
    double kink, slope  # the slope that is not 0
    double start, end  # of the domain


cdef struct Sum:
    # Its hinges follow it in the notes, by rising kink.
    double count, start, end
    double flat_slope  # of the piece that the row stands for. It is moved into the costs of t.


def merge_hinges(Workspace w):
    cdef char[::1] memory = np.zeros((w.m + 1) * sizeof(Line), np.int8)
    cdef Line* shared = <Line*>&memory[0]
    if find_shared_parts(w, shared) < 2:
        return
    cdef Members found = find_multiples(w, shared, w.m, w.n)
    cdef char[::1] block = np.empty((found.count + 1) * sizeof(Hinge), np.int8)
    cdef Hinge* hinges = <Hinge*>&block[0]
    cdef const Member* member = found.member
    cdef int k, count
    with nogil:
        while member < found.member + found.count:
            count = 0
            for k in range(member.set_size):
                if is_moderate(member[k].ratio):
                    hinges[count] = hinge_of(w, member[k].line, w.rows[member[k].line].count - 1, member[k].ratio)
                    count += 1
            if count > 1:
                merge(w, member.line, hinges, count)
            member += member.set_size


cdef int find_shared_parts(Workspace w, Line* shared) except -1:
    """Move the column of each hinge to the end of its row, and let `shared` view the rest. Returns their number."""
    cdef Entry entry
    cdef int j, found = 0
    with nogil:
        for j in range(w.n):
            spend(w, 1)
            if w.columns[j].count != 1 or w.variables[j].cost == 0.0:
                continue
            entry = w.columns[j].entry[0]
            if not shared[entry.index].count and has_plain_kink(hinge_of(w, entry.index, entry.twin, 1.0)):
                w.move_last(entry.index, entry.twin)
                shared[entry.index].entry = w.rows[entry.index].entry
                shared[entry.index].count = w.rows[entry.index].count - 1
                found += 1
    return found


cdef inline bint has_plain_kink(Hinge hinge) noexcept nogil:
    return not is_huge(hinge.side) and not is_huge(hinge.kink)


cdef Hinge hinge_of(Workspace w, int i, int place, double r) noexcept nogil:
    cdef Entry entry = w.rows[i].entry[place]
    cdef const Constraint* row = &w.constraints[i]
    cdef const Variable* x = &w.variables[entry.index]
    cdef double a = entry.value, side = row.lower if (x.cost > 0.0) == (a > 0.0) else row.upper
    cdef double kink = (side - a * (x.lower if x.cost > 0.0 else x.upper)) / r
    cdef double low = (row.lower - larger(a * x.lower, a * x.upper)) / r
    cdef double high = (row.upper - smaller(a * x.lower, a * x.upper)) / r
    return Hinge(i, entry.index, r, a, x.cost, x.lower, x.upper, side, kink, -x.cost * r / a,
                 smaller(low, high), larger(low, high))


cdef inline double cheapest(const Hinge* hinge, double t) noexcept nogil:
    return smaller(larger((hinge.side - hinge.r * t) / hinge.a, hinge.lower), hinge.upper)


cdef int by_kink(const void* first, const void* second) noexcept nogil:
    cdef const Hinge* p = <const Hinge*>first
    cdef const Hinge* q = <const Hinge*>second
    if p.kink != q.kink:
        return -1 if p.kink < q.kink else 1
    return (p.row > q.row) - (p.row < q.row)


cdef inline double knot(const Sum* total, const Hinge* hinges, int k) noexcept nogil:
    """Where piece k starts and piece k - 1 ends. A piece outside the domain has no length."""
    if k == 0:
        return total.start
    return total.end if k > total.count else smaller(larger(hinges[k - 1].kink, total.start), total.end)


cdef int merge(Workspace w, int kept, Hinge* hinges, int count) except -1 nogil:
    """Row `kept` is among the hinges, with r = 1."""
    cdef Sum total = Sum(count, -INFINITY, INFINITY, 0.0)
    cdef double size = 0.0
    cdef int k
    for k in range(count):
        total.start, total.end = larger(total.start, hinges[k].start), smaller(total.end, hinges[k].end)
        size = larger(size, w.constraints[<int>hinges[k].row].size / fabs(hinges[k].r))
    if total.start >= total.end:
        return 0
    qsort(hinges, count, sizeof(Hinge), by_kink)
    cdef int flat = flattest_piece(hinges, count, &total.flat_slope)
    cdef double anchor = knot(&total, hinges, max(flat, 1))
    for k in range(count):
        w.offset += hinges[k].cost * cheapest(&hinges[k], anchor)
        w.remove_column(<int>hinges[k].column)
        if hinges[k].row != kept:
            w.remove_row(<int>hinges[k].row)
    w.stack.push(undo_merge, kept, -1, &w.rows[kept])
    save(w, <const double*>&total, sizeof(Sum))
    save(w, <const double*>hinges, count * sizeof(Hinge))
    w.offset -= total.flat_slope * anchor
    w.add_to_costs(kept, total.flat_slope, fabs(total.flat_slope))
    w.constraints[kept].size = size
    w.set_sides(kept, knot(&total, hinges, flat), knot(&total, hinges, flat + 1))
    return add_pieces(w, kept, &total, hinges, flat)


cdef int flattest_piece(const Hinge* hinges, int count, double* flat_slope) noexcept nogil:
    """Piece k lies after kink k - 1. Its slope is that of the rising hinges before it and the falling ones after."""
    cdef double slope = 0.0
    cdef int k, flat = 0
    for k in range(count):
        slope += smaller(hinges[k].slope, 0.0)
    cdef double least = fabs(slope), rising = 0.0, falling = 0.0
    for k in range(count):
        slope += fabs(hinges[k].slope)
        if fabs(slope) < least:
            flat, least = k + 1, fabs(slope)
    # Summed afresh, so that a slope of 0 is exactly that.
    for k in range(count):
        if k < flat:
            rising += larger(hinges[k].slope, 0.0)
        else:
            falling += smaller(hinges[k].slope, 0.0)
    flat_slope[0] = add_or_cancel(rising, falling)
    return flat


cdef int add_pieces(Workspace w, int i, const Sum* total, const Hinge* hinges, int flat) except -1 nogil:
    """Each column measures how far t has gone into the piece beyond its kink, seen from the flat piece."""
    cdef double cost = 0.0
    cdef int k
    for k in range(flat, <int>total.count):
        cost += fabs(hinges[k].slope)
        w.reuse_column(<int>hinges[k].column, i, -1.0, knot(total, hinges, k + 2) - knot(total, hinges, k + 1), cost)
    cost = 0.0
    for k in range(flat - 1, -1, -1):
        cost += fabs(hinges[k].slope)
        w.reuse_column(<int>hinges[k].column, i, 1.0, knot(total, hinges, k + 1) - knot(total, hinges, k), cost)
    return 0


cdef int save(Workspace w, const double* numbers, size_t size) except -1 nogil:
    cdef size_t k
    for k in range(size // sizeof(double)):
        w.stack.note(numbers[k])
    return 0


cdef void undo_merge(const Step* step, Point* point) noexcept nogil:
    """Each column takes its cheapest value. The row's multiplier gives a slope of the sum, to be shared out.

    Every hinge starts at its slope on the left, and they turn to the one on the right in the order of their kinks until
    the slopes add up. What is left over belongs to the hinge that ends the domain on that side.
    """
    cdef const Sum* total = <const Sum*>step.note
    cdef const Hinge* hinges = <const Hinge*>(total + 1)
    cdef const Hinge* hinge
    cdef double t = saved_dot(step, point.x, -1), rest = total.flat_slope - point.y[step.first], turn
    cdef int k, count = <int>total.count, first = 0, last = 0
    for k in range(count):
        rest -= smaller(hinges[k].slope, 0.0)
    for k in range(count):
        hinge = &hinges[k]
        turn = fabs(hinge.slope)
        if hinge.kink >= total.start:
            turn = smaller(larger(rest, 0.0), turn) if hinge.kink <= total.end else 0.0
        rest -= turn
        point.x[<int>hinge.column] = cheapest(hinge, t)
        point.y[<int>hinge.row], point.z[<int>hinge.column] = 0.0, hinge.cost
        add_slope(hinge, smaller(hinge.slope, 0.0) + turn, point)
        first = k if hinge.start == total.start else first
        last = k if hinge.end == total.end else last
    add_slope(&hinges[first if rest < 0.0 else last], rest, point)


cdef inline void add_slope(const Hinge* hinge, double slope, Point* point) noexcept nogil:
    point.y[<int>hinge.row] -= slope / hinge.r
    point.z[<int>hinge.column] += hinge.a * slope / hinge.r
