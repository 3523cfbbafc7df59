from ._sections import Sections

FIXED_WIDTH: int
SECTIONS: dict[str, int]

class Scanner:
    def __init__(self, sections: Sections, fixed: bool) -> None: ...
    def scan(self, section: str) -> bool: ...
