"""Writes a file so that a reader, or a failed run, finds either the old content or the new."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TypeAlias

FilePath: TypeAlias = str | os.PathLike[str]

# As in Linux, a longer chain of symbolic links is taken for a loop.
MAX_LINKS = 40


def write_atomically(path: FilePath, data: bytes | str) -> None:
    """Put `data` (text as UTF-8) at `path`, following links and keeping an existing file's mode.

    A pipe, a device or an open descriptor such as /dev/stdout cannot be replaced, and is written to directly.
    """
    content = data.encode() if isinstance(data, str) else data
    with _blaming(path):
        descriptor = _descriptor(path)
        if descriptor is not None:
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(content)
            return
        mode = _existing_mode(path)
        if mode is None or stat.S_ISREG(mode):
            _replace(os.path.realpath(path), content, mode)
        else:
            with open(path, "wb") as stream:
                stream.write(content)


def check_writable(path: FilePath) -> None:
    """Raise now the OSError that `write_atomically` would raise later. Changes nothing at `path`."""
    with _blaming(path):
        descriptor = _descriptor(path)
        if descriptor is not None:
            os.write(descriptor, b"")
            return
        mode = _existing_mode(path)
        if mode is None or stat.S_ISREG(mode):
            with _sibling(os.path.realpath(path)):
                pass


def _replace(target: str, content: bytes, mode: int | None) -> None:
    with _sibling(target) as temporary:
        with open(temporary, "wb") as stream:
            if mode is not None:
                os.chmod(temporary, stat.S_IMODE(mode))
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)


@contextmanager
def _sibling(target: str) -> Iterator[str]:
    """A new empty file beside `target`, removed afterwards. Unlike `tempfile`'s, it has the mode of any new file."""
    temporary = os.path.join(os.path.dirname(target), f".ipmsolve-{os.urandom(8).hex()}.tmp")
    try:
        open(temporary, "xb").close()
        yield temporary
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _existing_mode(path: FilePath) -> int | None:
    """The mode of what `path` names, or None if nothing. Refuses a folder, and a file that is write-protected."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        if not os.path.basename(path):  # "" and "new/" cannot name a file
            raise
        return None
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    if not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    return mode


def _descriptor(path: FilePath) -> int | None:
    """The open descriptor that `path` leads to, if any. Replacing the file behind it would lose the other output."""
    place = os.fspath(path)
    for _ in range(MAX_LINKS):
        folder, name = os.path.split(place)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(place):
            break
        place = os.path.join(folder, os.readlink(place))
    return None


@contextmanager
def _blaming(path: FilePath) -> Iterator[None]:
    """Make an OSError name the path that the user gave, not a temporary file."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
