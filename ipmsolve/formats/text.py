"""Names and numbers as text. Names from a user's file stay text wherever they are shown."""

import re
from unicodedata import combining, east_asian_width

# A spreadsheet evaluates a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@")
# A message quotes at most this many characters of a file: all the fields of a line in the fixed layout.
QUOTE_LENGTH = 72
# Web pages and word processors put these in place of spaces.
FALSE_SPACE = re.compile("[\xa0\u2000-\u200b\u202f\u3000]")


def printable(text: str) -> str:
    """`text` with control codes and other invisible characters written as Python escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(text: str) -> str:
    """`text` as a message cites it: printable, in quotes, and cut if it is long."""
    return f"'{printable(text[:QUOTE_LENGTH])}{'...' if len(text) > QUOTE_LENGTH else ''}'"


def likewise(others: int) -> str:
    """The end of a warning that stands for this many others."""
    return f" (likewise {others} more)" if others else ""


def text_width(text: str) -> int:
    """The columns that printable `text` takes on a terminal, where some characters take two and accents none."""
    if text.isascii():
        return len(text)
    return sum(0 if combining(char) else 2 if east_asian_width(char) in "WF" else 1 for char in text)


def exact(value: float) -> str:
    """The shortest decimal that is read back as `value`."""
    return repr(value + 0.0).removesuffix(".0")


def false_space(line: str) -> str:
    """The start of a message about `line`, if it has a space that is none."""
    space = FALSE_SPACE.search(line)
    code = f"U+{ord(space[0]):04X}" if space else ""
    return code and f"the line has a no-break or other special space ({code}), which separates nothing: "


def csv_cell(text: str) -> str:
    """`text` made printable, behind an apostrophe if a spreadsheet would take it for a formula.

    Quoting commas and quotation marks is left to the `csv` module.
    """
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text
