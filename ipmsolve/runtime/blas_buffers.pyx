"""OpenBLAS maps a buffer for each thread that is in it at once. If that fails it tries again for ever.

So under a limit on the address space the first buffers are mapped early, and more threads enter only if there is room.
"""

from libc.math cimport INFINITY
from scipy.linalg.cython_blas cimport dgemm

from functools import cache

import numpy as np

from .memory import address_space

# This allows for one buffer and its thread's stack.
BLAS_BYTES = 48 * 2**20
# A product of this order is past those that need no buffer.
BUFFERED_ORDER = 200


def has_room_for_blas(threads):
    """Whether so many more threads can be in BLAS at once."""
    return threads == 0 or address_space() >= threads * BLAS_BYTES


@cache
def require_blas_buffers():
    """Have NumPy's BLAS and SciPy's map a buffer now, or raise MemoryError. To be called before a product in BLAS."""
    if address_space() == INFINITY:
        return
    if not has_room_for_blas(2):
        raise MemoryError
    cdef int n = BUFFERED_ORDER
    cdef double one = 1.0
    ones = np.ones((n, n))
    cdef double[:, ::1] factor = ones, product = ones @ ones
    dgemm("N", "N", &n, &n, &n, &one, &factor[0, 0], &n, &factor[0, 0], &n, &one, &product[0, 0], &n)
