"""What either parser hands on: the content of a file, not yet interpreted."""

from dataclasses import dataclass, field

from ._sections import Sections


@dataclass
class Statement:
    sections: Sections
    name: str = ""
    maximize: bool | None = None  # None if the file does not say
    objective: tuple[str, int] | None = None  # the row that OBJNAME names, and the line that does so
    warnings: list[str] = field(default_factory=list)
