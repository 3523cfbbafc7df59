"""Single passes over the complementarity pairs (t, z): ratio tests and right-hand sides."""

from ._point cimport Point


cdef inline (double, Py_ssize_t) ratio_test(Py_ssize_t size, const double* x, const double* dx) noexcept nogil:
    # Tracking the reciprocal of the step needs a division only where the blocking entry changes.
    cdef double steepest = 1e-300
    cdef Py_ssize_t k, blocking = -1
    for k in range(size):
        if steepest * x[k] + dx[k] < 0.0:
            steepest, blocking = -dx[k] / x[k], k
    return 1.0 / steepest, blocking


def boundary(Point point, Point direction):
    """The longest primal and dual steps that keep t and z positive, each with its blocking pair (-1 if none)."""
    cdef (double, Py_ssize_t) primal, dual
    with nogil:
        primal = ratio_test(point.pairs, point.t_, direction.t_)
        dual = ratio_test(point.pairs, point.z_, direction.z_)
    return primal, dual


cdef enum:
    WEIGHTS = 8  # blends tried: 1/8, 2/8, ... 1


cdef (double, double) best_blend(
    Py_ssize_t size, const double* x, const double* old, const double* new
) noexcept nogil:
    cdef double steepest[WEIGHTS + 1]
    cdef double least = 1.0, first, slope
    cdef Py_ssize_t k, w, best = WEIGHTS
    for w in range(WEIGHTS + 1):
        steepest[w] = 1.0
    for k in range(size):
        # The fall -dx/x is linear in the weight: if neither end beats the least of the maxima, no blend does.
        if least * x[k] + (old[k] if old[k] < new[k] else new[k]) < 0.0:
            first, slope = -old[k] / x[k], (old[k] - new[k]) / (WEIGHTS * x[k])
            least = 1e300
            for w in range(WEIGHTS + 1):
                steepest[w] = max(steepest[w], first + w * slope)
                least = min(least, steepest[w])
    for w in range(WEIGHTS - 1, 0, -1):
        if steepest[w] < steepest[best]:
            best = w
    return 1.0 / steepest[best], <double>best / WEIGHTS


def best_blends(Point point, Point old, Point new):
    """For the primal and the dual part: the longest step, at most 1, along a blend of two directions, and its weight.

    Of blends with equal steps, the nearest to `new` wins.
    """
    cdef (double, double) primal, dual
    with nogil:
        primal = best_blend(point.pairs, point.t_, old.t_, new.t_)
        dual = best_blend(point.pairs, point.z_, old.z_, new.z_)
    return primal, dual


def mean_product(Point point, Point direction, double primal, double dual):
    """μ after steps of the given lengths."""
    cdef double total = 0.0
    cdef Py_ssize_t k
    with nogil:
        for k in range(point.pairs):
            total += (point.t_[k] + primal * direction.t_[k]) * (point.z_[k] + dual * direction.z_[k])
    return total / max(point.pairs, 1)


def aim(Point point, double target, double[::1] change):
    """Newton's change of the products toward `target`: change = target - t z."""
    cdef Py_ssize_t k
    with nogil:
        for k in range(point.pairs):
            change[k] = target - point.t_[k] * point.z_[k]


def aim_second_order(Point point, Point affine, double target, double[::1] change):
    """Mehrotra's: change = target - t z - Δt Δz."""
    cdef Py_ssize_t k
    with nogil:
        for k in range(point.pairs):
            change[k] = target - point.t_[k] * point.z_[k] - affine.t_[k] * affine.z_[k]


def aim_at_box(Point point, Point direction, double primal, double dual, double low, double high, double[::1] change):
    """Gondzio's: what `direction` asks of the products, plus what pulls those of a trial step into [low, high].

    No product is pulled down by more than `high`, or a few large ones would set the whole correction.
    """
    cdef double t, z, dt, dz, product
    cdef Py_ssize_t k
    with nogil:
        for k in range(point.pairs):
            t, z, dt, dz = point.t_[k], point.z_[k], direction.t_[k], direction.z_[k]
            product = (t + primal * dt) * (z + dual * dz)
            change[k] = z * dt + t * dz + max(min(max(product, low), high) - product, -high)
