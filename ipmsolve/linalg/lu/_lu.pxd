cimport cython

from ._storage cimport Packed
from ._markowitz cimport Elimination
from .._sparse cimport Csc
from ._triangle cimport Scattered, Triangle


@cython.final
cdef class LU:
    cdef readonly int size, rank
    cdef readonly int updates  # columns replaced since the factorisation
    cdef readonly double entries  # of L and U together, with one diagonal; those of the dense core count for less
    cdef readonly double work  # multiply-adds so far, in factorisations, sparse solves and updates
    cdef readonly long long solves, factorizations  # so far
    cdef readonly long long nonzeros  # of L and U as factored, with one diagonal and the whole of the dense core
    cdef public double threshold
    cdef public double dependence  # a column depends on others if no more than this share of it is left for a pivot

    # Step k pivots in row `row_of[k]` and column `column_of[k]`. U = Ū·diag(pivots), where Ū has a unit diagonal.
    cdef int[::1] row_of, column_of, step_of_row, step_of_column
    cdef double[::1] inverse_pivot
    cdef Triangle lower, upper, lower_transposed, upper_transposed  # L, Ū, Lᵀ and Ūᵀ

    cdef Elimination elimination
    cdef double fresh_entries, wasted_work
    cdef double[::1] full
    cdef Scattered scattered
    cdef Packed spike, eta
    cdef int eta_step  # the step that `eta` belongs to, or -1
    cdef double gathered  # the largest entry that `gather` has added

    cdef int factorize_columns(self, Csc a, const int* chosen) except -1 nogil

    # In place, on vectors numbered by step. Only for factors without updates.
    cdef void solve_lower(self, double* x) noexcept nogil
    cdef void solve_lower_transposed(self, double* x) noexcept nogil
    cdef void solve_upper(self, double* x) noexcept nogil
    cdef void solve_upper_transposed(self, double* x) noexcept nogil

    # x = B⁻¹b and x = B⁻ᵀb in the matrix's own numbering. The two vectors may be one.
    cdef void solve_into(self, const double* b, double* x) noexcept nogil
    cdef void solve_transposed_into(self, const double* b, double* x) noexcept nogil

    cdef void gather(self, Csc a, int j, double factor) noexcept nogil
    cdef void solve_gathered(self, Packed x) noexcept nogil
    cdef void solve_column(self, Csc a, int j, Packed x) noexcept nogil
    cdef void find_spike(self, Csc a, int j) noexcept nogil
    cdef void solve_packed(self, Packed b, Packed x) noexcept nogil
    cdef void solve_packed_transposed(self, Packed b, Packed x) noexcept nogil
    cdef void solve_row(self, int column, Packed row) noexcept nogil
    cdef int replace(self, int column, double pivot, Packed inverse_row) except -1 nogil
    cdef bint worn(self) noexcept nogil
