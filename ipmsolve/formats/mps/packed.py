"""Netlib's packed format: a NAME line, two lines of counts, and then the text that `_packed` decodes."""

import re

from ...errors import ReadError
from ...model import MAX_SIZE
from .._cursor import Lines
from ..source import Source
from ._packed import Unpacker
from ._sections import Sections
from .statement import Statement

START = re.compile(rb"^NAME.*\n *(\d+(?: +\d+){7}) *\n *(\d+(?: +\d+){2}) *\n", re.MULTILINE)
# More digits than any count within MAX_SIZE has, and few enough to convert.
COUNT_DIGITS = 12


def is_packed(head: bytes) -> bool:
    return START.search(head) is not None


def parse_packed(source: Source, exact: bool) -> Statement:
    """The first problem of a file for whose head `is_packed` holds."""
    start = START.search(source.head)
    assert start
    lines = Lines(source.file, source.blocks(), exact=exact)
    for _ in range(source.head.count(b"\n", 0, start.start()) + 1):
        lines.advance()
    statement = Statement(Sections(lines), name=lines.current().removeprefix("NAME").strip())
    rows, _, _, coefficients, _, rhs, _, ranges = _counts(lines, start[1])
    _, bounds, numbers = _counts(lines, start[2])

    unpacker = Unpacker(statement.sections)
    try:
        unpacker.unpack(numbers, rows, coefficients, rhs, ranges, bounds)
    except ReadError as error:
        if error.line is None or not lines.current().endswith(" "):
            raise
        raise lines.error(f"{error.message}; the line ends in a space, and spaces count in this format") from None
    if unpacker.extensions:
        statement.warnings.append(f"extension lines, which start with ':', are ignored ({unpacker.extensions} in all)")
    more_problems = 0
    while lines.advance():
        more_problems += lines.current().startswith("NAME")
    if more_problems:
        statement.warnings.append("the file holds more than one problem; only the first is read")
    return statement


def _counts(lines: Lines, text: bytes) -> list[int]:
    lines.advance()
    counts = [int(word[:COUNT_DIGITS]) for word in text.split()]
    if max(counts) > MAX_SIZE:
        raise lines.error(f"the model has more than the limit of {MAX_SIZE} rows, columns or entries")
    return counts
