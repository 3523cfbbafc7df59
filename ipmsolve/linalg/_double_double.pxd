from libc.math cimport fabs, fma

from ._sparse cimport Csc


cdef struct DoubleDouble:
    # The number high + low. Sums into it are as accurate as in twice the precision (Ogita, Rump and Oishi, 2005).
    double high, low


cdef inline void add(DoubleDouble* total, double term) noexcept nogil:
    cdef double rounded = total.high + term, taken = rounded - total.high
    total.low += (total.high - (rounded - taken)) + (term - taken)
    total.high = rounded


cdef inline void add_product(DoubleDouble* total, double a, double b) noexcept nogil:
    cdef double product = a * b
    add(total, product)
    if fabs(a) != 1.0:
        total.low += fma(a, b, -product)


cdef inline double subtract_column_dot(DoubleDouble* total, Csc a, Py_ssize_t j, const double* y) noexcept nogil:
    """total -= the product of column j with y. Returns the sum of the magnitudes of its terms."""
    cdef double terms = 0.0, factor
    cdef Py_ssize_t p
    for p in range(a.start[j], a.start[j + 1]):
        factor = y[a.index[p]]
        if factor != 0.0:
            add_product(total, -a.value[p], factor)
            terms += fabs(a.value[p] * factor)
    return terms
