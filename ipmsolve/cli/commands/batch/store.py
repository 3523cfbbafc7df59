"""The results file: a line of JSON for each run, appended as the run ends, from which a batch can be resumed."""

import errno
import json
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

from .... import __version__
from ....errors import OptionError, ReadError
from ....formats.atomic import write_atomically
from ....options import Options
from ...exits import WriteError, writing
from ...flags import spell
from ...output import events, terminal
from ...output.events import SCHEMA, Event
from .plan import Job, Key

BACKUP_SUFFIX = ".bak"
# Every line begins so. It tells a line that a kill has torn from the content of some other file.
LINE_START = b'{"event": "'
FIELDS = {"path": str, "precond": str, "version": str, "options": dict}
RESULT_FIELDS = {"status": str, "iterations": int, "inner_iterations": int, "seconds": dict}


class Store:
    """An open results file, which no other batch may use meanwhile. See `open_store`."""

    def __init__(self, path: Path, stream: BinaryIO, done: dict[Key, Event]) -> None:
        self.path, self._stream = path, stream
        self.done = done  # the records of this batch's runs

    def add(self, job: Job, outcome: Event) -> Event:
        record = job.record(outcome)
        with writing(self.path):
            line = events.encode(record).encode()
            while line:
                line = line[self._stream.write(line) :]
        self.done[job.key] = record
        return record


@contextmanager
def open_store(path: Path, jobs: Sequence[Job], resume: bool) -> Iterator[Store]:
    """Without `resume`, earlier results move to a backup. With it, they stay, but for those that must be run again."""
    with ExitStack() as streams:
        with writing(path):
            stream = streams.enter_context(_locked(path))
            content = _content(stream) if path.is_file() else b""  # it may be /dev/null, say
            records = _parse(content, str(path))
            kept = _still_valid(records, jobs, path) if resume else {}
            if records and not resume:
                write_atomically(f"{path}{BACKUP_SUFFIX}", content)
                terminal.warn([f"earlier results moved to {path}{BACKUP_SUFFIX}; --resume would have kept them"])
            if (wanted := "".join(map(events.encode, kept.values())).encode()) != content:
                write_atomically(path, wanted)
                stream = streams.enter_context(_locked(path))
        yield Store(path, stream, {job.key: kept[job.key] for job in jobs if job.key in kept})


@contextmanager
def _locked(path: Path) -> Iterator[BinaryIO]:
    """Open to append. The lock is of the kind that forked runs do not inherit and that a kill releases."""
    # Unbuffered, so that closing cannot fail on what a full disk has already refused.
    with open(path, "a+b", buffering=0) as stream:
        if sys.platform != "win32" and path.is_file():
            import fcntl

            try:
                fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno in (errno.EACCES, errno.EAGAIN):  # any other means a file system without locks
                    raise WriteError(str(path), "another batch is writing to it; name another with --results") from None
        yield stream


def _content(stream: BinaryIO) -> bytes:
    stream.seek(0)
    return stream.read()


def _parse(content: bytes, file: str) -> list[Event]:
    """The records, leaving out a last line that was cut short. Anything else is refused, and so left untouched."""
    lines = content.rstrip(b"\0").rstrip().split(b"\n")  # a crash of the machine can leave zeros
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
    return all(isinstance(record.get(name), kind) for name, kind in fields.items())


def _still_valid(records: Sequence[Event], jobs: Sequence[Job], path: Path) -> dict[Key, Event]:
    """One record for each run, judged afresh, without this batch's errors and its runs on a file that has changed."""
    kept = {(record["path"], record["precond"]): record for record in records}
    _require_same_settings(kept.values(), jobs[0].options, path)
    for job in jobs:
        record = kept.get(job.key)
        if record and record["event"] == "result" and record.get("sha256") == job.sha256:
            kept[job.key] = job.record(record)
        elif record:
            if record["event"] == "result":
                terminal.warn([f"{job.file} has changed, so its run with {job.options.precond} is made again"])
            del kept[job.key]
    return kept


def _require_same_settings(records: Collection[Event], options: Options, path: Path) -> None:
    """Counts made with different options must not end in one summary.

    Threads change only times, so they get a warning. So does another version, whose defaults may differ: an upgrade
    should not lock anyone out of their results.
    """
    advice = "use another --results file, or start afresh without --resume"
    wanted = {name: value for name, value in asdict(options).items() if name not in ("precond", "threads")}
    doubts = []
    for record in records:
        changes = [
            f"with {spell(name, stored)}, not {spell(name, value)}"
            for name, value in wanted.items()
            if (stored := record["options"].get(name, value)) != value
        ]
        if record["version"] != __version__:
            doubts.append("; ".join([f"{path} has runs of version {record['version']}, not {__version__}", *changes]))
        elif changes:
            raise OptionError(f"{path} was made {changes[0]}; {advice}")
    terminal.warn(dict.fromkeys(doubts))
    if any(record["options"].get("threads") != options.threads for record in records):
        terminal.warn([f"{path} has runs with another number of threads, so times are not comparable"])
