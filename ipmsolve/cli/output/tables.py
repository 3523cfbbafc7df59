"""A table of text, laid out for a terminal, CSV, Markdown or LaTeX. In each, a cell is text and never markup."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ...formats.text import csv_cell, printable, text_width
from . import terminal

GAP = "  "
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?(e[-+]?\d+)?")
_LATEX_WORDS = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_LATEX = str.maketrans(
    {char: f"\\text{word}{{}}" for char, word in _LATEX_WORDS.items()}
    | {char: f"\\{char}" for char in "&%$#_{}"}
    # After the \\ that ends a row, these two would be read as its arguments.
    | {"[": "{[}", "*": "{*}"}
)

Row = Sequence[str]


@dataclass
class Table:
    header: Row
    rows: Sequence[Row] = ()
    footer: Sequence[Row] = ()  # set off from the rows by a rule
    notes: Sequence[str] = ()  # sentences under the table; CSV leaves them out
    left: int = 1  # how many columns, from the first, hold words and are aligned left

    def show(self, form: str = "table") -> None:
        """Print as "table", "csv", "markdown" or "latex"."""
        if form != "table":
            terminal.write({"csv": self.csv, "markdown": self.markdown, "latex": self.latex}[form]())
            return
        for line, style in self._lines(terminal.width()):
            terminal.say(line, style)
        if self.notes:
            terminal.say()
        for note in self.notes:
            terminal.say_wrapped(note)

    def csv(self) -> str:
        text = io.StringIO()
        rows = ([cell if _NUMBER.fullmatch(cell) else csv_cell(cell) for cell in row] for row in self._all())
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def markdown(self) -> str:
        header, *rows = ([_markdown(cell) for cell in row] for row in self._all())
        rule = [":--" if k < self.left else "--:" for k in range(len(header))]
        table = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
        return table + "".join(f"\n{_markdown(note)}\n" for note in self.notes)

    def latex(self) -> str:
        """A plain `tabular`, which needs no package."""
        lines = [f"\\begin{{tabular}}{{{'l' * self.left}{'r' * (len(self.header) - self.left)}}}", r"\hline"]
        for part in filter(None, ([self.header], self.rows, self.footer)):
            lines += [" & ".join(map(_latex, row)) + r" \\" for row in part] + [r"\hline"]
        lines += [r"\end{tabular}", *(f"\n{_latex(note)}" for note in self.notes)]
        return "\n".join(lines) + "\n"

    def _all(self) -> list[Row]:
        return [self.header, *self.rows, *self.footer]

    def _lines(self, limit: int | None) -> Iterator[tuple[str, str | None]]:
        """Lines and their styles. Columns past the limit go on in a further block, so no figure is cut or wrapped."""
        widths = [max(map(_width, column)) for column in zip(*self._all(), strict=True)]
        for number, block in enumerate(_blocks(widths, limit)):
            rule = "-" * (sum(widths[k] + len(GAP) for k in block) - len(GAP))
            if number:
                yield "", None
            yield self._line(self.header, block, widths), "bold"
            for part in filter(None, (self.rows, self.footer)):
                yield rule, "dim"
                yield from ((self._line(row, block, widths), None) for row in part)

    def _line(self, row: Row, block: Iterable[int], widths: Sequence[int]) -> str:
        padded = ((k, " " * (widths[k] - _width(row[k]))) for k in block)
        return GAP.join(row[k] + padding if k < self.left else padding + row[k] for k, padding in padded).rstrip()


def _blocks(widths: Sequence[int], limit: int | None) -> list[list[int]]:
    """The columns in groups that fit the limit, each led by the first column."""
    blocks = [[0]]
    for k in range(1, len(widths)):
        needed = sum(widths[j] + len(GAP) for j in blocks[-1]) + widths[k]
        if limit is not None and needed > limit and len(blocks[-1]) > 1:
            blocks.append([0])
        blocks[-1].append(k)
    return blocks


def _width(cell: str) -> int:
    return text_width(printable(cell))


def _markdown(cell: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|~$&#]", r"\\\g<0>", printable(cell))


def _latex(cell: str) -> str:
    if cell.startswith("-") and _NUMBER.fullmatch(cell):
        return "$-$" + cell[1:]
    return printable(cell).translate(_LATEX)
