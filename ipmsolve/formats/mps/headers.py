"""The outline of an MPS file: its headers and one-word sections. `_data_lines` reads the lines between them."""

import re

from ...errors import ReadError
from .._cursor import Lines
from ..common.foreign import describe_foreign
from ..common.meaning import CUTS_ARE_ROWS
from ..source import Source
from ..text import false_space, quoted
from ._data_lines import FIXED_WIDTH, SECTIONS, Scanner
from ._sections import Sections
from .statement import Statement

ONE_WORD = ("OBJSENSE", "OBJNAME")
QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION")
DISCRETE = ("SOS", "INDICATORS")
HEADERS = {"NAME", "ENDATA", *SECTIONS, *ONE_WORD, *QUADRATIC, *DISCRETE}
MAXIMIZES = {f"{sense}{end}": sense == "MAX" for sense in ("MAX", "MIN") for end in ("", "IMIZE", "IMISE", "IMUM")}
SPELLINGS = {"OBJSENS": "OBJSENSE", "OBJSENCE": "OBJSENSE"}
CUTS = ("USERCUTS", "MODELCUTS")
COMMENT = r"(?<=[^ \t])[ \t]++[$*#].*"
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
        self._unless_empty: ReadError | None = None  # of a section that is not supported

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
            word, rest = _split(line.lstrip(BLANKS) if self._is_indented_header(line) else line)
            header = SPELLINGS.get(word.upper(), word.upper())
            if self._is_header(header, rest):
                self._start_section(header, rest)
            elif self._unless_empty:
                raise self._unless_empty
            elif self._section in ONE_WORD:
                self._read_word(line.lstrip(BLANKS))
            elif not word:
                raise self._lines.error(f"{quoted(rest)} is in no section; a header must start in column 1")
            elif self._fixed or self._section not in SECTIONS or not _is_data(self._section, word, rest):
                raise self._lines.error(f"unknown or unsupported section {quoted(line)}; data lines must be indented")
            else:
                scanner.read_unindented()

    def _is_indented_header(self, line: str) -> bool:
        """No data line has just one word, except the one that OBJNAME waits for."""
        word, rest = _split(line.lstrip(BLANKS))
        if self._section == "OBJNAME" and not self._statement.objective:
            return False
        return word.upper() in HEADERS and (not rest or (word.upper() == "NAME" and not self._section))

    def _is_header(self, header: str, rest: str) -> bool:
        """Taking an unindented data line for a header would lose its data."""
        takes_text = header in (*ONE_WORD, *QUADRATIC, *DISCRETE)
        takes_text |= header == "NAME" and not self._statement.sections.rows.count
        return header in HEADERS and (takes_text or rest[:1] in "$*#" or not _split(rest)[1])

    def _start_section(self, header: str, rest: str) -> None:
        self._section = header
        self._unless_empty = self._not_linear(header) if header in (*QUADRATIC, *DISCRETE) else None
        if header == "NAME":
            self._statement.name = rest
        elif header in ONE_WORD and rest and (header == "OBJNAME" or rest[0] not in "$*#"):
            self._read_word(rest)
        elif header in CUTS:
            self._statement.warnings.append(f"line {self._lines.number}: {CUTS_ARE_ROWS}")

    def _read_word(self, word: str) -> None:
        statement = self._statement
        word = word if self._fixed and self._section == "OBJNAME" else re.sub(COMMENT, "", word)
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
        if error.message == CUT_SHORT or error is self._unless_empty:
            return error
        if cause := false_space(self._lines.current()):
            return ReadError(error.file, error.line, cause + error.message)
        if self._section and not self._lines.advance():
            return ReadError(error.file, error.line, f"{error.message}; {CUT_SHORT}")
        return error


def _is_data(section: str, word: str, rest: str) -> bool:
    """Whether an unindented line has the looks of this section's data, rather than those of an unknown header."""
    if word.upper() in HEADERS - {section}:
        return False
    if section == "BOUNDS":
        return len(word) == 2 and bool(rest)
    return len(word) == 1 and bool(rest) if SECTIONS[section] == SECTIONS["ROWS"] else bool(re.search(r"\d", rest))


def _split(text: str) -> tuple[str, str]:
    """The word that starts in column 1, if any, and the rest."""
    match = FIRST_WORD.match(text)
    assert match
    return match[1], match[2]
