from ..linalg._sparse cimport Csc
from ..runtime._team cimport Team
from ._point cimport Point
from ._products cimport Change


cdef class Equations:
    cdef Team team
    cdef Csc a, by_rows
    cdef Py_ssize_t parts
    cdef const int[::1] owner, cuts, pair_cuts
    cdef const double[::1] bound, c, primal_unit, dual_unit
    cdef const unsigned char[::1] equality
    cdef double[:, ::1] found
    cdef object room
    cdef double* rp
    cdef double* rd
    cdef double* rb
    cdef double* change
    cdef double* weight
    cdef double* inverse_weight
    cdef double* h
    cdef double* r2_
    # The arguments of the pass under way.
    cdef Point point, direction
    cdef Change wanted
    cdef object solution
    cdef const double[::1] dx, dy, error1, error2
    cdef double centrality

    cdef readonly object d, e, r1, r2
    # In the scaled problem: both objectives, μ, the largest residuals, and the 1-norms of v and y.
    cdef readonly double primal_objective, dual_objective, mu, primal_error, dual_error, v_norm, y_norm
    # In the problem's own units: the largest residuals, and the largest bound, counted as far as v reaches toward it.
    cdef readonly double primal_residual, dual_residual, bound_size
