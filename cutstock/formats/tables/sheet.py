"""Cells in rows, whichever format they came from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

from cutstock.formats.draft import excerpt

HEAD_ROWS = 200
MOST_COLUMNS = 500


class Number(str):
    """A cell that a spreadsheet holds as a number, so that its point is surely a decimal point."""


class Unusable(str):
    """A cell whose value is lost: a formula that was never calculated, or a date."""


class Unclosed(str):
    """Stands for rows that a stray quote has made into one cell."""

    def __new__(cls) -> "Unclosed":
        return super().__new__(cls, '"')


class Row(NamedTuple):
    line: int
    cells: list[str]
    hidden: bool = False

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

    def rows_from(self, start: int) -> list[Row]:
        return list(chain(self.head[start:], self.rest))
