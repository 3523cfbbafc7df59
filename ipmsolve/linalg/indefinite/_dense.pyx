"""The Bunch-Kaufman factors of a dense symmetric block, by LAPACK, in the form that `Elimination` gives its own."""

from scipy.linalg.cython_lapack cimport dsytrf

import numpy as np

from .._sparse cimport Csc

cdef enum:
    PANEL = 64  # LAPACK's workspace has room for this many columns


def factor_dense(double[:, ::1] block not None, rows, int size):
    """The pivots in order, their columns of L, and D's diagonal and subdiagonal. `block` is overwritten.

    Row k of the block is row rows[k] of a matrix that has `size` rows, and the results have those numbers.
    """
    cdef int n = block.shape[0], room = n * PANEL, info, k = 0, last, other, i, j, used = 0
    cdef int[::1] order = np.array(rows, np.int32), swaps = np.empty(n, np.intc), start = np.zeros(n + 1, np.int32)
    cdef int[::1] index = np.empty(n * (n + 1) // 2, np.int32)
    cdef double[::1] value = np.empty(index.shape[0]), work = np.empty(room)
    cdef double[::1] diagonal = np.empty(n), coupling = np.zeros(n)
    with nogil:
        dsytrf(b"L", &n, &block[0, 0], &n, &swaps[0], &work[0], &room, &info)
        # Each column is left in the order of the rows at its own step. A negative swap marks a 2×2 pivot.
        while k < n:
            last, other = k + (swaps[k] < 0), abs(swaps[k]) - 1
            order[last], order[other] = order[other], order[last]
            if last > k:
                coupling[k] = block[k, last]
            for j in range(k, last + 1):
                for i in range(last + 1, n):
                    index[used], value[used] = order[i], block[j, i]
                    used += block[j, i] != 0.0
                diagonal[j], start[j + 1] = block[j, j], used
            k = last + 1
    return order.base, Csc(size, start, index[:used], value[:used]), diagonal.base, coupling.base
