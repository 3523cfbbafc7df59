"""The basis in the solution file that `glpsol -w` writes. It numbers rows and columns, and names none."""

import re

from ...model import Model
from ...result import Basis
from .matching import ordered_basis
from .records import Records

OPENING = re.compile(rb"(\s*+c\b[^\n]*+)*+\s*s\s+(bas|ipt|mip)\s", re.IGNORECASE)
# The last is for what is fixed.
WORDS = {"b": "basic", "l": "lower", "u": "upper", "f": "free", "s": "lower"}


def read_basis(records: Records, model: Model) -> Basis:
    """Raises ValueError if it does not fit the model."""
    _skip_comments(records)
    if records.line.lower().split()[1:2] != ["bas"]:
        raise records.error("this solution of GLPK has no basis: only its simplex method writes one")
    sizes = records.take(r"s bas (\d{1,10}) (\d{1,10}) .*", "'s bas' and the numbers of rows and columns")
    rows, columns = _words(records, "i", int(sizes[1])), _words(records, "j", int(sizes[2]))
    _skip_comments(records)
    records.take("e( o f)?", "'e o f'")
    return ordered_basis(model, rows, columns)


def _words(records: Records, key: str, count: int) -> list[str]:
    words = []
    for number in range(1, count + 1):
        _skip_comments(records)
        found = records.match(rf"{key} (\d+) ([blufs])( .*)?", f"'{key} {number}' and a status")
        if found[1] != str(number):
            raise records.unexpected(f"'{key} {number}'")
        words.append(WORDS[found[2].lower()])
        records.advance()
    return words


def _skip_comments(records: Records) -> None:
    while records.line[:2].rstrip().lower() == "c":
        records.advance()
