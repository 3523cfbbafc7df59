"""The results file: a line of JSON for each run, appended as the run ends, from which a batch can be resumed."""

import errno
import json
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .... import __version__
from ....errors import OptionError
from ....formats.atomic import write_atomically
from ....options import SPECS
from ...exits import WriteError, writing
from ...flags import spell
from ...output import events, terminal
from ...output.events import Event
from .plan import Job, Key
from .records import SET_BY_PAPER, parse, stored_settings
from .variants import settings_of

BACKUP_SUFFIX = ".bak"
# On Windows a lock bars readers too, so it is put on a byte far past the end of the file.
LOCKED_BYTE = 2**31 - 2


class Store:
    """An open results file, which no other batch may use meanwhile. See `open_store`."""

    def __init__(self, path: Path, stream: BinaryIO, done: dict[Key, Event]) -> None:
        self.path, self._stream = path, stream
        self.done = done  # the records of this batch's runs

    def add(self, job: Job, outcome: Event) -> Event:
        line = events.encode(job.record(outcome)).encode()
        record: Event = json.loads(line)  # as a resumed batch will find it
        with writing(self.path):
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
            records = parse(content, str(path))
            kept, done = _still_valid(records, jobs, path) if resume else ([], {})
            if records and not resume:
                write_atomically(f"{path}{BACKUP_SUFFIX}", content)
                terminal.warn([f"earlier results moved to {path}{BACKUP_SUFFIX}; --resume would have kept them"])
            if (wanted := "".join(map(events.encode, kept)).encode()) != content:
                if sys.platform == "win32":  # where an open file cannot be replaced
                    stream.close()
                write_atomically(path, wanted)
                stream = streams.enter_context(_locked(path))
        yield Store(path, stream, done)


@contextmanager
def _locked(path: Path) -> Iterator[BinaryIO]:
    """Open to append. The lock is of the kind that forked runs do not inherit and that a kill releases."""
    # Unbuffered, so that closing cannot fail on what a full disk has already refused.
    with open(path, "a+b", buffering=0) as stream:
        try:
            if path.is_file():
                _lock(stream)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):  # any other means a file system without locks
                raise WriteError(str(path), "another batch is writing to it; name another with --results") from None
        yield stream


def _lock(stream: BinaryIO) -> None:
    with suppress(ImportError):  # a system without locks
        if sys.platform == "win32":
            import msvcrt

            stream.seek(LOCKED_BYTE)
            msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _content(stream: BinaryIO) -> bytes:
    stream.seek(0)
    return stream.read()


def _still_valid(records: Sequence[Event], jobs: Sequence[Job], path: Path) -> tuple[list[Event], dict[Key, Event]]:
    """One record for each run, and those of them that belong to this batch, judged afresh.

    This batch's errors are left out, and so are its runs on a file that has changed.
    """
    varying = _varying(records, jobs)

    def identity(model: str, precond: str, settings: Mapping[str, object]) -> str:
        return json.dumps([model, precond, *(settings[name] for name in varying)])

    kept = {identity(record["path"], record["precond"], stored_settings(record)): record for record in records}
    _require_same_settings(kept.values(), jobs, varying, path)
    done = {}
    for job in jobs:
        run = identity(job.key[0], job.options.precond, settings_of(job.options))
        record = kept.get(run)
        if record and record["event"] == "result" and record.get("sha256") == job.sha256:
            kept[run] = done[job.key] = job.record(record)
        elif record:
            if record["event"] == "result":
                terminal.warn([f"{job.file} has changed, so its run with {job.variant.label} is made again"])
            del kept[run]
    return list(kept.values()), done


def _varying(records: Sequence[Event], jobs: Sequence[Job]) -> list[str]:
    """The options that tell runs apart: those swept now, or by any batch that wrote to this file."""
    swept = {*jobs[0].variant.swept, *(name for record in records for name in record.get("sweep", ()))}
    return [name for name in SPECS if name in swept or ("paper" in swept and name in SET_BY_PAPER)]


def _require_same_settings(
    records: Collection[Event], jobs: Sequence[Job], varying: Collection[str], path: Path
) -> None:
    """Counts made with different options must not end in one summary.

    Threads change only times, so they get a warning. So does another version, whose defaults may differ: an upgrade
    should not lock anyone out of their results.
    """
    advice = "use another --results file, or start afresh without --resume"
    options_of, first = {job.options.precond: job.options for job in jobs}, jobs[0].options
    doubts = []
    for record in records:
        free = {"precond", "threads", "dump_systems", *varying}
        if first.paper and record["precond"] not in options_of:
            free |= SET_BY_PAPER
        options, stored = options_of.get(record["precond"], first), stored_settings(record)
        # Whether the default method was named is unknown in an old record, and matters only to `auto`.
        unknown = "chooses_method" not in record or record["precond"] not in options_of
        if unknown and record["options"].get("method") == options.method:
            free.add("method")
        changes = [
            f"with {spell(name, stored[name])}, not {spell(name, value)}"
            for name, value in settings_of(options).items()
            if name not in free and stored[name] != value
        ]
        if record["version"] != __version__:
            doubts.append("; ".join([f"{path} has runs of version {record['version']}, not {__version__}", *changes]))
        elif changes:
            raise OptionError(f"{path} was made {changes[0]}; {advice}")
    terminal.warn(dict.fromkeys(doubts))
    if "threads" not in varying and any(record["options"].get("threads") != first.threads for record in records):
        terminal.warn([f"{path} has runs with another number of threads, so times are not comparable"])
