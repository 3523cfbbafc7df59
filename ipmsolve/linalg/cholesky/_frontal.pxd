# The arithmetic of a multifrontal elimination.
#
# A front is the lower triangle of a square, by columns, and then a column with the magnitudes of the terms on its
# diagonal. Rows are taken four or eight at a time, counted from the last, so that only the first group can be short; it
# reaches into padding. What falls there, or above the diagonal, is never used.

from libc.math cimport fabs
from libc.stdint cimport uint8_t
from libc.string cimport memset

from .._simd cimport LANES, Lanes
from ._factor cimport Pivots, take_pivot
from ._panels cimport STRIP, front_stride

cdef enum:
    BLOCK = 4  # columns at a time, and the fewest rows
    TILE = 8  # rows at a time
    # Fronts up to this high are cleared whole, and higher ones only below the diagonal.
    CLEAR_WHOLE = 32


cdef struct Square:
    double* values  # of row 0 and column 0
    Py_ssize_t stride
    Py_ssize_t height


cdef inline Square square_at(double* room, Py_ssize_t height) noexcept nogil:
    cdef Py_ssize_t stride = front_stride(height)
    return Square(room + stride - height, stride, height)


cdef inline double* magnitudes(const Square* front) noexcept nogil:
    return front.values + front.height * front.stride


cdef inline void clear(const Square* front, Py_ssize_t columns) noexcept nogil:
    """Zero so many columns, and the magnitudes."""
    cdef double* room = front.values + front.height - front.stride
    cdef Py_ssize_t j, skip
    if front.height <= CLEAR_WHOLE:
        memset(room, 0, columns * front.stride * sizeof(double))
    else:
        for j in range(columns):
            skip = j & ~(BLOCK - 1)
            memset(room + j * front.stride + skip, 0, (front.stride - skip) * sizeof(double))
    memset(room + front.height * front.stride, 0, front.stride * sizeof(double))


cdef inline void _reduce_tile(Lanes* tile, const double* start, Py_ssize_t start_stride, const double* left,
                              const double* right, Py_ssize_t stride, Py_ssize_t depth, Py_ssize_t rows,
                              Py_ssize_t columns) noexcept nogil:
    """tile = start - left · rightᵀ. It has TILE entries for each column."""
    cdef Py_ssize_t j, v, _
    for j in range(columns):
        for v in range(rows // LANES):
            tile[j * (TILE // LANES) + v] = (<const Lanes*>(start + j * start_stride))[v]
    for _ in range(depth):
        for j in range(columns):
            for v in range(rows // LANES):
                tile[j * (TILE // LANES) + v] -= (<const Lanes*>left)[v] * right[j]
        left, right = left + stride, right + stride


cdef inline void _reduce_in_place(const Square* front, const double* scaled, Py_ssize_t row, Py_ssize_t first,
                                  Py_ssize_t rows, Py_ssize_t columns) noexcept nogil:
    cdef Lanes[BLOCK * TILE] tile
    cdef double* own = front.values + first * front.stride + row
    cdef Py_ssize_t j, v
    _reduce_tile(tile, own, front.stride, front.values + row, scaled + first, front.stride, first, rows, columns)
    for j in range(columns):
        for v in range(rows // LANES):
            (<Lanes*>(own + j * front.stride))[v] = tile[j * (TILE // LANES) + v]


cdef inline void _eliminate_block(const Square* front, double* scaled, Py_ssize_t first, Py_ssize_t columns,
                                  Pivots* pivots, Py_ssize_t column_of_l) noexcept nogil:
    """Turn so many columns into those of L, and put those of L D in `scaled`. The earlier ones are done."""
    cdef Py_ssize_t stride = front.stride, top = front.height - ((front.height - first + 3) & ~3), row = top, i, j, k
    cdef double* block = front.values + first * stride
    cdef double* magnitude = magnitudes(front)
    cdef double[BLOCK][BLOCK] corner, multiplier
    cdef double[BLOCK] inverse, sign, terms
    cdef Lanes[BLOCK] unscaled
    cdef Lanes entries, sums
    if first:
        if (front.height - row) & BLOCK:
            _reduce_in_place(front, scaled, row, first, BLOCK, columns)
            row += BLOCK
        while row < front.height:
            _reduce_in_place(front, scaled, row, first, TILE, columns)
            row += TILE
    for j in range(columns):
        terms[j], sign[j] = magnitude[first + j], pivots.signs[column_of_l + j]
        for i in range(j, columns):
            corner[j][i] = block[j * stride + first + i]
    for j in range(columns):
        inverse[j] = 1.0 / take_pivot(pivots, column_of_l + j, corner[j][j], terms[j])
        for i in range(j + 1, columns):
            multiplier[j][i] = corner[j][i] * inverse[j]
            terms[i] += fabs(multiplier[j][i] * corner[j][i])
            for k in range(j + 1, i + 1):
                corner[k][i] -= corner[j][i] * multiplier[j][k]
    scaled, row = scaled + first * stride, top
    while row < front.height:
        sums = (<Lanes*>(magnitude + row))[0]
        for j in range(columns):
            unscaled[j] = (<Lanes*>(block + j * stride + row))[0]
            for k in range(j):
                unscaled[j] -= unscaled[k] * multiplier[k][j]
            entries = unscaled[j] * inverse[j]
            (<Lanes*>(block + j * stride + row))[0], (<Lanes*>(scaled + j * stride + row))[0] = entries, unscaled[j]
            sums += entries * unscaled[j] * sign[j]
        (<Lanes*>(magnitude + row))[0] = sums
        row += LANES


cdef inline void eliminate(const Square* front, double* scaled, Py_ssize_t width, Pivots* pivots,
                           Py_ssize_t column_of_l) noexcept nogil:
    """Factor the first `width` columns. `scaled` is laid out like the front."""
    # The short block goes first, where nothing is to be subtracted. Each call is compiled for its constant.
    cdef Py_ssize_t first = width % BLOCK
    if first == 1:
        _eliminate_block(front, scaled, 0, 1, pivots, column_of_l)
    elif first == 2:
        _eliminate_block(front, scaled, 0, 2, pivots, column_of_l)
    elif first == 3:
        _eliminate_block(front, scaled, 0, 3, pivots, column_of_l)
    while first < width:
        _eliminate_block(front, scaled, first, BLOCK, pivots, column_of_l + first)
        first += BLOCK


cdef inline double* _store_strip(const double* block, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t width,
                                 double* out) noexcept nogil:
    cdef Py_ssize_t i, k
    for i in range(1, width):
        for k in range(i):
            out[i * (i - 1) // 2 + k] = block[k * stride + i]
    out += width * (width - 1) // 2
    for i in range(width, height):
        for k in range(width):
            out[k] = block[k * stride + i]
        out += width
    return out


cdef inline void store_strips(const Square* front, Py_ssize_t width, double* out) noexcept nogil:
    cdef const double* block = front.values
    cdef Py_ssize_t stride = front.stride, height = front.height
    while width >= STRIP:
        out = _store_strip(block, stride, height, STRIP, out)
        block, height, width = block + STRIP * (stride + 1), height - STRIP, width - STRIP
    if width == 1:
        _store_strip(block, stride, height, 1, out)
    elif width == 2:
        _store_strip(block, stride, height, 2, out)
    elif width == 3:
        _store_strip(block, stride, height, 3, out)
    elif width == 4:
        _store_strip(block, stride, height, 4, out)
    elif width == 5:
        _store_strip(block, stride, height, 5, out)
    elif width == 6:
        _store_strip(block, stride, height, 6, out)
    elif width == 7:
        _store_strip(block, stride, height, 7, out)


# What is left of a front when `depth` columns are eliminated: start - left · rightᵀ. Its row and column i are added to
# row and column relative[i] of the target.
cdef struct Remainder:
    const double* start
    Py_ssize_t start_stride
    const double* left
    const double* right
    Py_ssize_t stride
    Py_ssize_t depth
    Py_ssize_t height
    const uint8_t* relative


cdef inline void _pass_tile(const Remainder* r, double** targets, Py_ssize_t row, Py_ssize_t first, Py_ssize_t rows,
                            Py_ssize_t columns, bint on_diagonal) noexcept nogil:
    cdef Lanes[BLOCK * TILE] tile
    cdef Py_ssize_t i, j, at
    _reduce_tile(tile, r.start + first * r.start_stride + row, r.start_stride, r.left + row, r.right + first, r.stride,
                 r.depth, rows, columns)
    if rows == TILE and r.relative[row + TILE - 1] - r.relative[row] == TILE - 1:
        at = r.relative[row]
        for j in range(columns):
            for i in range(TILE // LANES):
                (<Lanes*>(targets[j] + at))[i] += tile[j * (TILE // LANES) + i]
        return
    for i in range(rows - columns if on_diagonal else 0, rows):
        at = r.relative[row + i]
        for j in range(i - rows + columns + 1 if on_diagonal else columns):
            targets[j][at] += (<double*>tile)[j * TILE + i]


cdef inline void _pass_block(const Remainder* r, const Square* target, Py_ssize_t first,
                             Py_ssize_t columns) noexcept nogil:
    cdef double* targets[BLOCK]
    cdef Py_ssize_t j, row = first + columns
    for j in range(columns):
        targets[j] = target.values + r.relative[first + j] * target.stride
    _pass_tile(r, targets, row - BLOCK, first, BLOCK, columns, True)
    if (r.height - row) & BLOCK:
        _pass_tile(r, targets, row, first, BLOCK, columns, False)
        row += BLOCK
    while row < r.height:
        _pass_tile(r, targets, row, first, TILE, columns, False)
        row += TILE


cdef inline void pass_on(const Remainder* r, const double* magnitude, const Square* target) noexcept nogil:
    cdef double* sums = magnitudes(target)
    cdef Py_ssize_t i, first = r.height % BLOCK
    for i in range(r.height):
        sums[r.relative[i]] += magnitude[i]
    if first == 1:
        _pass_block(r, target, 0, 1)
    elif first == 2:
        _pass_block(r, target, 0, 2)
    elif first == 3:
        _pass_block(r, target, 0, 3)
    while first < r.height:
        _pass_block(r, target, first, BLOCK)
        first += BLOCK
