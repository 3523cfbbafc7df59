"""The data lines of an MPS file. Either layout is first split into the same six fields:

    CODE   NAME     KEY      VALUE   KEY2   VALUE2
    type   row                                       ROWS
           column   row      value   row    value    COLUMNS
           set      row      value   row    value    RHS, RANGES
    type   set      column   value                   BOUNDS
"""

from .._cursor cimport Lines, Number, Span, between, is_blank, is_empty, plain
from ..common._lists cimport Entries
from ._sections cimport Bound, Sections, Sets

cdef enum:
    CODE, NAME, KEY, VALUE, KEY2, VALUE2, FIELDS

cdef enum:
    MAX_WORDS = FIELDS + 1  # enough to see that a line has too many
    CARD_WIDTH = 72

cdef enum Section:
    OTHER, ROWS, COLUMNS, RHS, RANGES, BOUNDS

FIXED_WIDTH = CARD_WIDTH
SECTIONS = {"COLUMNS": COLUMNS, "RHS": RHS, "RANGES": RANGES, "BOUNDS": BOUNDS}
SECTIONS |= dict.fromkeys(["ROWS", "LAZYCONS", "DELAYEDROWS", "USERCUTS", "MODELCUTS"], ROWS)

# The fixed layout: the width of each field, and of the gap before it. The last gap runs to the end of the card.
cdef int[FIELDS] WIDTHS = [2, 8, 8, 12, 8, 12]
cdef int[FIELDS + 1] GAPS = [1, 1, 2, 2, 3, 2, 11]
# In the order of Bound.
ctypedef const char* Keyword
cdef Keyword[9] BOUND_CODES = ["UP", "LO", "FX", "FR", "MI", "PL", "BV", "LI", "UI"]
cdef Keyword[5] LATER_HEADERS = ["COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"]


cdef class Scanner:
    """Reads data lines into `sections`, in the free or the fixed layout."""

    cdef Sections sections
    cdef Lines lines
    cdef Section section
    cdef bint fixed
    cdef bint integer  # between INTORG and INTEND
    cdef bint commented  # the line ended in a comment
    cdef int word_count
    cdef Span[MAX_WORDS] words
    cdef Span[FIELDS] fields

    def __init__(self, Sections sections, bint fixed):
        self.sections, self.lines, self.fixed = sections, sections.lines, fixed

    def scan(self, str section):
        """Read the data of `section` and stop at the next header; False if the text ends first.

        In a section that is not one of SECTIONS, stop at the next line that is not blank or a comment.
        """
        cdef int found
        self.section = SECTIONS.get(section, OTHER)
        with nogil:
            while True:
                found = self.next_line()
                if not found or self.section == OTHER or not is_blank(self.lines.text[self.lines.span.start]):
                    break
                if self.word_count == 1 and self.is_later_header(self.words[0]):
                    break
                self.read_data()
        return found == 1

    def read_unindented(self):
        """Read as data the line at which `scan` has stopped."""
        self.read_data()

    cdef bint is_later_header(self, Span word) noexcept nogil:
        cdef int k
        for k in range(5):
            if self.lines.spells(word, LATER_HEADERS[k]):
                return True
        return False

    cdef int next_line(self) except -1 nogil:
        """Move to the next line that says something, and split it into words."""
        cdef Span line
        while self.lines.step():
            line = self.lines.span
            if line.end > self.lines.first_nul:
                self.lines.fail("binary data in {}; the file is damaged", line)
            if is_empty(line) or self.lines.text[line.start] == c"*":
                continue
            if self.fixed:
                line = self.take(line.start, CARD_WIDTH, self.lines.utf8)
            self.split_words(line)
            if self.word_count and not (is_mark(self.lines.text[self.words[0].start]) and self.is_comment_line()):
                return 1
        return 0

    cdef bint is_comment_line(self) noexcept nogil:
        """Whether a line whose first word starts with * or # cannot be data, of which that word is the name."""
        cdef bint is_bare = self.words[0].end - self.words[0].start == 1
        cdef int k
        if self.section == ROWS or self.section == BOUNDS or not is_blank(self.lines.text[self.lines.span.start]):
            return True
        if self.section == OTHER:
            return is_bare
        for k in range(1, self.word_count):
            if self.lines.text[self.words[k].start] in b"'$" or (
                self.lines.is_number(self.words[k]) and (not is_bare or self.is_declared(self.words[k - 1]))
            ):
                return False
        return True

    cdef int read_data(self) except -1 nogil:
        if self.section == COLUMNS and self.read_marker():
            return 0
        if not self.fixed:
            self.split_free()
        # Some writers pad UTF-8 names by characters, and others by bytes.
        elif not (self.split_fixed(self.lines.utf8) or self.split_fixed(False)):
            self.fail("{} fits neither the free layout nor the columns of the fixed one")
        if self.section == ROWS:
            return self.read_row()
        if self.section == COLUMNS:
            return self.read_column()
        if self.section == BOUNDS:
            return self.read_bound()
        if self.section == RHS:
            return self.read_set(self.sections.rhs)
        return self.read_set(self.sections.ranges)

    # Splitting a line into fields.

    cdef void split_words(self, Span line) noexcept nogil:
        cdef Py_ssize_t start, at = line.start
        cdef int count = 0
        while count < MAX_WORDS:
            while at < line.end and is_blank(self.lines.text[at]):
                at += 1
            if at == line.end:
                break
            start = at
            while at < line.end and not is_blank(self.lines.text[at]):
                at += 1
            self.words[count] = between(start, at)
            count += 1
        self.word_count = count

    cdef int split_free(self) except -1 nogil:
        cdef int k = 1, field = CODE
        cdef bint nameless = False
        while k < self.word_count and not (self.lines.text[self.words[k].start] in b"$*#" and self.opens_comment(k)):
            k += 1
        self.commented, self.word_count = k < self.word_count, k
        if self.section == BOUNDS:
            nameless = self.bound_lacks_set()
        elif self.section != ROWS:
            field, nameless = NAME, self.section != COLUMNS and self.word_count % 2 == 0
        self.clear_fields()
        for k in range(self.word_count):
            if field == NAME and nameless:
                field += 1
            if field == FIELDS:
                self.fail("too many fields in {}")
            self.fields[field] = self.words[k]
            field += 1
        return 0

    cdef bint opens_comment(self, int k) noexcept nogil:
        """Whether word k, which starts with $, * or #, stands where a comment may and is no declared name."""
        # Only $ may stand for the first row or the column of a line; the others follow whole fields.
        if k <= 2 and self.section != ROWS and is_mark(self.lines.text[self.words[k].start]):
            if k == 1 or (self.section == BOUNDS and not self.is_declared(self.words[1])):
                return False
        if self.section == ROWS:
            return k >= 2
        if self.section == BOUNDS:
            return k >= 2 and not self.is_declared(self.words[k])
        if self.is_declared(self.words[k]):
            return False
        if self.section == COLUMNS:
            return k % 2 == 1
        # The set name may be absent, so position does not tell a comment from a value written as $5.
        return not self.is_declared(self.words[0]) if k == 1 else self.lines.is_number(self.words[k - 1])

    cdef bint bound_lacks_set(self) noexcept nogil:
        if self.word_count != 3:
            return self.word_count == 2
        if takes_value(self.bound_type(self.words[0])):
            # "UP BND X" has lost its value, not its set.
            return self.is_declared(self.words[1]) or not self.is_declared(self.words[2])
        # "MI X -1e30" has a value to ignore, not a set X.
        return (
            self.is_declared(self.words[1])
            and not self.is_declared(self.words[2])
            and self.lines.is_number(self.words[2])
        )

    cdef bint split_fixed(self, bint utf8) noexcept nogil:
        """Whether the line keeps to the fixed columns, which count characters if `utf8`, and else bytes."""
        cdef Span gap, text = between(self.lines.span.start, self.lines.span.start)
        cdef int field
        self.clear_fields()
        self.commented = True
        for field in range(FIELDS + 1):
            gap = self.take(text.end, GAPS[field], utf8)
            text = self.take(gap.end, WIDTHS[field] if field < FIELDS else 0, utf8)
            gap = self.lines.trimmed(gap)
            if not is_empty(gap):
                return field in (KEY, KEY2, FIELDS) and self.is_fixed_mark(field, gap)
            if field in (KEY, KEY2) and self.is_fixed_comment(field, self.lines.trimmed(text)):
                return True
            if field < FIELDS:
                self.fields[field] = self.lines.trimmed(text)
        self.commented = False
        return True

    cdef bint is_fixed_mark(self, int field, Span text) noexcept nogil:
        cdef unsigned char first = self.lines.text[text.start]
        return first == c"$" or (is_mark(first) and (field != KEY or self.section == ROWS))

    cdef bint is_fixed_comment(self, int field, Span text) noexcept nogil:
        if is_empty(text) or not self.is_fixed_mark(field, text):
            return False
        return self.section == ROWS or not self.is_declared(text)

    cdef Span take(self, Py_ssize_t start, int width, bint utf8) noexcept nogil:
        """The `width` characters from `start`, or as many as the line has."""
        cdef Py_ssize_t at = start, end = self.lines.span.end
        while width and at < end:
            at, width = at + 1, width - 1
            while utf8 and at < end and self.lines.text[at] & 0xC0 == 0x80:  # a continuation byte
                at += 1
        return between(start, at)

    cdef void clear_fields(self) noexcept nogil:
        cdef int field
        for field in range(FIELDS):
            self.fields[field] = between(0, 0)

    cdef bint is_declared(self, Span name) noexcept nogil:
        if self.section == BOUNDS:
            return self.sections.columns.find(name) >= 0
        return self.sections.rows.find(name) >= 0

    # Reading the fields.

    cdef int read_row(self) except -1 nogil:
        if is_empty(self.fields[CODE]) or is_empty(self.fields[NAME]) or self.any_field_from(KEY):
            self.fail("a ROWS line needs a type and a name, not {}")
        return self.sections.declare_row(self.fields[CODE], self.fields[NAME])

    cdef int read_marker(self) except -1 nogil:
        """Act on the line if it is a marker, and say whether it was."""
        cdef int k
        cdef Span kind
        for k in range(self.word_count - 1):
            if self.lines.text[self.words[k].start] != c"'" or not self.lines.spells(self.words[k], "'MARKER'"):
                continue
            kind = self.words[k + 1]
            if self.lines.text[kind.start] == c"'" and not self.is_declared(kind):
                self.integer = self.lines.spells(kind, "'INTORG'")
                if not self.integer and not self.lines.spells(kind, "'INTEND'"):
                    self.fail("only INTORG and INTEND markers are supported, not {}")
                return True
        return False

    cdef int read_column(self) except -1 nogil:
        cdef Span name = self.fields[NAME]
        cdef int above = self.sections.column
        if above < 0 or not (is_empty(name) or self.sections.columns.matches(above, name)):
            self.sections.start_column(name, self.integer)
        return self.read_pairs(self.sections.coefficients, self.sections.column)

    cdef int read_set(self, Sets sets) except -1 nogil:
        return self.read_pairs(sets.entries, sets.select(self.fields[NAME]))

    cdef int read_pairs(self, Entries entries, int owner) except -1 nogil:
        cdef int field, row
        cdef Number value
        cdef bint has_pairs = self.any_field_from(KEY)
        if not is_empty(self.fields[CODE]) or not (has_pairs or self.commented):
            self.fail("expected a name, then a row and its value, not {}")
        for field in range(KEY, FIELDS, 2):
            if is_empty(self.fields[field]) != is_empty(self.fields[field + 1]):
                self.fail("rows and values do not pair up in {}")
            if not is_empty(self.fields[field]):
                row = self.sections.rows.find(self.fields[field])
                if row < 0:
                    self.refuse_row(self.fields[field])
                self.read_number(self.fields[field + 1], &value)
                entries.add(owner, row, value)
        return 0

    cdef int refuse_row(self, Span name) except -1 nogil:
        if not self.fixed and is_empty(self.fields[NAME]) and self.is_declared(self.fields[VALUE]):
            self.fail("rows and values do not pair up in {}")  # the first word was a set after all
        return self.lines.fail("unknown row {}: it is not declared in ROWS", name)

    cdef int read_bound(self) except -1 nogil:
        cdef Span code = self.fields[CODE]
        cdef int kind = self.bound_type(code)
        cdef Number value = plain(0)
        if self.lines.spells(code, "SC") or self.lines.spells(code, "SI"):
            self.fail("semi-continuous bounds are not supported: {}")
        if not kind:
            self.lines.fail("unknown bound type {}", code)
        if is_empty(self.fields[KEY]) or (takes_value(kind) and is_empty(self.fields[VALUE])):
            self.fail("the bound lacks its column or its value in {}")
        if self.any_field_from(KEY2):
            self.fail("too many fields in {}")
        if not is_empty(self.fields[VALUE]):
            self.read_number(self.fields[VALUE], &value)
        if not takes_value(kind):
            value = plain(0)
        if self.sections.bounds.select(self.fields[NAME]) == 0:
            self.sections.bounds.entries.add(self.sections.columns.intern(self.fields[KEY]), kind, value)
        return 0

    cdef int bound_type(self, Span code) noexcept nogil:
        """The Bound that `code` spells, or 0."""
        cdef int kind
        for kind in range(<int> Bound.UP, <int> Bound.UI + 1):
            if self.lines.spells(code, BOUND_CODES[kind - 1]):
                return kind
        return 0

    cdef int read_number(self, Span text, Number* value) except -1 nogil:
        cdef Py_ssize_t at
        if self.lines.read_number(text, value):
            return 0
        for at in range(text.start, text.end):
            if self.lines.text[at] == c",":
                self.lines.fail("{} is not a number: the decimal mark must be a point, with no other commas", text)
        return self.lines.fail("{} is not a number", text)

    cdef bint any_field_from(self, int first) noexcept nogil:
        cdef int field
        for field in range(first, FIELDS):
            if not is_empty(self.fields[field]):
                return True
        return False

    cdef int fail(self, const char* message) except -1 nogil:
        return self.lines.fail(message, self.lines.span)


cdef inline bint is_mark(unsigned char byte) noexcept nogil:
    """Whether people start a comment with it, though names may start so too."""
    return byte == c"*" or byte == c"#"


cdef inline bint takes_value(int kind) noexcept nogil:
    return kind in (Bound.UP, Bound.LO, Bound.FX, Bound.LI, Bound.UI)
