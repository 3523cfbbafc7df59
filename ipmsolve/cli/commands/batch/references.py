"""Tables of known answers, and the verdict on a run."""

import codecs
import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from enum import StrEnum
from math import isfinite
from pathlib import Path
from typing import NamedTuple

from ....errors import ReadError
from ....formats.suffixes import COMPRESSED_SUFFIXES, MODEL_SUFFIXES
from ....formats.text import quoted
from ....result import Status
from ...exits import CONCLUSIVE
from ...output import terminal
from ...output.events import Event

TABLE_NAME = "expected.tsv"
COLUMNS = ("file", "status", "objective")
# Tabs, or what a spreadsheet has put in their place.
DELIMITERS = "\t;,"
# An objective agrees with its reference within this multiple of the run's tolerance, but is not asked for more
# than tables usually hold.
TOLERANCE_FACTOR = 100
LEAST_TOLERANCE = 1e-6


class Reference(NamedTuple):
    status: str
    objective: float | None


class Verdict(StrEnum):
    AGREES = "agrees"
    UNCHECKED = "unchecked"  # solved, but no table lists the model
    DISAGREES = "disagrees"
    GAVE_UP = "gave_up"
    ERROR = "error"


SOLVED = (Verdict.AGREES, Verdict.UNCHECKED)


def model_name(file: str) -> str:
    """A file's name without folder and suffixes, which is the same however the model is compressed."""
    formats, compressions = ("|".join(map(re.escape, suffixes)) for suffixes in (MODEL_SUFFIXES, COMPRESSED_SUFFIXES))
    return re.sub(f"(?i)(?<=.)({formats})?({compressions})?$", "", Path(file).name)


def read_references(path: Path) -> dict[str, Reference]:
    """A table with the columns `file`, `status` and `objective`, of which one of the last two may be absent.

    Whatever else it holds gets a warning: a column that is passed over may be the one that was meant to be checked.
    """
    file = str(path)
    try:
        content = path.read_bytes()
        is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16", "replace") if is_wide else content.decode("utf-8-sig", "surrogateescape")
        header, rows = _table(re.split("\r\n?|\n", text), file)
    except (OSError, csv.Error) as error:
        raise ReadError(file, None, getattr(error, "strerror", None) or str(error)) from None
    _warn_of_ignored(header, list(rows.values()), file)
    references: dict[str, Reference] = {}
    for line, cells in rows.items():
        row = dict(zip(header, cells, strict=False))
        name, reference = model_name(row.get("file", "").replace("\\", "/")), _reference(row, file, line)
        if not name:
            terminal.warn([f"{file}:{line}: the line names no file, and is ignored"])
        elif references.get(name, reference) != reference:
            terminal.warn([f"{file}:{line}: {quoted(name)} is listed again with another answer; this one is used"])
        references[name] = reference
    return references


def _table(lines: Sequence[str], file: str) -> tuple[list[str], dict[int, list[str]]]:
    """The header in lower case, and the cells of each line under it, by number. A title may stand above it."""
    for number, line in enumerate(lines, 1):
        for delimiter in DELIMITERS:
            header = _cells(line.lower().lstrip("#"), delimiter)
            if "file" in header and ("status" in header or "objective" in header):
                return header, _rows(lines, number, header, delimiter, file)
    raise ReadError(file, 1, "a reference table needs tab-separated columns file, status and objective")


def _rows(lines: Sequence[str], above: int, header: Sequence[str], delimiter: str, file: str) -> dict[int, list[str]]:
    for name in COLUMNS:
        if header.count(name) > 1:
            raise ReadError(file, above, f"two columns are named {name}")
    rows = {}
    for number, line in enumerate(lines[above:], above + 1):
        cells = _cells(line, delimiter)
        if delimiter == "," and any(cells[len(header) :]):
            raise ReadError(file, number, "the line has more cells than the header; write numbers without commas")
        if any(cells) and [cell.lower() for cell in cells] != header:
            rows[number] = cells
    return rows


def _cells(line: str, delimiter: str) -> list[str]:
    """A line at a time, so that a stray quotation mark cannot swallow the lines after it."""
    return [_bare(cell.strip()) for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def _bare(cell: str) -> str:
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] + cell[-1] in ("''", "“”") else cell


def _warn_of_ignored(header: Sequence[str], rows: Sequence[Sequence[str]], file: str) -> None:
    names = {place: name for place, name in enumerate(header) if name}
    used = {*names, *(place for cells in rows for place, cell in enumerate(cells) if cell)}
    ignored = [
        quoted(names[k]) if k in names else f"number {k + 1}" for k in sorted(used) if names.get(k) not in COLUMNS
    ]
    if ignored:
        columns = f"the column {ignored[0]} is" if len(ignored) == 1 else f"the columns {', '.join(ignored)} are"
        unchecked = "" if "objective" in header else "; none is named objective, so no objective is checked"
        terminal.warn([f"{file}: {columns} ignored{unchecked}"])


def _reference(row: dict[str, str], file: str, line: int) -> Reference:
    status, objective = row.get("status", "").lower() or "optimal", row.get("objective", "")
    if status not in (*CONCLUSIVE, "error"):
        raise ReadError(file, line, f"the status {quoted(status)} is not optimal, infeasible, unbounded or error")
    if status != Status.OPTIMAL or not objective:
        return Reference(status, None)
    with suppress(ValueError):
        if isfinite(value := float(objective.replace("−", "-"))):
            return Reference(status, value)
    raise ReadError(file, line, f"the objective {quoted(objective)} is not a number such as -1234.5")


def judge(outcome: Event, reference: Reference | None, tol: float) -> Verdict:
    """The verdict on a `result` or `error` event."""
    if outcome["event"] == "error":
        return Verdict.ERROR
    if outcome["status"] not in CONCLUSIVE:
        return Verdict.GAVE_UP
    if reference is None:
        return Verdict.UNCHECKED
    if outcome["status"] != reference.status:
        return Verdict.DISAGREES
    if reference.objective is None:
        return Verdict.AGREES
    allowed = max(TOLERANCE_FACTOR * tol, LEAST_TOLERANCE) * (1 + abs(reference.objective))
    return Verdict.AGREES if abs(outcome["objective"] - reference.objective) <= allowed else Verdict.DISAGREES
