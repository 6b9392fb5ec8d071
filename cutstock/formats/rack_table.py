"""A rack's file as a booking needs it: read with all that it holds, and written again."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from cutstock.formats.draft import Draft, at_line
from cutstock.formats.lists.cells import decimal_marks_in
from cutstock.formats.lists.headers import meaning
from cutstock.formats.own_rack import OUR_COLUMNS, TEXT_MARK, VERSION, VERSION_HEADER, Cells, find_cells
from cutstock.formats.rack import is_owned, parse_rack, stock_key, with_length_in
from cutstock.formats.saws import saw_column
from cutstock.formats.toml.writer import commented_rows, rack_toml
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, Style, write_length
from cutstock.model.lengths_grammar import UNIT_WORDS, DecimalMark, fold
from cutstock.model.prices import rate_in
from cutstock.model.rows import STOCK_TEXTS, Stock, ValueReader

# This tells Excel that the file is UTF-8.
_BYTE_ORDER_MARK = "\ufeff"
_FORMULA_START = re.compile(r"[=+\-@'\s]")
_FIGURES_ONLY = re.compile(r"[\d\s.,/:eE%+-]+")
_NUMBER_OR_DATE = re.compile(r"(?:0|[1-9]\d{0,10})(?:[.,]\d+)?|\d{4}-\d\d-\d\d")
_LIKE_THOUSANDS = re.compile(r"(?<!\d)[1-9]\d{0,2}[.,]\d{3}(?!\d)")


class RackRow(NamedTuple):
    """A row of a rack.

    `others` has its cells in the table's further columns, and `rate` is a price that was given per length.
    A row that isn't `on_hand` is a supplier's. `place` is where the row stood in its table.
    """

    stock: Stock
    others: dict[str, str]
    on_hand: bool = True
    rate: str = ""
    place: int | None = None

    @property
    def bars(self) -> int:
        """The number of bars that the row has on the rack."""
        return (self.stock.quantity or 0) if self.on_hand else 0

    def with_quantity(self, quantity: int) -> "RackRow":
        return self._replace(stock=replace(self.stock, quantity=quantity))


@dataclass(frozen=True)
class RackTable:
    """A rack's file as it was read. `headers` are its further columns, and `toml` is a TOML file's text.

    `has_other_lines` says that the file may hold more than `content` writes, such as a title or a total.
    """

    unit: str | None = None
    style: Style = field(default_factory=Style)
    rows: tuple[RackRow, ...] = ()
    disabled: tuple[RackRow, ...] = ()
    headers: tuple[str, ...] = ()
    separator: str = ","
    toml: str | None = None
    is_workbook: bool = False
    has_other_lines: bool = False

    def content(self, rows: Sequence[RackRow]) -> bytes:
        """Return the file with these rows. A row that is used up is left out, unless it must stay."""
        staying = self._rows_that_stay()
        rows = [row for row in rows if row.stock.quantity != 0 or row.place in staying]
        if self.toml is None:
            text = self._csv([*rows, *self.disabled])
        else:
            text = rack_toml(self, [row.stock for row in rows], self.toml)
        return text.encode("utf-8", "replace")

    def _rows_that_stay(self) -> set[int | None]:
        """Return the places of the rows that had no bars anyway, or that hold a comment or a setting."""
        settings = [header for header in self.headers if saw_column(header)]
        staying = {
            row.place
            for row in self.rows
            if row.stock.quantity == 0 or any(header in row.others for header in settings)
        }
        if self.toml:
            staying |= commented_rows(self.toml, "stock")
        return staying

    def _csv(self, rows: list[RackRow]) -> str:
        header_of = {stock_key(header): header for header in reversed(self.headers)}
        further_cells = []
        for row in rows:
            texts = {header_of.get(key, key): getattr(row.stock, key) for key in STOCK_TEXTS}
            further_cells.append({header: text for header, text in (texts | row.others).items() if text})
        headers = list(dict.fromkeys([*self.headers, *(name for cells in further_cells for name in cells)]))

        ours = list(OUR_COLUMNS)
        if self.unit:
            ours[0] = f"length ({self.unit})"
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self.separator)
        writer.writerow([*ours, *map(_as_text, headers), f"{VERSION_HEADER} {VERSION}"])
        for row, cells in zip(rows, further_cells, strict=True):
            writer.writerow([*self._our_cells(row), *(_as_text(cells.get(name, "")) for name in headers), ""])
        return _BYTE_ORDER_MARK + text.getvalue()

    def _our_cells(self, row: RackRow) -> list[object]:
        stock = row.stock
        price = ""
        if row.rate:
            price = row.rate.replace(".", ",", 1) if self.style.comma else row.rate
        elif stock.cost is not None:
            price = _figure(stock.cost, unit=None, style=Style(comma=self.style.comma))
        return [
            _figure(stock.length, self.unit, self.style),
            stock.quantity,
            price,
            _as_text(stock.material or ""),
            "yes" if stock.offcut else "no",
        ]


def parse_table(data: bytes, unit: str | None, style: Style, decimal: DecimalMark | None) -> RackTable:
    """Read a rack that is to be written again. Where it has no unit or style of its own, it takes these."""
    draft = parse_rack(data, decimal)
    unit = _unit_of(draft, unit)
    if draft.style != Style():
        style = draft.style
    cells = None
    if draft.columns:
        cells = find_cells(data) or find_cells(data, tuple(draft.header))
    if cells:
        _keep_parts_of_materials(draft, cells)
        style = replace(style, comma=_has_decimal_commas(draft, cells))

    read = ValueReader(unit)
    rows = []
    listed = draft.values["stock"]
    for place, values in enumerate(listed + draft.set_aside):
        try:
            rows.append(_row(values, place, read))
        except InputError as error:
            line = draft.line_of(("stock", place)) if place < len(listed) else None
            raise at_line(error, line) from None
    return RackTable(
        unit,
        style,
        rows=tuple(rows[: len(listed)]),
        disabled=tuple(rows[len(listed) :]),
        headers=_further_headers(draft, cells, rows),
        separator=cells.separator if cells else ",",
        toml=draft.text,
        is_workbook=draft.format == "xlsx",
        has_other_lines=draft.text is None and _has_other_lines(cells, len(rows)),
    )


def _has_other_lines(cells: Cells | None, stock_rows: int) -> bool:
    if cells is None:
        return True
    return sum(1 for row in (*cells.titles, *cells.rows) if any(row.cells)) > stock_rows


def _row(values: dict[str, Any], place: int, read: ValueReader) -> RackRow:
    stock_values = {key: value for key, value in values.items() if key != "others"}
    (stock,) = read.stock([with_length_in(read.unit, stock_values)])
    cost = values.get("cost")
    rate = cost if isinstance(cost, str) and rate_in(cost) else ""
    return RackRow(stock, values.get("others", {}), is_owned(values), rate, place)


def _unit_of(draft: Draft, default: str | None) -> str | None:
    """Return the unit that the file states, or else the one that most of its lengths have."""
    if stated := draft.values.get("unit"):
        return str(stated)
    lengths = [row.get("length") for row in draft.values["stock"]]
    units = Counter(length.unit for length in lengths if isinstance(length, Measure))
    if not lengths:
        # A rack that a booking emptied has its unit only in its header.
        in_header = (meaning(column.name).unit for column in draft.columns if column.role == "length")
        units.update(unit for unit in in_header if unit in UNIT_WORDS)
    commonest = next((unit for unit, _ in units.most_common() if unit), None)
    has_plain_numbers = None in units
    return (default or commonest) if has_plain_numbers else (commonest or default)


def _keep_parts_of_materials(draft: Draft, cells: Cells) -> None:
    """Where several columns together name the material, keep each of them as a further column too."""
    parts = {index: column.name for index, column in enumerate(draft.columns) if column.role == "material"}
    if len(parts) < 2:
        return
    by_line = {row.line: row for row in cells.rows}
    for number, values in enumerate(draft.values["stock"]):
        row = by_line.get(draft.line_of(("stock", number)) or 0)
        for index, name in parts.items():
            if row and row.cell(index) and fold(name) != "material":
                values["others"][name] = row.cell(index)


def _has_decimal_commas(draft: Draft, cells: Cells) -> bool:
    """Go by the table's lengths and prices. Without decimals, semicolons between the cells mean commas."""
    figures = [index for index, column in enumerate(draft.columns) if column.role in ("length", "cost")]
    marks = decimal_marks_in({row.cell(index) for row in cells.rows for index in figures})
    return marks == {"comma"} if marks else cells.separator == ";"


def _further_headers(draft: Draft, cells: Cells | None, rows: list[RackRow]) -> tuple[str, ...]:
    """List the further columns in the table's order. An empty one counts if the user gave it a header."""
    filled = dict.fromkeys(header for row in rows for header in row.others)
    written = cells.header.cells if cells else []
    in_order = [
        column.name
        for column in draft.columns
        if column.name in filled or (column.role in (None, "ignore", "enabled") and column.name in written)
    ]
    return tuple(dict.fromkeys([*in_order, *filled]))


def _figure(value: Fraction, unit: str | None, style: Style) -> str:
    """Write a number. With its unit, a spreadsheet in any language leaves 2.125 and 5/8 as they are."""
    # A fourth decimal keeps 2.125 from being taken for thousands.
    text = _LIKE_THOUSANDS.sub(r"\g<0>0", write_length(value, unit, style))
    if text.isdigit() or not unit or not text[-1].isdigit():
        return text
    return f'{text}"' if unit == "in" else f"{text} {unit}"


def _as_text(text: str) -> str:
    """Mark a cell as text if a spreadsheet would run it as a formula, or change it, as it would 007."""
    would_change = _FIGURES_ONLY.fullmatch(text) and not _NUMBER_OR_DATE.fullmatch(text)
    return TEXT_MARK + text if would_change or _FORMULA_START.match(text) else text
