"""Warnings about an LP file that is legal, but may not mean what it seems to."""

import re
from collections.abc import Callable

import numpy as np

from ..common.meaning import CUTS_ARE_ROWS
from ..text import likewise, quoted
from ._grammar import Parser
from ._tokens import CUT_SHORT, Doubt, punctuated

DOUBTS = {
    Doubt.AFTER_COMMENT: "what follows *\\ is ignored, since a comment runs to the end of its line",
    Doubt.SHARED_LINE: "a right-hand side is one number, so what follows it is read as another row",
    Doubt.CUTS: CUTS_ARE_ROWS,
    Doubt.COLON_HEADING: "the keyword is read as a heading; with its colon, other solvers take it for a row's label",
    Doubt.NAMED_BY_EQUALS: "the word before = is read as the objective's name; no column of that name equals it",
    Doubt.AFTER_END: "the text after End is ignored",
    Doubt.NO_END: CUT_SHORT,
}
BOUNDS_LABEL = "a keyword with a colon is a row's label, so rows follow; for the Bounds section, drop the colon"
BRACKETED = r"\([^()]*\)|\[[^\[\]]*\]"
CALL = r"\w+\(([^()]+)\)|\|(.+)\|"
PUNCTUATION = ";,!."
# Typeset dashes, signs of multiplication, division and comparison, and powers.
OPERATOR = "[\u2010-\u2015\u2212\xd7\xb7\xf7\u2264\u2265\xb2\xb3]"


def doubt_warnings(parser: Parser) -> list[str]:
    doubts, found = parser.tokens.doubts, []
    messages = DOUBTS | ({} if parser.has_bounds else {Doubt.BOUNDS_LABEL: BOUNDS_LABEL})
    for kind, message in messages.items() if doubts.count else ():
        if (lines := doubts.line[doubts.owner == kind]).size:
            found.append((lines[0], f"line {lines[0]}: {message}{likewise(np.unique(lines).size - 1)}"))
    return [warning for _, warning in sorted(found)]


def algebra_warnings(parser: Parser, names: list[str], is_typed: bool, first_line: Callable[[int], int]) -> list[str]:
    """Names that look like algebra. Unless the file `is_typed`, their parts must be the names of other columns."""
    odd = punctuated(parser.columns)
    if not "".join(names).isascii():
        odd = sorted({*odd, *(column for column, name in enumerate(names) if not name.isascii())})
    known = set(names) if odd else set()
    by_cause: dict[str, list[int]] = {}
    for column in odd:
        if cause := _algebra(names[column], known, is_typed):
            by_cause.setdefault(cause, []).append(column)
    return [
        f"line {first_line(first)}: {quoted(names[first])} is read as one column's name, {cause}{likewise(len(rest))}"
        for cause, (first, *rest) in by_cause.items()
    ]


def _algebra(name: str, known: set[str], is_typed: bool) -> str | None:
    if is_typed and not name.strip("."):
        return "since dots do not continue a sum"
    if name[-1] in PUNCTUATION and ((is_typed and name[-1] != ".") or name.rstrip(PUNCTUATION) in known):
        return "with its punctuation"
    if name[-1] in ")|" and (call := re.fullmatch(CALL, name)) and known >= {*re.split("[-+,]", call[1] or call[2])}:
        return "since the format has no functions"
    if (is_typed or name.strip("()[]{}") in known) and (name[0] in "({" or _is_unbalanced(name)):
        return "since brackets do not group: multiply them out"
    above, slash, below = name.rpartition("/")
    signs = is_typed + (above in known) + (below in known or below[:1] in ".0123456789")
    if slash and signs >= 2 and "/" in re.sub(BRACKETED, "", name):
        return "since a slash does not divide a column: write 1/2 x or 0.5 x"
    if "," in name and (is_typed or known.issuperset(name.split(","))) and "," in re.sub(BRACKETED, "", name):
        return "since a comma does not make a list: give each column its own line"
    if not name.isascii() and (operator := re.search(OPERATOR, name)) and name[: operator.start()] in known:
        return "since a typeset sign is no operator"
    return None


def _is_unbalanced(name: str) -> bool:
    return any(name.count(left) != name.count(right) for left, right in ("()", "[]", "{}"))
