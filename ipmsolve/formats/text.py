"""Keeps names from a user's file as text wherever they are shown."""

# A spreadsheet evaluates a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@")
# A message quotes at most this many characters of a file: all the fields of a line in the fixed layout.
QUOTE_LENGTH = 72


def printable(text: str) -> str:
    """`text` with control codes and other invisible characters written as Python escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(text: str) -> str:
    """`text` as a message cites it: printable, in quotes, and cut if it is long."""
    return f"'{printable(text[:QUOTE_LENGTH])}{'...' if len(text) > QUOTE_LENGTH else ''}'"


def csv_cell(text: str) -> str:
    """`text` made printable, behind an apostrophe if a spreadsheet would take it for a formula.

    Quoting commas and quotation marks is left to the `csv` module.
    """
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text
