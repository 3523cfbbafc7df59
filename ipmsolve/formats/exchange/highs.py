"""HiGHS's basis file, and its solution file, which ends in a basis file.

Both list the columns and then the rows, each after a line with their count: `# Columns 2`.
"""

import re
from collections.abc import Iterable, Iterator
from math import isnan
from typing import NamedTuple

from ...model import Model
from ...result import Basis, Result, Status
from ...runtime.arrays import Floats
from ..text import exact
from .matching import holdable, listed_basis, ordered_basis
from .records import Records

BASIS_OPENING = re.compile(rb"\s*HiGHS(_basis_file)?\s+v\d", re.IGNORECASE)
SOLUTION_OPENING = re.compile(rb"\s*Model\s+status", re.IGNORECASE)
HEADER = "HiGHS_basis_file v2"
# By their codes. The last is "nonbasic", on whichever bound there is.
WORDS = ("lower", "basic", "upper", "free", "lower")
STATUSES = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.ITERATION_LIMIT: "Iteration limit reached",
    Status.TIME_LIMIT: "Time limit reached",
    Status.INTERRUPTED: "Interrupted by user",
    Status.STALLED: "Unknown",
}
NOT_ONE_WORD = re.compile("^$|[\\s\x00-\x1f\x7f\ud800-\udfff]")

Values = list[tuple[str, float]]


class Listing(NamedTuple):
    """What a solution file lists, by name. A part that it lacks is None."""

    status: Status | None
    objective: float | None = None
    x: Values | None = None
    activity: Values | None = None
    z: Values | None = None
    y: Values | None = None
    basis: tuple[list[tuple[str, str]], list[tuple[str, str]]] | None = None  # the rows, and the columns
    is_sparse: bool = False  # a column that is not listed is 0


def basis_lines(model: Model, basis: Basis | None) -> Iterator[str]:
    yield from (HEADER, "Valid" if basis else "None")
    if basis:
        yield from _lists(model, *([str(WORDS.index(word)) for word in words] for words in (basis.columns, basis.rows)))


def solution_lines(model: Model, result: Result) -> Iterator[str]:
    """HiGHS calls any point "Infeasible" that is not known to meet its tolerances."""

    def texts(values: Floats) -> Iterable[str]:
        return map(exact, values.tolist())

    yield from ("Model status", STATUSES[result.status], "", "# Primal solution values")
    has_duals = not isnan(result.objective)
    if has_duals or result.status == Status.UNBOUNDED:
        yield "Feasible" if result.status in (Status.OPTIMAL, Status.UNBOUNDED) else "Infeasible"
        yield f"Objective {exact(result.objective if has_duals else float(model.c @ result.x + model.offset))}"
        yield from _lists(model, texts(result.x), texts(result.activity))
    else:
        yield "None"
    yield from ("", "# Dual solution values")
    if has_duals:
        yield "Feasible" if result.status == Status.OPTIMAL else "Infeasible"
        yield from _lists(model, texts(result.z), texts(result.y))
    else:
        yield "None"
    yield from ("", "# Basis", *basis_lines(model, result.basis))


def _lists(model: Model, columns: Iterable[str], rows: Iterable[str]) -> Iterator[str]:
    row_names, col_names = holdable(model, NOT_ONE_WORD)
    for heading, names, texts in ("Columns", col_names, columns), ("Rows", row_names, rows):
        yield f"# {heading} {len(names)}"
        yield from (f"{name} {text}" for name, text in zip(names, texts, strict=True))


def read_basis(records: Records, model: Model) -> Basis:
    """From either file. Raises ValueError if it does not fit the model."""
    listed = read_solution(records).basis if SOLUTION_OPENING.match(records.line.encode()) else _basis(records)
    _require_end(records)
    if listed is None:
        raise ValueError("the file says that HiGHS had no basis")
    rows, columns = listed
    if not any(name for name, _ in [*rows, *columns]):
        return ordered_basis(model, [word for _, word in rows], [word for _, word in columns])
    return listed_basis(model, rows, columns)


def read_solution(records: Records) -> Listing:
    records.take("Model status", "'Model status'")
    said = " ".join(records.take(r"[a-z][a-z\s]*", "a status")[0].lower().split())
    listing = Listing(next((status for status, text in STATUSES.items() if text.lower() == said), Status.STALLED))
    if _has_part(records, "Primal"):
        objective = records.number(records.match(r"Objective (\S+)", "the objective")[1])
        records.advance()
        if re.match(r"#\s*Columns\s+-", records.line, re.IGNORECASE):
            return listing._replace(objective=objective, x=_sparse_values(records), is_sparse=True)
        listing = listing._replace(
            objective=objective, x=_values(records, "Columns"), activity=_values(records, "Rows")
        )
    if _has_part(records, "Dual"):
        listing = listing._replace(z=_values(records, "Columns"), y=_values(records, "Rows"))
    if records.line:
        records.take("# Basis", "'# Basis'")
        listing = listing._replace(basis=_basis(records))
    _require_end(records)
    return listing


def _has_part(records: Records, side: str) -> bool:
    records.take(f"# {side} solution values", f"'# {side} solution values'")
    return records.take("Feasible|Infeasible|None", "Feasible, Infeasible or None")[0].lower() != "none"


def _count(records: Records, heading: str) -> int:
    return int(records.take(rf"# {heading} -?(\d{{1,10}})(?: sparse)?", f"'# {heading}' and their number")[1])


def _values(records: Records, heading: str) -> Values:
    values = []
    for _ in range(_count(records, heading)):
        name, word = records.pair("a name and its value")
        values.append((name, records.number(word)))
        records.advance()
    return values


def _sparse_values(records: Records) -> Values:
    values = []
    for _ in range(_count(records, "Columns")):
        found = records.match(r"(\S+) (\S+) \d+", "a name, its value and its index")
        values.append((found[1], records.number(found[2])))
        records.advance()
    return values


def _basis(records: Records) -> tuple[list[tuple[str, str]], list[tuple[str, str]]] | None:
    has_names = records.take(r"HiGHS(?:_basis_file)? v([12])", "version 1 or 2 of HiGHS's basis file")[1] == "2"
    if records.take("Valid|None", "Valid or None")[0].lower() == "none":
        return None
    columns = _words(records, _count(records, "Columns"), has_names)
    return _words(records, _count(records, "Rows"), has_names), columns


def _words(records: Records, count: int, has_names: bool) -> list[tuple[str, str]]:
    """Version 1 has only the codes, all on one line."""
    expected = "a name and a status from 0 to 4" if has_names else f"{count} statuses from 0 to 4"
    words: list[tuple[str, str]] = []
    while len(words) < count:
        pairs = [records.pair(expected)] if has_names else [("", code) for code in records.line.split()]
        if not pairs or len(words) + len(pairs) > count or not all(code in tuple("01234") for _, code in pairs):
            raise records.unexpected(expected)
        words += [(name, WORDS[int(code)]) for name, code in pairs]
        records.advance()
    return words


def _require_end(records: Records) -> None:
    if records.line:
        raise records.unexpected("the end of the file")
