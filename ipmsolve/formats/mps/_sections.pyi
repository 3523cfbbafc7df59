from enum import IntEnum

from .._cursor import Lines
from ..common._lists import Entries, Names

class Bound(IntEnum):
    UP = 1
    LO = 2
    FX = 3
    FR = 4
    MI = 5
    PL = 6
    BV = 7
    LI = 8
    UI = 9

class Sets:
    names: Names
    entries: Entries

class Sections:
    lines: Lines
    rows: Names
    columns: Names
    row_types: Entries
    runs: Entries
    coefficients: Entries
    rhs: Sets
    ranges: Sets
    bounds: Sets
    def __init__(self, lines: Lines) -> None: ...
