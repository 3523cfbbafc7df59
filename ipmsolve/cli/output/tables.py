"""A table of text, laid out for a terminal, CSV, Markdown or LaTeX. In each, a cell is text and never markup."""

import csv
import io
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...formats.text import csv_cell, printable, text_width
from . import latex, terminal

GAP = "  "
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?(e[-+]?\d+)?")

Row = Sequence[str]
Line = TypeVar("Line")


@dataclass
class Table:
    header: Row
    rows: Sequence[Row] = ()
    footer: Sequence[Row] = ()  # set off from the rows by a rule
    notes: Sequence[str] = ()  # sentences under the table; CSV leaves them out
    left: int = 1  # how many columns, from the first, hold words and are aligned left
    bold: Collection[tuple[int, int]] = ()  # cells, by their places in `rows`; CSV has no such mark

    def show(self, form: str = "table") -> None:
        """Print as "table", "csv", "markdown" or "latex"."""
        if form != "table":
            terminal.write({"csv": self.csv, "markdown": self.markdown, "latex": self.latex}[form]())
            return
        terminal.write("".join(f"{line}\n" for line in self._lines(terminal.width())))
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
        header, *rows = self._written(_markdown, "**{}**".format)
        rule = [":--" if k < self.left else "--:" for k in range(len(header))]
        table = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
        return table + "".join(f"\n{_markdown(note)}\n" for note in self.notes)

    def latex(self) -> str:
        """A plain `tabular`, which needs no package."""
        table = self._tabular(self._written(latex.escape, latex.bold), range(len(self.header)))
        return table + "".join(f"\n{latex.escape(note)}\n" for note in self.notes)

    def latex_pages(self) -> str:
        """Like `latex`, but it keeps to the page. Wide headings are stacked word by word, columns past the page's width
        go on in a further table, and more rows than a page holds make a `longtable`.
        """
        fits = len(_blocks(_widths(self._all(), latex.width), latex.PAGE_WIDTH)) == 1
        words = [[heading] if fits else heading.split(" ") for heading in self.header]
        rows = [list(map(latex.stacked, words)), *self._written(latex.escape, latex.bold)[1:]]
        widths = _widths([[max(own, key=latex.width) for own in words], *self._all()[1:]], latex.width)
        is_long = len(rows) > latex.PAGE_ROWS
        parts = [self._tabular(rows, block, is_long) for block in _blocks(widths, latex.PAGE_WIDTH)]
        parts += [latex.escape(" ".join(self.notes)) + "\n"] * bool(self.notes)
        return latex.NEEDS_LONGTABLE * is_long + ("\n" if is_long else "\n\\medskip\n").join(parts)

    def _tabular(self, rows: Sequence[Row], columns: Sequence[int], is_long: bool = False) -> str:
        alignment = "".join("l" if k < self.left else "r" for k in columns)
        return latex.tabular(alignment, self._parts([[row[k] for k in columns] for row in rows]), is_long)

    def _all(self) -> list[Row]:
        return [self.header, *self.rows, *self.footer]

    def _parts(self, lines: Sequence[Line]) -> list[Sequence[Line]]:
        """A line for each of `_all`, in the groups that rules set apart."""
        end = 1 + len(self.rows)
        return list(filter(None, (lines[:1], lines[1:end], lines[end:])))

    def _written(self, escape: Callable[[str], str], embolden: Callable[[str], str]) -> list[list[str]]:
        return [
            [embolden(escape(cell)) if (i, k) in self.bold else escape(cell) for k, cell in enumerate(row)]
            for i, row in enumerate(self._all(), -1)
        ]

    def _lines(self, limit: int | None) -> Iterator[str]:
        """Columns past the limit go on in a further block, so that no figure is cut or wrapped."""
        widths = _widths(self._all(), _width)
        cells = self._written(printable, lambda cell: terminal.styled(cell, "bold", sys.stdout))
        for number, block in enumerate(_blocks(widths, limit)):
            rule = "-" * (sum(widths[k] + len(GAP) for k in block) - len(GAP))
            lines = [self._line(*pair, block, widths) for pair in zip(self._all(), cells, strict=True)]
            if number:
                yield ""
            yield terminal.styled(lines[0], "bold", sys.stdout)
            for part in self._parts(lines)[1:]:
                yield terminal.styled(rule, "dim", sys.stdout)
                yield from part

    def _line(self, row: Row, shown: Row, block: Iterable[int], widths: Sequence[int]) -> str:
        padded = ((k, " " * (widths[k] - _width(row[k]))) for k in block)
        return GAP.join(shown[k] + padding if k < self.left else padding + shown[k] for k, padding in padded).rstrip()


def figure(count: float) -> str:
    """A count for a cell: to the nearest whole if it is whole or large, and otherwise to three digits."""
    is_whole = float(count).is_integer() or abs(count) >= 100
    return f"{count:.0f}" if is_whole and abs(count) < 1e15 else f"{count:.3g}"


def _widths(rows: Iterable[Row], width: Callable[[str], int]) -> list[int]:
    return [max(map(width, column)) for column in zip(*rows, strict=True)]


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
