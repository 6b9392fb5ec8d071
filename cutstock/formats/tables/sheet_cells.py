"""What all kinds of workbook share: a cell's value as text, and cells that are merged down."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from cutstock.formats.lists.cells import ListRow, Number, Unusable
from cutstock.formats.lists.words import says, unit_named
from cutstock.formats.tables.grid import Grid
from cutstock.model import limits
from cutstock.model.lengths import Style, format_length

# The last line of each merged cell, by its first line and its column. Lines count from 1, and columns from 0.
Merges = dict[tuple[int, int], int]

_LINE_BREAKS = re.compile(r"(?:_x00[01][0-9A-F]_|[\r\n])+")


class Sheet(NamedTuple):
    grid: Grid
    is_visible: bool


class SheetRow(NamedTuple):
    """A row as it is stored. `cells` has the text of each column that isn't empty."""

    line: int
    cells: dict[int, str]
    hidden: bool = False
    struck: frozenset[int] = frozenset()


def list_rows(rows: Iterable[SheetRow], merges: Merges) -> Iterator[ListRow]:
    """Leave out the empty rows, and give a cell that is merged down to each of its rows."""
    spanning: dict[int, tuple[int, str]] = {}  # the last line and the text, by column
    for row in rows:
        if not row.cells:
            continue
        spanning = {column: span for column, span in spanning.items() if span[0] >= row.line}
        for column, text in row.cells.items():
            if (row.line, column) in merges:
                spanning[column] = merges[row.line, column], text
        inherited = {column: text for column, (_, text) in spanning.items() if column not in row.cells}
        cells = row.cells | inherited
        texts = [cells.get(column, "") for column in range(max(cells) + 1)]
        yield ListRow(row.line, texts, row.hidden, frozenset(inherited), row.struck)


def cell_text(value: object, number_format: str = "") -> str:
    """Return a cell as a spreadsheet shows it."""
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return _LINE_BREAKS.sub(" ", str(value)).strip()
    if not isinstance(value, int | float):
        return Unusable(str(value).removesuffix(" 00:00:00"))
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    if not number_format:
        return Number(text)
    # The format holds what its user typed and sees: a fraction, or a unit after the number.
    code = number_format.split(";")[0]
    if "?/" in code and 0 < value < limits.LENGTH_STEPS:
        text = format_length(Fraction(text), None, Style(fractions=True))
    return Number(f"{text} {_unit_in_format(code)}".strip())


def _unit_in_format(code: str) -> str:
    suffix = re.split(r"(?i)[0#?]|general", code)[-1].strip("0123456789/")
    if suffix.startswith(","):
        return ""  # The value is shown in thousands, so the unit after it is not the value's.
    shown = re.sub(r'\\(.)|"([^"]*)"|_.', lambda found: found[1] or found[2] or "", suffix)
    for word in shown.split():
        if unit := unit_named(word):
            return unit
        if says(word, "other_unit"):
            return word
    return ""
