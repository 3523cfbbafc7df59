from .._cursor import Lines

CUT_SHORT: str

class Tokens:
    lines: Lines
    stated_constant: float
    def __init__(self, lines: Lines, spaced: bool) -> None: ...
