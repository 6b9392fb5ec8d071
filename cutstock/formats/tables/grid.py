"""Cells in rows, whichever format they came from."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from cutstock.formats.lists.cells import ListRow

HEAD_ROWS = 200
MOST_COLUMNS = 500
_MOST_LINES = 2**20  # of a workbook


@dataclass
class Grid:
    """The rows of a text or a sheet that aren't empty. At first only the `head` is read.

    `hidden` has the indices of the hidden columns, and `other_sheets` the names of those that aren't read.
    """

    rest: Iterator[ListRow]
    size: int
    name: str = ""
    separator: str = ""
    hidden: set[int] = field(default_factory=set)
    other_sheets: tuple[str, ...] = ()
    head: list[ListRow] = field(init=False)

    def __post_init__(self) -> None:
        self.head = list(islice(self.rest, HEAD_ROWS))

    @property
    def is_text(self) -> bool:
        """Whether it holds lines of text, as when a spreadsheet opens a CSV file with the wrong separator."""
        cells = [row.cells[0] for row in self.head if len(row.filled) == 1 and row.cells[0]]
        with_figures = [cell for cell in cells if re.search(r"\d", cell)]
        several = (re.search(r"\d ?[;,|\tx×]|[;,|\tx×] ?\d", cell) for cell in with_figures)
        return len(cells) == len(self.head) and 2 * sum(map(bool, several)) > len(with_figures)

    def as_text(self) -> str:
        """Each row on the line of its number."""
        lines = {row.line: ",".join(row.filled) for row in self.all_rows()}
        return "\n".join(lines.get(line, "") for line in range(1, min(max(lines), _MOST_LINES) + 1))

    def all_rows(self) -> list[ListRow]:
        return list(chain(self.head, self.rest))
