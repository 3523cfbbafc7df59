"""What a file states, gathered in flat arrays before any rule gives it a meaning. Both parsers fill these."""

from .._cursor cimport is_empty, plain

from ..text import quoted


cdef class Sets:
    """An RHS, RANGES or BOUNDS section: the names of its sets, and its entries."""

    def __init__(self, Lines lines):
        self.names, self.entries, self.current = Names(lines), Entries(lines), -1

    cdef int select(self, Span name) except -1 nogil:
        """The number of the named set. A blank name continues the set above."""
        if self.current < 0 or not (is_empty(name) or self.names.matches(self.current, name)):
            self.current = self.names.intern(name)
        return self.current


cdef class Sections:
    """The owner and key of each list of entries are:

        row_types      row, the upper-case letter of its type
        runs           column, 1 if between integer markers (an entry each time that COLUMNS changes column)
        coefficients   column, row
        rhs, ranges    set, row
        bounds         column, Bound (the first set only)
    """

    def __init__(self, Lines lines):
        self.lines, self.column = lines, -1
        self.rows, self.columns = Names(lines), Names(lines)
        self.row_types, self.runs, self.coefficients = Entries(lines), Entries(lines), Entries(lines)
        self.rhs, self.ranges, self.bounds = Sets(lines), Sets(lines), Sets(lines)

    cdef int declare_row(self, Span code, Span name) except -1 nogil:
        cdef int row
        if code.end - code.start == 2 and self.lines.text[code.start + 1] in b"123":  # Gurobi's level of laziness
            code.end -= 1
        if code.end - code.start != 1 or self.lines.text[code.start] not in b"NELGnelg":
            self.lines.fail("unknown row type {}; it must be N, E, L or G", code)
        row = self.rows.intern(name)
        if row < self.row_types.count:
            self.refuse_second_row(row, name)
        return self.row_types.add(row, self.lines.text[code.start] & ~(c"a" - c"A"), plain(0))

    cdef int refuse_second_row(self, int row, Span name) except -1 with gil:
        first = self.row_types.line_numbers[row]
        raise self.lines.error(f"row {quoted(self.lines.decode(name))} is declared twice, first on line {first}")

    cdef int start_column(self, Span name, bint integer) except -1 nogil:
        """Make the named column the current one. A blank name continues the column above."""
        if not is_empty(name):
            self.column = self.columns.intern(name)
        elif self.column < 0:
            self.lines.fail("the first column has no name in {}", self.lines.span)
        return self.runs.add(self.column, integer, plain(0))
