"""Unpacks xz data. Null bytes may follow each stream, which `lzma.open` takes for damage or for the end."""

import io
import lzma
from typing import IO, Any

MAGIC = b"\xfd7zXZ\x00"
PACKED_BYTES = 2**16


def open(packed: IO[bytes]) -> IO[bytes]:
    return io.BufferedReader(_Streams(packed))


class _Streams(io.RawIOBase):
    def __init__(self, packed: IO[bytes]) -> None:
        self._packed = packed
        self._stream = lzma.LZMADecompressor(lzma.FORMAT_XZ)
        self._has_ended = False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._has_ended:
            if self._stream.eof:
                data = self._after_padding(self._stream.unused_data)
                # As with gzip and bzip2, what follows the last stream is ignored.
                self._has_ended = not data or not MAGIC.startswith(data[: len(MAGIC)])
                if self._has_ended:
                    break
                self._stream = lzma.LZMADecompressor(lzma.FORMAT_XZ)
            elif not self._stream.needs_input:
                data = b""
            elif not (data := self._packed.read(PACKED_BYTES)):
                raise EOFError
            if text := self._stream.decompress(data, len(buffer)):
                buffer[: len(text)] = text
                return len(text)
        return 0

    def _after_padding(self, data: bytes) -> bytes:
        data = data.lstrip(b"\0")
        while not data and (more := self._packed.read(PACKED_BYTES)):
            data = more.lstrip(b"\0")
        return data
