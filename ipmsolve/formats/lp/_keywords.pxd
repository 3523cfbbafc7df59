from ._tokens cimport Tokens


cdef enum Section:
    NO_SECTION, MINIMIZE, MAXIMIZE, CONSTRAINTS, CUTS, BOUNDS, GENERALS, BINARIES, END
    NOT_LINEAR, UNSUPPORTED  # these may stand empty, as HiGHS and Xpress leave them


cdef Section keyword(Tokens tokens, Py_ssize_t* end) noexcept nogil
