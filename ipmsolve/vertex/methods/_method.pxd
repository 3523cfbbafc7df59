from ._pricing cimport Pricing
from .._tableau cimport PAUSED, Stop, Tableau

cdef enum:
    PATIENCE = 20  # steps of length 0 before a method perturbs the problem


cdef class Method:
    cdef Tableau t
    cdef Pricing pricing
    cdef double perturbation
    cdef long long idle_steps
    cdef readonly int culprit

    cdef Stop iterate(self, double most_work) except? PAUSED nogil
    cdef int recompute(self, bint refined) except -1 nogil
    cdef int renew(self, bint refined) except -1 nogil
    cdef int step(self, int chosen) except -1 nogil
