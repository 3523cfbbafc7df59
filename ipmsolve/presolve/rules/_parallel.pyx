"""Rows that are multiples of one another, and columns that are."""

from libc.math cimport INFINITY, fabs
from libc.stdlib cimport qsort

from ..state._activity cimport is_huge
from ._columns cimport fix_dominated
from ..state._matrix cimport larger, smaller
from ..search._multiples cimport Member, Members, agree, find_multiples, is_moderate
from ..state._postsolve_stack cimport Point, Step
from ..state._workspace cimport (
    LOWER, UPPER, Constraint, Variable, Workspace, add_bounds, clear_violation, enqueue, nearest_bound
)


def merge_parallel_rows(Workspace w):
    """Keep one row of each set of multiples, with the tightest sides of all."""
    cdef Members found = find_multiples(w, w.rows, w.m, w.n)
    cdef int k, first = 0
    with nogil:
        while first < found.count:
            for k in range(first + 1, first + found.member[first].set_size):
                merge_rows(w, found.member[first].line, found.member[k].line, found.member[k].ratio)
            first += found.member[first].set_size


cdef int merge_rows(Workspace w, int kept, int dropped, double ratio) except -1 nogil:
    """Row `dropped` is `ratio` times row `kept`."""
    cdef Constraint* row = &w.constraints[kept]
    cdef const Constraint* other = &w.constraints[dropped]
    cdef double lower = (other.lower if ratio > 0.0 else other.upper) / ratio
    cdef double upper = (other.upper if ratio > 0.0 else other.lower) / ratio
    cdef int tightened = (lower > row.lower) * LOWER + (upper < row.upper) * UPPER
    if tightened:
        if not is_moderate(ratio):
            return 0
        row.size = larger(row.size, other.size / fabs(ratio))
        lower, upper = larger(lower, row.lower), smaller(upper, row.upper)
        if (lower - upper) * larger(1.0, fabs(ratio)) > clear_violation(row.size + fabs(lower), 1.0):
            return w.no_optimum()
        if lower > upper:
            lower = upper = 0.5 * (lower + upper)
        w.stack.push(undo_merge_rows, kept, dropped, NULL)
        w.stack.note(ratio)
        w.stack.note(tightened)
        w.set_sides(kept, lower, upper)
    return w.remove_row(dropped)


cdef void undo_merge_rows(const Step* step, Point* point) noexcept nogil:
    """The multiplier belongs to the row that supplied the side which its sign picks."""
    cdef double ratio = step.note[0], y = point.y[step.first]
    if <int>step.note[1] & (LOWER if y > 0.0 else UPPER):
        point.y[step.first], point.y[step.second] = 0.0, y / ratio


def reduce_parallel_columns(Workspace w):
    """Within each set of multiples, fix the columns that another dominates and merge those of equal unit cost."""
    cdef Members found = find_multiples(w, w.columns, w.n, w.m)
    cdef Member* member = found.member
    cdef int k, count
    with nogil:
        for k in range(found.count):
            member[k].key = w.variables[member[k].line].cost / member[k].ratio
        while member < found.member + found.count:
            count = member.set_size
            qsort(member, count, sizeof(Member), by_unit_cost)
            merge_equal_costs(w, member, count)
            fix_dearer(w, member, count, 1)
            fix_dearer(w, member + count - 1, count, -1)
            member += count


cdef int by_unit_cost(const void* first, const void* second) noexcept nogil:
    cdef const Member* p = <const Member*>first
    cdef const Member* q = <const Member*>second
    if p.key != q.key:
        return -1 if p.key < q.key else 1
    return (p.line > q.line) - (p.line < q.line)


cdef int fix_dearer(Workspace w, const Member* member, int count, int step) except -1 nogil:
    """Once a column can supply the common direction without limit, each dearer one supplies as little as it can.

    `member` is walked by rising unit cost for the direction itself (step 1), by falling cost for its opposite (-1).
    """
    cdef bint unlimited = False, rises
    cdef int k, j
    for k in range(count):
        j = member[k * step].line
        if w.columns[j].removed:
            continue
        rises = step * member[k * step].ratio > 0.0
        if unlimited:
            fix_dominated(w, j, LOWER if rises else UPPER)
        else:
            unlimited = w.variables[j].upper == INFINITY if rises else w.variables[j].lower == -INFINITY
    return 0


cdef int merge_equal_costs(Workspace w, const Member* member, int count) except -1 nogil:
    cdef int k, j, kept = member[0].line
    cdef double relative, cost, kept_ratio = member[0].ratio
    for k in range(1, count):
        j = member[k].line
        relative, cost = member[k].ratio / kept_ratio, w.variables[j].cost
        if (agree(cost, relative * w.variables[kept].cost) and is_moderate(relative)
                and has_plain_bounds(&w.variables[j]) and has_plain_bounds(&w.variables[kept])):
            merge_columns(w, kept, j, relative)
        else:
            kept, kept_ratio = j, member[k].ratio
    return 0


cdef int merge_columns(Workspace w, int kept, int dropped, double ratio) except -1 nogil:
    """Column `dropped` is `ratio` times column `kept`, which from now on stands for x_kept + ratio * x_dropped."""
    cdef Variable* column = &w.variables[kept]
    cdef const Variable* other = &w.variables[dropped]
    cdef double lower = ratio * (other.lower if ratio > 0.0 else other.upper)
    cdef double upper = ratio * (other.upper if ratio > 0.0 else other.lower)
    w.stack.push(undo_merge_columns, kept, dropped, NULL)
    w.stack.note(ratio)
    w.stack.note(column.lower)
    w.stack.note(column.upper)
    w.stack.note(lower)
    w.stack.note(upper)
    column.lower, column.upper = add_bounds(column.lower, lower), add_bounds(column.upper, upper)
    w.recount(kept)
    enqueue(&w.changed_columns, w.columns, kept)
    return w.remove_column(dropped)


cdef void undo_merge_columns(const Step* step, Point* point) noexcept nogil:
    """Any split within the bounds is as good as another. The dropped column stays as near as it can to 0.

    For a vertex it stays as near as it can to a bound instead, so that one of the two columns ends on a bound.
    """
    cdef double ratio = step.note[0], kept_lower = step.note[1], kept_upper = step.note[2]
    cdef double lower = step.note[3], upper = step.note[4], total = point.x[step.first]
    cdef double share = 0.0
    if point.vertex:
        share = nearest_bound(lower, upper)
        if is_huge(share):
            share = total - nearest_bound(kept_lower, kept_upper)
        if is_huge(share):
            share = 0.0
    share = smaller(larger(share, total - kept_upper), total - kept_lower)
    share = smaller(larger(share, lower), upper)
    point.x[step.first], point.x[step.second] = total - share, share / ratio
    point.z[step.second] = ratio * point.z[step.first]


cdef inline bint has_plain_bounds(const Variable* column) noexcept nogil:
    """Whether no bound is finite yet huge, so that it would swamp the bound that it is added to."""
    return ((column.lower == -INFINITY or not is_huge(column.lower))
            and (column.upper == INFINITY or not is_huge(column.upper)))
