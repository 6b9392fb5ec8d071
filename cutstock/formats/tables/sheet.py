"""Cells in rows, whichever format they came from."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from cutstock.formats.draft import excerpt

HEAD_ROWS = 200
MOST_COLUMNS = 500
_MOST_LINES = 2**20  # of a workbook


class Number(str):
    """A cell that a spreadsheet holds as a number, so that its point is surely a decimal point."""


class Unusable(str):
    """A cell whose value is lost: a formula that was never calculated, or a date."""


class Unclosed(str):
    """Stands for rows that a stray quote has made into one cell."""

    def __new__(cls) -> "Unclosed":
        return super().__new__(cls, '"')


class Row(NamedTuple):
    """`hidden` is hidden or struck out in a workbook. `merged` columns continue a cell of the row above."""

    line: int
    cells: list[str]
    hidden: bool = False
    merged: frozenset[int] = frozenset()

    def cell(self, index: int | None) -> str:
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def text(self) -> str:
        return excerpt(", ".join(self.filled))


@dataclass
class Sheet:
    """The rows that aren't empty. Only the `head` is read at first, to find the header."""

    rest: Iterator[Row]
    size: int
    name: str = ""
    separator: str = ""
    others: list[str] = field(default_factory=list)
    head: list[Row] = field(init=False)

    def __post_init__(self) -> None:
        self.head = list(islice(self.rest, HEAD_ROWS))

    @property
    def is_text(self) -> bool:
        """Whether it holds lines of text, as when a spreadsheet opens a CSV file with the wrong separator."""
        cells = [row.cells[0] for row in self.head if len(row.cells) == 1]
        with_figures = [cell for cell in cells if re.search(r"\d", cell)]
        several = (re.search(r"\d ?[;,|\tx×]|[;,|\tx×] ?\d", cell) for cell in with_figures)
        return len(cells) == len(self.head) and 2 * sum(map(bool, several)) > len(with_figures)

    def as_text(self) -> str:
        """Each row on the line of its number."""
        lines = {row.line: ",".join(row.cells).replace("\n", " ") for row in self.rows_from(0)}
        return "\n".join(lines.get(line, "") for line in range(1, min(max(lines), _MOST_LINES) + 1))

    def rows_from(self, start: int) -> list[Row]:
        return list(chain(self.head[start:], self.rest))
