"""Basis files. Those of HiGHS and GLPK are in `exchange`; the MPS basis format is here.

It lists how a basis differs from that of the rows, with every column at its lower bound. `XL c r` and `XU c r` make
column c basic, and put the activity of row r on its lower or upper bound. `UL c` and `LL c` put a nonbasic column on
its upper or lower bound. `BS c` is basic for some writers, and for Clp nonbasic between its bounds.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import IO

from ..errors import ModelError, OptionError, ReadError
from ..model import Model
from ..result import BASIS_WORDS, Basis
from ..runtime._deadline import Deadline
from .atomic import FilePath, write_atomically
from .exchange import glpk, highs
from .exchange.matching import FOREIGN, Naming, Statuses, Unmatched, closed_up, holdable, namings
from .exchange.records import Records
from .source import Source, open_source
from .suffixes import BASIS_FORMATS
from .text import printable, quoted

WORDS = {"XL": "lower", "XU": "upper", "LL": "lower", "UL": "upper", "BS": "either", "SB": "lower"}
SIZES_COMMENT = re.compile(r"\* (\d{1,10}) rows, (\d{1,10}) columns")
GUROBIS_NAME = re.compile(r"\b\d+\s+Variables\s+\d+\s+Constraints$")
# A name with more spaces than this is not looked for, so that one long line cannot take quadratic time.
MOST_WORDS = 64
UNREADABLE_NAME = re.compile(f"^$|^ | $|[\x00-\x1f\x7f\ud800-\udfff]|^([^ ]+ +){{{MOST_WORDS - 1}}}")
# Clp skips a line that has no third field.
FILLER = "_dummy_"
OTHER_FILES = {
    rb"\s*\Z": "the file is empty",
    rb"\s*Problem:": "this is GLPK's printed report; write its basis with glpsol -w",
    rb"\s*\{": "this is JSON, not a basis file; --write-basis writes one",
}


def write_basis(path: FilePath, model: Model, basis: Basis, *, format: str = "mps") -> None:
    """Write `basis` atomically, in the MPS basis format ("mps") or as HiGHS does ("highs").

    If the format cannot hold some name, the names are those that `write_model` gives in MPS; `read_basis` knows them.
    """
    if format not in BASIS_FORMATS:
        raise OptionError(f"format must be 'mps' or 'highs', not {format!r}")
    if not isinstance(basis, Basis):
        raise ModelError(f"expected a Basis, not {type(basis).__name__}; a result has one after crossover=True")
    if (len(basis.columns), len(basis.rows)) != (model.columns, model.rows):
        raise ModelError(f"{FOREIGN}: their sizes differ")
    for word in {*basis.columns, *basis.rows}.difference(BASIS_WORDS):
        raise ModelError(f"a basis holds the words {', '.join(BASIS_WORDS)}, not {word!r}")
    if (count := [*basis.columns, *basis.rows].count("basic")) != model.rows:
        raise ModelError(f"the basis has {count} basic entries, but a file holds one for each of {model.rows} rows")
    _require_distinct("column", model.col_names)
    _require_distinct("row", model.row_names)
    lines = _mps_lines if format == "mps" else highs.basis_lines
    write_atomically(path, "\n".join([*lines(model, basis), ""]))


def _mps_lines(model: Model, basis: Basis) -> Iterator[str]:
    """Names of up to eight characters stand in the fields of the fixed layout."""
    rows, columns = holdable(model, UNREADABLE_NAME)
    if (rows, columns) == (model.row_names, model.col_names):
        rows, columns = closed_up(model) or (rows, columns)
    leaving = ((name, word) for name, word in zip(rows, basis.rows, strict=True) if word != "basic")
    yield f"NAME          {printable(model.name)}".rstrip()
    yield f"* {model.rows} rows, {model.columns} columns"
    for name, word in zip(columns, basis.columns, strict=True):
        if word == "basic":
            row, side = next(leaving)
            yield f" {'XU' if side == 'upper' else 'XL'} {name:8}  {row}"
        elif word == "upper":
            yield f" UL {name:8}  {FILLER}"
    yield "ENDATA"


def _require_distinct(kind: str, names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ModelError(f"a basis file needs distinct names, but {count} {kind}s are called {quoted(name)}")


def read_basis(source: FilePath | IO[bytes], model: Model) -> Basis:
    """Read a basis of `model`, or raise ReadError. The file may be compressed.

    Its format is told by content: the MPS basis format, HiGHS's basis or solution file, or what `glpsol -w` writes.
    The last goes by order, and the others by name. Columns that another solver has added for ranges are folded away.
    """
    with open_source(source, Deadline(None)) as text:
        start = text.start()
        try:
            if highs.BASIS_OPENING.match(start) or highs.SOLUTION_OPENING.match(start):
                return highs.read_basis(Records(text), model)
            if glpk.OPENING.match(start):
                return glpk.read_basis(Records(text), model)
            for opening, cause in OTHER_FILES.items():
                if re.match(opening, start):
                    raise ValueError(cause)
            return _read_mps(text, model)
        except ReadError:
            raise
        except ValueError as error:
            raise ReadError(text.file, None, str(error)) from None


def _read_mps(source: Source, model: Model) -> Basis:
    failures = []
    for naming in namings(model):
        records = Records(source)
        try:
            statuses = _MpsReader(records, naming).read()
        except Unmatched as error:
            failures.append(records.error(str(error)))
        except ReadError:
            raise
        except ValueError as error:
            raise records.error(str(error)) from None
        else:
            return statuses.basis()
    raise max(failures, key=lambda failure: failure.line or 0)


class _MpsReader:
    def __init__(self, records: Records, naming: Naming) -> None:
        self._records, self._naming, self._statuses = records, naming, Statuses(naming)
        self._name: str | None = None

    def read(self) -> Statuses:
        while line := self._records.line:
            key, rest = next(_cuts(line))
            if key.upper() == "ENDATA":
                return self._statuses
            if line.startswith("*"):
                self._compare_sizes(line)
            elif key.upper() == "NAME":
                self._name, self._statuses.is_gurobis = rest, bool(GUROBIS_NAME.search(rest[-80:]))
            elif key.upper() in ("XL", "XU"):
                self._read_pair(WORDS[key.upper()], rest)
            elif key.upper() in WORDS:
                self._read_single(WORDS[key.upper()], rest)
            else:
                raise self._records.unexpected("XU, XL, UL or LL, as in the MPS basis format")
            self._records.advance()
        raise ValueError("the file ends without ENDATA, so it may be cut short")

    def _compare_sizes(self, comment: str) -> None:
        """Models of one family share their names. One that has kept its own name may have grown, and is accepted."""
        model, stated = self._naming.model, SIZES_COMMENT.fullmatch(comment)
        if not stated or self._name in (None, printable(model.name).strip()):
            return
        if (int(stated[1]), int(stated[2])) != (model.rows, model.columns):
            raise ValueError(f"{FOREIGN}: {quoted(self._name or '')}, with {comment[2:]}")

    def _read_single(self, word: str, fields: str) -> None:
        """Writers that have no XL and XU name rows here too."""
        kind = "row" if not self._named("column", fields) and self._named("row", fields) else "column"
        self._statuses.record(kind, self._longest(kind, fields)[0], word)

    def _read_pair(self, side: str, fields: str) -> None:
        fitting = [cut for cut in self._named("column", fields) if self._named("row", cut[1])]
        column, rest = fitting[-1] if fitting else self._longest("column", fields)
        self._statuses.record("column", column, "basic")
        self._statuses.record("row", self._longest("row", rest)[0], side)

    def _named(self, kind: str, fields: str) -> list[tuple[str, str]]:
        """Names may hold spaces, and some writers add a value, so the model's names decide where a field ends."""
        return [cut for cut in _cuts(fields) if self._naming.has(kind, cut[0])]

    def _longest(self, kind: str, fields: str) -> tuple[str, str]:
        """The name with which `fields` begin, or else their first word; and the rest."""
        if not fields:
            raise ValueError(f"the name of a {kind} is missing")
        return (self._named(kind, fields) or [next(_cuts(fields))])[-1]


def _cuts(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part `text` at blanks into a head and a rest, the shortest head first."""
    for _, gap in zip(range(MOST_WORDS), re.finditer(r"[ \t]+", text), strict=False):
        yield text[: gap.start()], text[gap.end() :]
    yield text, ""
