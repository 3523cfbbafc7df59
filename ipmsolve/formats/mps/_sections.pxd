from .._cursor cimport Lines, Span
from ..common._lists cimport Entries, Names


cpdef enum Bound:  # the first six are numbered as in the packed format
    UP = 1, LO, FX, FR, MI, PL, BV, LI, UI


cdef class Sets:
    cdef readonly Names names
    cdef readonly Entries entries
    cdef int current

    cdef int select(self, Span name) except -1 nogil


cdef class Sections:
    cdef readonly Lines lines
    cdef readonly Names rows, columns
    cdef readonly Entries row_types, runs, coefficients
    cdef readonly Sets rhs, ranges, bounds
    cdef int column

    cdef int declare_row(self, Span code, Span name) except -1 nogil
    cdef int refuse_second_row(self, int row, Span name) except -1 with gil
    cdef int start_column(self, Span name, bint integer) except -1 nogil
