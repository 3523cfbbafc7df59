from enum import IntEnum

from ..common._lists import Entries, Names
from ._tokens import Tokens

class Declaration(IntEnum):
    LOWER = 1
    UPPER = 2
    FREE = 3
    GENERAL = 4
    BINARY = 5

class Parser:
    tokens: Tokens
    maximize: bool
    has_bounds: bool
    has_colons: bool
    offsets: Entries
    columns: Names
    labels: Names
    costs: Entries
    coefficients: Entries
    row_lower: Entries
    row_upper: Entries
    declarations: Entries
    def __init__(self, tokens: Tokens, headings: set[int]) -> None: ...
    def parse(self) -> None: ...
