from cython cimport final

from .._cursor cimport Lines, Number, Span


cdef enum Kind:
    NOTHING, NAME, NUMBER, SIGN, LESS, GREATER, EQUAL, COLON, TIMES, IMPLIES, QUADRATIC, STRAY


@final
cdef class Tokens:
    cdef readonly Lines lines
    cdef bint spaced
    cdef Kind kind
    cdef Span span
    cdef Number number  # of a NUMBER, or ±1 for a SIGN
    cdef bint starts_line
    cdef Number stated_constant  # by GLPK's comment

    cdef int advance(self) except -1 nogil
    cdef int read_comment(self, Py_ssize_t start) except -1 nogil
    cdef Py_ssize_t scan(self, Py_ssize_t start) noexcept nogil
    cdef Py_ssize_t scan_word(self, Py_ssize_t start) noexcept nogil
    cdef Py_ssize_t number_end(self, Py_ssize_t at) noexcept nogil
    cdef Py_ssize_t digits_end(self, Py_ssize_t at) noexcept nogil
    cdef Py_ssize_t exponent_end(self, Py_ssize_t at) noexcept nogil
    cdef Py_ssize_t name_end(self, Py_ssize_t at) noexcept nogil
    cdef Py_ssize_t bracket_end(self, Py_ssize_t at) noexcept nogil
    cdef Py_ssize_t word_end(self, Py_ssize_t at) noexcept nogil
    cdef Py_ssize_t skip_blanks(self, Py_ssize_t at) noexcept nogil
    cdef unsigned char peek(self) noexcept nogil
    cdef Span next_word(self) noexcept nogil
    cdef bint is_indented(self) noexcept nogil
    cdef bint spells(self, const char* keyword) noexcept nogil
    cdef bint take_label(self, Span* label) noexcept nogil
    cdef int fail(self, const char* message) except -1 with gil

    cdef inline unsigned char byte(self, Py_ssize_t at) noexcept nogil:
        """LF, from the end of the line on."""
        return self.lines.text[at] if at < self.lines.span.end else c"\n"


cdef inline bint is_comparison(Kind kind) noexcept nogil:
    return kind == LESS or kind == GREATER or kind == EQUAL
