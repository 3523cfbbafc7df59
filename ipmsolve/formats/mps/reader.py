"""Reads a model: `source` yields the text, `headers` or `packed` parses it, and `interpret` builds the `Model`."""

from typing import IO

from ...errors import ReadError
from ...model import Model
from ...options import Options
from ...runtime._deadline import Deadline
from ..atomic import FilePath
from ..source import Source, open_source
from .headers import MpsParser
from .interpret import Interpreter
from .packed import is_packed, parse_packed
from .statement import Statement


def read_mps(source: FilePath | IO[bytes], *, time_limit: float | None = None) -> Model:
    """Read free or fixed MPS, or Netlib's packed format, from a path, a binary file, or "-" for standard input.

    The format and any gzip, bzip2 or xz compression are told by content. What the reader had to assume is listed in
    `Model.warnings`. Raises ReadError, or TimeLimitReached after `time_limit` seconds.
    """
    deadline = Deadline(Options(time_limit=time_limit).time_limit)
    with open_source(source, deadline) as text:
        try:
            return Interpreter(_parse(text), text.line, deadline).model()
        except MemoryError:
            raise ReadError(text.file, None, "there is not enough memory to read the model") from None


def _parse(source: Source) -> Statement:
    """Free MPS comes first, as most files are that. It stumbles on a packed file by the line after NAME."""
    failures = []
    for fixed in False, True:
        try:
            return MpsParser(source, fixed).parse()
        except ReadError as error:
            if is_packed(source.head):
                break
            if error.line is None:
                raise
            failures.append(error.with_traceback(None))  # the traceback would keep the attempt's arrays alive
    else:
        source.check_compression()
        raise max(failures, key=lambda failure: failure.line or 0)
    return parse_packed(source)
