"""Megiddo's pushes, which take a complementary pair to a basic one without changing the objective.

A variable off its bounds has the reduced cost 0, so it can move for free until it or a basic variable meets a bound.
A basic variable with a reduced cost is on its bound, so y can move for free until that reduced cost or another is 0.
"""

from libc.math cimport INFINITY, fabs

from ._ratios cimport Block, dual_test, primal_test
from ._tableau cimport BASIC, SUPERBASIC, LOWER, UPPER, Tableau, move_basics, move_duals

# A push overlooks a smaller pivot, and leaves what that spoils to the simplex steps. It would make B ill conditioned.
cdef double LEAST_PIVOT = 1e-6
# A dual push moves no value, and needs the entering column only to confirm a pivot below this size. That column can
# fill the whole basis where the row is short.
cdef double SURE_PIVOT = 0.1
# Before a step this long, the other direction is tried: a vertex far out has lost digits.
cdef double FAR = 1e3


def push_primal(Tableau t not None, const int[::1] order, double most_work):
    """Push each superbasic of `order` to a bound or into B. Returns how many were done when the work ran out."""
    cdef Py_ssize_t done = 0
    with nogil:
        while done < order.shape[0] and t.spent() < most_work:
            t.deadline.poll()
            if t.needs_factors():
                t.factorize()
            if t.side_[order[done]] != SUPERBASIC or push_variable(t, order[done]):
                done += 1
    return done


def push_dual(Tableau t not None, const int[::1] order, double most_work):
    """Push the reduced cost of each basic variable of `order` to 0, or the variable out of B. Returns likewise."""
    cdef Py_ssize_t done = 0
    t.prepare()
    with nogil:
        while done < order.shape[0] and t.spent() < most_work:
            t.deadline.poll()
            if t.needs_factors():
                t.factorize()
            if t.side_[order[done]] != BASIC or push_reduced_cost(t, order[done]):
                done += 1
    return done


cdef int push_variable(Tableau t, int j) except -1 nogil:
    """Returns 0 if the push must be tried again with fresh factors."""
    cdef double value = t.value_[j]
    cdef bint down = value - t.lower_[j] <= t.upper_[j] - value
    cdef double target = t.lower_[j] if down else t.upper_[j]
    cdef bint bounded = fabs(target) < INFINITY
    if not bounded:
        target = 0.0
    cdef double sign = 1.0 if target > value else -1.0
    t.ftran(j)
    cdef Block block = primal_test(t, sign, fabs(target - value), LEAST_PIVOT)
    cdef Block other
    if block.step > FAR:
        other = primal_test(t, -sign, min(block.step, max(value - t.lower_[j], t.upper_[j] - value)), LEAST_PIVOT)
        if other.index >= 0:
            block, sign = other, -sign
    if block.index >= 0:
        move_basics(t, sign * block.step)
        t.value_[j] += sign * block.step
        if t.exchange(j, block.index, block.pivot, LOWER if sign * block.pivot > 0.0 else UPPER):
            return 1
        if t.needs_factors():
            return 0
    move_basics(t, target - t.value_[j])
    t.value_[j], t.side_[j] = target, SUPERBASIC if not bounded else LOWER if down else UPPER
    return 1


cdef int push_reduced_cost(Tableau t, int j) except -1 nogil:
    """Returns 0 if the push must be tried again with fresh factors."""
    cdef int position = t.basis.position_view[j]
    cdef double sign = 1.0 if t.reduced_[j] > 0.0 else -1.0
    t.pivot_row(position)
    cdef Block block = dual_test(t, sign, fabs(t.reduced_[j]), LEAST_PIVOT)
    if block.index >= 0:
        move_duals(t, sign * block.step)
        t.reduced_[j] -= sign * block.step
        if fabs(block.pivot) < SURE_PIVOT:
            t.ftran(block.index)
        else:
            t.lu.find_spike(t.matrix, block.index)
            t.column.count, t.column.index[0], t.column.value[0] = 1, position, block.pivot
        if t.exchange(block.index, position, block.pivot, LOWER if sign > 0.0 else UPPER):
            t.reduced_[block.index] = 0.0
            return 1
        if t.needs_factors():
            return 0
    move_duals(t, t.reduced_[j])
    t.reduced_[j] = 0.0
    return 1
