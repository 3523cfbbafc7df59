from cython cimport final

from .._cursor cimport Lines, Number, Span
from ..common._lists cimport Entries


cdef enum Kind:
    NOTHING, NAME, NUMBER, SIGN, LESS, GREATER, EQUAL, COLON, TIMES, IMPLIES, QUADRATIC, STRAY


cpdef enum Doubt:  # what is read in one way, but could be meant in another
    AFTER_COMMENT = 1, SHARED_LINE, CUTS, BOUNDS_LABEL, KEYWORD_LABEL, COLON_HEADING, AFTER_END, NO_END
    NAMED_BY_EQUALS


@final
cdef class Tokens:
    cdef readonly Lines lines
    cdef bint spaced
    cdef bint takes_remarks  # the comments of other languages
    cdef readonly Entries doubts  # the owner is a Doubt, and the key says whether the token is indented
    cdef Kind kind
    cdef Span span
    cdef Number number  # of a NUMBER, or ±1 for a SIGN
    cdef bint starts_line
    cdef Number stated_constant  # by GLPK's comment

    cdef int advance(self) except -1 nogil
    cdef int doubt(self, Doubt kind) except -1 nogil
    cdef Py_ssize_t comment_end(self, Py_ssize_t start) except -1 nogil
    cdef Py_ssize_t closer(self, Py_ssize_t start) noexcept nogil
    cdef int read_constant(self, Py_ssize_t start) except -1 nogil
    cdef bint opens_remark(self, Py_ssize_t at) noexcept nogil
    cdef Py_ssize_t remark_end(self, Py_ssize_t start) except -1 nogil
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
    cdef unsigned char byte_after(self, Py_ssize_t at) noexcept nogil
    cdef Span next_word(self) noexcept nogil
    cdef bint is_indented(self) noexcept nogil
    cdef bint spells(self, const char* keyword) noexcept nogil
    cdef bint take_label(self, Span* label) noexcept nogil
    cdef Py_ssize_t phrase_colon(self) noexcept nogil
    cdef bint has_comparison(self) noexcept nogil
    cdef void drop_separator(self) noexcept nogil
    cdef bint take_separator(self) noexcept nogil
    cdef int fail(self, const char* message) except -1 with gil

    cdef inline unsigned char byte(self, Py_ssize_t at) noexcept nogil:
        """LF, from the end of the line on."""
        return self.lines.text[at] if at < self.lines.span.end else c"\n"


cdef inline bint is_comparison(Kind kind) noexcept nogil:
    return kind == LESS or kind == GREATER or kind == EQUAL
