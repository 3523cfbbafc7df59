cimport cython

from ..linalg._random cimport random_bits
from ..linalg._sparse cimport Csc
from ..linalg.lu._basis cimport Basis
from ..linalg.lu._lu cimport LU
from ..linalg.lu._storage cimport Packed
from ..runtime._deadline cimport Deadline


cdef enum Side:
    BASIC, LOWER, UPPER
    SUPERBASIC  # nonbasic and on no bound: at 0, unless crossover has yet to push it
    FIXED  # nonbasic between equal bounds, so that its reduced cost may have either sign


cdef enum Stop:
    DONE  # nothing is left to do for this method
    RAY  # nothing blocks the step
    PAUSED  # the work allowed is spent


@cython.final
cdef class Tableau:
    cdef readonly Basis basis
    cdef LU lu
    cdef Csc matrix, by_row  # [A I]
    cdef Deadline deadline
    cdef int rows, size

    # By variable. The methods shift `cost`, `lower` and `upper`, and the policy restores them.
    cdef readonly object cost, lower, upper, value, reduced, side, primal_tolerance, dual_tolerance
    cdef double* cost_
    cdef double* lower_
    cdef double* upper_
    cdef double* value_
    cdef double* reduced_
    cdef signed char* side_
    cdef double* primal_tolerance_  # how far it may lie beyond a bound
    cdef double* dual_tolerance_  # how far its reduced cost may have the wrong sign
    cdef int* basic_
    # By position: about the squared norm of that row of B⁻¹, which the dual method prices with.
    cdef readonly object edge_weights
    cdef readonly object y
    cdef readonly object ray  # by row after `pivot_row_refined`, and by variable after `ftran_refined`

    cdef Packed column  # B⁻¹a of the entering variable, by position
    cdef Packed inverse_row  # the row of B⁻¹ of the leaving variable, by row
    cdef Packed row  # its product with the columns that can enter, by variable
    cdef double[::1] sums, full, by_position, y_, y_low, ray_, zeros

    cdef public double least_pivot  # a ratio test overlooks smaller entries, unless no other blocks
    cdef public double noise  # in an exact column or row of B⁻¹, entries below this share of the largest are 0
    cdef public bint refined  # whether every step starts from refined values, columns and rows
    cdef readonly long long pivots
    cdef readonly long long steps  # of the simplex methods, whether or not they changed B
    cdef long long draws
    cdef double own_work

    cdef double spent(self) noexcept nogil
    cdef bint needs_factors(self) noexcept nogil
    cdef int factorize(self) except -1 nogil
    cdef void find_values(self, bint refined) noexcept nogil
    cdef void find_reduced_costs(self, bint refined) noexcept nogil
    cdef void ftran(self, int j) noexcept nogil
    cdef void ftran_refined(self, int j) noexcept nogil
    cdef void btran(self, int position) noexcept nogil
    cdef void multiply_row(self) noexcept nogil
    cdef void pivot_row(self, int position) noexcept nogil
    cdef void pivot_row_refined(self, int position) noexcept nogil
    cdef int exchange(self, int j, int position, double pivot, Side leaving_side) except -1 nogil
    cdef int force_exchange(self, int j, int position, Side leaving_side) except -1 nogil


cdef inline double primal_excess(Tableau t, int j) noexcept nogil:
    """How far j lies beyond a bound, if that is more than it may."""
    cdef double excess = max(t.lower_[j] - t.value_[j], t.value_[j] - t.upper_[j])
    return excess if excess > t.primal_tolerance_[j] else 0.0


cdef inline double dual_excess(Tableau t, int j) noexcept nogil:
    """How far the reduced cost of j has the wrong sign, if that is more than it may."""
    cdef int side = t.side_[j]
    # By arithmetic, since the side of the next variable cannot be predicted.
    cdef double below = -t.reduced_[j] * ((side == LOWER) | (side == SUPERBASIC))
    cdef double above = t.reduced_[j] * ((side == UPPER) | (side == SUPERBASIC))
    cdef double excess = max(below, above)
    return excess if excess > t.dual_tolerance_[j] else 0.0


cdef inline void move_basics(Tableau t, double step) noexcept nogil:
    """Follow a change of the entering variable by `step`."""
    cdef int k, j
    for k in range(t.column.count):
        j = t.basic_[t.column.index[k]]
        t.value_[j] -= step * t.column.value[k]


cdef inline void move_duals(Tableau t, double step) noexcept nogil:
    """Follow a change of y by `step` times the row of B⁻¹."""
    cdef int k, j
    for k in range(t.row.count):
        j = t.row.index[k]
        t.reduced_[j] -= step * t.row.value[k]


cdef inline void shift_cost(Tableau t, int j, double reduced) noexcept nogil:
    """Give a nonbasic variable this reduced cost. Nothing else depends on its cost."""
    t.cost_[j] += reduced - t.reduced_[j]
    t.reduced_[j] = reduced


cdef inline double jitter(Tableau t) noexcept nogil:
    """A random number between 1 and 2, the same in every run."""
    t.draws += 1
    return 1.0 + (random_bits(0, t.draws) >> 11) * 2.0 ** -53
