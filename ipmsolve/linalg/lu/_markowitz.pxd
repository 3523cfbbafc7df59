cimport cython

from ...runtime._deadline cimport Deadline
from ._dense_core cimport Core
from ._storage cimport Lines
from .._sparse cimport Csc


@cython.final
cdef class Buckets:
    cdef int size
    cdef int[::1] following, preceding

    cdef void clear(self) noexcept nogil
    cdef void insert(self, int item, int count) noexcept nogil
    cdef void remove(self, int item) noexcept nogil
    cdef int first(self, int count) noexcept nogil


@cython.final
cdef class Elimination:
    # The result. Step k pivots on `pivot[k]`, in row `row_of[k]` and column `column_of[k]`.
    cdef int size, rank
    cdef int[::1] row_of, column_of
    cdef int[::1] step_of_row, step_of_column  # -1 for a row or column without a pivot
    cdef double[::1] pivot
    cdef Lines lower, upper  # line k: the multipliers of step k by row, and the rest of its pivot row by column
    cdef Core core  # holds the entries that lie within its steps
    cdef double work
    cdef double most_work  # a run that would take more raises WorkLimitReached, and leaves no factors

    # The active submatrix. Its values are kept by columns; `rows` serves as a pattern once the singletons are gone.
    cdef Lines columns, rows
    cdef Buckets columns_by_count, rows_by_count
    cdef int active_columns, empty_rows
    cdef long long active_entries
    cdef double[::1] largest, original_largest, least_pivot  # of each column

    cdef double threshold
    cdef Deadline deadline
    cdef int[::1] counts, queue, seen
    cdef double[::1] multiplier

    cdef int run(self, Csc a, const int* chosen, double threshold, double dependence) except -1 nogil
