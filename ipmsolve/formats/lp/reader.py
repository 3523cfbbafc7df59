"""Gives the statements of an LP file their meaning as a `Model`. docs/reference/lp-format.md lists these rules."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...errors import ReadError
from ...model import INFINITE_BOUND, Model
from ...runtime._deadline import Deadline
from ...runtime.arrays import Floats, Mask
from .._cursor import Lines
from ..common._lists import Entries
from ..common.foreign import LP_SOLVE, describe_foreign, is_lp_solve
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
from ..text import FALSE_SPACE, false_space, likewise, quoted
from ._grammar import Declaration, Parser
from ._tokens import CUT_SHORT, Doubt, Tokens
from .opening import OPENING, Opening, opening_of
from .suspects import algebra_warnings, doubt_warnings

# JuMP and others write the whole objective on one line.
MAX_LINE_BYTES = 2**28
# The end of a comment that opens with a star is looked for this far. Without one, the comment ends with its line.
COMMENT_REACH = 2**20
# A heading with a colon is found by another reading. The constraints, the bounds and a list may each have one.
MOST_RETRIES = 3
# What CPLEX would cut into several tokens.
COMPOUND = re.compile(r"^[\d.]|^[^(\[]*[-+*<>=:^]")
# What a word processor makes of a space or a minus would pass for the start of a name.
TYPESET = re.compile(f"^({FALSE_SPACE.pattern}|[\u2010-\u2015\u2212\xd7\xb7])|{FALSE_SPACE.pattern}$")


def read_lp(source: Source, start: bytes, deadline: Deadline, exact: bool) -> tuple[Model, Long]:
    """`start` is `source.start()`."""
    if is_lp_solve(start):
        raise ReadError(source.file, None, LP_SOLVE)
    opening = opening_of(start)

    def attempt(headings: set[int]) -> _Attempt:
        lines = Lines(source.file, _with_whole_comments(source.blocks(MAX_LINE_BYTES)), MAX_LINE_BYTES, exact)
        for _ in range(opening.title.count(b"\n")):
            lines.advance()
        parser = Parser(Tokens(lines, opening.is_spaced, opening.is_typed), headings)
        try:
            parser.parse()
        except ReadError as error:
            if error.line is None:
                raise
            return _Attempt(parser, _explained(error, lines, start))
        return _Attempt(parser, None)

    parser, failure = _best(attempt)
    if not parser.row_lower.count:  # an objective of lp_solve may be longer than `start`
        last = "".join(parser.columns.texts()[-1:])
        if (last.endswith(";") or (failure and ";'" in failure.message)) and is_lp_solve(start + b";"):
            failure = ReadError(source.file, None, LP_SOLVE)
    if failure:
        source.check_compression()
        raise failure
    deadline.check()
    interpreter = _Interpreter(parser, opening)
    model = interpreter.model()
    if opening.name:
        model.name = opening.name.decode(parser.tokens.lines.encoding, "backslashreplace").strip()
    return model, interpreter.long


def _with_whole_comments(blocks: Iterator[tuple[bytes, str]]) -> Iterator[tuple[bytes, str]]:
    """`Tokens` seeks a comment's end within its block, so the lines from an open comment on wait for the next block."""
    waiting, encoding = b"", ""
    for fresh, encoding in blocks:
        block = waiting + fresh
        opener = block.rfind(b"\\*", -COMMENT_REACH, block.rfind(b"\\") + 2)
        is_open = opener >= 0 and block.find(b"*\\", opener) < 0
        cut = block.rfind(b"\n", 0, opener) + 1 if is_open else len(block)
        waiting = block[cut:]
        if cut:
            yield block[:cut], encoding
    if waiting:
        yield waiting, encoding


class _Attempt(NamedTuple):
    parser: Parser
    failure: ReadError | None


def _best(attempt: Callable[[set[int]], _Attempt]) -> _Attempt:
    """A keyword with a colon is a label, as for other solvers, unless the file shows it to be a heading.

    It does if it cannot be read otherwise; or if it has `Subject To:`, and `Bounds:` is all that could open its bounds.
    """
    headings: set[int] = set()
    best = attempt(headings)
    for _ in range(MOST_RETRIES):
        parser, doubts = best.parser, best.parser.tokens.doubts
        if not doubts.count:
            break
        could_be = doubts.owner == Doubt.BOUNDS_LABEL
        if best.failure:
            could_be |= doubts.owner == Doubt.KEYWORD_LABEL
        else:
            could_be &= (doubts.key == 0) & parser.has_colons & (not parser.has_bounds)
        if not could_be.any():
            break
        headings.add(int(doubts.line[could_be][-1]))
        other = attempt(headings)
        if other.failure and not (best.failure and (other.failure.line or 0) > (best.failure.line or 0)):
            break
        best = other
    return best


def _explained(error: ReadError, lines: Lines, start: bytes) -> ReadError:
    """The error, or its likelier cause: another kind of file, a false space, or an end in the middle of a line."""
    is_unopened = not start.strip() or "starts with Minimize" in error.message
    if is_unopened and not OPENING.match(start) and (cause := describe_foreign(start)):
        return ReadError(error.file, None, cause)
    if error.message == CUT_SHORT or "follow End" in error.message:
        return error
    if cause := false_space(lines.current()):
        return ReadError(error.file, error.line, cause + error.message)
    if not re.search(r"(?i)\bend\s*$", lines.current()) and not lines.advance():
        return ReadError(error.file, error.line, f"{error.message}; {CUT_SHORT}")
    return error


class _Interpreter:
    def __init__(self, parser: Parser, opening: Opening) -> None:
        self._parser, self._spaced = parser, opening.is_spaced
        self._names = parser.columns.texts()
        self._warnings = opening.warnings + look_alikes(self._names) + doubt_warnings(parser)
        if not self._spaced:
            self._warnings += algebra_warnings(parser, self._names, opening.is_typed, self._first_line)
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
        try:
            self.long |= {"c": summed(parser.costs, 1), "A": summed(parser.coefficients, parser.row_lower.count)}
        except ValueError as error:
            raise ReadError(parser.tokens.lines.file, None, str(error)) from None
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
            cause = f"a row is called {quoted(wishes[row])} again; this one becomes {quoted(names[row])}"
            self._warnings.append(f"line {rows.line[row]}: {cause}{likewise(again.sum() - 1)}")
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
