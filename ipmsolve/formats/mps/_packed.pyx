"""Decodes the body of a file in Netlib's packed format, David Gay's "emps", and verifies its check lines.

The text is written in 92 digits: the printable ASCII characters but for the colon and the backslash. It holds a table
of common numbers, the rows, and then the entries of COLUMNS, RHS, RANGES and BOUNDS. Each part starts on a new line.
"""

from libc.stdio cimport snprintf
from libc.stdlib cimport strtod

from .._cursor cimport Lines, Number, Span, between, is_empty, plain, signed_by
from ..common._lists cimport Entries
from ._sections cimport Bound, Sections, Sets

cdef enum:
    BASE = 92
    HALF = 46  # whole numbers are in base 46, and a digit from the upper half is their last
    QUARTER = 23
    # The form of a number, from its first digit: below LONG_INTEGER, a mantissa and an exponent.
    LONG_INTEGER = 11
    SMALL_INTEGER = 17
    EXPONENT_BIAS = 50
    MANTISSA_SPLIT = 100000000  # a mantissa that reaches this goes on in a second part
    CHECK_INTERVAL = 71
    CHECK_TOP_BIT = 16384
    NUMBER_BYTES = 64

# Larger whole numbers are not exact as doubles. Only damage makes one.
cdef long long MAX_WHOLE = 1LL << 53


cdef inline int digit_value(unsigned char byte) noexcept nogil:
    """BASE if the byte is no digit."""
    if byte < c"!" or byte > c"~" or byte == c":" or byte == c"\\":
        return BASE
    return byte - c"!" - (byte > c":") - (byte > c"\\")


cdef class Unpacker:
    """Reads into `sections`, from the line after the counts up to the last check line."""

    cdef readonly int extensions  # lines that start with a colon
    cdef Sections sections
    cdef Lines lines
    cdef Entries table  # of numbers
    cdef Entries checks  # the key of each is the check digit of a line since the last check line
    cdef Span rest  # of the current line
    cdef Number value  # the last that was read

    def __init__(self, Sections sections):
        self.sections, self.lines = sections, sections.lines
        self.table, self.checks = Entries(self.lines), Entries(self.lines)

    def unpack(self, int numbers, int rows, int coefficients, int rhs, int ranges, int bounds):
        with nogil:
            while self.table.count < numbers:
                self.read_literal(self.first_digit())
                self.table.add(0, 0, self.value)
            self.end_part()
            while self.sections.rows.count < rows:
                self.read_row()
            self.read_columns(coefficients)
            self.read_sets(self.sections.rhs, rhs)
            self.read_sets(self.sections.ranges, ranges)
            self.read_bounds(bounds)
            while self.checks.count:
                self.step()
                if not self.skip_extension():
                    self.verify()

    # The parts.

    cdef int read_row(self) except -1 nogil:
        cdef Span code
        self.next_line()
        code = between(self.rest.start, self.rest.start + 1)
        self.rest.start += 1
        return self.sections.declare_row(code, self.name())

    cdef int read_columns(self, int count) except -1 nogil:
        cdef int row
        while self.sections.coefficients.count < count:
            row = self.index(self.sections.rows.count)
            if row == 0:
                self.sections.start_column(self.name(), False)
            elif self.sections.column < 0:
                self.damaged()
            else:
                self.read_number()
                self.sections.coefficients.add(self.sections.column, row - 1, self.value)
        return self.end_part()

    cdef int read_sets(self, Sets sets, int count) except -1 nogil:
        cdef int row
        while sets.entries.count < count:
            row = self.index(self.sections.rows.count)
            if row == 0:
                sets.select(self.name())
            else:
                self.read_number()
                sets.entries.add(sets.select(between(0, 0)), row - 1, self.value)
        return self.end_part()

    cdef int read_bounds(self, int count) except -1 nogil:
        cdef int kind, run
        while count:
            kind = self.index(Bound.PL)
            if kind == 0:
                self.sections.bounds.select(self.name())
                continue
            run = self.index(self.sections.runs.count)
            if run == 0:
                self.damaged()
            self.value = plain(0)
            if kind <= Bound.FX:
                self.read_number()
            if self.sections.bounds.select(between(0, 0)) == 0:
                self.sections.bounds.entries.add(self.sections.runs.owners[run - 1], kind, self.value)
            count -= 1
        return self.end_part()

    cdef int end_part(self) except -1 nogil:
        """No check digit covers the counts, but a wrong one shows as a part that ends within a line."""
        return 0 if is_empty(self.rest) else self.damaged()

    # Names, indices and numbers.

    cdef Span name(self) noexcept nogil:
        cdef Span name = self.lines.trimmed(self.rest)
        self.rest.start = self.rest.end
        return name

    cdef int index(self, int largest) except -1 nogil:
        return self.index_from(self.first_digit(), largest)

    cdef int index_from(self, int first, int largest) except -1 nogil:
        cdef long long index = first - QUARTER if first >= QUARTER else self.tail(first)
        return index if first < HALF and index <= largest else self.damaged()

    cdef long long tail(self, long long value) except -1 nogil:
        cdef int digit = 0
        while digit < HALF:
            digit = self.digit()
            value = HALF * value + digit % HALF
            if value > MAX_WHOLE:
                self.damaged()
        return value

    cdef int read_number(self) except -1 nogil:
        cdef int slot, first = self.first_digit()
        if first >= HALF:
            return self.read_literal(first)
        slot = self.index_from(first, self.table.count)
        if slot == 0:
            self.damaged()
        self.value = self.table.get(slot - 1)
        return 0

    cdef int read_literal(self, int first) except -1 nogil:
        cdef int form = (first - HALF) % QUARTER
        if first < HALF:
            self.damaged()
        if form >= SMALL_INTEGER:
            self.value = plain(form - SMALL_INTEGER)
        elif form >= LONG_INTEGER:
            self.value = plain(self.tail(form - LONG_INTEGER))
        else:
            self.read_decimal(form + 1)
        self.value = signed_by(-1 if first >= HALF + QUARTER else 1, self.value)
        return 0

    cdef int read_decimal(self, int length) except -1 nogil:
        """An exponent, then a mantissa of `length` digits. They are converted as text, to be rounded only once."""
        cdef int exponent = self.digit() - EXPONENT_BIAS
        cdef long long head = 0, value = 0
        cdef char[NUMBER_BYTES] text, second
        while length:
            if value >= MANTISSA_SPLIT and not head:
                head, value = value, 0
            value, length = BASE * value + self.digit(), length - 1
        if head:
            # The second part starts with a 1, which is there only to keep its leading zeros.
            snprintf(second, NUMBER_BYTES, "%lld", value)
            snprintf(text, NUMBER_BYTES, "%lld%.20se%d", head, &second[1], exponent)
        else:
            snprintf(text, NUMBER_BYTES, "%llde%d", value, exponent)
        self.value = plain(strtod(text, NULL))
        if head and self.lines.exact:
            with gil:
                self.lines.convert(text, &self.value)
        return 0

    cdef int first_digit(self) except -1 nogil:
        """A line may end before an index or a number, but not within one."""
        if is_empty(self.rest):
            self.next_line()
        return self.digit()

    cdef int digit(self) except -1 nogil:
        cdef int value = BASE if is_empty(self.rest) else digit_value(self.lines.text[self.rest.start])
        self.rest.start += 1
        return value if value < BASE else self.damaged()

    # Lines and their checks.

    cdef int next_line(self) except -1 nogil:
        """Move to the next line of data, past any check line and extension lines."""
        while True:
            self.step()
            if self.skip_extension():
                continue
            if self.checks.count < CHECK_INTERVAL:
                break
            self.verify()
        self.rest = self.lines.span
        return self.damaged() if is_empty(self.rest) else self.record_check()

    cdef int step(self) except -1 nogil:
        return self.lines.step() or self.lines.fail("the packed file is cut short after {}", self.lines.span)

    cdef int skip_extension(self) except -1 nogil:
        if is_empty(self.lines.span) or self.lines.text[self.lines.span.start] != c":":
            return False
        self.extensions += 1
        self.record_check()
        return True

    cdef int record_check(self) except -1 nogil:
        cdef long code = 0
        cdef Py_ssize_t at
        for at in range(self.lines.span.start, self.lines.span.end):
            code = code // 2 + CHECK_TOP_BIT * (code % 2) + digit_value(self.lines.text[at])
        return self.checks.add(0, code % BASE, plain(0))

    cdef int verify(self) except -1 nogil:
        """The current line must be a space, then the check digit of each line since the last such line."""
        cdef Span line = self.lines.span
        cdef int k
        if line.end - line.start != self.checks.count + 1 or self.lines.text[line.start] != c" ":
            self.lines.fail("the packed file is damaged: expected a check line, not {}", line)
        for k in range(self.checks.count):
            if digit_value(self.lines.text[line.start + 1 + k]) != self.checks.keys[k]:
                with gil:
                    raise self.lines.error(
                        f"the packed file is damaged: line {self.checks.line_numbers[k]} does not match this check line"
                    )
        self.checks.count = 0
        return 0

    cdef int damaged(self) except -1 nogil:
        return self.lines.fail("the packed file is damaged at or before {}", self.lines.span)
