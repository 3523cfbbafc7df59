"""What the first bytes of a text tell: whether it is an LP file, who wrote it, and where its model begins.

Patterns that few files need are not compiled here, since that would slow the command's start.
"""

import re
from typing import NamedTuple

from ..common.foreign import CONSTRAINTS

LF = b"\n"
SENSES = rb"(min|max)(im(i[sz]e|i[sz]ation|um)?)?"
OPENING = re.compile(rb"\s*(\\|(?i:" + SENSES + rb"|subject\s+to|such\s+that|s\.?t\.?)(?![\w.]))")
SENSE_LINE = rb"(?im)^[ \t]*" + SENSES + rb"(?![\w.])(?=[ \t]*([:\\\n]|\S+:|[-+\d]))"
LEADING_COMMENTS = rb"(\s*\\[^\n]*)*+"
ANY_COMMENT = rb"\\\*[^\\\n]*+\n[^\\]*?\*\\|\\.*|/\*(?s:.*?)(\*/|\Z)|(//|#+(?=\s)).*"
PART_OF_A_MODEL = rb"(?im)[<>;]|=\s*[-+.\d]|^\s*(bound|gen(eral)?|int(eger)?|bin(ary|arie)?)s?\s*$"
SPACED_WRITERS = (b"LP format - for model browsing", b"SCIP STATISTICS")
# As CPLEX, CBC, Xpress and SCIP; GLPK; Gurobi; OR-Tools; Pyomo; and PuLP state it.
STATED_NAME = (
    rb"(?m)^\\(?: *Problem name *:|\* Problem:| Model |   Name +:|\* Source Pyomo model name=|\*(?= \S+ \*))"
    rb"(.*?)(?:\*\\)?$"
)


class Opening(NamedTuple):
    name: bytes | None  # as a program states it
    is_spaced: bool  # see `_tokens`
    title: bytes  # the lines before the objective, without comments; they are skipped

    @property
    def is_typed(self) -> bool:
        """Whether a person may have written the file, so that an odd name is likelier a mistake."""
        return self.name is None and not self.is_spaced

    @property
    def warnings(self) -> list[str]:
        if not self.title or re.fullmatch(rb"(?i)\s*Problem\s+\S*\s*", self.title):
            return []
        return [f"line {self.title.count(LF) + 1}: the text before this line is ignored"]


def is_lp(start: bytes) -> bool:
    """Whether a text begins as an LP file does, if need be after a title. So may one of lp_solve's."""
    if OPENING.match(start):
        return True
    is_mps = start.startswith(b"ROWS") or b"\nROWS" in start
    return not is_mps and bool(re.search(CONSTRAINTS, start) and re.search(SENSE_LINE, start))


def opening_of(start: bytes) -> Opening:
    comments = re.match(LEADING_COMMENTS, start)
    preamble = comments[0] if comments else b""
    stated = re.search(STATED_NAME, preamble) if preamble else None
    title = b"" if OPENING.match(start, len(preamble)) else _title(start)
    return Opening(stated[1] if stated else None, any(writer in preamble for writer in SPACED_WRITERS), title)


def _title(start: bytes) -> bytes:
    text = re.sub(ANY_COMMENT, lambda comment: LF * comment[0].count(LF), start)
    sense = re.search(SENSE_LINE, text)
    title = text[: sense.start()] if sense else b""
    return title if title.strip() and not re.search(PART_OF_A_MODEL, title) else b""
