from collections.abc import Iterator

from ..errors import ReadError

MAX_LINE_BYTES: int

class Lines:
    file: str
    encoding: str
    number: int
    exact: bool
    def __init__(self, file: str, blocks: Iterator[tuple[bytes, str]], limit: int = ..., exact: bool = ...) -> None: ...
    def advance(self) -> bool: ...
    def current(self) -> str: ...
    def error(self, message: str) -> ReadError: ...
