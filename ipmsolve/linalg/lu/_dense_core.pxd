# The dense core of a sparse LU factorisation: its last steps, which are factored and solved with by BLAS.

from libc.math cimport fabs
from libc.string cimport memcpy
from scipy.linalg.cython_blas cimport dgemm, dgemv, dscal, dswap, dtrsm, dtrsv, idamax
from scipy.linalg.cython_lapack cimport dlaswp

cdef enum:
    PANEL = 48  # columns that are factored between two matrix products
    # How many entries of the core a solve gets through in the time of one sparse entry.
    CORE_SPEEDUP = 6


cdef struct Core:
    # Steps `first` to `first + size - 1`. L lies below the diagonal of `value`, and U on and above it, by columns.
    double* value
    int first, size, stride


cdef inline double* cell(const Core* core, int row, int column) noexcept nogil:
    return core.value + <Py_ssize_t>column * core.stride + row


cdef inline double solve_work(const Core* core) noexcept nogil:
    """Of one triangle."""
    return 0.5 * core.size * core.size / CORE_SPEEDUP


cdef inline void solve_core(const Core* core, bint lower, bint transposed, double* x) noexcept nogil:
    """Solve with a unit triangle. `lower` describes it after the transposition."""
    cdef char half = b"L" if lower != transposed else b"U", operation = b"T" if transposed else b"N"
    cdef int size = core.size, stride = core.stride, one = 1
    if size:
        dtrsv(&half, &operation, b"U", &size, core.value, &stride, x + core.first, &one)


cdef inline void factor_panel(
    Core* core, int begin, int width, int* columns, const double* least_pivot, int* swaps
) noexcept nogil:
    """Eliminate with the PANEL columns from `begin` on, of `width`, by partial pivoting.

    A column j of `columns` whose pivot is not above least_pivot[j] is passed over, and those after it close up.
    `size` counts the pivots, and `swaps` lists the exchanges of rows in LAPACK's way.
    """
    cdef int top = core.size, end = min(begin + PANEL, width), right = width - end, first_swap = top + 1, one = 1
    cdef int c, k, taken, below, pivot_row
    cdef double plus = 1.0, minus = -1.0, inverse
    cdef double* column
    for c in range(begin, end):
        k = core.size
        if k == core.stride:
            break
        column, taken, below = cell(core, 0, k), k - top, core.stride - k
        if k < c:
            memcpy(column, cell(core, 0, c), core.stride * sizeof(double))
        if taken:
            dlaswp(&one, column, &core.stride, &first_swap, &k, swaps, &one)
            dtrsv(b"L", b"N", b"U", &taken, cell(core, top, top), &core.stride, column + top, &one)
            dgemv(
                b"N", &below, &taken, &minus, cell(core, k, top), &core.stride, column + top, &one, &plus, column + k,
                &one
            )
        pivot_row = k + idamax(&below, column + k, &one) - 1
        if fabs(column[pivot_row]) > least_pivot[columns[c]]:
            columns[k], swaps[k], core.size = columns[c], pivot_row + 1, k + 1
            taken, below, inverse = taken + 1, below - 1, 1.0 / column[pivot_row]
            dswap(&taken, cell(core, k, top), &core.stride, cell(core, pivot_row, top), &core.stride)
            dscal(&below, &inverse, column + k + 1, &one)
    taken, below = core.size - top, core.stride - core.size
    if taken:
        dlaswp(&top, core.value, &core.stride, &first_swap, &core.size, swaps, &one)
    if taken and right:
        dlaswp(&right, cell(core, 0, end), &core.stride, &first_swap, &core.size, swaps, &one)
        dtrsm(
            b"L", b"L", b"N", b"U", &taken, &right, &plus, cell(core, top, top), &core.stride, cell(core, top, end),
            &core.stride
        )
        dgemm(
            b"N", b"N", &below, &right, &taken, &minus, cell(core, core.size, top), &core.stride,
            cell(core, top, end), &core.stride, &plus, cell(core, core.size, end), &core.stride
        )
