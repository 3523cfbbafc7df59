"""Gives the statements of an LP file their meaning as a `Model`. docs/reference/lp-format.md lists these rules."""

import re

import numpy as np

from ...errors import ReadError
from ...model import INFINITE_BOUND, Model
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Mask
from .._cursor import Lines
from ..common._lists import Entries
from ..common.foreign import describe_foreign
from ..common.meaning import (
    INFINITE,
    Long,
    assign_last,
    column_warning,
    gathered,
    look_alikes,
    marks,
    note_relaxation,
    repeats,
    saturated,
    summed,
)
from ..common.naming import distinct
from ..source import Source
from ..text import FALSE_SPACE, false_space, quoted
from ._grammar import Declaration, Parser
from ._tokens import CUT_SHORT, Tokens

# JuMP and others write the whole objective on one line.
MAX_LINE_BYTES = 2**28
OPENING = re.compile(rb"\s*(\\|(?i:(min|max)(imi[sz]e|imum)?|subject\s+to|such\s+that|s\.?t\.?)(?![\w.]))")
COMMENTS = re.compile(rb"(\s*\\[^\n]*)*+")
SPACED_WRITERS = re.compile(rb"LP format - for model browsing|SCIP STATISTICS")
# As CPLEX, CBC, Xpress and SCIP; GLPK; Gurobi; OR-Tools; Pyomo; and PuLP state it.
STATED_NAME = re.compile(
    rb"^\\(?: *Problem name *:|\* Problem:| Model |   Name +:|\* Source Pyomo model name=|\*(?= \S+ \*))"
    rb"(.*?)(?:\*\\)?$",
    re.MULTILINE,
)
# What CPLEX would cut into several tokens.
COMPOUND = re.compile(r"^[\d.]|^[^(\[]*[-+*<>=:^]")
# What a word processor makes of a space or a minus would pass for the start of a name.
TYPESET = re.compile(f"^({FALSE_SPACE.pattern}|[\u2010-\u2015\u2212\xd7\xb7])|{FALSE_SPACE.pattern}$")


def is_lp(start: bytes) -> bool:
    """Whether a text begins as an LP file does. One of lp_solve's begins alike, and ends its lines in semicolons."""
    is_lp_solve = re.match(rb"\s*\w+ *:", start) and re.search(rb";[ \t]*$", start, re.MULTILINE)
    return bool(OPENING.match(start)) and not is_lp_solve


def read_lp(source: Source, start: bytes, deadline: Deadline, exact: bool) -> tuple[Model, Long]:
    """`start` is `source.start()`."""
    comments = COMMENTS.match(start)
    preamble = comments[0] if comments else b""
    spaced = bool(SPACED_WRITERS.search(preamble))
    lines = Lines(source.file, source.blocks(MAX_LINE_BYTES), MAX_LINE_BYTES, exact)
    parser = Parser(Tokens(lines, spaced))
    try:
        parser.parse()
    except ReadError as error:
        if error.line is None:
            raise
        explained = _explained(error, lines, start)
        source.check_compression()
        raise explained from None
    deadline.check()
    interpreter = _Interpreter(parser, spaced)
    model = interpreter.model()
    if stated := STATED_NAME.search(preamble):
        model.name = stated[1].decode(lines.encoding, "backslashreplace").strip()
    return model, interpreter.long


def _explained(error: ReadError, lines: Lines, start: bytes) -> ReadError:
    """The error, or its likelier cause: another kind of file, a false space, or an end in the middle of a line."""
    if not OPENING.match(start) and (cause := describe_foreign(start)):
        return ReadError(error.file, None, cause)
    if error.message == CUT_SHORT or "follow End" in error.message:
        return error
    if cause := false_space(lines.current()):
        return ReadError(error.file, error.line, cause + error.message)
    if not re.search(r"(?i)\bend\s*$", lines.current()) and not lines.advance():
        return ReadError(error.file, error.line, f"{error.message}; {CUT_SHORT}")
    return error


class _Interpreter:
    def __init__(self, parser: Parser, spaced: bool) -> None:
        self._parser, self._spaced = parser, spaced
        self._names = parser.columns.texts()
        self._warnings = look_alikes(self._names)
        self.long: Long = {"col_lower": {}, "col_upper": {}}

    def model(self) -> Model:
        parser, columns = self._parser, len(self._names)
        self._check_names()
        if parser.tokens.lines.exact:
            self._gather_long()
        entries = parser.coefficients
        matrix = gathered(entries.owner, entries.key, entries.value, parser.row_lower.count, columns)
        model = Model(
            np.bincount(parser.costs.key, parser.costs.value, columns),
            matrix,
            parser.row_lower.value,
            parser.row_upper.value,
            *self._column_bounds(),
            offset=self._offset(),
            maximize=parser.maximize,
            row_names=self._row_names(),
            col_names=self._names,
            warnings=self._warnings,
        )
        declared = parser.declarations
        note_relaxation(model, int(marks(columns, declared.owner[declared.key >= Declaration.GENERAL]).sum()))
        return model

    def _gather_long(self) -> None:
        parser = self._parser
        self.long["c"] = summed(parser.costs, 1)
        self.long["A"] = summed(parser.coefficients, parser.row_lower.count)
        self.long |= {"row_lower": parser.row_lower.long(), "row_upper": parser.row_upper.long()}
        self.long["offset"] = {k: number for k, number in parser.offsets.long().items() if k == 0}

    def _check_names(self) -> None:
        if not "".join(self._names).isascii():
            for column, name in enumerate(self._names):
                if mark := TYPESET.search(name):
                    cause = f"{quoted(name)} has a special space, dash or sign (U+{ord(mark[0]):04X}); type a plain one"
                    raise ReadError(self._parser.tokens.lines.file, self._first_line(column), cause)
        if self._spaced and (name := next(filter(COMPOUND.search, self._names), "")):
            cause = "is read as one name, as the writer of this file means it; other solvers would split it"
            self._warnings.append(f"line {self._first_line(self._names.index(name))}: {quoted(name)} {cause}")

    def _first_line(self, column: int) -> int:
        parser = self._parser
        places = [part.line[part.key == column] for part in (parser.costs, parser.coefficients)]
        return int(np.concatenate([*places, parser.declarations.line[parser.declarations.owner == column]]).min())

    def _offset(self) -> float:
        offset, stated = self._parser.offsets.value.tolist()
        if abs(stated) >= INFINITE_BOUND:
            raise ReadError(self._parser.tokens.lines.file, None, f"the objective constant must be finite ({INFINITE})")
        if stated:
            cause = "as GLPK's comment states it; other solvers ignore it"
            self._warnings.append(f"the objective has the constant {stated:.15g}, {cause}")
        return float(offset)

    def _row_names(self) -> list[str]:
        """Solutions and bases go by name, so no two rows may share one."""
        rows, labels = self._parser.row_lower, self._parser.labels.texts()
        if len(labels) == rows.count:
            return labels
        again = repeats(rows.key) & (rows.key >= 0)
        wishes = [labels[key] if key >= 0 else f"c{row + 1}" for row, key in enumerate(rows.key.tolist())]
        names = distinct(wishes, ((rows.key >= 0) & ~again).tolist())
        for row in np.flatnonzero(again)[:1]:
            likewise = f" (likewise {again.sum() - 1} more)" if again.sum() > 1 else ""
            cause = f"a row is called {quoted(wishes[row])} again; this one becomes {quoted(names[row])}{likewise}"
            self._warnings.append(f"line {rows.line[row]}: {cause}")
        return names

    def _column_bounds(self) -> tuple[Floats, Floats]:
        size, declared = len(self._names), self._parser.declarations
        column, kind, value = declared.owner, declared.key, saturated(declared.value)
        lower, upper = np.zeros(size), np.full(size, np.inf)
        if not declared.count:
            return lower, upper
        sets_lower, sets_upper = (kind == Declaration.LOWER) | (kind == Declaration.FREE), kind == Declaration.UPPER
        again = np.zeros(declared.count, np.bool_)
        for label, side, sets in ("col_lower", lower, sets_lower), ("col_upper", upper, sets_upper):
            self.long[label] = assign_last(side, declared, sets, value)
            again[sets] = repeats(column[sets])
        self._warn(declared, again, "has the same bound set twice; the later one wins")
        message = "is free and has an upper bound; it keeps that bound, as CBC means it"
        self._warn(declared, (kind == Declaration.FREE) & (upper < np.inf)[column], message)
        negative = (upper < 0) & ~marks(size, column[sets_lower])
        message = "has a negative upper bound and keeps the lower bound 0; to lift that, write -inf <= before it"
        self._warn(declared, sets_upper & negative[column], message)
        used = marks(size, self._parser.costs.key) | marks(size, self._parser.coefficients.key)
        self._warn(declared, ~used[column], "is in no row and not in the objective; it is added as an empty column")
        binary = column[kind == Declaration.BINARY]
        lower[binary], upper[binary] = np.maximum(lower[binary], 0.0), np.minimum(upper[binary], 1.0)
        for k in binary.tolist() if self._parser.tokens.lines.exact else ():
            if self.long["col_lower"].get(k, 0) < 0:
                del self.long["col_lower"][k]
            if self.long["col_upper"].get(k, 1) > 1:
                del self.long["col_upper"][k]
        return lower, upper

    def _warn(self, entries: Entries, concerned: Mask, message: str) -> None:
        self._warnings += column_warning(self._names, entries.owner[concerned], entries.line[concerned], message)
