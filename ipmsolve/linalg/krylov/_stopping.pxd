# What the Krylov methods share: the stopping test, the watch on progress, and vector helpers.

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy
from scipy.linalg.cython_blas cimport daxpy, ddot

from ._operator cimport Operator

cdef enum:
    # A method may go without progress for as many steps as it took to get there, plus these...
    BASE_PATIENCE = 100
    # ...plus twice the size of the system, up to this. Plateaus are long when eigenvalues are scattered.
    SIZE_PATIENCE = 1500


cdef struct Goal:
    # Met when |r_i| <= allowed_i for every i, or when ‖r‖₂ <= norm.
    Py_ssize_t size
    const double* allowed  # or NULL
    double norm


cdef struct Best:
    # The iterate at which the excess last halved. Saving only then makes the copies cost next to nothing.
    Py_ssize_t size
    double* x
    double excess
    Py_ssize_t step


cdef inline double dot(Py_ssize_t size, const double* x, const double* y) noexcept nogil:
    cdef int n = <int>size, one = 1
    return ddot(&n, <double*>x, &one, <double*>y, &one)


cdef inline double norm(Py_ssize_t size, const double* x) noexcept nogil:
    return sqrt(dot(size, x, x))


cdef inline void add(Py_ssize_t size, double factor, const double* x, double* y) noexcept nogil:
    """y += factor * x."""
    cdef int n = <int>size, one = 1
    daxpy(&n, &factor, <double*>x, &one, y, &one)


cdef inline void copy(Py_ssize_t size, const double* x, double* y) noexcept nogil:
    memcpy(y, x, size * sizeof(double))


cdef inline int precondition(Operator inverse, Py_ssize_t size, const double* r, double* z) except -1 nogil:
    """z = inverse r, where None stands for the identity."""
    if inverse is None:
        copy(size, r, z)
        return 0
    return inverse.apply(r, z)


cdef inline int residual(Operator matrix, const double* b, const double* x, double* r) except -1 nogil:
    """r = b - M x, without the product if x is 0."""
    cdef Py_ssize_t i = 0
    while i < matrix.size and x[i] == 0.0:
        i += 1
    if i == matrix.size:
        copy(matrix.size, b, r)
        return 0
    matrix.apply(x, r)
    for i in range(matrix.size):
        r[i] = b[i] - r[i]
    return 0


cdef inline Goal make_goal(
    Operator matrix, Operator inverse, const double[::1] b, const double[::1] x, const double[::1] allowed,
    double relative
) except *:
    """The goal of a call, once its sizes are checked. `allowed` and `inverse` may be None."""
    cdef Py_ssize_t size = matrix.size
    if (
        b.shape[0] != size or x.shape[0] != size
        or (allowed is not None and allowed.shape[0] != size) or (inverse is not None and inverse.size != size)
    ):
        raise ValueError(f"the vectors and the preconditioner must have the matrix's size, {size}")
    cdef Goal goal = Goal(size, NULL, 0.0)
    if size:
        goal.norm = relative * norm(size, &b[0])
        if allowed is not None:
            goal.allowed = &allowed[0]
    return goal


cdef inline double excess(const Goal* goal, const double* r) noexcept nogil:
    """By what factor r misses the goal: at most 1 if it is met, and infinite if r is not finite.

    A goal of exactly 0 counts as a tiny one, so that residuals can still be compared.
    """
    cdef double length = norm(goal.size, r), worst = 0.0
    cdef Py_ssize_t i
    if not length < INFINITY:
        return INFINITY
    length /= max(goal.norm, sqrt(DBL_MIN))
    if goal.allowed == NULL:
        return length
    for i in range(goal.size):
        if fabs(r[i]) > worst * goal.allowed[i]:
            worst = fabs(r[i]) / max(goal.allowed[i], sqrt(DBL_MIN))
    return min(worst, length)


cdef inline Best start_best(Py_ssize_t size, double* storage, const double* x, double missed_by) noexcept nogil:
    copy(size, x, storage)
    return Best(size, storage, missed_by, 0)


cdef inline bint hopeless(Best* best, const double* x, double missed_by, Py_ssize_t step) noexcept nogil:
    """Take note of an iterate and its excess, and say whether the method has overflowed or stagnated."""
    if missed_by < 0.5 * best.excess:
        copy(best.size, x, best.x)
        best.excess, best.step = missed_by, step
    return missed_by == INFINITY or step > 2 * best.step + BASE_PATIENCE + min(2 * best.size, <Py_ssize_t>SIZE_PATIENCE)


cdef inline void restore_best(const Best* best, double* x, double missed_by) noexcept nogil:
    """Replace x, whose excess is `missed_by`, if the saved iterate is better."""
    if best.excess < missed_by:
        copy(best.size, best.x, x)
