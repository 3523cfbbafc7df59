"""Turns a path or a stream into blocks of whole lines, whatever its compression, encoding and line ends.

Only one block is held at a time, so a huge or endless input is judged before it has been unpacked.
"""

import codecs
import io
import os
import select
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from itertools import chain, islice
from typing import IO, Any

from ..errors import IpmsolveError, ReadError
from ..runtime._deadline import Deadline
from ._cursor import MAX_LINE_BYTES
from .atomic import FilePath

MAX_TEXT_BYTES = 8 * 2**30
# Real models shrink about 5 to 100 times. Past GRACE_BYTES of text, a far higher ratio means endless repetition.
MAX_EXPANSION = 500
GRACE_BYTES = 64 * 2**20
# Small enough to stay in the cache, and to be unpacked and parsed well within a second.
BLOCK_BYTES = 2**18
# So much of the text is looked at to tell its format.
START_BYTES = 2**14
# How long to wait on a silent pipe before looking at the deadline again.
WAIT_SECONDS = 0.1

# Leading bytes -> the format's name, and the module whose `open` unpacks it.
COMPRESSIONS = {b"\x1f\x8b": ("gzip", "gzip"), b"BZh": ("bzip2", "bz2"), b"\xfd7zXZ\x00": ("xz", ".xz")}
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


@contextmanager
def open_source(given: FilePath | IO[bytes], deadline: Deadline) -> Iterator["Source"]:
    """A path, "-" for standard input, or a binary file, which is left open."""
    if not isinstance(given, str | os.PathLike):
        if isinstance(given, io.TextIOBase) or not hasattr(given, "read"):
            raise TypeError(f"expected a path or a file opened in binary mode, not {type(given).__name__}")
        name = getattr(given, "name", None)
        yield Source(name if isinstance(name, str) and name else "<stream>", given, deadline)
    elif given == "-":
        if sys.stdin is None:
            raise ReadError("<stdin>", None, "standard input is closed")
        yield Source("<stdin>", sys.stdin.buffer, deadline)
    else:
        with _opened(os.fspath(given)) as stream:
            yield Source(os.fspath(given), stream, deadline)


def _opened(path: str) -> IO[bytes]:
    if "\0" in path:
        raise ReadError(path, None, "a file's name cannot hold a null character")
    if os.path.isdir(path):
        raise ReadError(path, None, "this is a folder, not a file")
    try:
        if os.path.getsize(path) > MAX_TEXT_BYTES:
            raise _too_large(path)
        return open(path, "rb", opener=_open_at_once if sys.platform == "linux" else None)
    except OSError as error:
        raise ReadError(path, None, error.strerror or str(error)) from None


def _open_at_once(path: str, flags: int) -> int:
    """Opening a named pipe would wait for a writer, past any deadline. On Linux, `select` can do that waiting."""
    descriptor = os.open(path, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def _too_large(file: str) -> ReadError:
    return ReadError(file, None, f"the text is longer than the limit of {MAX_TEXT_BYTES / 2**30:g} GiB")


class Source:
    """The text of one input. It can be read more than once, as trying two MPS layouts requires."""

    def __init__(self, file: str, stream: IO[bytes], deadline: Deadline) -> None:
        self.file = file
        self.head = b""  # the start of the text, known once the first block has been read
        self._deadline = deadline
        self._raw = _Rewindable(file, stream, deadline)
        start = self._raw.read(max(map(len, COMPRESSIONS)))
        self._compression = next((kind for mark, kind in COMPRESSIONS.items() if start.startswith(mark)), None)
        self._encoding = "utf-8"
        self._begun: tuple[Iterator[bytes], bool] | None = None  # by `start`, so that nothing is unpacked twice

    def start(self) -> bytes:
        """The first bytes of the text, which tell its format. Line ends are LF, but the last line may be cut."""
        chunks, marked = self._text()
        first = b""
        while len(first) < START_BYTES and (chunk := next(chunks, None)) is not None:
            first += chunk
        self._begun = chain([first], chunks), marked
        return _with_line_feeds(first[:START_BYTES])

    def blocks(self, limit: int = MAX_LINE_BYTES) -> Iterator[tuple[bytes, str]]:
        """Lines that each end in LF, with the encoding of the text so far: "utf-8", or else "latin-1".

        They stop at a line of more than `limit` bytes.
        """
        (chunks, marked), self._begun = self._begun or self._text(), None
        for block in _whole_lines(chunks, limit):
            self.head = self.head or block
            if not marked and not _is_utf8(block):
                self._encoding = "latin-1"
            yield block, self._encoding

    def _text(self) -> tuple[Iterator[bytes], bool]:
        """The text in an encoding that extends ASCII, and whether it is marked as UTF-8."""
        chunks = self._unpacked()
        first = next(chunks, b"")
        wide = next((encoding for mark, encoding in WIDE_MARKS.items() if first.startswith(mark)), None)
        marked = first.startswith(codecs.BOM_UTF8)
        chunks = chain([first.removeprefix(codecs.BOM_UTF8)], chunks)
        return self._as_utf8(chunks, wide) if wide else chunks, marked

    def line(self, number: int) -> str:
        """The text of a line that has been read before, counting from 1."""
        for block, encoding in self.blocks():
            count = block.count(b"\n")
            if number <= count:
                return block.split(b"\n")[number - 1].decode(encoding, "backslashreplace")
            number -= count
        return ""

    def check_compression(self) -> None:
        """Raise ReadError if a checksum fails. Damaged data can unpack to nonsense long before that shows."""
        if self._compression:
            for _ in islice(self._unpacked(), GRACE_BYTES // BLOCK_BYTES):
                pass

    def _unpacked(self) -> Iterator[bytes]:
        self._begun = None
        self._raw.rewind()
        stream = import_module(self._compression[1], __package__).open(self._raw) if self._compression else self._raw
        size = 0
        while chunk := self._read(stream):
            size += len(chunk)
            if size > MAX_TEXT_BYTES:
                raise _too_large(self.file)
            if size > max(GRACE_BYTES, MAX_EXPANSION * self._raw.position):
                message = f"the data expands more than {MAX_EXPANSION} times; if it is a model, decompress it first"
                raise ReadError(self.file, None, message)
            yield chunk

    def _read(self, stream: Any) -> bytes:
        self._deadline.check()
        try:
            return bytes(stream.read(BLOCK_BYTES))
        except (IpmsolveError, MemoryError):
            raise
        except Exception as error:  # each decompressor has its own classes, and is imported only when needed
            if not self._compression:
                raise
            cause = "is cut short" if isinstance(error, EOFError) else f"is damaged ({error})"
            raise ReadError(self.file, None, f"the {self._compression[0]} data {cause}") from None

    def _as_utf8(self, chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
        try:
            yield from map(str.encode, codecs.iterdecode(chunks, encoding))
        except UnicodeError:
            message = f"the file starts as {encoding} text, but is damaged or cut short"
            raise ReadError(self.file, None, message) from None


def _whole_lines(chunks: Iterator[bytes], limit: int) -> Iterator[bytes]:
    pending = bytearray()
    for chunk in chunks:
        searched = max(len(pending) - 1, 0)
        pending += chunk
        # A final CR waits for the next chunk, which may start with its LF.
        cut = max(pending.rfind(b"\n", searched), pending.rfind(b"\r", searched, -1)) + 1
        if cut:
            yield _with_line_feeds(bytes(pending[:cut]))
            del pending[:cut]
        if len(pending) > limit + 1:
            break  # `Lines` refuses it, and knows its number
    if pending:
        yield _with_line_feeds(bytes(pending) + b"\n")


def _with_line_feeds(block: bytes) -> bytes:
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def _is_utf8(block: bytes) -> bool:
    try:
        return block.isascii() or bool(block.decode())
    except UnicodeError:
        return False


def _can_seek(stream: IO[bytes]) -> bool:
    """`seekable` alone will not do: a pipe claims to be so on Windows, and so does a GzipFile over any pipe."""
    with suppress(AttributeError, OSError):  # not every stream has a descriptor
        if not stat.S_ISREG(os.fstat(stream.fileno()).st_mode):
            return False
    try:
        return stream.seekable()
    except AttributeError:  # as for a member of a tar stream
        return False


class _Rewindable:
    """A binary stream that can start again. What a pipe has delivered is kept for that."""

    def __init__(self, file: str, stream: IO[bytes], deadline: Deadline) -> None:
        self._file, self._stream, self._deadline = file, stream, deadline
        self._origin = stream.tell() if _can_seek(stream) else None
        self._kept = bytearray()
        self._ended = False  # a terminal signals its end only once
        self.position = 0

    def rewind(self) -> None:
        self.position = 0
        if self._origin is not None:
            self._stream.seek(self._origin)

    def read(self, size: int) -> bytes:
        """`size` bytes, or fewer at the end."""
        self._deadline.check()
        try:
            data = self._stream.read(size) if self._origin is not None else self._read_kept(size)
        except (OSError, EOFError) as error:
            raise ReadError(self._file, None, getattr(error, "strerror", None) or str(error)) from None
        self.position += len(data)
        return data

    def _read_kept(self, size: int) -> bytes:
        while len(self._kept) < self.position + size and not self._ended:
            data = self._receive()
            self._kept += data
            self._ended = not data
        return bytes(self._kept[self.position : self.position + size])

    def _receive(self) -> bytes:
        """The next bytes, without waiting past the deadline for a pipe's writer."""
        stream = self._stream
        if os.name != "posix" or not (isinstance(stream, io.BufferedReader) and isinstance(stream.raw, io.FileIO)):
            return stream.read(BLOCK_BYTES)
        while True:
            self._deadline.check()
            if select.select([stream], [], [], WAIT_SECONDS)[0]:
                return stream.read1(BLOCK_BYTES)
