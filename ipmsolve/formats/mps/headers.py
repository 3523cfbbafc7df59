"""The outline of an MPS file: its headers and one-word sections. `_data_lines` reads the lines between them."""

import re

from ...errors import ReadError
from .._cursor import Lines
from ..common.foreign import describe_foreign
from ..source import Source
from ..text import false_space, quoted
from ._data_lines import FIXED_WIDTH, SECTIONS, Scanner
from ._sections import Sections
from .statement import Statement

ONE_WORD = ("OBJSENSE", "OBJNAME")
QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION")
DISCRETE = ("SOS", "INDICATORS")
HEADERS = {"NAME", "ENDATA", *SECTIONS, *ONE_WORD, *QUADRATIC, *DISCRETE}
MAXIMIZES = {"MAX": True, "MAXIMIZE": True, "MIN": False, "MINIMIZE": False}
BLANKS = " \t"
# DOS tools end a file with Ctrl-Z, which may follow ENDATA directly.
FIRST_WORD = re.compile(r"([^ \t\x1a]*)[ \t\x1a]*(.*)")
SENSE_COMMENT = re.compile(rb"\*[ \t]*SENSE[ \t]*:[ \t]*MAX(IMIZE)?[ \t]*\n", re.IGNORECASE)
CUT_SHORT = "the file ends without ENDATA, so it may be cut short"


class MpsParser:
    """One attempt to read a file, in the free or the fixed layout."""

    def __init__(self, source: Source, fixed: bool, exact: bool) -> None:
        self._source, self._fixed = source, fixed
        self._lines = Lines(source.file, source.blocks(), exact=exact)
        self._statement = Statement(Sections(self._lines))
        self._section = ""

    def parse(self) -> Statement:
        try:
            self._read_sections()
        except ReadError as error:
            raise (error if error.line is None else self._explained(error)) from None
        self._check_epilogue()
        if self._statement.maximize is None and SENSE_COMMENT.match(self._source.head):
            self._statement.maximize = True
            self._statement.warnings.append("maximising, as the *SENSE comment on line 1 asks; other solvers ignore it")
        return self._statement

    def _read_sections(self) -> None:
        scanner = Scanner(self._statement.sections, self._fixed)
        while self._section != "ENDATA":
            if not scanner.scan(self._section):
                raise self._lines.error(CUT_SHORT)
            line = self._lines.current()[: FIXED_WIDTH if self._fixed else None].rstrip(BLANKS)
            word, rest = _split(line)
            if self._section in ONE_WORD and word.upper() not in HEADERS:
                self._read_word(line.lstrip(BLANKS))
            elif not word:
                raise self._lines.error(f"{quoted(rest)} is in no section; a header must start in column 1")
            else:
                self._start_section(word.upper(), rest, line)

    def _start_section(self, header: str, rest: str, line: str) -> None:
        if header in QUADRATIC or header in DISCRETE:
            raise self._not_linear(header)
        # Taking an unindented data line for a header would lose its data.
        takes_text = header in ONE_WORD or (header == "NAME" and not self._statement.sections.rows.count)
        if header not in HEADERS or not (takes_text or rest.startswith("$") or not _split(rest)[1]):
            raise self._lines.error(f"unknown or unsupported section {quoted(line)}; data lines must be indented")
        self._section = header
        if header == "NAME":
            self._statement.name = rest
        elif header in ONE_WORD and rest:
            self._read_word(rest)

    def _read_word(self, word: str) -> None:
        statement = self._statement
        if (statement.objective if self._section == "OBJNAME" else statement.maximize) is not None:
            raise self._lines.error(f"{self._section} is already given, so {quoted(word)} is one word too many")
        if self._section == "OBJNAME":
            statement.objective = word, self._lines.number
        elif word.upper() in MAXIMIZES:
            statement.maximize = MAXIMIZES[word.upper()]
        else:
            raise self._lines.error(f"unknown sense {quoted(word)}; it must be MAX, MAXIMIZE, MIN or MINIMIZE")

    def _check_epilogue(self) -> None:
        """Some files put a quadratic objective in a second block, after ENDATA."""
        while self._lines.advance():
            header = _split(self._lines.current())[0].upper()
            if header in QUADRATIC:
                raise self._not_linear(header)

    def _not_linear(self, header: str) -> ReadError:
        return self._lines.error(f"a {header} section is not supported: the model is not a linear program")

    def _explained(self, error: ReadError) -> ReadError:
        """The error, or its likelier cause: another kind of file, a false space, or an end in the middle of a line."""
        if not self._section and (cause := describe_foreign(self._source.head)):
            return ReadError(error.file, None, cause)
        if error.message == CUT_SHORT:
            return error
        if cause := false_space(self._lines.current()):
            return ReadError(error.file, error.line, cause + error.message)
        if self._section and not self._lines.advance():
            return ReadError(error.file, error.line, f"{error.message}; {CUT_SHORT}")
        return error


def _split(text: str) -> tuple[str, str]:
    """The word that starts in column 1, if any, and the rest."""
    match = FIRST_WORD.match(text)
    assert match
    return match[1], match[2]
