"""Reads a model in whichever format its text shows."""

import re
from typing import IO

from ..errors import ReadError
from ..model import Model, keep_as_read
from ..options import Options
from ..runtime._deadline import Deadline
from .atomic import FilePath
from .common.stand_ins import without_stand_ins
from .lp.opening import is_lp
from .lp.reader import read_lp
from .mps.reader import read_free_fixed_or_packed
from .source import open_source
from .suffixes import suffixes

MPS_OPENING = re.compile(rb"\s*(\*|NAME|ROWS|OBJSENSE|OBJNAME)", re.IGNORECASE)


def read(source: FilePath | IO[bytes], *, time_limit: float | None = None, exact: bool = False) -> Model:
    """Read MPS, the CPLEX LP format or Netlib's packed format, from a path, a binary file, or "-" for standard input.

    The format and any gzip, bzip2 or xz compression are told by content. What the reader had to assume is listed in
    `Model.warnings`. Raises ReadError, or TimeLimitReached after `time_limit` seconds.

    With `exact`, the model also keeps the numbers as they are written, for `solve(model, exact=True)`: 0.1 is 1/10.
    A number that is edited later is its new double.
    """
    return _complete(read_without_scipy(source, time_limit, exact=exact))


def read_mps(source: FilePath | IO[bytes], *, time_limit: float | None = None, exact: bool = False) -> Model:
    """Like `read`, but only for free or fixed MPS and Netlib's packed format."""
    return _complete(read_without_scipy(source, time_limit, may_be_lp=False, exact=exact))


def _complete(model: Model) -> Model:
    """With `A` among its `vars`, like any model that a user makes."""
    _ = model.A
    return model


def read_without_scipy(
    source: FilePath | IO[bytes], time_limit: float | None, may_be_lp: bool = True, exact: bool = False
) -> Model:
    """For the command, which may never need `Model.A`."""
    deadline = Deadline(None if time_limit is None else Options(time_limit=time_limit).time_limit)
    with open_source(source, deadline) as text:
        try:
            start = text.start()
            # The file's name only chooses who complains about a text that begins as neither format.
            if may_be_lp and (is_lp(start) or (suffixes(text.file)[0] == ".lp" and not MPS_OPENING.match(start))):
                model, long = read_lp(text, start, deadline, exact)
            else:
                model, long = read_free_fixed_or_packed(text, deadline, exact)
            model, long = without_stand_ins(model, long, start)
            if exact:
                keep_as_read(model, long)
            return model
        except MemoryError:
            raise ReadError(text.file, None, "there is not enough memory to read the model") from None
