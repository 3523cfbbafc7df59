"""Reads a text of short records, a line each."""

import re
from math import isfinite

from ...errors import ReadError
from .._cursor import Lines
from ..source import Source
from ..text import false_space, quoted

BLANKS = " \t\x1a"
DECIMAL = re.compile(r"[+-]?(\d++\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
LAST_WORD = re.compile(r"(.*[^ \t])[ \t]++([^ \t]++)")


class Records:
    """`line` is the current line that is not blank, without its outer blanks; it is empty at the end of the text."""

    def __init__(self, source: Source) -> None:
        self._lines, self.line = Lines(source.file, source.blocks()), ""
        self.advance()

    def advance(self) -> None:
        self.line = ""
        while not self.line and self._lines.advance():
            self.line = self._lines.current().strip(BLANKS)

    def match(self, pattern: str, expected: str) -> re.Match[str]:
        """The current line must be this, in any case and with any blanks for a space."""
        if not (found := re.fullmatch(pattern.replace(" ", "[ \t]+"), self.line, re.IGNORECASE | re.ASCII)):
            raise self.unexpected(expected)
        return found

    def take(self, pattern: str, expected: str) -> re.Match[str]:
        found = self.match(pattern, expected)
        self.advance()
        return found

    def pair(self, expected: str) -> tuple[str, str]:
        """The current line as a name, which may hold blanks, and a last word."""
        if not (found := LAST_WORD.fullmatch(self.line)):
            raise self.unexpected(expected)
        return found[1], found[2]

    def number(self, word: str) -> float:
        if not (DECIMAL.fullmatch(word) and isfinite(float(word))):
            hint = "; the decimal mark must be a point" if "," in word else ""
            raise self.error(f"{quoted(word)} is not a finite number{hint}")
        return float(word)

    def unexpected(self, expected: str) -> ReadError:
        if not self.line:
            return self.error(f"the file ends before {expected}, so it may be cut short")
        return self.error(f"{false_space(self.line)}expected {expected}, not {quoted(self.line)}")

    def error(self, message: str) -> ReadError:
        return self._lines.error(message)
