"""The lines of a results file, as this version or an earlier one wrote them."""

import json
from typing import Any

from ....errors import ReadError
from ....options import Options
from ....settings.paper import PAPER_SETTINGS
from ...output.events import SCHEMA, Event

# Every line begins so. It tells a line that a kill has torn from the content of some other file.
LINE_START = b'{"event": "'
FIELDS = {"file": str, "path": str, "precond": str, "verdict": str, "version": str, "options": dict}
RESULT_FIELDS = {"status": str, "iterations": int, "inner_iterations": int, "seconds": dict}
LATER_FIELDS = ("sweep", "parameters", "work")  # maps, where a record has them
DEFAULTS = vars(Options())
# The options that `--paper` sets, each preconditioner in its own way.
SET_BY_PAPER = {name for settings in PAPER_SETTINGS.values() for name in settings}


def parse(content: bytes, file: str) -> list[Event]:
    """The records, leaving out a last line that was cut short. Anything else is refused, and so left untouched."""
    lines = content.removeprefix(b"\xef\xbb\xbf").rstrip(b"\0").rstrip().split(b"\n")  # a crash can leave zeros
    records = []
    for number, line in enumerate(lines, 1):
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            if not line.strip() or (number == len(lines) and LINE_START.startswith(line[: len(LINE_START)])):
                continue
            record = None
        if isinstance(record, dict) and record.get("schema", SCHEMA) != SCHEMA:
            raise ReadError(file, number, f"this version of ipmsolve reads only results of schema {SCHEMA}")
        if not _is_record(record):
            raise ReadError(file, number, "not a result of ipmsolve batch; the file is left as it is")
        records.append(record)
    return records


def _is_record(record: object) -> bool:
    if not isinstance(record, dict) or record.get("event") not in ("result", "error"):
        return False
    fields = FIELDS | (RESULT_FIELDS if record["event"] == "result" else {})
    maps = all(isinstance(record.get(name, {}), dict) for name in LATER_FIELDS)
    if not (maps and all(isinstance(record.get(name), kind) for name, kind in fields.items())):
        return False
    settings_are_plain = not any(isinstance(value, list | dict) for value in record["options"].values())
    return settings_are_plain and isinstance(record.get("sha256"), str | None)


def variant_of(record: Event) -> str:
    return str(record.get("variant", record["precond"]))


def stored_settings(record: Event) -> dict[str, Any]:
    """The run's options, in the form of `settings_of`. One that its version lacked has today's default.

    Versions 0.1.0 and 0.2.0 did not record whether a method was named. Their default counts as none, unless swept.
    """
    settings = {name: record["options"].get(name, default) for name, default in DEFAULTS.items()}
    plain = all(settings[name] == DEFAULTS[name] for name in ("precond", "method", "paper"))
    chooses = record.get("chooses_method", plain and not record.get("sweep", {}).get("method"))
    return settings | ({"method": None} if chooses else {})
