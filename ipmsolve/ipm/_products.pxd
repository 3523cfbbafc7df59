from ..linalg._simd cimport Output
from ._point cimport Point

cdef enum:
    NEWTON, SECOND_ORDER, BOX


cdef class Change:
    cdef int kind
    cdef Point point, direction
    cdef double primal, dual, low, high


cdef inline void write_change(Change change, Py_ssize_t first, Py_ssize_t size, Output out) noexcept nogil:
    """Its value at so many pairs."""
    cdef const double* t = change.point.t_ + first
    cdef const double* z = change.point.z_ + first
    cdef const double* dt = change.direction.t_ + first
    cdef const double* dz = change.direction.z_ + first
    cdef double primal = change.primal, dual = change.dual, low = change.low, high = change.high, product
    cdef Py_ssize_t k
    if change.kind == NEWTON:
        for k in range(size):
            out[k] = low - t[k] * z[k]
    elif change.kind == SECOND_ORDER:
        for k in range(size):
            out[k] = low - t[k] * z[k] - dt[k] * dz[k]
    else:
        for k in range(size):
            product = (t[k] + primal * dt[k]) * (z[k] + dual * dz[k])
            out[k] = z[k] * dt[k] + t[k] * dz[k] + max(min(max(product, low), high) - product, -high)
