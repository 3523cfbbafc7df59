"""A basic solution of: minimise cost·v subject to [A I] v = 0 and bounds on v, with the columns and rows of B⁻¹[A I].

The last m variables are the negated activities of the rows. The reduced costs are cost - [A I]ᵀy. Those of FIXED
variables decide nothing, and only `find_reduced_costs` keeps them.

What is "refined" is corrected with residuals in twice the precision. Unless B is all but singular, that gives
every entry to the last digit, and so tells a small pivot from a rounding error.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memset

import numpy as np

from ..linalg._sparse cimport Csc, column_add, column_dot
from ..linalg._double_double cimport DoubleDouble, add, add_product, subtract_column_dot
from ..linalg.lu._basis cimport Basis
from ..linalg.lu._lu cimport LU
from ..linalg.lu._storage cimport Packed
from ..runtime._deadline cimport Deadline

# Refinement ends with a correction below this share of the solution, or when the corrections stop shrinking.
cdef double REFINED = 1e-21
# In plain steps it also ends with a first correction below this share, since the second would be about its square.
cdef double FIRST_REFINED = 1e-12
# An entry of a refined row that is below this share of its terms is the rounding of the data.
cdef double CANCELLED = 2.0 ** -48
# An entry of a row found in plain arithmetic is dropped below this size.
cdef double TINY = 1e-14
# A pivot may differ by this share between its column and its row.
cdef double PIVOT_MISMATCH = 1e-7
# Stands for a sum that has cancelled, so that its variable is not listed twice.
cdef double LISTED = 1e-200

cdef enum:
    MOST_REFINEMENTS = 12
    VECTORS = 13  # that a tableau has, of an entry for each variable
    # What an entry costs in a product by rows, which scatters, and in twice the precision, in plain multiply-adds.
    SCATTER_WORK = 3
    DOUBLE_DOUBLE_WORK = 6


class Sides:
    """The values of `Tableau.side`."""

    basic, lower, upper, superbasic, fixed = BASIC, LOWER, UPPER, SUPERBASIC, FIXED


class Stops:
    """Why a simplex method returns."""

    done, ray, paused = DONE, RAY, PAUSED


@cython.final
cdef class Tableau:
    """Starts with B = I, and with every array 0 for the caller to fill in. A has at least one row."""

    def __init__(self, Csc a not None, Deadline deadline not None, LU lu=None):
        self.basis, self.deadline = Basis(a, deadline, False, lu), deadline
        self.edge_weights = np.ones(a.rows)
        self.lu, self.matrix = self.basis.lu, self.basis.matrix
        self.rows, self.size, self.basic_ = a.rows, self.matrix.columns, &self.basis.basic_view[0]
        # One allocation, since a `Solver` makes a tableau for each change of its matrix.
        vectors = np.zeros((VECTORS, self.size))
        cdef double[:, ::1] view = vectors
        self.cost, self.lower, self.upper, self.value = vectors[0], vectors[1], vectors[2], vectors[3]
        self.cost_, self.lower_, self.upper_, self.value_ = &view[0, 0], &view[1, 0], &view[2, 0], &view[3, 0]
        self.reduced, self.primal_tolerance, self.dual_tolerance = vectors[4], vectors[5], vectors[6]
        self.reduced_, self.primal_tolerance_, self.dual_tolerance_ = &view[4, 0], &view[5, 0], &view[6, 0]
        self.ray, self.ray_, self.y, self.y_ = vectors[7], view[7], vectors[8, : self.rows], view[8]
        self.sums, self.full, self.zeros, self.y_low = view[9], view[10], view[11], view[12]
        self.by_position = np.zeros(3 * self.rows)
        self.side = np.zeros(self.size, np.int8)
        cdef signed char[::1] side = self.side
        self.side_ = &side[0]
        self.column, self.inverse_row, self.row = self.basis.column, self.basis.inverse_row, Packed(self.size)

    @property
    def work(self):
        """Multiply-adds so far."""
        return self.spent()

    def begin(self, Deadline deadline not None):
        """Count pivots and work from 0 again, for another run."""
        self.deadline, self.pivots, self.steps, self.own_work = deadline, 0, 0, -self.lu.work
        self.basis.heed(deadline)

    def set_tolerances(self, double usual, double least, const double[::1] primal_unit, const double[::1] dual_unit):
        """Each is to be the `usual` one in the given units too, as far as the `least` allows."""
        cdef int j
        for j in range(self.size):
            self.primal_tolerance_[j] = max(usual / max(primal_unit[j], 1.0), least)
            self.dual_tolerance_[j] = max(usual / max(dual_unit[j], 1.0), least)

    def prepare(self):
        """Before `pivot_row`, or a refined row or column: make the copy by rows. An optimal start needs none."""
        self.by_row = self.matrix.transpose()

    def assign(self, const int[::1] basic, double dependence):
        """Make B of these variables; the others must have their `side`. See `Basis.assign` for the repair."""
        weights = np.ones(self.size)
        weights[self.basis.basic] = self.edge_weights
        self.basis.assign(basic, dependence)
        np.asarray(self.side)[basic] = BASIC
        follow_repairs(self)
        self.edge_weights[:] = weights[self.basis.basic]

    def refresh(self, bint values, bint reduced_costs, bint refined=True):
        """Find the basic values from the others, and y and the reduced costs from the costs."""
        with nogil:
            if self.needs_factors() and (values or reduced_costs) and self.factorize():
                values = reduced_costs = True
            if values:
                self.find_values(refined)
            if reduced_costs:
                self.find_reduced_costs(refined)

    def infeasibilities(self):
        """How many variables are primal infeasible, and how many dual infeasible. NaN counts as both."""
        cdef int j, primal = 0, dual = 0
        for j in range(self.size):
            primal += (primal_excess(self, j) > 0.0) | (not fabs(self.value_[j]) < INFINITY)
            dual += (dual_excess(self, j) > 0.0) | (not fabs(self.reduced_[j]) < INFINITY)
        return primal, dual

    cdef double spent(self) noexcept nogil:
        return self.own_work + self.lu.work

    cdef bint needs_factors(self) noexcept nogil:
        return self.basis.stale or self.lu.worn()

    cdef int factorize(self) except -1 nogil:
        """Returns whether B had to be repaired."""
        cdef long repairs = self.basis.repairs
        self.basis.factorize()
        if self.basis.repairs > repairs:
            follow_repairs(self)
        return self.basis.repairs > repairs

    cdef void find_values(self, bint refined) noexcept nogil:
        solve_for_basics(self, self.value_, refined)

    cdef void find_reduced_costs(self, bint refined) noexcept nogil:
        cdef double* y = &self.y_[0]
        cdef int j
        solve_for_duals(self, self.cost_, y, refined)
        for j in range(self.size):
            if self.side_[j] == BASIC:
                self.reduced_[j] = 0.0
            elif refined:
                self.reduced_[j] = remainder(self, j, self.cost_[j], y, NULL)
            else:
                self.reduced_[j] = self.cost_[j] - column_dot(self.matrix, j, y)
        self.own_work += (DOUBLE_DOUBLE_WORK if refined else 1) * <double>self.matrix.nonzeros

    cdef void ftran(self, int j) noexcept nogil:
        self.lu.solve_column(self.matrix, j, self.column)
        self.own_work += SCATTER_WORK * self.column.count

    cdef void ftran_refined(self, int j) noexcept nogil:
        """Also sets `ray` to the direction in which j grows by 1."""
        cdef double* direction = &self.ray_[0]
        cdef double least = 0.0
        cdef int p, k
        memset(direction, 0, self.size * sizeof(double))
        direction[j] = 1.0
        solve_for_basics(self, direction, True)
        for k in range(self.size):
            least = max(least, self.noise * fabs(direction[k]))
        self.column.count = 0
        for p in range(self.rows):
            k = self.basic_[p]
            if fabs(direction[k]) <= least or is_cancelled_activity(self, k, direction):
                direction[k] = 0.0
            else:
                push(self.column, p, -direction[k])

    cdef void btran(self, int position) noexcept nogil:
        self.lu.solve_row(position, self.inverse_row)

    cdef void pivot_row(self, int position) noexcept nogil:
        self.btran(position)
        self.multiply_row()

    cdef void multiply_row(self) noexcept nogil:
        """Find `row` from `inverse_row`."""
        cdef Py_ssize_t k, i, scattering = 0
        for k in range(self.inverse_row.count):
            i = self.inverse_row.index[k]
            scattering += SCATTER_WORK * (self.by_row.start[i + 1] - self.by_row.start[i])
        if scattering < self.matrix.nonzeros:
            multiply_by_rows(self)
        else:
            multiply_by_columns(self)
        self.own_work += min(scattering, self.matrix.nonzeros) + SCATTER_WORK * self.row.count

    cdef void pivot_row_refined(self, int position) noexcept nogil:
        """Also sets the first m entries of `ray` to the row of B⁻¹."""
        cdef double* inverse = &self.ray_[0]
        cdef double least = 0.0, entry, terms
        cdef int i, j
        self.zeros[self.basic_[position]] = 1.0
        solve_for_duals(self, &self.zeros[0], inverse, True)
        self.zeros[self.basic_[position]] = 0.0
        for i in range(self.rows):
            least = max(least, self.noise * fabs(inverse[i]))
        self.inverse_row.count = self.row.count = 0
        for i in range(self.rows):
            if fabs(inverse[i]) <= least:
                inverse[i] = self.y_low[i] = 0.0
            else:
                push(self.inverse_row, i, inverse[i])
        for j in range(self.size):
            if can_enter(self, j):
                entry = -remainder(self, j, 0.0, inverse, &terms)
                if fabs(entry) > CANCELLED * terms:
                    push(self.row, j, entry)
        self.own_work += DOUBLE_DOUBLE_WORK * <double>self.matrix.nonzeros

    cdef int exchange(self, int j, int position, double pivot, Side leaving_side) except -1 nogil:
        """After `ftran(j)`, let j enter at `position`, if the column bears out `pivot`. Returns whether it did.

        If not, `needs_factors` tells whether better factors are to be had.
        """
        cdef int leaving = self.basic_[position], entry = 0
        while entry < self.column.count and self.column.index[entry] != position:
            entry += 1
        if entry == self.column.count or fabs(self.column.value[entry] - pivot) > PIVOT_MISMATCH * fabs(pivot):
            self.basis.stale = self.lu.updates > 0
            return 0
        if not self.basis.exchange(j, entry, False):
            return 0
        record_exchange(self, j, leaving, leaving_side)
        return 1

    cdef int force_exchange(self, int j, int position, Side leaving_side) except -1 nogil:
        """An exchange on a pivot that only refinement can vouch for. B must be factored afresh."""
        cdef int leaving = self.basic_[position]
        self.basic_[position], self.basis.position_view[j], self.basis.position_view[leaving] = j, position, -1
        self.basis.stale = True
        record_exchange(self, j, leaving, leaving_side)
        return 0


cdef inline void push(Packed vector, int index, double value) noexcept nogil:
    vector.index[vector.count], vector.value[vector.count] = index, value
    vector.count += 1


cdef inline bint can_enter(Tableau t, int j) noexcept nogil:
    """Whether its side is LOWER, UPPER or SUPERBASIC, in one comparison."""
    return <unsigned char>(t.side_[j] - LOWER) <= SUPERBASIC - LOWER


cdef inline void record_exchange(Tableau t, int entering, int leaving, Side leaving_side) noexcept nogil:
    t.side_[entering], t.side_[leaving] = BASIC, FIXED if t.lower_[leaving] == t.upper_[leaving] else leaving_side
    t.pivots += 1


cdef void follow_repairs(Tableau t) noexcept nogil:
    """A variable that a repair put out of B stays where it is, as SUPERBASIC unless that is on a bound."""
    cdef int j
    for j in range(t.size):
        if t.basis.position_view[j] >= 0:
            t.side_[j] = BASIC
        elif t.side_[j] == BASIC:
            t.value_[j] = min(max(t.value_[j], t.lower_[j]), t.upper_[j])
            if t.lower_[j] == t.upper_[j]:
                t.side_[j] = FIXED
            elif t.value_[j] == t.lower_[j]:
                t.side_[j] = LOWER
            else:
                t.side_[j] = UPPER if t.value_[j] == t.upper_[j] else SUPERBASIC


cdef void multiply_by_rows(Tableau t) noexcept nogil:
    cdef double* sums = &t.sums[0]
    cdef int* listed = t.row.index
    cdef const int* index = t.by_row.index
    cdef const double* value = t.by_row.value
    cdef double factor, total
    cdef Py_ssize_t k, p, i, j, count = 0
    for k in range(t.inverse_row.count):
        i, factor = t.inverse_row.index[k], t.inverse_row.value[k]
        for p in range(t.by_row.start[i], t.by_row.start[i + 1]):
            j = index[p]
            if sums[j] == 0.0:
                listed[count] = j
                count += 1
            total = sums[j] + factor * value[p]
            sums[j] = total if total != 0.0 else LISTED
    t.row.count = 0
    for k in range(count):
        j = listed[k]
        total, sums[j] = sums[j], 0.0
        listed[t.row.count], t.row.value[t.row.count] = j, total
        t.row.count += can_enter(t, j) & (fabs(total) > TINY)


cdef void multiply_by_columns(Tableau t) noexcept nogil:
    cdef double* full = &t.sums[0]
    cdef double total
    cdef int k, j
    for k in range(t.inverse_row.count):
        full[t.inverse_row.index[k]] = t.inverse_row.value[k]
    t.row.count = 0
    for j in range(t.size):
        if can_enter(t, j):
            total = column_dot(t.matrix, j, full)
            t.row.index[t.row.count], t.row.value[t.row.count] = j, total
            t.row.count += fabs(total) > TINY
    memset(full, 0, t.rows * sizeof(double))


cdef bint is_cancelled_activity(Tableau t, int k, const double* direction) noexcept nogil:
    """Whether k belongs to a row whose terms cancel along `direction`, up to the rounding of the data."""
    cdef int i = k - (t.size - t.rows), p
    cdef double terms = 0.0
    if i >= 0:
        for p in range(t.by_row.start[i], t.by_row.start[i + 1]):
            terms += fabs(t.by_row.value[p] * direction[t.by_row.index[p]])
    return fabs(direction[k]) <= CANCELLED * terms


cdef inline double remainder(Tableau t, int j, double cost, const double* y, double* terms) noexcept nogil:
    """cost - (column j)·(y + y_low), and the size of that product's terms if they are asked for."""
    cdef DoubleDouble total = DoubleDouble(cost, -column_dot(t.matrix, j, &t.y_low[0]))
    cdef double magnitude = subtract_column_dot(&total, t.matrix, j, y)
    if terms != NULL:
        terms[0] = magnitude
    return total.high + total.low


cdef inline void correct(double* high, double* low, double correction) noexcept nogil:
    """Add to the number high + low, and leave the nearest double in `high`."""
    cdef DoubleDouble total = DoubleDouble(high[0], 0.0)
    add(&total, low[0] + correction)
    high[0], low[0] = total.high, total.low


cdef inline bint is_refined(Tableau t, int step, double change, double last_change, double size) noexcept nogil:
    if step == 0 and not t.refined:
        return change <= FIRST_REFINED * size
    return change <= REFINED * size or (step > 1 and not change < 0.5 * last_change)


cdef void solve_for_basics(Tableau t, double* v, bint refined) noexcept nogil:
    """Set the basic entries of v so that [A I] v = 0."""
    cdef double* step_of = &t.by_position[0]
    cdef DoubleDouble* residual = <DoubleDouble*>&t.by_position[t.rows]
    cdef double* low = &t.full[0]
    cdef double change = INFINITY, last_change, size
    cdef int step, i, j, p
    for p in range(t.rows):
        v[t.basic_[p]] = low[p] = step_of[p] = 0.0
    for j in range(t.size):
        if v[j] != 0.0:
            column_add(t.matrix, j, -v[j], step_of)
    t.lu.solve_into(step_of, step_of)
    for p in range(t.rows):
        v[t.basic_[p]] = step_of[p]
    t.own_work += t.size + t.lu.entries
    for step in range(MOST_REFINEMENTS if refined else 0):
        memset(residual, 0, t.rows * sizeof(DoubleDouble))
        memset(step_of, 0, t.rows * sizeof(double))
        for j in range(t.size):
            if v[j] != 0.0:
                for p in range(t.matrix.start[j], t.matrix.start[j + 1]):
                    add_product(residual + t.matrix.index[p], -t.matrix.value[p], v[j])
        for p in range(t.rows):
            if low[p] != 0.0:
                column_add(t.matrix, t.basic_[p], -low[p], step_of)
        for i in range(t.rows):
            step_of[i] = residual[i].high + (residual[i].low + step_of[i])
        t.lu.solve_into(step_of, step_of)
        last_change, change, size = change, 0.0, 0.0
        for p in range(t.rows):
            correct(v + t.basic_[p], low + p, step_of[p])
            change, size = max(change, fabs(step_of[p])), max(size, fabs(v[t.basic_[p]]))
        t.own_work += t.size + DOUBLE_DOUBLE_WORK * t.lu.entries
        if is_refined(t, step, change, last_change, size):
            break


cdef void solve_for_duals(Tableau t, const double* cost, double* y, bint refined) noexcept nogil:
    """Set y + y_low so that Bᵀ(y + y_low) is the basic part of `cost`."""
    cdef double* step_of = &t.by_position[0]
    cdef double* low = &t.y_low[0]
    cdef double change = INFINITY, last_change, size
    cdef int step, p
    for p in range(t.rows):
        y[p], low[p] = cost[t.basic_[p]], 0.0
    t.lu.solve_transposed_into(y, y)
    t.own_work += t.lu.entries
    for step in range(MOST_REFINEMENTS if refined else 0):
        for p in range(t.rows):
            step_of[p] = remainder(t, t.basic_[p], cost[t.basic_[p]], y, NULL)
        t.lu.solve_transposed_into(step_of, step_of)
        last_change, change, size = change, 0.0, 0.0
        for p in range(t.rows):
            correct(y + p, low + p, step_of[p])
            change, size = max(change, fabs(step_of[p])), max(size, fabs(y[p]))
        t.own_work += DOUBLE_DOUBLE_WORK * t.lu.entries
        if is_refined(t, step, change, last_change, size):
            break
