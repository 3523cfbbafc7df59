"""A largest nonsingular submatrix of a rectangular matrix, found by one sparse elimination."""

import numpy as np

from ...runtime._deadline cimport Deadline
from .._sparse cimport Csc
from ._markowitz cimport Elimination


def skeleton(Csc a not None, double threshold, double dependence, Deadline deadline not None):
    """The rows and the columns of the pivots.

    A pivot is at least `threshold` times the largest entry left in its column, so scaling a row down makes it a last
    resort. A column of which no more than the share `dependence` is left gets no pivot.
    """
    cdef int size = max(a.rows, a.columns, 1)
    cdef Csc padded = Csc(a.rows, np.append(a.indptr, a.nonzeros), a.indices, a.data)
    cdef const int[::1] chosen = np.minimum(np.arange(size), a.columns).astype(np.int32)
    cdef Elimination elimination = Elimination(size, deadline)
    with nogil:
        elimination.run(padded, &chosen[0], threshold, dependence)
    return np.array(elimination.row_of[: elimination.rank]), np.array(elimination.column_of[: elimination.rank])
