# The least or the greatest value that a row can take within the bounds of its columns, kept up to date term by term.

from libc.math cimport fabs


cdef struct Activity:
    double total, error  # of the finite terms: their rounded sum, and what the rounding lost
    double size  # the sum of their magnitudes
    int infinite  # how many terms are not


cdef inline bint is_huge(double number) noexcept nogil:
    """Whether a number is infinite, or so large that a sum with it keeps under six decimals of the other terms."""
    return fabs(number) >= 1e10


cdef inline void count_term(Activity* activity, double term, int sign) noexcept nogil:
    """Add (sign 1) or withdraw (sign -1) a term. A huge one counts as infinite, which can only hide a reduction."""
    if is_huge(term):
        activity.infinite += sign
    elif term != 0.0:
        add_exactly(activity, term, sign)


cdef inline void add_exactly(Activity* activity, double term, int sign) noexcept nogil:
    """Knuth's two-sum: a term that comes and goes leaves no trace."""
    cdef double total = activity.total + sign * term, absorbed = total - activity.total
    activity.error += (activity.total - (total - absorbed)) + (sign * term - absorbed)
    activity.total = total
    activity.size += sign * fabs(term)


cdef inline double sum_without(const Activity* activity, double term, double infinity) noexcept nogil:
    """The activity without one of its terms, or with all of them if `term` is 0. `infinity` if it has no bound."""
    if is_huge(term):
        return activity.total + activity.error if activity.infinite == 1 else infinity
    return (activity.total - term) + activity.error if activity.infinite == 0 else infinity
