"""The grammar of an LP file. It gathers what the file states in flat lists, and `reader` gives them their meaning.

Writers do not keep clear of keywords: `end`, `bin` and `free` are also names. So a word is a keyword only where it
could not go on the statement as a name, or where what follows it on its line could not follow a name. With a colon
it is a label wherever one can stand, except on the lines that the reader has found to be `headings`.
"""

from cython cimport final
from libc.math cimport INFINITY, fabs

from .._cursor cimport Number, Span, between, is_empty, plain, signed_by
from ..common._lists cimport Entries, Names
from ._keywords cimport (
    BINARIES, BOUNDS, CONSTRAINTS, CUTS, END, GENERALS, MAXIMIZE, MINIMIZE, NO_SECTION, NOT_LINEAR, UNSUPPORTED,
    Section, keyword,
)
from ._tokens cimport (
    COLON, EQUAL, GREATER, IMPLIES, LESS, NAME, NOTHING, NUMBER, QUADRATIC, SIGN, TIMES, Doubt, Kind, Tokens,
    is_comparison,
)

import re

from ...model import INFINITE_BOUND
from ..text import quoted

cdef double HUGE = INFINITE_BOUND
cdef const char* NOT_QUADRATIC = "a quadratic term is not supported: the model is not a linear program: {}"
# Of a quadratic part that adds nothing, as some writers leave it: its start, a term, and its end.
ZERO_START = rb"\["
ZERO_TERM = rb"[+-]?\s*+0++\.?0*+\s*+[^\s\d.*^+-][^\s*^+-]*+\s*+(\^\s*2|\*\s*[^\s\]+-]+)"
ZERO_END = rb"\](\s*/\s*2(?![\w.]))?"


cpdef enum Declaration:
    LOWER = 1, UPPER, FREE, GENERAL, BINARY


@final
cdef class Parser:
    """The owner and key of each list of entries are:

        costs                  0, column
        offsets                0 for the objective's constant and 1 for its part in GLPK's comment, 0
        coefficients           row, column
        row_lower, row_upper   row, its label or -1
        declarations           column, Declaration
    """

    cdef readonly Tokens tokens
    cdef readonly bint maximize
    cdef readonly bint has_bounds  # whether there is such a section
    cdef readonly bint has_colons  # whether the heading of the constraints ends in one
    cdef set headings
    cdef bint has_objective
    cdef bint takes_label  # at the start of a statement in this section
    cdef readonly Names columns, labels
    cdef readonly Entries costs, offsets, coefficients, row_lower, row_upper, declarations
    cdef Number value  # the last that `read_value` has read
    cdef Number offset
    cdef Number constant  # the sum of the numbers without a column in the expressions of this statement
    cdef bint has_numerals  # whether any column is named like a number

    def __init__(self, Tokens tokens, set headings):
        self.headings = headings
        self.tokens, self.columns, self.labels = tokens, Names(tokens.lines), Names(tokens.lines)
        self.costs, self.offsets, self.coefficients, self.declarations = [Entries(tokens.lines) for _ in range(4)]
        self.row_lower, self.row_upper = Entries(tokens.lines), Entries(tokens.lines)

    def parse(self):
        with nogil:
            self.tokens.advance()
            if self.section() not in (MINIMIZE, MAXIMIZE, CONSTRAINTS):
                self.tokens.fail("an LP file starts with Minimize or Maximize, not with {}")
            while self.section() != END:
                self.read_section()
            self.read_end()
            self.tokens.lines.add(&self.offset, self.tokens.stated_constant)
            self.offsets.add(0, 0, self.offset)
            self.offsets.add(1, 0, self.tokens.stated_constant)

    cdef int read_end(self) except -1 nogil:
        if self.tokens.kind == NOTHING:
            return self.tokens.doubt(Doubt.NO_END)
        cdef bint could_be_column = self.known_column() >= 0 or self.tokens.has_comparison()
        self.skip_keyword()
        if self.tokens.kind != NOTHING and could_be_column:
            self.tokens.fail("End may be a column's name here, so only comments may follow End, not {}")
        if self.tokens.kind != NOTHING:
            self.tokens.doubt(Doubt.AFTER_END)
            while self.tokens.lines.step():  # to the checksum of a compressed file
                pass
        return 0

    cdef Section section(self) noexcept nogil:
        """The section that the token would open, if it is a keyword."""
        cdef Py_ssize_t end
        if self.tokens.kind == NOTHING:
            return END
        return keyword(self.tokens, &end) if self.tokens.kind == NAME else NO_SECTION

    cdef int skip_keyword(self) except -1 nogil:
        """Returns whether it has a colon."""
        keyword(self.tokens, &self.tokens.span.end)
        cdef bint has_colon = self.tokens.peek() == c":"
        if has_colon:
            self.tokens.span.end = self.tokens.skip_blanks(self.tokens.span.end) + 1
        self.tokens.advance()
        return has_colon

    cdef bint at_keyword(self) noexcept nogil:
        """Whether a section opens here, where a name could stand too."""
        cdef Py_ssize_t end
        cdef Section section = keyword(self.tokens, &end) if self.tokens.kind == NAME else NO_SECTION
        if section == NO_SECTION or end > self.tokens.span.end:
            return section != NO_SECTION or self.tokens.kind == NOTHING
        if self.tokens.peek() == c":":
            return self.is_heading() if self.takes_label else self.ends_with_colon()
        if self.takes_label and section != CONSTRAINTS and self.tokens.phrase_colon():  # `end stock: x >= 1`
            return False
        return end == self.tokens.span.end and self.tokens.peek() not in b"+-<>="

    cdef bint is_heading(self) noexcept with gil:
        return self.tokens.lines.number in self.headings

    cdef bint ends_with_colon(self) noexcept nogil:
        """Whether the line has a colon after the token, and no more."""
        cdef Py_ssize_t at = self.tokens.skip_blanks(self.tokens.span.end)
        return self.tokens.byte(at) == c":" and self.tokens.byte_after(at + 1) == c"\n"

    cdef int take_label(self, Span* label) except -1 nogil:
        """As for `Tokens`, but a label that could be meant as a heading is noted."""
        cdef Section section = self.section() if self.ends_with_colon() else NO_SECTION
        if section != NO_SECTION:
            self.tokens.doubt(Doubt.BOUNDS_LABEL if section == BOUNDS else Doubt.KEYWORD_LABEL)
        return self.tokens.take_label(label)

    cdef int read_section(self) except -1 nogil:
        cdef Section section = self.section()
        cdef bint is_lazy = self.tokens.spells(b"LAZY")
        if section == MINIMIZE or section == MAXIMIZE:
            return self.read_objective()
        if section == NO_SECTION:
            self.refuse("expected a sign, or a keyword such as Subject To, not {}")
        if section == CUTS:
            self.tokens.doubt(Doubt.CUTS)
        if section == BOUNDS and self.takes_label and self.tokens.peek() == c":":
            self.tokens.doubt(Doubt.COLON_HEADING)
        self.takes_label = section == CONSTRAINTS or section == CUTS
        self.has_bounds |= section == BOUNDS
        if section == UNSUPPORTED:
            return self.skip_unsupported()
        if self.skip_keyword() and section == CONSTRAINTS:
            self.has_colons = True
        if self.takes_label:
            if is_lazy and self.tokens.kind == NUMBER and not self.tokens.starts_line:  # Gurobi's level of laziness
                self.tokens.advance()
            while not self.at_keyword():
                self.read_row()
        elif section == BOUNDS:
            while not self.at_keyword() or self.tokens.lines.spells(self.tokens.next_word(), b"FREE"):
                self.read_bound()
        elif section == GENERALS or section == BINARIES:
            self.read_list(GENERAL if section == GENERALS else BINARY)
        elif section == NOT_LINEAR and not self.ends_empty_section():
            self.tokens.fail("semi-continuous columns and SOS are not supported: the model is not a linear program: {}")
        return 0

    cdef bint ends_empty_section(self) noexcept nogil:
        return self.at_keyword() and self.known_column() < 0 or self.at_last_line()

    cdef int skip_unsupported(self) except -1 with gil:
        heading = self.tokens.lines.decode(between(self.tokens.span.start, self.tokens.lines.span.end))
        error = self.tokens.lines.error(
            f"the section {quoted(heading.strip())} is not supported: skipping it would solve a different problem"
        )
        self.skip_keyword()
        if not (self.tokens.starts_line and self.ends_empty_section()):
            raise error
        return 0

    cdef int read_objective(self) except -1 nogil:
        cdef Span label
        if self.has_objective:
            self.tokens.fail("a model has one objective, so this is one too many: {}")
        self.has_objective, self.maximize, self.constant = True, self.section() == MAXIMIZE, plain(0)
        self.skip_keyword()
        if self.tokens.lines.spells(between(self.tokens.span.start, self.tokens.word_end(self.tokens.span.start)),
                                    b"MULTI-OBJECTIVES"):
            self.tokens.fail("several objectives are not supported: {}")
        self.takes_label = True
        if self.section() == CONSTRAINTS and self.tokens.peek() == c":" and not self.ends_with_colon():
            self.tokens.doubt(Doubt.KEYWORD_LABEL)  # `st: x >= 1` may follow an empty objective
        if self.tokens.kind == NAME and self.tokens.peek() == c"=":  # `z = 3 x`
            self.tokens.doubt(Doubt.NAMED_BY_EQUALS)
            self.tokens.advance()
            self.tokens.advance()
        elif not (self.at_keyword() and self.ends_objective()) and self.take_label(&label):
            self.tokens.advance()
        self.takes_label = False
        self.read_terms(self.costs, 0)
        self.offset = self.constant
        return 0

    cdef bint ends_objective(self) noexcept nogil:
        cdef Section section = self.section()
        if section == CONSTRAINTS and self.tokens.starts_line and self.tokens.peek() == c":":
            return True
        return (section == CONSTRAINTS or section == BOUNDS or section == END) and self.at_keyword()

    cdef int read_terms(self, Entries entries, int row) except -1 nogil:
        """A sum, which may be empty. Returns how many terms it has."""
        cdef int count = 0
        while self.tokens.kind == SIGN or (
            count == 0 and (self.tokens.kind in (NUMBER, QUADRATIC) or self.at_column(entries))
        ):
            self.read_term(entries, row, self.read_signs())
            count += 1
        return count

    cdef bint at_column(self, Entries entries) noexcept nogil:
        """Whether the token is a column, at a place where the objective could also end."""
        return self.tokens.kind == NAME and not (entries is self.costs and self.ends_objective())

    cdef double read_signs(self) except 0 nogil:
        cdef double sign = 1.0
        while self.tokens.kind == SIGN:
            sign *= self.tokens.number.value
            self.tokens.advance()
        return sign

    cdef int read_term(self, Entries entries, int row, double sign) except -1 nogil:
        cdef Number value = plain(sign)
        if self.tokens.kind == NUMBER and not self.at_numeral(entries):
            value = signed_by(sign, self.tokens.number)
            if fabs(value.value) >= HUGE and (entries is self.costs or self.tokens.peek() not in b"<>="):
                self.tokens.fail("a coefficient must be finite: {} (a magnitude of 1e20 or more is infinite)")
            self.skip_number()
            if self.tokens.kind == TIMES:
                self.tokens.advance()
            elif not self.follows_coefficient(entries):
                return self.tokens.lines.add(&self.constant, value)
        elif self.tokens.kind == QUADRATIC:
            return self.skip_zero_quadratic()
        return self.read_column(entries, row, value)

    cdef int skip_zero_quadratic(self) except -1 with gil:
        cdef Tokens tokens = self.tokens
        pattern = ZERO_START
        while pattern is not ZERO_END:
            text, start, end = tokens.lines.text.base, tokens.span.start, tokens.lines.span.end
            if tokens.byte(start) == c"]":
                pattern = ZERO_END
            found = re.compile(pattern).match(text, start, end)
            if not found:
                tokens.fail(NOT_QUADRATIC)
            tokens.span.end = found.end()
            tokens.advance()
            pattern = pattern if pattern is ZERO_END else ZERO_TERM
        return 0

    cdef bint at_numeral(self, Entries entries) noexcept nogil:
        """Whether a number alone is a column, as in Gurobi's `2 + 4 = 0`. SCIP ends an objective with `+4`."""
        if not self.tokens.spaced or self.tokens.peek() not in b"+-<>=\n":
            return False
        if self.tokens.is_indented() and self.tokens.byte(self.tokens.span.start - 1) in b"+-":
            return False
        return entries is not self.costs or self.has_numerals or self.tokens.peek() != c"\n"

    cdef bint follows_coefficient(self, Entries entries) noexcept nogil:
        if self.tokens.starts_line:  # HiGHS breaks lines between a coefficient and its column
            return self.at_column(entries)
        return self.tokens.kind == NAME or (self.tokens.spaced and self.tokens.kind == NUMBER)

    cdef int read_column(self, Entries entries, int row, Number value) except -1 nogil:
        if not (self.tokens.kind == NAME or (self.tokens.spaced and self.tokens.kind == NUMBER)):
            self.refuse("expected a number or the name of a column, not {}")
        self.has_numerals |= self.tokens.kind == NUMBER
        entries.add(row, self.columns.intern(self.tokens.span), value)
        return self.tokens.advance()

    cdef int end_statement(self) except -1 nogil:
        """Pass its last number, and any semicolon or comma. Returns whether there is one."""
        if not self.tokens.take_separator():
            return self.skip_number()
        self.tokens.advance()
        return True

    cdef int skip_number(self) except -1 nogil:
        """A name may touch its coefficient, so `2,5x` must not pass as 2 of the column `,5x`."""
        cdef unsigned char after = self.tokens.byte(self.tokens.span.end)
        if after == c",":
            self.tokens.fail("bad number in {}; the decimal mark must be a point")
        if after in b"./'" or (after == c"_" and c"0" <= self.tokens.byte(self.tokens.span.end + 1) <= c"9"):
            self.tokens.fail("bad number in {}")
        return self.tokens.advance()

    cdef int read_row(self) except -1 nogil:
        """`terms <= b`, `a <= terms` or `a <= terms <= b`, with any of the comparisons."""
        cdef int label = -1, row = self.row_lower.count, first = self.coefficients.count
        cdef Number[2] sides
        cdef Span name
        sides[0], sides[1] = plain(-INFINITY), plain(INFINITY)
        if self.take_label(&name):
            label = -1 if is_empty(name) else self.labels.intern(name)
            self.tokens.advance()
        self.constant = plain(0)
        if self.tokens.kind == SIGN and self.is_infinity(self.tokens.next_word()):
            self.read_value(1)
            self.constant = self.value
            self.tokens.advance()
        elif not self.read_terms(self.coefficients, row) and label < 0 and not is_comparison(self.tokens.kind):
            self.refuse("expected a constraint, not {}")
        cdef Kind comparison = self.read_comparison()
        cdef Number left = self.constant
        cdef double sign = self.read_signs()
        if self.coefficients.count > first or self.is_last_number():
            self.read_value(sign)
            self.set_side(sides, comparison, self.value, left)
        else:
            self.constant = plain(0)
            # An impossible side is refused now: after the terms, the next line has been reached.
            self.set_side(sides, mirrored(comparison), left, self.constant)
            self.read_term(self.coefficients, row, sign)
            if self.tokens.kind == SIGN:
                self.read_terms(self.coefficients, row)
            self.set_side(sides, mirrored(comparison), left, self.constant)
            if not is_comparison(self.tokens.kind):
                return self.end_row(label, sides)
            if self.tokens.kind != comparison or comparison == EQUAL:
                self.tokens.fail("the two comparisons of a range must be both <= or both >=, not {}")
            self.tokens.advance()
            self.read_value(1)
            self.set_side(sides, comparison, self.value, self.constant)
        return self.end_row(label, sides, True)

    cdef bint is_last_number(self) noexcept nogil:
        """Whether a row that has had no column ends with this token."""
        return self.tokens.peek() == c"\n" and (self.tokens.kind == NUMBER or self.is_infinity(self.tokens.span))

    cdef int end_row(self, int label, Number* sides, bint at_number=False) except -1 nogil:
        cdef Span name, span
        self.row_lower.add(self.row_lower.count, label, sides[0])
        self.row_upper.add(self.row_upper.count, label, sides[1])
        cdef Py_ssize_t end = self.tokens.span.end
        if (at_number and self.end_statement()) or self.tokens.starts_line or self.at_keyword():
            return 0
        span = self.tokens.span
        if self.tokens.kind == NAME and self.tokens.take_label(&name):
            self.tokens.span = span
            return 0
        # The rest of `x >= 2 y` could be taken for the start of a row, so one that starts here must show itself whole.
        if at_number and span.start > end and self.tokens.kind in (NAME, NUMBER, SIGN) and self.tokens.has_comparison():
            return self.tokens.doubt(Doubt.SHARED_LINE)
        return self.refuse("a right-hand side is one number; this one is followed by {}")

    cdef int set_side(self, Number* sides, Kind comparison, Number side, Number constant) except -1 nogil:
        """The constant moves over to that side."""
        self.tokens.lines.add(&side, signed_by(-1, constant))
        cdef double value = side.value
        if value != value or (comparison != LESS and value >= HUGE) or (comparison != GREATER and value <= -HUGE):
            self.tokens.lines.fail(
                "nothing satisfies {} (a magnitude of 1e20 or more is infinite)", self.tokens.lines.span
            )
        if comparison != LESS:
            sides[0] = side
        if comparison != GREATER:
            sides[1] = side
        return 0

    cdef Kind read_comparison(self) except NOTHING nogil:
        cdef Kind comparison = self.tokens.kind
        if not is_comparison(comparison):
            self.refuse("expected a sign or one of <=, >= and =, not {}")
        self.tokens.advance()
        return comparison

    cdef int read_value(self, double sign) except -1 nogil:
        """A number or an infinity, after any more signs. It stays the current token."""
        sign *= self.read_signs()
        self.tokens.drop_separator()
        if not (self.tokens.kind == NUMBER or self.tokens.spells(b"INF") or self.tokens.spells(b"INFINITY")):
            self.refuse("expected a number, not {}; columns belong on the left of a comparison")
        self.value = signed_by(sign, self.tokens.number if self.tokens.kind == NUMBER else plain(INFINITY))
        return 0

    cdef bint is_infinity(self, Span word) noexcept nogil:
        """Whether it is that, at a place where a column of that name could stand."""
        if not (self.tokens.lines.spells(word, b"INF") or self.tokens.lines.spells(word, b"INFINITY")):
            return False
        return self.columns.find(word) < 0

    cdef int known_column(self) noexcept nogil:
        return self.columns.find(self.tokens.span)

    cdef int read_bound(self) except -1 nogil:
        """`x free`, `x <= b`, `a <= x` or `a <= x <= b`, with any of the comparisons."""
        cdef Kind comparison = NOTHING
        cdef int column
        cdef Span label
        if self.tokens.starts_line and self.tokens.kind == NAME and self.tokens.peek() == c":":
            self.tokens.take_label(&label)
            self.tokens.advance()
        if not self.at_bounded_column():
            self.read_value(1)
            self.skip_number()
            comparison = self.read_comparison()
        if not (self.tokens.kind == NAME or (self.tokens.spaced and self.tokens.kind == NUMBER)):
            self.refuse("expected the name of a column, not {}; a bound has no coefficient")
        column = self.columns.intern(self.tokens.span)
        if comparison != NOTHING:
            self.declare_bound(column, mirrored(comparison))
        self.tokens.advance()
        if comparison == NOTHING:
            self.tokens.drop_separator()
        if comparison == NOTHING and self.tokens.spells(b"FREE"):
            self.declarations.add(column, FREE, plain(-INFINITY))
            self.end_statement()
        elif is_comparison(self.tokens.kind):
            if comparison == EQUAL or (comparison != NOTHING and self.tokens.kind != comparison):
                self.tokens.fail("the two comparisons of a bound must be both <= or both >=, not {}")
            comparison = self.read_comparison()
            self.read_value(1)
            self.declare_bound(column, comparison)
            self.end_statement()
        elif comparison == NOTHING:
            self.refuse("a bound is on one column: expected 'free' or one of <=, >= and =, not {}")
        return 0

    cdef bint at_bounded_column(self) noexcept nogil:
        """Whether a bound starts with its column. Where names may be numerals, `7 <= 5` bounds the column 7."""
        cdef Py_ssize_t at
        if self.tokens.kind == NAME:
            return not self.is_infinity(self.tokens.span)
        if not (self.tokens.spaced and self.tokens.kind == NUMBER and self.known_column() >= 0):
            return False
        at = self.tokens.skip_blanks(self.tokens.word_end(self.tokens.skip_blanks(self.tokens.span.end)))
        if self.tokens.peek() == c"<" and self.columns.find(between(at, self.tokens.word_end(at))) >= 0:
            return False
        return True

    cdef int declare_bound(self, int column, Kind comparison) except -1 nogil:
        cdef Number[2] sides
        self.set_side(sides, comparison, self.value, plain(0))
        if comparison != LESS:
            self.declarations.add(column, LOWER, self.value)
        if comparison != GREATER:
            self.declarations.add(column, UPPER, self.value)
        return 0

    cdef int read_list(self, Declaration declaration) except -1 nogil:
        """A keyword that is also a column is taken for the column, unless its place sets it apart from the list."""
        cdef bint is_indented = False
        while not self.at_keyword() or (
            self.known_column() >= 0 and not self.at_last_line() and (self.tokens.is_indented() or not is_indented)
        ):
            if not (self.tokens.kind == NAME or (self.tokens.spaced and self.tokens.kind == NUMBER)):
                self.refuse("expected the name of a column, not {}")
            is_indented = self.tokens.is_indented()
            self.declarations.add(self.columns.intern(self.tokens.span), declaration, plain(0))
            self.tokens.advance()
        return 0

    cdef bint at_last_line(self) noexcept nogil:
        """Whether the token is End, unindented, with only blanks after it in its block of the text."""
        cdef Py_ssize_t at
        if self.section() != END or self.tokens.is_indented():
            return False
        for at in range(self.tokens.span.end, self.tokens.lines.text.shape[0]):
            if self.tokens.lines.text[at] > c" ":
                return self.tokens.lines.text[at] == c"\\"
        return True

    cdef int refuse(self, const char* message) except -1 nogil:
        """Fail with the message, unless the token shows a likelier cause."""
        if self.tokens.kind == QUADRATIC or self.tokens.kind == TIMES:
            message = NOT_QUADRATIC
        elif self.tokens.kind == IMPLIES:
            message = "an indicator constraint is not supported: the model is not a linear program: {}"
        elif self.tokens.kind == COLON:
            message = "the statement before this label is not complete: {}"
            return self.tokens.lines.fail(message, self.tokens.lines.span)
        return self.tokens.fail(message)


cdef inline Kind mirrored(Kind comparison) noexcept nogil:
    return GREATER if comparison == LESS else LESS if comparison == GREATER else EQUAL
