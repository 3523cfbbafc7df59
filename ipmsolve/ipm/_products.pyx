"""The complementarity pairs (t, z): what a direction is to do to their products, and how far it can be followed."""

from libc.stdlib cimport free

from ..linalg._simd cimport cloned_void, total
from ..runtime._allocate cimport reallocate
from ._point cimport PART

cdef enum:
    WEIGHTS = 8  # blends tried: 0, 1/8, 2/8, ... 1

# A part is searched if its bound exceeds the steepest fall found by more than rounding.
cdef double MARGIN = 1 + 1e-12


cdef class Change:
    """What the next direction is to do to the products t z. The pass that needs the values works them out."""


def aim(Point point not None, double target, Change change not None):
    """Newton's change of the products toward `target`: target - t z."""
    change.kind, change.point, change.direction, change.low = NEWTON, point, point, target


def aim_second_order(Point point not None, Point affine not None, double target, Change change not None):
    """Mehrotra's: target - t z - Δt Δz."""
    change.kind, change.point, change.direction, change.low = SECOND_ORDER, point, affine, target


def aim_at_box(Point point not None, Point direction not None, double primal, double dual, double low, double high,
               Change change not None):
    """Gondzio's: what `direction` asks of the products, plus what pulls those of a trial step into [low, high].

    No product is pulled down by more than `high`, or a few large ones would set the whole correction.
    """
    change.kind, change.point, change.direction = BOX, point, direction
    change.primal, change.dual, change.low, change.high = primal, dual, low, high


cdef struct Products:
    const int* cuts
    const double* t
    const double* z
    const double* dt
    const double* dz
    double primal, dual
    double* sums


cdef cloned_void _sum_products(void* job, Py_ssize_t part) noexcept nogil:
    cdef Products p = (<Products*>job)[0]
    cdef double[PART] products
    cdef Py_ssize_t k, first = p.cuts[part], size = p.cuts[part + 1] - first
    for k in range(size):
        products[k] = (p.t[first + k] + p.primal * p.dt[first + k]) * (p.z[first + k] + p.dual * p.dz[first + k])
    p.sums[part] = total(products, size)


def mean_product(Point point not None, Point direction not None, double primal, double dual):
    """μ after steps of the given lengths."""
    cdef double* sums = <double*>reallocate(NULL, point.parts, sizeof(double))
    cdef Products job = Products(&point.cuts[0], point.t_, point.z_, direction.t_, direction.z_, primal, dual, sums)
    with nogil:
        direction.team.for_each(_sum_products, &job, point.parts)
    mean = total(sums, point.parts) / max(point.pairs, 1)
    free(sums)
    return mean


cdef inline Py_ssize_t _highest(const double* bounds, Py_ssize_t parts) noexcept nogil:
    cdef Py_ssize_t part, best = 0
    for part in range(parts):
        if bounds[part] > bounds[best]:
            best = part
    return best


cdef (double, Py_ssize_t) _ratio_test(const double* x, const double* dx, const double* falls, const int* cuts,
                                      Py_ssize_t parts) noexcept nogil:
    # Tracking the reciprocal of the step needs a division only where the blocking entry changes.
    cdef double steepest = 1e-300
    cdef Py_ssize_t k, turn, part, blocking = -1, likeliest = _highest(falls, parts)
    for turn in range(parts):
        part = likeliest if turn == 0 else turn - (turn <= likeliest)
        if not falls[part] <= MARGIN * steepest:
            for k in range(cuts[part], cuts[part + 1]):
                if steepest * x[k] + dx[k] < 0.0:
                    steepest, blocking = -dx[k] / x[k], k
    return 1.0 / steepest, blocking


cdef inline (double, Py_ssize_t) _primal_test(Point point, Point direction) noexcept:
    return _ratio_test(point.t_, direction.t_, &direction.falls[0, 0], &point.cuts[0], point.parts)


cdef inline (double, Py_ssize_t) _dual_test(Point point, Point direction) noexcept:
    return _ratio_test(point.z_, direction.z_, &direction.falls[1, 0], &point.cuts[0], point.parts)


def longest_steps(Point point not None, Point direction not None, double share=1.0, double most=1.0):
    """In the primal and in the dual part: that share of the step which takes t or z to 0, but no more than `most`."""
    return min(most, share * _primal_test(point, direction)[0]), min(most, share * _dual_test(point, direction)[0])


def mehrotra_steps(Point point not None, Point direction not None, double blocking_share, double least_factor,
                   double most_factor):
    """Stop where the blocking pair's product is `blocking_share` of the mean that the longest steps give.

    That is held between two shares of the way to the boundary.
    """
    cdef double primal, dual
    cdef Py_ssize_t p, q
    primal, p = _primal_test(point, direction)
    dual, q = _dual_test(point, direction)
    cdef double full_primal = min(primal, 1.0), full_dual = min(dual, 1.0), blocked
    cdef double wanted = blocking_share * mean_product(point, direction, full_primal, full_dual)
    if p >= 0:
        blocked = point.t_[p] * (point.z_[p] + full_dual * direction.z_[p])
        primal *= min(max(1 - wanted / blocked if blocked > 0 else 0.0, least_factor), most_factor)
    if q >= 0:
        blocked = point.z_[q] * (point.t_[q] + full_primal * direction.t_[q])
        dual *= min(max(1 - wanted / blocked if blocked > 0 else 0.0, least_factor), most_factor)
    return min(primal, 1.0), min(dual, 1.0)


# For each weight, the steepest fall -dx/x along that blend of two directions, or 1 if none is steeper.
cdef struct Falls:
    double[WEIGHTS + 1] at


cdef struct Blends:
    const int* cuts
    const double* x
    const double* old
    const double* new
    double* old_falls
    const double* new_falls
    Falls known  # from the parts that block either direction
    Falls* found  # by part: a bound on its falls, which is exact where it exceeds `known`


cdef inline void _raise_falls(const Blends* b, Py_ssize_t part, Falls* falls) noexcept nogil:
    cdef Falls steepest = falls[0]
    cdef double least = steepest.at[0], first, slope
    cdef Py_ssize_t k, w
    for w in range(WEIGHTS + 1):
        least = min(least, steepest.at[w])
    for k in range(b.cuts[part], b.cuts[part + 1]):
        # The fall is linear in the weight: if neither end beats the least of the maxima, no blend does.
        if least * b.x[k] + min(b.old[k], b.new[k]) < 0.0:
            first, slope = -b.old[k] / b.x[k], (b.old[k] - b.new[k]) / (WEIGHTS * b.x[k])
            least = 1e300
            for w in range(WEIGHTS + 1):
                steepest.at[w] = max(steepest.at[w], first + w * slope)
                least = min(least, steepest.at[w])
    falls[0] = steepest


cdef cloned_void _search_part(void* job, Py_ssize_t part) noexcept nogil:
    cdef const Blends* b = <Blends*>job
    cdef Falls* found = &b.found[part]
    cdef bint matters = False
    cdef Py_ssize_t w
    for w in range(WEIGHTS + 1):
        found.at[w] = (b.old_falls[part] * (WEIGHTS - w) + b.new_falls[part] * w) / WEIGHTS
        # A blend that is already known to be worse than the old direction will not be chosen.
        matters |= not found.at[w] <= MARGIN * b.known.at[w] and b.known.at[w] <= b.known.at[0]
    if matters:
        found[0] = b.known
        _raise_falls(b, part, found)


cdef (double, double) _best_blend(Point direction, Blends* b) noexcept nogil:
    cdef Py_ssize_t part, w, best = WEIGHTS, parts = direction.parts
    cdef Falls steepest
    for w in range(WEIGHTS + 1):
        b.known.at[w] = 1.0
    part = _highest(b.old_falls, parts)
    _raise_falls(b, part, &b.known)
    if _highest(b.new_falls, parts) != part:
        _raise_falls(b, _highest(b.new_falls, parts), &b.known)
    direction.team.for_each(_search_part, b, parts)
    steepest = b.known
    for part in range(parts):
        for w in range(WEIGHTS + 1):
            steepest.at[w] = max(steepest.at[w], b.found[part].at[w])
    for w in range(WEIGHTS - 1, -1, -1):
        if MARGIN * steepest.at[w] < steepest.at[best]:
            best = w
    for part in range(parts if best else 0):
        b.old_falls[part] = b.found[part].at[best]
    return 1.0 / steepest.at[best], <double>best / WEIGHTS


def blend_for_longest_steps(Point point not None, Point direction not None, Point trial not None):
    """Move the primal and the dual part of `direction` toward `trial`, each as far as gives the longest step.

    Returns the two steps, at most 1. Of blends with equal steps, the nearest to `trial` wins, and `trial` is spent.
    A blend of two Newton directions is one too.
    """
    cdef (double, double) primal, dual
    cdef Blends job
    job.cuts, job.found = &point.cuts[0], <Falls*>reallocate(NULL, point.parts, sizeof(Falls))
    with nogil:
        job.x, job.old, job.new = point.t_, direction.t_, trial.t_
        job.old_falls, job.new_falls = &direction.falls[0, 0], &trial.falls[0, 0]
        primal = _best_blend(direction, &job)
        job.x, job.old, job.new = point.z_, direction.z_, trial.z_
        job.old_falls, job.new_falls = &direction.falls[1, 0], &trial.falls[1, 0]
        dual = _best_blend(direction, &job)
    free(job.found)
    direction.blend(trial, primal[1], dual[1])
    return primal[0], dual[0]
