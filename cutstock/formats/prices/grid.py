"""A yard's grid: a price for each size and length, with the sizes down and the lengths across, or turned."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from cutstock.formats.draft import Draft, at_line
from cutstock.formats.lists.cells import CellReader, ListRow, rough_length
from cutstock.formats.lists.words import is_stock_name, section_in
from cutstock.formats.prices import figures
from cutstock.formats.prices.offers import Offer, draft_of
from cutstock.formats.prices.sections import implied_unit
from cutstock.formats.tables.grid import HEAD_ROWS
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure
from cutstock.model.lengths_grammar import UNIT_WORDS, DecimalMark, fold
from cutstock.model.text import counted

_NOT_SOLD = re.compile(r"(?i)[-–—x×./ ]*|n/?a|none|no|out(?: of stock)?|sold out")
_AROUND_LENGTH = re.compile(r"(?i)\b(?:prices?|cost|each|long|lengths?)\b|[$€£¥()\[\]:@]")
_CORNER = re.compile(r"size|length|section|material|profil|dim|item|product|description|species")
_COUNTS = re.compile(r"\b(?:qty|quantity|quantities|counts?|on hand|inventory)\b")
_CODE_HEADER = re.compile(r"(?i)sku|code|ref\.?|#|(?:item|part|art)\.? ?(?:no\.?|nr\.?|number|#|code)")
_MOST_TITLE_ROWS = 20


class _Cell(NamedTuple):
    """A cell in the body of a grid, with the stock and the length that it stands for."""

    row: ListRow
    text: str
    heading: str
    name: str
    length: str
    weight: str | None = None


def find_header(rows: Sequence[ListRow]) -> int | None:
    """Return the place of a grid's header among a file's first rows, or None if the file holds no grid."""
    for place, row in enumerate(rows[:_MOST_TITLE_ROWS]):
        below = _full_rows(rows[place + 1 :])
        if not below or len(row.filled) < 2:
            continue
        if _heads_lengths(row, below) or _heads_sizes(row, below):
            return place
        if any(rough_length(cell) for cell in row.filled):
            return None  # This is a row of an ordinary table.
    return None


def read_grid(rows: Sequence[ListRow], header: int, format: str, decimal: DecimalMark | None) -> Draft:
    """Read the grid whose header is at this place. An empty cell is a length that is not sold."""
    titles = [cell for row in rows[: header + 1] for cell in row.filled if not _length_in(cell)]
    title = " ".join(titles)
    for text in titles:
        figures.check_price_header(text)
    is_turned = _heads_sizes(rows[header], _full_rows(rows[header + 1 : HEAD_ROWS]))
    walk = _cells_by_length if is_turned else _cells_by_size
    cells = [cell for cell in walk(rows[header:]) if not _NOT_SOLD.fullmatch(cell.text)]
    holds_counts = _holds_counts(cells, title, rows[header])
    decimal = figures.decimal_mark_of((cell.text for cell in cells), decimal)
    per = figures.price_unit(title)
    unit = _stated_unit(title) if per is None else None
    reader = CellReader(decimal, unit)

    offers = []
    for cell in cells:
        try:
            values: dict[str, Any] = {"length": _length(cell, reader), "weight": cell.weight}
            if holds_counts:
                values["quantity"] = reader.count(cell.text)
            elif re.search(r"[1-9]", cell.text):  # A cell such as "call" or "0.00" states no price.
                values["cost"] = figures.price_in(cell.text, decimal, per)
        except InputError as error:
            raise cell.row.locate(error) from None
        offers.append(Offer(cell.row.line, cell.heading, cell.name, values))
    figure = "count" if holds_counts else "price"
    sizes = counted(len({(offer.heading, offer.name) for offer in offers}), "size")
    summary = f"Read a grid of {counted(len(offers), figure)} for {sizes}"
    return draft_of(offers, format, f"{summary}, per {per}." if per else f"{summary}.")


def _full_rows(rows: Sequence[ListRow]) -> list[ListRow]:
    """Leave out the headings and the notes, which have one cell."""
    return [row for row in rows if len(row.filled) > 1]


def _length_in(header: str) -> str:
    """Return the length in a header such as "8 ft" or "Price (2.4 m)", or else an empty text."""
    if rough_length(header):
        return header
    text = _AROUND_LENGTH.sub("", header[: figures.LONGEST_TEXT]).strip()
    length = rough_length(text)
    return text if length and length.unit else ""


def _length_columns(header: ListRow) -> dict[int, str]:
    """Return the lengths by their columns. The first column is that of the sizes."""
    lengths = {index: _length_in(cell) for index, cell in enumerate(header.cells) if index > 0 and cell}
    return {index: length for index, length in lengths.items() if length}


def _heads_lengths(row: ListRow, below: Sequence[ListRow]) -> bool:
    columns = _length_columns(row)
    body = [other.cell(index) for other in below for index in columns]
    if rough_length(row.cell(0)) or any(map(figures.is_price_with_currency, row.cells)):
        return False
    if not _are_mostly_figures(body):
        return False
    lengths = [length for length in map(rough_length, columns.values()) if length]
    if all(length.unit for length in lengths):
        return True
    # Plain numbers could be a row of a table that has no header.
    numbers = [length.number for length in lengths]
    is_rising = len(numbers) > 1 and numbers == sorted(set(numbers))
    has_corner = not row.cell(0) or _CORNER.search(fold(row.cell(0))) or figures.speaks_of_prices(row.cell(0))
    return is_rising and bool(has_corner or figures.has_currency(below[0].cell(min(columns))))


def _heads_sizes(row: ListRow, below: Sequence[ListRow]) -> bool:
    sizes = [cell for cell in row.cells[1:] if cell]
    if rough_length(row.cell(0)) or not all(section_in(size) or is_stock_name(size) for size in sizes):
        return False
    if any(map(rough_length, sizes)) and not fold(row.cell(0)).startswith("length"):
        return False  # A number such as 2020 names an extrusion only where the lengths are said to run down.
    if len(sizes) < 2 and not any(map(section_in, sizes)):
        return False  # This may be the header of a count, as in "Length, Boards".
    body = [cell for other in below for cell in other.cells[1:]]
    return rough_length(below[0].cell(0)) is not None and _are_mostly_figures(body)


def _are_mostly_figures(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if not _NOT_SOLD.fullmatch(cell)]
    prices = [cell for cell in filled if figures.is_price(cell)]
    return bool(prices) and 2 * len(prices) >= len(filled)


def _cells_by_size(rows: Sequence[ListRow]) -> Iterator[_Cell]:
    """Walk a grid that has a row for each size. A further header may bring other lengths."""
    header, heading = rows[0], ""
    columns = _length_columns(header)
    names: dict[int, str] = {}
    for place, row in enumerate(rows[1:], start=1):
        if len(row.filled) == 1 and not any(row.cell(index) for index in columns):
            heading = row.filled[0].rstrip(":")
            continue
        if _is_further_header(row, header, below=rows[place + 1 : place + 2]):
            header = row
            columns = _length_columns(row)
            names = {}
            continue
        if any(row.cells[len(header.cells) :]):
            raise row.locate(InputError("there are more cells than headers", "Mend the row or the header."))
        weight = None
        for index, title in enumerate(header.cells):
            if figures.is_weight_header(title):
                weight = weight or figures.weight_in(row.cell(index), figures.weight_unit(title))
            elif index < min(columns) and row.cell(index) and not _CODE_HEADER.fullmatch(title):
                names[index] = row.cell(index)  # An empty cell keeps the name from the row above.
        name = " ".join(names[index] for index in sorted(names))
        for index, length in columns.items():
            yield _Cell(row, row.cell(index), heading, name, length, weight)


def _is_further_header(row: ListRow, header: ListRow, below: Sequence[ListRow]) -> bool:
    lengths = [rough_length(length) for length in _length_columns(row).values()]
    has_units = bool(lengths) and all(length and length.unit for length in lengths)
    repeats_corner = bool(row.cell(0)) and row.cell(0) == header.cell(0)
    return (has_units or repeats_corner) and bool(below) and _heads_lengths(row, below)


def _cells_by_length(rows: Sequence[ListRow]) -> Iterator[_Cell]:
    """Walk a grid that has a row for each length."""
    header, *body = rows
    for row in body:
        if len(row.filled) > 1:
            for index, name in enumerate(header.cells[1:], start=1):
                if name:
                    yield _Cell(row, row.cell(index), "", name, row.cell(0))


def _holds_counts(cells: Sequence[_Cell], title: str, header: ListRow) -> bool:
    """A grid of whole numbers may be a stocktake as well as a price list, so it must say which it is."""
    has_prices = any(figures.has_currency(cell.text) or re.search(r"\d[.,]\d", cell.text) for cell in cells)
    if has_prices or figures.speaks_of_prices(f"{title} {header.text}"):
        return False
    if _COUNTS.search(fold(title)):
        return True
    cause = "the figures of this grid could be prices, or counts of bars on hand"
    remedy = "Write `Price` or `Quantity` in the first cell of its header."
    raise at_line(InputError(cause, remedy), header.line)


def _stated_unit(title: str) -> str | None:
    """Return the unit that a title such as "Size / length (ft)" or "Lengths in mm" gives the lengths."""
    found = re.search(r"lengths?\W+(?:in )?\W*([a-z]+)", fold(title))
    return UNIT_WORDS.get(found[1]) if found else None


def _length(cell: _Cell, reader: CellReader) -> Measure:
    length = reader.length(cell.length, reader.unit)
    return Measure(length.number, length.unit or implied_unit(f"{cell.heading} {cell.name}", length.number))
