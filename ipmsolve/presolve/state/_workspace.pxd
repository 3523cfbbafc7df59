from libc.math cimport INFINITY, fabs

from ._activity cimport Activity
from ._matrix cimport Line, Matrix, smaller
from ._postsolve_stack cimport PostsolveStack


cdef enum:
    LOWER = 1
    UPPER = 2
    BOTH = 3


cdef struct Constraint:
    double lower, upper
    double size  # the largest number that went into the sides, which sets their rounding error
    Activity least, greatest


cdef struct Variable:
    double lower, upper, cost
    double cost_size  # the largest number that went into the cost
    double counted_lower, counted_upper  # the bounds as the activities know them: these or looser ones


cdef struct Queue:
    int* item
    int head, count, capacity


cdef class Workspace(Matrix):
    cdef Constraint* constraints
    cdef Variable* variables
    cdef double offset
    cdef double modest_cost  # the size of the given costs, leaving penalties aside
    cdef readonly int rows_left, columns_left
    cdef PostsolveStack stack
    cdef list stages
    cdef Queue changed_rows, changed_columns, waiting_columns
    cdef long long work_limit

    cdef void set_sides(self, int i, double lower, double upper) noexcept nogil
    cdef void shift_sides(self, int i, double shift, double size) noexcept nogil
    cdef void recount(self, int j) noexcept nogil
    cdef int add_row(self, int target, int source, double factor) except -1 nogil
    cdef int add_equation(self, int target, int equation, double factor) except -1 nogil
    cdef void clear_cost(self, int j, int equation, double pivot) noexcept nogil
    cdef void add_to_costs(self, int i, double factor, double size) noexcept nogil
    cdef int reuse_column(self, int j, int i, double a, double upper, double cost) except -1 nogil
    cdef int remove_entry(self, int i, int place) except -1 nogil
    cdef int remove_row(self, int i) except -1 nogil
    cdef int remove_column(self, int j) except -1 nogil
    cdef int no_optimum(self) except -1 nogil


cdef inline void enqueue(Queue* queue, Line* lines, int k) noexcept nogil:
    cdef int tail = queue.head + queue.count
    if not lines[k].queued:
        lines[k].queued = True
        queue.item[tail if tail < queue.capacity else tail - queue.capacity] = k
        queue.count += 1


cdef inline int dequeue(Queue* queue, Line* lines) noexcept nogil:
    """The line that has waited longest and is still in the matrix, or -1."""
    cdef int k
    while queue.count:
        k = queue.item[queue.head]
        queue.head = queue.head + 1 if queue.head + 1 < queue.capacity else 0
        queue.count -= 1
        lines[k].queued = False
        if not lines[k].removed:
            return k
    return -1


cdef inline bint has_budget(Workspace w) noexcept nogil:
    """Whether optional work may go on. The limit keeps presolve linear on models built to defeat it."""
    return w.work < w.work_limit


cdef inline bint is_equation(const Constraint* row) noexcept nogil:
    return row.lower == row.upper


cdef inline double noise(double size) noexcept nogil:
    """The difference below which two results of sums of this size count as equal.

    It is relative, so a row of tiny coefficients is not taken for satisfied, and stays under the solver's tolerance.
    """
    return smaller(1e-13 * size, 1e-9)


cdef inline double clear_violation(double size, double entry) noexcept nogil:
    """The violation beyond which presolve gives up on a row with sums of this size and this largest entry.

    Rounding, of the arithmetic or of the data, explains a smaller one. A row of tiny entries is held to its own scale.
    """
    return 1e-7 * smaller(entry, 1.0) + 1e-14 * size


cdef inline double denoised(double number, double size) noexcept nogil:
    """0 if all there is of a sum is the rounding error of the largest number that went into it."""
    return 0.0 if fabs(number) <= smaller(1e-15 * size, 1e-9) else number


cdef inline double add_bounds(double a, double b) noexcept nogil:
    """a + b for sides and bounds, where a small difference of two Unix times is data and not rounding."""
    return 0.0 if fabs(a + b) <= smaller(1e-14 * fabs(b), 1e-9) else a + b


cdef inline int blocked_directions(const Constraint* row, double a) noexcept nogil:
    """LOWER if the row can stop a column with coefficient `a` from falling, plus UPPER if from rising."""
    cdef int below = row.lower > -INFINITY, above = row.upper < INFINITY
    return below * LOWER + above * UPPER if a > 0.0 else below * UPPER + above * LOWER


cdef inline double nearest_bound(double lower, double upper) noexcept nogil:
    """The one nearer to 0, which is infinite only if both are."""
    return lower if fabs(lower) <= fabs(upper) else upper
