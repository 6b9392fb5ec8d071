"""A table of the sheet, which every format lays out in its own way."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

# A `quantity` is printed with a times sign after it. It and a `figure` stand to the right.
ColumnKind = Literal["quantity", "figure", "text"]
Columns = dict[str, ColumnKind]


class Amount(str):
    """A rounded figure's text, with the number and the format that a spreadsheet holds in its place."""

    value: Fraction | int
    pattern: str

    def __new__(cls, text: str, value: Fraction | int, pattern: str = "0.00") -> "Amount":
        amount = super().__new__(cls, text)
        amount.value = value
        amount.pattern = pattern
        return amount


class SheetTable(NamedTuple):
    """A titled table of printable text.

    `remark` stands under the rows, or in their place. With `ticks` each row has a box, and with `total` the
    last row sums the others. A `plain` table reads like a list, so its headings aren't printed.
    """

    title: str
    headings: tuple[str, ...]
    kinds: tuple[ColumnKind, ...]
    rows: Sequence[Sequence[str]]
    remark: str = ""
    ticks: bool = False
    total: bool = False
    plain: bool = False

    @classmethod
    def of(
        cls,
        title: str,
        columns: Columns,
        rows: Sequence[Sequence[str]],
        remark: str = "",
        *,
        ticks: bool = False,
        total: bool = False,
        plain: bool = False,
    ) -> "SheetTable":
        """Make a table, and leave out the columns that are empty in every row."""
        filled = {}
        for index, heading in enumerate(columns):
            cells = [row[index] for row in rows]
            if any(cells):
                filled[heading] = cells
        kinds = tuple(columns[heading] for heading in filled)
        filled_rows = list(zip(*filled.values(), strict=True))
        return cls(title, tuple(filled), kinds, filled_rows, remark, ticks, total, plain)
