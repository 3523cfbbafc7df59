from enum import IntEnum

from .._cursor import Lines
from ..common._lists import Entries, Names

CUT_SHORT: str

class Doubt(IntEnum):
    AFTER_COMMENT = 1
    SHARED_LINE = 2
    CUTS = 3
    BOUNDS_LABEL = 4
    KEYWORD_LABEL = 5
    COLON_HEADING = 6
    AFTER_END = 7
    NO_END = 8
    NAMED_BY_EQUALS = 9

class Tokens:
    lines: Lines
    doubts: Entries
    def __init__(self, lines: Lines, spaced: bool, takes_remarks: bool) -> None: ...

def punctuated(names: Names) -> list[int]: ...
