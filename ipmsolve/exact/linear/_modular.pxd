cimport cython
from libc.stdint cimport int64_t

from ...linalg.lu._markowitz cimport Buckets
from ...linalg.lu._storage cimport Lines
from ...runtime._deadline cimport Deadline
from ._residues cimport Field


@cython.final
cdef class ModularLU:
    cdef readonly int size, rank
    cdef readonly int dense_order  # of what the sparse elimination leaves; -1 until it has ended
    cdef double work  # multiply-adds of the sparse elimination
    cdef readonly double nonzeros  # of the factors
    cdef Field field
    cdef Deadline deadline

    # P B Q = L D U. Step k pivots in row `row_of[k]` and column `column_of[k]`. Entries are in Montgomery's form, those
    # of L and U are negated, and a double holds each exactly.
    cdef int[::1] row_of, column_of
    cdef int64_t[::1] reciprocal  # of each pivot
    cdef Lines l_columns, l_rows, u_rows, u_columns

    # The active submatrix: its values by rows, and its pattern by columns.
    cdef Lines rows, columns
    cdef Buckets rows_by_count, columns_by_count
    cdef int64_t[::1] vector  # the pivot row, scattered; later, the vector of a solve
    cdef int[::1] seen

    cdef void solve(self, const int64_t* b, int64_t* x, bint transposed) noexcept nogil
