# Products of thin blocks, for which DGEMM would spend longer copying its arguments than multiplying them.
# A tile of the result is two vectors high and up to TILE_COLUMNS wide, and stays in registers while it is summed.

from libc.math cimport fabs

from .._simd cimport LANES, ZEROS, Lanes, prefetch

cdef enum:
    TILE_COLUMNS = 4
    # Tiles at the edge read up to this many entries past the end of a column of S, and discard what comes of them.
    OVERRUN = 8
    # The columns of S are too many streams for the processor to foresee, so each is fetched this many entries ahead.
    AHEAD = 24


# The update S·diag(d)·S[:columns]ᵀ, where S is `rows` × `depth`.
cdef struct Product:
    const double* s
    Py_ssize_t stride
    const double* d
    Py_ssize_t rows
    Py_ssize_t columns
    Py_ssize_t depth


cdef inline void pack_columns(const Product* p, Py_ssize_t first, double* packed, double* terms) noexcept nogil:
    """packed = diag(d)·S[first:first + TILE_COLUMNS]ᵀ by rows, and terms = the magnitudes on the update's diagonal."""
    cdef const double* s
    cdef Lanes entries, total
    cdef Py_ssize_t j, k
    for j in range(TILE_COLUMNS // LANES):
        s, total = p.s + first + j * LANES, ZEROS
        for k in range(p.depth):
            entries = (<const Lanes*>(s + k * p.stride))[0]
            (<Lanes*>(packed + k * TILE_COLUMNS))[j] = entries * p.d[k]
            total += entries * entries * fabs(p.d[k])
        (<Lanes*>terms)[j] = total


cdef inline void subtract_tile(const Product* p, Py_ssize_t row, const double* packed, Py_ssize_t columns,
                               double** targets, const int* relative) noexcept nogil:
    """Subtract the tile that starts at `row`: its entry (i, j) from targets[j][relative[row + i]]."""
    cdef Lanes[TILE_COLUMNS] upper, lower
    cdef Lanes[2 * TILE_COLUMNS] spilt
    cdef Lanes* target
    cdef const double* s = p.s + row
    cdef Py_ssize_t i, j, _, at, rows = min(p.rows - row, 2 * LANES)
    for j in range(columns):
        upper[j] = lower[j] = ZEROS
    for _ in range(p.depth):
        prefetch(s + AHEAD)
        for j in range(columns):
            upper[j] += (<const Lanes*>s)[0] * packed[j]
            lower[j] += (<const Lanes*>s)[1] * packed[j]
        s, packed = s + p.stride, packed + TILE_COLUMNS
    relative += row
    if relative[rows - 1] - relative[0] == 2 * LANES - 1 and rows == 2 * LANES:
        for j in range(columns):
            target = <Lanes*>(targets[j] + relative[0])
            target[0] -= upper[j]
            target[1] -= lower[j]
        return
    for j in range(columns):
        spilt[2 * j], spilt[2 * j + 1] = upper[j], lower[j]
    for i in range(rows):
        at = relative[i]
        for j in range(columns):
            targets[j][at] -= (<double*>spilt)[2 * LANES * j + i]
