"""Cuts the text of an LP file into tokens, one at a time. A token's span is valid until the next is read.

For CPLEX, `2x-y` is four tokens. Gurobi and SCIP write names as they are, `2x-y` too, and put blanks between tokens:
that is the `spaced` dialect.
"""

from cython cimport final
from libc.string cimport memcmp, strlen

from .._cursor cimport between, plain
from .._decimal cimport is_digit
from ..common._lists cimport Names

cdef enum:
    WORD_LIMIT = 1 << 16
    # How far a closing bracket is looked for: the longest name that CPLEX takes. It keeps the time linear.
    BRACKET_REACH = 255
    DELETE = 127

CUT_SHORT = "the file ends without End, so it may be cut short"
cdef const char* CONSTANT_COMMENT = b"\\* CONSTANT TERM ="
cdef Py_ssize_t CONSTANT_COMMENT_BYTES = len(CONSTANT_COMMENT)
# The bytes that simply go on a name.
cdef bint[256] IS_PLAIN = [not (ends_word(byte) or byte in b"+-<>=:*^([") for byte in range(256)]


cdef inline bint ends_word(unsigned char byte) noexcept nogil:
    return byte <= c" " or byte == c"\\" or byte == DELETE


@final
cdef class Tokens:
    def __init__(self, Lines lines, bint spaced, bint takes_remarks):
        """The tokens begin on the line after the current one."""
        self.lines, self.spaced, self.span = lines, spaced, between(lines.span.end, lines.span.end)
        self.takes_remarks, self.doubts = takes_remarks, Entries(lines)

    cdef int advance(self) except -1 nogil:
        cdef Py_ssize_t at = self.skip_blanks(self.span.end)
        self.starts_line = False
        while at == self.lines.span.end or self.lines.text[at] in b"\\#/":
            if at == self.lines.span.end:
                self.starts_line = True
                if not self.lines.step():
                    self.kind, self.span = NOTHING, between(at, at)
                    return 0
                at = self.lines.span.start
            elif self.lines.text[at] == c"\\":
                at = self.comment_end(at)
            elif self.opens_remark(at):
                at = self.remark_end(at)
            else:
                break
            at = self.skip_blanks(at)
        self.span = between(at, self.scan_word(at) if self.spaced else self.scan(at))
        if self.span.end - at > WORD_LIMIT:
            self.fail("a name or a number is longer than the limit of 64 KiB: {}")
        if self.kind == NUMBER:
            self.lines.read_number(self.span, &self.number)
        return 0

    cdef int doubt(self, Doubt kind) except -1 nogil:
        return self.doubts.add(kind, self.is_indented(), plain(0))

    cdef Py_ssize_t comment_end(self, Py_ssize_t start) except -1 nogil:
        """A comment ends with its line, unless it opens with a star and only a later line closes it."""
        if self.byte(start + 1) != c"*":
            return self.lines.span.end
        self.read_constant(start)
        cdef Py_ssize_t end = self.closer(start + 2)
        if end <= self.lines.span.end:
            if end > 0 and self.byte_after(end) not in b"\n*":
                self.doubt(Doubt.AFTER_COMMENT)
            return self.lines.span.end
        while self.lines.span.end < end:
            self.lines.step()
        return end

    cdef Py_ssize_t closer(self, Py_ssize_t start) noexcept nogil:
        """Past the star and backslash that close a comment, or 0. On a later line they must be in no other comment.

        They would otherwise be an error there, so no file that other solvers read changes its meaning.
        """
        cdef Py_ssize_t at, size = self.lines.text.shape[0]
        cdef bint is_commented = False
        for at in range(start, size):
            if self.lines.text[at] == c"\\":
                if self.lines.text[at - 1] == c"*" and not is_commented:
                    return at + 1
                if at > self.lines.span.end and at + 1 < size and self.lines.text[at + 1] == c"*":
                    break
                is_commented = at > self.lines.span.end
            elif self.lines.text[at] == c"\n":
                is_commented = False
        return 0

    cdef bint opens_remark(self, Py_ssize_t at) noexcept nogil:
        """`#` alone, `//` or `/*`. `#1` is a name."""
        if not self.takes_remarks:
            return False
        if self.byte(at) == c"#" and (at == self.lines.span.start or self.byte(at - 1) != c"#"):
            while self.byte(at) == c"#":
                at += 1
            return self.byte(at) in b" \t\n"
        return self.byte(at) == c"/" and self.byte(at + 1) in b"/*"

    cdef Py_ssize_t remark_end(self, Py_ssize_t start) except -1 nogil:
        cdef Py_ssize_t at = start + 2
        if self.byte(start + 1) != c"*":
            return self.lines.span.end
        while not (self.byte(at) == c"*" and self.byte(at + 1) == c"/"):
            at += 1
            if at >= self.lines.span.end:
                if not self.lines.step():
                    self.lines.fail("a comment that opens with /* is never closed", self.lines.span)
                at, self.starts_line = self.lines.span.start, True
        return at + 2

    cdef int read_constant(self, Py_ssize_t start) except -1 nogil:
        """GLPK cannot read a constant in the objective, and so writes it as a comment."""
        cdef Py_ssize_t at = min(start + CONSTANT_COMMENT_BYTES, self.lines.span.end)
        cdef Number value
        if self.lines.spells(between(start, at), CONSTANT_COMMENT):
            at = self.skip_blanks(at)
            if self.lines.read_number(between(at, self.word_end(at)), &value):
                self.stated_constant = value
        return 0

    cdef Py_ssize_t scan(self, Py_ssize_t start) noexcept nogil:
        """Set the kind of the token that starts here, and return its end."""
        cdef unsigned char first = self.byte(start), second = self.byte(start + 1)
        cdef Py_ssize_t after
        if is_digit(first) or (first == c"." and is_digit(second)):
            self.kind = NUMBER
            return self.number_end(start)
        if first == c"-" and second == c">" or first == c"<" and second == c"-" and self.byte(start + 2) == c">":
            self.kind = IMPLIES
            return start + 2
        if first in b"+-":
            self.kind, self.number = SIGN, plain(-1 if first == c"-" else 1)
        elif first in b"<>=":
            after = self.skip_blanks(start + 1)
            second = self.byte(after)
            if first == c"=" and second in b"<>":
                first, second = second, first
            self.kind = LESS if first == c"<" else GREATER if first == c">" else EQUAL
            return after + 1 if second == c"=" else start + 1
        elif first in b":*":
            self.kind = COLON if first == c":" else TIMES
        elif first in b"[^":
            self.kind = QUADRATIC
        elif ends_word(first):
            self.kind = STRAY
        else:
            self.kind = NAME
            return self.name_end(start)
        return start + 1

    cdef Py_ssize_t scan_word(self, Py_ssize_t start) noexcept nogil:
        """Like `scan`, in the spaced dialect. Only a sign or a comparison may touch what follows it."""
        cdef Py_ssize_t end = self.scan(start)
        if self.kind == SIGN or self.kind == STRAY or is_comparison(self.kind) or ends_word(self.byte(end)):
            return end
        self.kind = NAME
        return self.word_end(start)

    cdef Py_ssize_t number_end(self, Py_ssize_t at) noexcept nogil:
        cdef Py_ssize_t end
        at = self.digits_end(at)
        if self.byte(at) == c"/":  # `1/2` is a number, but `1/2e3` is none
            end = self.digits_end(at + 1)
            return end if end > at + 1 and self.exponent_end(end) == end else at
        return self.exponent_end(self.digits_end(at + 1) if self.byte(at) == c"." else at)

    cdef Py_ssize_t digits_end(self, Py_ssize_t at) noexcept nogil:
        while is_digit(self.byte(at)):
            at += 1
        return at

    cdef Py_ssize_t exponent_end(self, Py_ssize_t at) noexcept nogil:
        if self.byte(at) not in b"Ee":
            return at
        cdef Py_ssize_t digits = at + 1 + (self.byte(at + 1) in b"+-")
        return self.digits_end(digits) if is_digit(self.byte(digits)) else at

    cdef Py_ssize_t name_end(self, Py_ssize_t at) noexcept nogil:
        cdef Py_ssize_t start = at
        cdef Py_ssize_t end = min(self.lines.span.end, start + WORD_LIMIT + 1)
        while True:
            while at < end and IS_PLAIN[self.lines.text[at]]:
                at += 1
            if at >= end or self.lines.text[at] not in b"([":
                return at
            at = self.bracket_end(at) if at > start else at + 1

    cdef Py_ssize_t bracket_end(self, Py_ssize_t start) noexcept nogil:
        """Past the bracket that closes this one in the same word, as in `x[t-1]`; otherwise past this one."""
        cdef Py_ssize_t at = start, depth = 0
        cdef unsigned char byte = self.byte(at)
        while not ends_word(byte) and at - start < BRACKET_REACH:
            depth += (byte in b"([") - (byte in b")]")
            at += 1
            if depth == 0:
                return at
            byte = self.byte(at)
        return start + 1

    cdef Py_ssize_t word_end(self, Py_ssize_t start) noexcept nogil:
        cdef Py_ssize_t at = start
        cdef Py_ssize_t end = min(self.lines.span.end, start + WORD_LIMIT + 1)
        while at < end and not ends_word(self.lines.text[at]):
            at += 1
        return at

    cdef Py_ssize_t skip_blanks(self, Py_ssize_t at) noexcept nogil:
        while at < self.lines.span.end and self.lines.text[at] in b" \t\f\x1a":  # DOS tools end a file with Ctrl-Z
            at += 1
        return at

    cdef unsigned char peek(self) noexcept nogil:
        """The first byte of the next token, or LF if the line has no more."""
        return self.byte_after(self.span.end)

    cdef unsigned char byte_after(self, Py_ssize_t at) noexcept nogil:
        at = self.skip_blanks(at)
        cdef unsigned char byte = self.byte(at)
        return c"\n" if byte == c"\\" or (byte in b"#/" and self.opens_remark(at)) else byte

    cdef Span next_word(self) noexcept nogil:
        """The name that follows on this line, if any."""
        cdef Py_ssize_t start = self.skip_blanks(self.span.end)
        return between(start, self.name_end(start))

    cdef bint is_indented(self) noexcept nogil:
        return self.span.start > self.lines.span.start

    cdef bint spells(self, const char* keyword) noexcept nogil:
        return self.kind == NAME and self.lines.spells(self.span, keyword)

    cdef bint take_label(self, Span* label) noexcept nogil:
        """If the token begins a word that a colon ends, whatever else it holds, make all that the token."""
        cdef Py_ssize_t start = self.span.start, end = self.word_end(start), colon = end - 1
        if self.kind == NOTHING or end == start:
            return False
        if self.byte(colon) != c":":
            colon = self.skip_blanks(end)
        if self.byte(colon) != c":" and not self.spaced:  # as in `c1:x+y>=2`
            colon = self.span.end if self.kind == NAME else self.name_end(start)
        if self.byte(colon) != c":":
            colon = self.phrase_colon()
            if not colon:
                return False
            end = self.lines.trimmed(between(start, colon)).end
        label[0], self.span.end = between(start, min(end, colon)), colon + 1
        return True

    cdef Py_ssize_t phrase_colon(self) noexcept nogil:
        """Where the colon is, if the line starts with this name, more words and a colon; otherwise 0."""
        cdef Py_ssize_t at = self.skip_blanks(self.span.end)
        if self.kind != NAME or not self.starts_line or self.byte(at) == c":":
            return 0
        while self.byte(at) in b"( \t" or (IS_PLAIN[self.byte(at)] and not self.opens_remark(at)):
            at += 1
        return at if self.byte(at) == c":" and at - self.span.start <= WORD_LIMIT else 0

    cdef bint has_comparison(self) noexcept nogil:
        """Whether one follows on this line."""
        cdef Py_ssize_t at = self.span.end
        while self.byte(at) not in b"<>=\\\n" and not self.opens_remark(at):
            at += 1
        return self.byte(at) in b"<>="

    cdef void drop_separator(self) noexcept nogil:
        """Take `free;` for `free`, at a place where no name can stand."""
        if self.kind == NAME and self.span.end - self.span.start > 1 and self.byte(self.span.end - 1) in b";,":
            self.span.end -= 1

    cdef bint take_separator(self) noexcept nogil:
        """Add to the token any semicolon or comma that ends its statement."""
        cdef Py_ssize_t at = self.skip_blanks(self.span.end)
        if self.byte(at) == c";" or (self.byte(at) == c"," and not is_digit(self.byte(at + 1))):
            self.span.end = at + 1
            return True
        return False

    cdef int fail(self, const char* message) except -1 with gil:
        """Raise a ReadError, with the line from this token on in place of {}."""
        if self.kind == NOTHING:
            raise self.lines.error(CUT_SHORT)
        return self.lines.fail(message, between(self.span.start, self.lines.span.end))


def punctuated(Names names not None):
    """The numbers of the names that may be meant as several tokens: not plain ones, nor `x(1,2)` or `x[a/b]`."""
    cdef int number
    return [number for number in range(names.count) if is_punctuated(&names.pool[names.starts[number]])]


cdef bint is_punctuated(const unsigned char* name) noexcept:
    """The name ends in LF."""
    cdef Py_ssize_t at = 0, depth = 0
    while name[at] != c"\n":
        if name[at] in b"([{":
            if at == 0 or (depth == 0 and is_function(name, at)):
                return True
            depth += 1
        elif name[at] in b")]}":
            depth -= 1
        elif depth == 0 and name[at] in b"/,;!|":
            return True
        at += 1
    return depth != 0 or name[at - 1] == c"."


cdef bint is_function(const unsigned char* name, Py_ssize_t length) noexcept:
    cdef const char** functions = [b"abs", b"exp", b"log", b"max", b"min", b"sum", b"sqrt", NULL]
    while functions[0] != NULL:
        if strlen(functions[0]) == <size_t>length and memcmp(name, functions[0], length) == 0:
            return True
        functions += 1
    return False
