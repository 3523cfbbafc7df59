"""The MPS basis format. A file lists how a basis differs from that of the rows, with every column at its lower bound.

`XL c r` and `XU c r` make column c basic, and put the activity of row r on its lower or upper bound. `UL c` and `LL c`
put a nonbasic column on its upper or lower bound.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import IO

from ..errors import ModelError, ReadError
from ..model import Model
from ..result import BASIS_WORDS, Basis
from ..runtime._deadline import Deadline
from ..runtime.arrays import Floats
from ._cursor import Lines
from .atomic import FilePath, write_atomically
from .source import open_source
from .text import printable, quoted

SIDES = {"XL": "lower", "XU": "upper", "LL": "lower", "UL": "upper"}
BLANKS = " \t"
SIZES_COMMENT = re.compile(r"\* (\d{1,10}) rows, (\d{1,10}) columns")
# A name with more spaces than this is not looked for, so that one long line cannot take quadratic time.
MOST_WORDS = 64
FOREIGN = "the basis belongs to another model"


def write_basis(path: FilePath, model: Model, basis: Basis) -> None:
    """Write `basis` atomically. Names of up to eight characters stand in the fields of the fixed layout."""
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
    leaving = ((name, word) for name, word in zip(model.row_names, basis.rows, strict=True) if word != "basic")
    lines = [f"NAME          {printable(model.name)}".rstrip(), f"* {model.rows} rows, {model.columns} columns"]
    for name, word in zip(model.col_names, basis.columns, strict=True):
        if word == "basic":
            row, side = next(leaving)
            lines.append(f" {'XU' if side == 'upper' else 'XL'} {name:8}  {row}")
        elif word == "upper":
            lines.append(f" UL {name}")
    write_atomically(path, "\n".join([*lines, "ENDATA", ""]))


def _require_distinct(kind: str, names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ModelError(f"a basis file needs distinct names, but {count} {kind}s are called {quoted(name)}")
        if not name or name != name.strip(BLANKS) or "\n" in name or "\r" in name:
            raise ModelError(f"a basis file cannot hold the {kind} name {quoted(name)}")


def read_basis(source: FilePath | IO[bytes], model: Model) -> Basis:
    """Read a basis of `model`, matching by name, or raise ReadError. The file may be compressed."""
    with open_source(source, Deadline(None)) as text:
        return _BasisReader(Lines(text.file, text.blocks()), model).read()


class _BasisReader:
    def __init__(self, lines: Lines, model: Model) -> None:
        self._lines, self._model = lines, model
        self._places = {
            "column": {name: k for k, name in enumerate(model.col_names)},
            "row": {name: k for k, name in enumerate(model.row_names)},
        }
        self._words: dict[str, dict[int, str]] = {"column": {}, "row": {}}
        self._name: str | None = None

    def read(self) -> Basis:
        model = self._model
        while self._lines.advance():
            line = self._lines.current().strip(BLANKS + "\x1a")
            key, rest = next(_cuts(line))
            if key.upper() == "ENDATA":
                columns = _settled(self._words["column"], "lower", model.col_lower, model.col_upper)
                return Basis(columns, _settled(self._words["row"], "basic", model.row_lower, model.row_upper))
            if line.startswith("*"):
                self._compare_sizes(line)
            elif key.upper() == "NAME":
                self._name = rest
            elif key.upper() in SIDES:
                self._read_entry(key.upper(), rest)
            elif line:
                raise self._lines.error(f"expected XU, XL, UL or LL, as in the MPS basis format, not {quoted(line)}")
        if not self._lines.number:
            raise ReadError(self._lines.file, None, "the file is empty")
        raise self._lines.error("the file ends without ENDATA, so it may be cut short")

    def _compare_sizes(self, comment: str) -> None:
        """Models of one family share their names. One that has kept its own name may have grown, and is accepted."""
        model, stated = self._model, SIZES_COMMENT.fullmatch(comment)
        if not stated or self._name in (None, printable(model.name).strip()):
            return
        if (int(stated[1]), int(stated[2])) != (model.rows, model.columns):
            raise self._lines.error(f"{FOREIGN}: {quoted(self._name or '')}, with {comment[2:]}")

    def _read_entry(self, key: str, fields: str) -> None:
        """Names may hold spaces, and some writers add a value, so the model's names decide where a field ends."""
        is_pair = key.startswith("X")
        columns = [cut for cut in _cuts(fields) if cut[0] in self._places["column"]]
        if not columns:
            raise self._unknown("column", fields)
        if not is_pair:
            self._record("column", columns[-1][0], SIDES[key])
            return
        pairs = [(column, row) for column, rest in columns for row, _ in _cuts(rest) if row in self._places["row"]]
        if not pairs:
            raise self._unknown("row", columns[-1][1])
        self._record("column", pairs[-1][0], "basic")
        self._record("row", pairs[-1][1], SIDES[key])

    def _unknown(self, kind: str, fields: str) -> ReadError:
        if not fields:
            return self._lines.error(f"the name of a {kind} is missing")
        return self._lines.error(f"{kind} {quoted(next(_cuts(fields))[0])} is not in the model; {FOREIGN}")

    def _record(self, kind: str, name: str, word: str) -> None:
        place = self._places[kind][name]
        if place in self._words[kind]:
            raise self._lines.error(f"{kind} {quoted(name)} is in the basis file more than once")
        self._words[kind][place] = word


def _cuts(text: str) -> Iterator[tuple[str, str]]:
    """Each way to part `text` at blanks into a head and a rest, the shortest head first."""
    for _, gap in zip(range(MOST_WORDS), re.finditer(r"[ \t]+", text), strict=False):
        yield text[: gap.start()], text[gap.end() :]
    yield text, ""


def _settled(stated: dict[int, str], default: str, lower: Floats, upper: Floats) -> list[str]:
    """The words of one side. A bound that is infinite stands for the other: CPLEX writes XL for any one-sided row."""
    finite = {"lower": (lower > -float("inf")).tolist(), "upper": (upper < float("inf")).tolist()}

    def settle(k: int, word: str) -> str:
        if word == "basic" or finite[word][k]:
            return word
        return next((side for side in finite if finite[side][k]), "free")

    return [settle(k, stated.get(k, default)) for k in range(lower.size)]
