from .._cursor import Lines

CUT_SHORT: str

class Tokens:
    lines: Lines
    def __init__(self, lines: Lines, spaced: bool) -> None: ...
