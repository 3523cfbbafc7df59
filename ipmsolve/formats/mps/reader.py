"""Reads a model: `source` yields the text, `headers` or `packed` parses it, and `interpret` builds the `Model`."""

from ...errors import ReadError
from ...model import Model
from ...runtime._deadline import Deadline
from ..common.meaning import Long
from ..source import Source
from .headers import MpsParser
from .interpret import Interpreter
from .packed import is_packed, parse_packed
from .statement import Statement


def read_free_fixed_or_packed(source: Source, deadline: Deadline, exact: bool) -> tuple[Model, Long]:
    interpreter = Interpreter(_parse(source, exact), source.line, deadline)
    return interpreter.model(), interpreter.long


def _parse(source: Source, exact: bool) -> Statement:
    """Free MPS comes first, as most files are that. It stumbles on a packed file by the line after NAME."""
    failures = []
    for fixed in False, True:
        try:
            return MpsParser(source, fixed, exact).parse()
        except ReadError as error:
            if is_packed(source.head):
                break
            if error.line is None:
                raise
            failures.append(error.with_traceback(None))  # the traceback would keep the attempt's arrays alive
    else:
        source.check_compression()
        raise max(failures, key=lambda failure: failure.line or 0)
    return parse_packed(source, exact)
