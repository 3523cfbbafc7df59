"""The sparse factorisation B[rows][:, columns] = L U of a square matrix, kept up to date as columns are replaced.

A replacement is Forrest and Tomlin's, written as a bordering. The step k of the old column is retired, and a new last
step takes its place: L gains the row that eliminates row k of U, and U gains the spike L⁻¹a as a column. Both stay
triangular in the order of the steps, so updated factors need no solves of their own. A retired step has an inverse
pivot of 0; the entries of U that still point to it are harmless and stay.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

import numpy as np

from ...runtime._deadline cimport Deadline
from ._dense_core cimport Core, cell, solve_work
from ._storage cimport Packed, append, put
from ._markowitz cimport Elimination
from .._sparse cimport Csc
from ._triangle cimport Scattered, Triangle, scatter

# What is left of a column is a rounding error if it is below this share of its largest entry.
cdef double DEPENDENCE = 1e-11
# A sparse solve takes entries below this share of its right-hand side for rounding errors.
cdef double NEGLIGIBLE = 1e-14
# An update is refused if its pivot, computed by row and by column, differs by more than this share.
cdef double PIVOT_MISMATCH = 1e-8

cdef enum:
    MOST_UPDATES = 5000
    UPDATE_WORK = 20  # what storing an entry of an update costs, in multiply-adds


@cython.final
cdef class LU:
    """Factors of `size` by `size` matrices. No entry of the unit lower triangle L exceeds 1/threshold.

    If a matrix is singular, the factors are those of a repaired one: for each k from `rank` on, column `columns[k]`
    is replaced with the unit column of row `rows[k]`.
    """

    def __init__(self, int size, double threshold=0.1, Deadline deadline=None):
        if size < 1 or not 0 < threshold <= 1:
            raise ValueError("the size must be positive and the threshold in (0, 1]")
        cdef int steps = size + min(size, MOST_UPDATES)
        self.size, self.threshold, self.dependence = size, threshold, DEPENDENCE
        self.elimination = Elimination(size, deadline or Deadline())
        self.row_of, self.step_of_row = self.elimination.row_of, self.elimination.step_of_row
        self.column_of, self.step_of_column = np.zeros(steps, np.int32), self.elimination.step_of_column
        self.inverse_pivot, self.full = np.zeros((2, steps))
        self.lower, self.upper_transposed = Triangle(steps, True, False), Triangle(steps, True, True)
        self.upper, self.lower_transposed = Triangle(steps, False, False), Triangle(steps, False, True)
        self.lower.core = self.upper.core = &self.elimination.core
        self.lower_transposed.core = self.upper_transposed.core = &self.elimination.core
        self.scattered, self.spike, self.eta = Scattered(steps), Packed(steps), Packed(steps)

    @property
    def rows(self):
        """The row of each step."""
        return np.array(self.row_of)

    @property
    def columns(self):
        """The column of each step of the factorisation."""
        return np.array(self.column_of[: self.size])

    @property
    def factor_work(self):
        """Multiply-adds of the last factorisation."""
        return self.elimination.work

    def factorize(self, Csc matrix not None):
        """Factor a matrix and return its rank."""
        if matrix.rows != self.size or matrix.columns != self.size:
            raise ValueError(f"expected {self.size} rows and columns")
        cdef const int[::1] chosen = np.arange(self.size, dtype=np.int32)
        with nogil:
            self.factorize_columns(matrix, &chosen[0])
        return self.rank

    def solve(self, b, bint transposed=False):
        """B⁻¹b or B⁻ᵀb, as a new array."""
        solution = np.array(b, np.float64)
        if solution.shape != (self.size,):
            raise ValueError(f"expected {self.size} entries")
        cdef double[::1] x = solution
        with nogil:
            if transposed:
                self.solve_transposed_into(&x[0], &x[0])
            else:
                self.solve_into(&x[0], &x[0])
        return solution

    def triangles(self):
        """L and U as dense arrays, for the study of small matrices."""
        if self.updates:
            raise ValueError("the factors have been updated")
        return dense(self.lower, self.size), dense(self.upper, self.size) / self.inverse_pivot[: self.size]

    cdef int factorize_columns(self, Csc a, const int* chosen) except -1 nogil:
        """Factor the matrix whose column j is column chosen[j] of `a`."""
        try:
            self.elimination.run(a, chosen, self.threshold, self.dependence)
        finally:  # one that is abandoned counts too
            self.factorizations += 1
            self.work += self.elimination.work
        self.rank, self.updates, self.eta_step = self.elimination.rank, 0, -1
        complete_steps(self)
        copy_triangles(self)
        divide_core_by_pivots(self)
        self.entries = <double>self.size + self.lower.used + self.upper.used + 2 * solve_work(&self.elimination.core)
        self.fresh_entries = self.entries
        cdef long long core = self.elimination.core.size
        self.nonzeros = core * (core - 1) + self.size + self.lower.used + self.upper.used
        self.wasted_work = 0.0
        return 0

    cdef void solve_lower(self, double* x) noexcept nogil:
        self.lower.solve(x, self.size + self.updates)

    cdef void solve_lower_transposed(self, double* x) noexcept nogil:
        self.lower_transposed.solve(x, self.size + self.updates)

    cdef void solve_upper(self, double* x) noexcept nogil:
        self.upper.solve(x, self.size + self.updates)
        divide_by_pivots(self, x)

    cdef void solve_upper_transposed(self, double* x) noexcept nogil:
        divide_by_pivots(self, x)
        self.upper_transposed.solve(x, self.size + self.updates)

    cdef void solve_into(self, const double* b, double* x) noexcept nogil:
        cdef double* full = &self.full[0]
        cdef int k
        self.solves += 1
        for k in range(self.size):
            full[k] = b[self.row_of[k]]
        memset(full + self.size, 0, self.updates * sizeof(double))
        self.solve_lower(full)
        self.solve_upper(full)
        for k in range(self.size):
            x[k] = full[self.step_of_column[k]]

    cdef void solve_transposed_into(self, const double* b, double* x) noexcept nogil:
        cdef double* full = &self.full[0]
        cdef int k
        self.solves += 1
        for k in range(self.size + self.updates):
            full[k] = b[self.column_of[k]]
        self.solve_upper_transposed(full)
        if self.updates:
            for k in range(self.size + self.updates):
                if self.inverse_pivot[k] == 0.0:
                    full[k] = 0.0
        self.solve_lower_transposed(full)
        for k in range(self.size):
            x[self.row_of[k]] = full[k]

    cdef void solve_column(self, Csc a, int j, Packed x) noexcept nogil:
        """x = B⁻¹·(column j of `a`), in time that follows its nonzeros. `x` needs room for 2·size of them."""
        self.gather(a, j, 1.0)
        self.solve_gathered(x)

    cdef void gather(self, Csc a, int j, double factor) noexcept nogil:
        """Add a multiple of column j of `a` to a right-hand side. `solve_gathered` must be the next other call."""
        cdef int p, k
        for p in range(a.start[j], a.start[j + 1]):
            k = self.step_of_row[a.index[p]]
            scatter(self.scattered, k, self.scattered.value[k] + factor * a.value[p])
            self.gathered = max(self.gathered, fabs(factor * a.value[p]))

    cdef void solve_gathered(self, Packed x) noexcept nogil:
        cdef int p, k, count = 0
        sweep(self, self.lower, NEGLIGIBLE * self.gathered, self.spike)
        self.scattered.mark_all(self.spike)
        sweep(self, self.upper, NEGLIGIBLE * self.gathered, x)
        self.scattered.clear(x)
        self.gathered = 0.0
        self.solves += 1
        for p in range(x.count):
            k = x.index[p]
            x.index[count], x.value[count] = self.column_of[k], x.value[p] * self.inverse_pivot[k]
            count += self.inverse_pivot[k] != 0.0
        x.count = count

    cdef void find_spike(self, Csc a, int j) noexcept nogil:
        """The half of `solve_column` that `replace` needs."""
        self.gather(a, j, 1.0)
        sweep(self, self.lower, NEGLIGIBLE * self.gathered, self.spike)
        self.scattered.clear(self.spike)
        self.gathered = 0.0

    cdef void solve_packed(self, Packed b, Packed x) noexcept nogil:
        """x = B⁻¹b. The two vectors may be one."""
        cdef int p
        for p in range(b.count):
            scatter(self.scattered, self.step_of_row[b.index[p]], b.value[p])
            self.gathered = max(self.gathered, fabs(b.value[p]))
        self.solve_gathered(x)

    cdef void solve_packed_transposed(self, Packed b, Packed x) noexcept nogil:
        """x = B⁻ᵀb likewise."""
        cdef double largest = 0.0
        cdef int p, k
        for p in range(b.count):
            k = self.step_of_column[b.index[p]]
            scatter(self.scattered, k, b.value[p] * self.inverse_pivot[k])
            largest = max(largest, fabs(b.value[p] * self.inverse_pivot[k]))
        sweep_to_eta(self, NEGLIGIBLE * largest)
        self.eta_step = -1
        finish_inverse_row(self, 1.0, NEGLIGIBLE * largest, x)

    cdef void solve_row(self, int column, Packed row) noexcept nogil:
        """row = the row of B⁻¹ that belongs to `column`. Replacing that column next reuses half of the work."""
        find_eta(self, self.step_of_column[column])
        finish_inverse_row(self, self.inverse_pivot[self.step_of_column[column]], NEGLIGIBLE, row)

    cdef int replace(self, int column, double pivot, Packed inverse_row) except -1 nogil:
        """Put the vector of the last `solve_column` in place of `column`, where its solution had the entry `pivot`.

        `inverse_row`, unless None, receives that row of the old inverse. Returns 0, with the factors unchanged, if
        they are too inaccurate for this pivot. The factors must not be `worn`.
        """
        cdef int k = self.step_of_column[column], p
        cdef double new_pivot = 0.0
        find_eta(self, k)
        for p in range(self.spike.count):
            new_pivot += self.spike.value[p] * self.scattered.value[self.spike.index[p]]
        if inverse_row is None:
            self.scattered.clear(self.eta)
        else:
            finish_inverse_row(self, self.inverse_pivot[k], NEGLIGIBLE, inverse_row)
        if not fabs(new_pivot * self.inverse_pivot[k] - pivot) <= PIVOT_MISMATCH * fabs(pivot):
            return 0
        border(self, k, new_pivot)
        return 1

    cdef bint worn(self) noexcept nogil:
        """Whether there is no room for another update, or the updates have cost the solves a factorisation's work."""
        return self.size + self.updates == self.lower.count or self.wasted_work > self.elimination.work


cdef void complete_steps(LU self) noexcept nogil:
    """Take over the pivots, and pair the rows and columns that have none, as unit columns."""
    cdef int k, i = 0, j = 0
    for k in range(self.rank):
        self.column_of[k], self.inverse_pivot[k] = self.elimination.column_of[k], 1.0 / self.elimination.pivot[k]
    for k in range(self.rank, self.size):
        while self.step_of_row[i] >= 0:
            i += 1
        while self.step_of_column[j] >= 0:
            j += 1
        self.row_of[k], self.column_of[k], self.inverse_pivot[k] = i, j, 1.0
        self.step_of_row[i] = self.step_of_column[j] = k


cdef int copy_triangles(LU self) except -1 nogil:
    """Number the elimination's entries by step, and store each triangle by columns and by rows."""
    cdef int k, p, step
    self.lower.clear()
    self.upper_transposed.clear()
    for k in range(self.size):
        self.lower.open(k, self.elimination.lower.span[k].end - self.elimination.lower.span[k].start)
        for p in range(self.elimination.lower.span[k].start, self.elimination.lower.span[k].end):
            put(self.lower, k, self.step_of_row[self.elimination.lower.index[p]], self.elimination.lower.value[p])
        self.upper_transposed.open(k, self.elimination.upper.span[k].end - self.elimination.upper.span[k].start)
        for p in range(self.elimination.upper.span[k].start, self.elimination.upper.span[k].end):
            step = self.step_of_column[self.elimination.upper.index[p]]
            if step < self.rank:
                put(self.upper_transposed, k, step, self.elimination.upper.value[p] * self.inverse_pivot[step])
        self.upper_transposed.used = self.upper_transposed.span[k].limit = self.upper_transposed.span[k].end
    self.lower_transposed.transpose(self.lower, self.size)
    self.upper.transpose(self.upper_transposed, self.size)
    self.lower.seal(self.size)
    self.upper.seal(self.size)
    self.lower_transposed.seal(self.size)
    self.upper_transposed.seal(self.size)
    return 0


cdef void divide_core_by_pivots(LU self) noexcept nogil:
    """Turn the core's part of U into that of Ū."""
    cdef Core* core = &self.elimination.core
    cdef double inverse
    cdef int r, c
    for c in range(core.size):
        inverse = self.inverse_pivot[core.first + c]
        for r in range(c):
            cell(core, r, c)[0] *= inverse


cdef void retire_in_core(Core* core, int k) noexcept nogil:
    """Clear the row and the column of step k in the core's part of Ū."""
    cdef int other
    k -= core.first
    if 0 <= k < core.size:
        for other in range(core.size):
            cell(core, min(k, other), max(k, other))[0] = 0.0


cdef inline void divide_by_pivots(LU self, double* x) noexcept nogil:
    cdef const double* inverse_pivot = &self.inverse_pivot[0]
    cdef int k
    for k in range(self.size + self.updates):
        x[k] *= inverse_pivot[k]


cdef inline void sweep(LU self, Triangle triangle, double negligible, Packed nonzeros) noexcept nogil:
    """Solve on the scattered vector, and charge the updates with their share of the work."""
    cdef double work = triangle.solve_sparse(self.scattered, self.size + self.updates, negligible, nonzeros)
    self.work += work
    self.wasted_work += work * (1.0 - self.fresh_entries / self.entries)


cdef void find_eta(LU self, int k) noexcept nogil:
    """eta = Ū⁻ᵀe_k, packed and scattered: the combination of rows that leaves only the pivot in row k of U."""
    cdef int p
    if self.eta_step == k:
        for p in range(self.eta.count):
            self.scattered.value[self.eta.index[p]] = self.eta.value[p]
        return
    self.eta_step = k
    scatter(self.scattered, k, 1.0)
    sweep_to_eta(self, NEGLIGIBLE)


cdef void sweep_to_eta(LU self, double negligible) noexcept nogil:
    """Solve with Ūᵀ on the scattered vector, and pack it without the retired steps."""
    cdef int p, step, count = 0
    sweep(self, self.upper_transposed, negligible, self.eta)
    for p in range(self.eta.count):
        step = self.eta.index[p]
        if self.inverse_pivot[step] == 0.0:
            self.scattered.value[step] = 0.0
        else:
            self.eta.index[count], self.eta.value[count] = step, self.eta.value[p]
            count += 1
    self.eta.count = count


cdef void finish_inverse_row(LU self, double factor, double negligible, Packed row) noexcept nogil:
    """row = factor·L⁻ᵀ·eta, from the scattered eta, which is cleared."""
    cdef int p, step, count = 0
    self.solves += 1
    self.scattered.mark_all(self.eta)
    sweep(self, self.lower_transposed, negligible, row)
    self.scattered.clear(row)
    for p in range(row.count):
        step = row.index[p]
        if step < self.size:
            row.index[count], row.value[count] = self.row_of[step], row.value[p] * factor
            count += 1
    row.count = count


cdef int border(LU self, int k, double pivot) except -1 nogil:
    """Retire step k, and add a last step with the row -eta in L and the spike as its column of U."""
    cdef int last = self.size + self.updates, p, step
    self.lower.flat = self.lower_transposed.flat = self.upper.flat = self.upper_transposed.flat = False
    retire_in_core(&self.elimination.core, k)
    self.upper.span[k].end = self.upper.span[k].start
    self.upper_transposed.span[k].end = self.upper_transposed.span[k].start
    self.inverse_pivot[k], self.inverse_pivot[last] = 0.0, 1.0 / pivot
    self.column_of[last] = self.column_of[k]
    self.step_of_column[self.column_of[k]] = last
    self.lower_transposed.open(last, self.eta.count)
    for p in range(self.eta.count):
        put(self.lower_transposed, last, self.eta.index[p], -self.eta.value[p])
        append(self.lower, self.eta.index[p], last, -self.eta.value[p])
    self.upper.open(last, self.spike.count)
    for p in range(self.spike.count):
        step = self.spike.index[p]
        if self.inverse_pivot[step] != 0.0:
            put(self.upper, last, step, self.spike.value[p] / pivot)
            append(self.upper_transposed, step, last, self.spike.value[p] / pivot)
    self.updates += 1
    self.eta_step = -1
    self.entries += self.eta.count + self.spike.count
    self.work += UPDATE_WORK * (self.eta.count + self.spike.count)
    return 0


cdef dense(Triangle triangle, int size):
    cdef const Core* core = triangle.core
    cdef int k, p
    matrix = np.eye(size)
    for k in range(size):
        for p in range(triangle.span[k].start, triangle.span[k].end):
            matrix[triangle.index[p], k] = triangle.value[p]
    for k in range(core.size):
        for p in range(k + 1, core.size) if triangle.lower else range(k):
            matrix[core.first + p, core.first + k] = cell(core, p, k)[0]
    return matrix
