from ._tokens cimport Tokens


cdef enum Section:
    NO_SECTION, MINIMIZE, MAXIMIZE, CONSTRAINTS, BOUNDS, GENERALS, BINARIES, END
    NOT_LINEAR  # may stand empty, as HiGHS and Xpress leave it
    UNSUPPORTED


cdef Section keyword(Tokens tokens, Py_ssize_t* end) noexcept nogil
