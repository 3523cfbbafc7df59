"""Text and tables in LaTeX that pdfLaTeX compiles, with no package but longtable."""

import re
from collections.abc import Sequence
from math import ceil
from unicodedata import normalize

from ...formats.text import printable

# What a page of the class article holds: rows, with room left for notes, and digits across.
PAGE_ROWS, PAGE_WIDTH = 35, 62
NEEDS_LONGTABLE = "% This needs \\usepackage{longtable}, and two runs of LaTeX to settle its widths.\n"
_WORDS = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_ESCAPES = str.maketrans(
    {char: f"\\text{word}{{}}" for char, word in _WORDS.items()}
    | {char: f"\\{char}" for char in "&%$#_{}"}
    # After the \\ that ends a row, these two would be read as its arguments.
    | {"[": "{[}", "*": "{*}"}
)
# The letters beyond ASCII that it has: some of their own, and the Latin ones with these accents.
_LETTER = re.compile("[ßæÆœŒøØłŁ]|[A-Za-z][\u0300\u0301\u0302\u0303\u0308\u030c\u0327]|[AaUu]\u030a")
_NEGATIVE = re.compile(r"-\d+(\.\d*)?(e[-+]?\d+)?")
# In Computer Modern, these and the capitals are about half as wide again as a digit, and those a third narrower.
_WIDE, _NARROW = "mw=+%&#@", "fijlrst.,:;_-() "


def escape(text: str) -> str:
    if _NEGATIVE.fullmatch(text):
        return "$-$" + text[1:]
    return re.sub("-(?=-)", "-{}", _spelled(text).translate(_ESCAPES))  # two hyphens would become a dash


def bold(escaped: str) -> str:
    return rf"\textbf{{{escaped}}}"


def width(text: str) -> int:
    """In digits, roughly."""
    return ceil(
        sum(1.5 if char.isupper() or char in _WIDE else 0.7 if char in _NARROW else 1 for char in _spelled(text))
    )


def stacked(words: Sequence[str]) -> str:
    """A cell with a line for each word."""
    lines = r" \\ ".join(map(escape, words))
    return lines if len(words) == 1 else rf"\begin{{tabular}}[b]{{@{{}}r@{{}}}}{lines}\end{{tabular}}"


def tabular(alignment: str, parts: Sequence[Sequence[Sequence[str]]], is_long: bool = False) -> str:
    """From groups of rows of escaped cells. Rules part them. The first is the header, on every page if `is_long`."""
    name = "longtable" if is_long else "tabular"
    header, *others = ([*(" & ".join(row) + r" \\" for row in part), r"\hline"] for part in parts)
    body = [*header, *[r"\endhead"] * is_long, *(line for part in others for line in part)]
    return "\n".join([rf"\begin{{{name}}}{{{alignment}}}", r"\hline", *body, rf"\end{{{name}}}"]) + "\n"


def _spelled(text: str) -> str:
    """With a Python escape for each character that would stop pdfLaTeX."""
    return "".join(
        char if _LETTER.fullmatch(normalize("NFD", char)) else char.encode("ascii", "backslashreplace").decode()
        for char in printable(text)
    )
