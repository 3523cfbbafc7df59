#!/usr/bin/env python3
"""Fetch public LP test models into DATA/SET/, with a table of their reference answers.

examples:
  python netlib_fetch.py                       the sets netlib, kennington and infeasible
  python netlib_fetch.py fill                  five large models whose Cholesky factor fills in
  python netlib_fetch.py afiro ken13           two models
  python netlib_fetch.py netlib --from ~/lp    from a folder or a mirror
"""

import argparse
import bz2
import csv
import gzip
import io
import lzma
import os
import re
import sys
import time
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from hashlib import sha256
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

MANIFEST = Path(__file__).with_name("netlib_manifest.tsv")
TABLE_NAME = "expected.tsv"
# The seconds to wait before each attempt at one address.
PAUSES = (0, 1, 3)
# Of a file, and of its text. The largest model has under a third of this.
MAX_BYTES = 2**28
CHUNK_BYTES = 2**16
ADDRESS = re.compile(r"(?i:https?)://([\w-]{1,63}(\.[\w-]{1,63})*|\[[\da-f:]+\])(:\d{1,5})?(/[!-~]*)?", re.ASCII)
# Suffix -> leading bytes, and what unpacks them.
COMPRESSIONS: dict[str, tuple[bytes, Callable[[Any], Any]]] = {
    ".bz2": (b"BZh", bz2.open),
    ".gz": (b"\x1f\x8b", gzip.open),
    ".xz": (b"\xfd7zXZ\x00", lzma.open),
}
SUFFIXES = [f".mps{suffix}" for suffix in (*COMPRESSIONS, "")]
# Where netlib.org keeps each set's packed files.
NETLIB_PATHS = {"netlib": "lp/data/{}", "kennington": "lp/data/kennington/{}.gz", "infeasible": "lp/infeas/{}"}
PACKED_START = re.compile(rb"^NAME.*\n *\d+( +\d+){7} *\r?\n *\d+( +\d+){2} *\r?\n", re.MULTILINE)
PACKED_DIGITS = bytes(code for code in range(33, 127) if code not in b":\\")
PACKED_VALUES = bytes(PACKED_DIGITS.index(code) if code in PACKED_DIGITS else 92 for code in range(256))


class Entry(NamedTuple):
    """A line of the manifest."""

    set: str
    name: str
    status: str
    objective: str
    url: str
    sha256: str  # of the bytes at `url`
    text_sha256: str  # of the MPS text, however a mirror compresses it


class Refused(Exception):
    """One place does not yield one model. Other places and other models may do better."""


class Absent(Refused):
    """There is no such file."""


class Unavailable(Refused):
    """The server keeps failing, so asking it for the model under other names would only take long."""


class Fatal(Exception):
    """There is no use in going on."""


def read_manifest() -> list[Entry]:
    return [Entry(**row) for row in csv.DictReader(MANIFEST.read_text().splitlines(), delimiter="\t")]


def select(manifest: list[Entry], word: str) -> list[Entry]:
    """A set, a model, or SET/MODEL. Case and punctuation do not count, and a name in two sets means the first."""

    def plain(text: str) -> str:
        return re.sub(r"[-_. ]", "", text.lower().strip("/"))

    models = [entry for entry in manifest if plain(word) in (plain(entry.name), plain(f"{entry.set}/{entry.name}"))]
    return [entry for entry in manifest if plain(word) == entry.set] or models[:1]


def compression(content: bytes) -> str:
    return next((suffix for suffix, (mark, _) in COMPRESSIONS.items() if content.startswith(mark)), "")


def verify(entry: Entry, content: bytes, packed_allowed: bool = True) -> str:
    """How `content` was found to be the model. Raises Refused if it was not."""
    if sha256(content).hexdigest() == entry.sha256:
        return "SHA-256 ok"
    if suffix := compression(content):
        try:
            content = COMPRESSIONS[suffix][1](io.BytesIO(content)).read(MAX_BYTES)
        except (OSError, EOFError, zlib.error, lzma.LZMAError):
            raise Refused("the compressed data is damaged") from None
    if sha256(content).hexdigest() == entry.text_sha256:
        return "SHA-256 ok"
    if packed_allowed and (start := PACKED_START.search(content)):
        verify_check_lines(content[start.end() :])
        return "packed: check lines ok, no SHA-256 known"
    raise Refused("the SHA-256 checksum does not match")


def verify_check_lines(body: bytes) -> None:
    """In Netlib's packed format, a line that starts with a space holds a check digit for each line before it."""
    digits = bytearray()
    lines = body.rstrip(b"\r\n").splitlines()
    for line in lines:
        if not line.startswith(b" "):
            code = 0
            for value in line.translate(PACKED_VALUES):
                code = code // 2 + 16384 * (code % 2) + value
            digits.append(PACKED_DIGITS[code % 92])
        elif line[1:] == digits:
            digits.clear()
        else:
            raise Refused("a check line of the packed file does not match")
    if digits or not lines:
        raise Refused("the packed file is cut short")


def download(url: str, timeout: float) -> bytes:
    """Tries again after a failure that may pass. A network that never answers is Fatal, or each model would wait."""
    for pause in PAUSES:
        time.sleep(pause)
        try:
            with urlopen(url, timeout=timeout) as response:
                return receive(response)
        except HTTPError as error:
            error.close()
            if error.code == HTTPStatus.NOT_FOUND:
                raise Absent("there is no such file (HTTP 404)") from None
            failure: Exception = Unavailable(f"the server answers HTTP {error.code}")
            if error.code < HTTPStatus.INTERNAL_SERVER_ERROR and error.code != HTTPStatus.TOO_MANY_REQUESTS:
                raise Refused(failure) from None
        except (HTTPException, ConnectionError):
            failure = Unavailable("the transfer broke off")
        except OSError as error:
            reason = getattr(error, "reason", error)
            cause = f"cannot reach {urlsplit(url).hostname} ({getattr(reason, 'strerror', None) or reason})"
            failure = Fatal(f"{cause}; if you are offline, name another source with --from DIR_OR_URL")
    raise failure


def receive(response: Any) -> bytes:
    content = bytearray()
    while chunk := response.read1(CHUNK_BYTES):
        content += chunk
        if len(content) > MAX_BYTES:
            raise Refused("the file is far larger than any model")
        show_progress(f"{len(content) // 1000} kB")
    if response.length:  # what is still owed of Content-Length
        raise ConnectionError
    return bytes(content)


def show_progress(text: str) -> None:
    """Write after the cursor and leave it where it is."""
    if sys.stdout.isatty():
        print(text, end="\b" * len(text), flush=True)


def read_file(path: str | Path) -> bytes:
    if not os.path.isfile(path):
        raise Absent("there is no such file")
    try:
        with open(path, "rb") as file:
            return file.read(MAX_BYTES)
    except OSError as error:
        raise Refused(error.strerror) from None


class Source:
    """The manifest's addresses, or else a folder or URL whose layout is found by trying."""

    def __init__(self, base: str | None, timeout: float, manifest: list[Entry]) -> None:
        self._base, self._timeout = base, timeout
        self._sets_with = Counter(entry.name for entry in manifest)
        self._last_layout = ""

    def get(self, entry: Entry) -> tuple[bytes, str]:
        """The model's file, and how it was verified."""
        failures = []
        for layout, place in self._places(entry):
            try:
                content = download(place, self._timeout) if ADDRESS.fullmatch(place) else read_file(place)
                proof = verify(entry, content, packed_allowed=self._base is not None)
            except Unavailable as error:
                raise Refused(f"{place}: {error}") from None
            except Refused as error:
                if self._base is None or not isinstance(error, Absent):
                    failures.append(f"{place}: {error}")
                continue
            self._last_layout = layout
            return content, proof
        raise Refused(failures[0] if failures else f"not found under {self._base}")

    def _places(self, entry: Entry) -> Iterator[tuple[str, str]]:
        if self._base is None:
            yield "", entry.url
            return
        base = self._base.rstrip("/")
        layouts = [f"{folder}{{}}{suffix}" for folder in (f"{entry.set}/", "") for suffix in SUFFIXES]
        parts = NETLIB_PATHS[entry.set].split("/") if entry.set in NETLIB_PATHS else []
        layouts += ["/".join(parts[start:]) for start in range(len(parts))]
        # Only its folder tells the packed feasible greenbea from the infeasible one.
        if self._sets_with[entry.name] > 1 and not base.endswith(f"/{parts[-2]}"):
            layouts.pop()
        for layout in sorted(layouts, key=lambda layout: layout != self._last_layout):
            yield layout, f"{base}/{layout.format(entry.name)}"


def write_atomically(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with open(draft, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def list_in_table(entry: Entry, path: Path) -> None:
    """Add the model to the table beside it. Other lines and columns of that table are kept."""
    table = path.with_name(TABLE_NAME)
    lines = (table.read_bytes().splitlines() if table.exists() else []) or [b"file\tstatus\tobjective"]
    values = {b"file": path.name.encode(), b"status": entry.status.encode(), b"objective": entry.objective.encode()}
    if not any(values[b"file"] in line.split(b"\t") for line in lines):
        lines.append(b"\t".join(values.get(column, b"") for column in lines[0].split(b"\t")))
        write_atomically(table, b"\n".join(lines) + b"\n")


def copies(entry: Entry, data: Path) -> list[Path]:
    return [path for suffix in SUFFIXES if (path := data / entry.set / f"{entry.name}{suffix}").is_file()]


def is_there(entry: Entry, data: Path) -> bool:
    """Whether a sound copy is present. If so, the table is made to list it."""
    for path in copies(entry, data):
        try:
            verify(entry, read_file(path))
        except Refused:
            continue
        list_in_table(entry, path)
        return True
    return False


def fetch(entry: Entry, source: Source, data: Path) -> str:
    """Returns a remark for the progress line."""
    content, proof = source.get(entry)
    damaged = copies(entry, data)
    for path in damaged:  # it may be the user's own edit
        path.replace(path.with_name(f"{path.name}.bad"))
    path = data / entry.set / f"{entry.name}.mps{compression(content)}"
    write_atomically(path, content)
    list_in_table(entry, path)
    return f"{len(content) / 1000:6.0f} kB  {proof}" + "; the old file differed and is now *.bad" * bool(damaged)


def fetch_all(entries: list[Entry], source: Source, data: Path) -> int:
    """Returns the number of failures."""
    missing, failed = [entry for entry in entries if not is_there(entry, data)], 0
    for number, entry in enumerate(missing, 1):
        label = f"{entry.set}/{entry.name}"
        try:
            remark = fetch(entry, source, data)
            print(f"[{number:{len(str(len(missing)))}}/{len(missing)}] {label:20} {remark}", flush=True)
        except Refused as error:
            print(f"{label}: {error}", file=sys.stderr)
            failed += 1
    summary = f"{data}: {len(missing) - failed} fetched, {len(entries) - len(missing)} already there"
    print(summary + f", {failed} failed; try another source with --from" * bool(failed))
    return failed


def parse_arguments(arguments: list[str] | None, manifest: list[Entry]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="a set, a model, or SET/MODEL (default: Netlib's three sets)")
    add("--data", type=Path, default="data", metavar="DIR", help="where the models go (default: data)")
    add("--from", dest="base", metavar="DIR_OR_URL", help="a folder, a mirror, or https://www.netlib.org")
    add("--timeout", type=float, default=30, metavar="SECONDS", help="how long a server may be silent (default: 30)")
    args = parser.parse_intermixed_args(arguments)
    if not 0 < args.timeout <= 86400:
        parser.error("--timeout must be above 0 and at most a day")
    if args.base is not None:
        args.base = os.path.expanduser(args.base)  # make passes FROM in quotes
        if not (ADDRESS.fullmatch(args.base) or os.path.isdir(args.base)):
            parser.error(f"--from {args.base!r} is neither a folder nor an http:// or https:// address")
    for word in args.names:
        if not select(manifest, word):
            nearest = get_close_matches(word, {name for entry in manifest for name in (entry.set, entry.name)}, n=1)
            advice = f"did you mean {nearest[0]!r}?" if nearest else f"{MANIFEST.name} lists them"
            parser.error(f"unknown set or model {word!r}; {advice}")
    return args


def main(arguments: list[str] | None = None) -> int:
    try:
        manifest = read_manifest()
        args = parse_arguments(arguments, manifest)
        entries = list(dict.fromkeys(entry for word in args.names or NETLIB_PATHS for entry in select(manifest, word)))
        return int(fetch_all(entries, Source(args.base, args.timeout, manifest), args.data) > 0)
    except Fatal as error:
        print(error, file=sys.stderr)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit complains again
    except OSError as error:
        print(f"{error.filename or 'cannot write'}: {error.strerror}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1


if __name__ == "__main__":
    sys.exit(main())
