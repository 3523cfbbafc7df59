# Forward and backward substitution with one block of L: a strip of a frontal panel, or a dense panel.
#
# Both are bound by memory. They ask for entries well before they are due, and take them in the order of their storage.

from .._simd cimport LANES, ZEROS, Lanes, across, prefetch
from ._panels cimport STRIP

cdef enum:
    AHEAD = 192  # entries of the strips
    GROUP = 4  # columns of a dense panel at a time


cdef inline void forward_strip(const double* block, Py_ssize_t width, Py_ssize_t below, const int* rows, double* own,
                               double* x) noexcept nogil:
    """Solve for `own`, and subtract its multiples from x[rows]."""
    cdef double[STRIP] solved
    cdef Lanes sums
    cdef double product
    cdef Py_ssize_t i, k, whole = width // LANES
    for i in range(width):
        solved[i] = own[i]
        for k in range(i):
            solved[i] -= block[i * (i - 1) // 2 + k] * solved[k]
        own[i] = solved[i]
    for i in range((width * (width - 1) // 2 + 7) // 8):
        prefetch(block + AHEAD + 8 * i)
    block += width * (width - 1) // 2
    for i in range(below):
        prefetch(block + AHEAD)
        if whole:
            sums = (<const Lanes*>block)[0] * (<Lanes*>solved)[0]
            for k in range(1, whole):
                sums += (<const Lanes*>block)[k] * (<Lanes*>solved)[k]
            product = across(sums)
        else:
            product = block[0] * solved[0]
        for k in range(max(whole * LANES, 1), width):
            product += block[k] * solved[k]
        x[rows[i]] -= product
        block += width


cdef inline void backward_strip(const double* block, Py_ssize_t width, Py_ssize_t below, const int* rows, double* own,
                                const double* x) noexcept nogil:
    """Solve for `own`, given x[rows]. From the bottom up, so that the entries of x just computed are needed last."""
    cdef const double* row = block + width * (width - 1) // 2 + below * width
    cdef Lanes[STRIP] sums
    cdef double[STRIP] solved
    cdef double known
    cdef Py_ssize_t i, k, whole = width // LANES
    for k in range(whole):
        sums[k] = (<Lanes*>own)[k]
    for k in range(whole * LANES, width):
        solved[k] = own[k]
    for i in range(below - 1, -1, -1):
        row, known = row - width, x[rows[i]]
        prefetch(row - AHEAD)
        for k in range(whole):
            sums[k] -= (<const Lanes*>row)[k] * known
        for k in range(whole * LANES, width):
            solved[k] -= row[k] * known
    for i in range((width * (width - 1) // 2 + 7) // 8):
        prefetch(block - AHEAD + 8 * i)
    for k in range(whole * LANES):
        solved[k] = (<double*>sums)[k]
    for i in range(width - 1, -1, -1):
        own[i] = solved[i]
        for k in range(i):
            solved[k] -= block[i * (i - 1) // 2 + k] * solved[i]


cdef inline void _forward_group(const double* block, Py_ssize_t stride, Py_ssize_t first, Py_ssize_t width,
                                Py_ssize_t top, Py_ssize_t height, double* x) noexcept nogil:
    """Columns from `first` on, and rows from `top` on, or else their triangle and all below it if `top` is 0."""
    cdef double[GROUP] own
    cdef Lanes sums
    cdef Py_ssize_t i, k
    block += first * stride
    for i in range(width):
        own[i] = x[first + i]
        if not top:
            for k in range(i):
                own[i] -= block[k * stride + first + i] * own[k]
            x[first + i] = own[i]
    top = top or first + width
    # Every group cuts x into the same vectors, and can load what the last one stored.
    for i in range(top, top + (height - top) % LANES):
        for k in range(width):
            x[i] -= block[k * stride + i] * own[k]
    i = top + (height - top) % LANES
    while i < height:
        sums = (<Lanes*>(x + i))[0]
        for k in range(width):
            prefetch(block + (k + width) * stride + i)
            sums -= (<const Lanes*>(block + k * stride + i))[0] * own[k]
        (<Lanes*>(x + i))[0] = sums
        i += LANES


cdef inline void _backward_group(const double* block, Py_ssize_t stride, Py_ssize_t first, Py_ssize_t width,
                                 Py_ssize_t top, Py_ssize_t height, double* x) noexcept nogil:
    cdef Lanes[GROUP] sums
    cdef double[GROUP] own
    cdef Py_ssize_t i = height, k, end = top or first + width
    block += first * stride
    for k in range(width):
        sums[k] = ZEROS
    while i - LANES >= end:
        i -= LANES
        for k in range(width):
            prefetch(block + (k - width) * stride + i)
            sums[k] += (<const Lanes*>(block + k * stride + i))[0] * (<Lanes*>(x + i))[0]
    for k in range(width):
        own[k] = x[first + k] - across(sums[k])
    while i > end:
        i -= 1
        for k in range(width):
            own[k] -= block[k * stride + i] * x[i]
    for i in range(width - 1, -1, -1):
        x[first + i] = own[i]
        if not top:
            for k in range(i):
                own[k] -= block[k * stride + first + i] * own[i]


cdef inline void forward_dense(const double* block, Py_ssize_t stride, Py_ssize_t width, Py_ssize_t height,
                               bint triangle, double* x) noexcept nogil:
    """x has the panel's own entries, then those of the rows below. Without the `triangle`, the own ones are known."""
    cdef Py_ssize_t k, top = 0 if triangle else width
    for k in range(width // GROUP):
        _forward_group(block, stride, k * GROUP, GROUP, top, height, x)
    for k in range(width // GROUP * GROUP, width):
        _forward_group(block, stride, k, 1, top, height, x)


cdef inline void backward_dense(const double* block, Py_ssize_t stride, Py_ssize_t width, Py_ssize_t height,
                                bint triangle, double* x) noexcept nogil:
    cdef Py_ssize_t k, top = 0 if triangle else width
    for k in range(width - 1, width // GROUP * GROUP - 1, -1):
        _backward_group(block, stride, k, 1, top, height, x)
    for k in range(width // GROUP - 1, -1, -1):
        _backward_group(block, stride, k * GROUP, GROUP, top, height, x)
