"""Tables of known answers, and the verdict on a run."""

import csv
import re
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
from ...output.events import Event

TABLE_NAME = "expected.tsv"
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
    """A table of tab-separated columns `file`, `status` and `objective`, of which one of the last two may be absent."""
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="surrogateescape").split("\n")
        table = csv.DictReader(lines, delimiter="\t", restval="", quoting=csv.QUOTE_NONE)
        columns = set(table.fieldnames or ())
        if "file" not in columns or not columns & {"status", "objective"}:
            raise ReadError(str(path), 1, "a reference table needs tab-separated columns file, status and objective")
        return {model_name(row["file"]): _reference(row, str(path), table.line_num) for row in table}
    except (OSError, csv.Error) as error:
        raise ReadError(str(path), None, getattr(error, "strerror", None) or str(error)) from None


def _reference(row: dict[str, str], file: str, line: int) -> Reference:
    status, objective = row.get("status", "").strip().lower() or "optimal", row.get("objective", "").strip()
    if status not in (*CONCLUSIVE, "error"):
        raise ReadError(file, line, f"the status {quoted(status)} is not optimal, infeasible, unbounded or error")
    if status != Status.OPTIMAL or not objective:
        return Reference(status, None)
    with suppress(ValueError):
        if isfinite(float(objective)):
            return Reference(status, float(objective))
    raise ReadError(file, line, f"the objective {quoted(objective)} is not a number")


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
