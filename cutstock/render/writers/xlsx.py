"""The sheet as a workbook. Figures are numbers, and users' text is never a formula."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import zip_longest
from textwrap import wrap
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from cutstock.model.lengths import plain_number
from cutstock.model.text import printable
from cutstock.render.sheet import CuttingSheet, uncut_lines
from cutstock.render.sheet_table import Amount, SheetTable

# A row takes about 0.1 ms to write, and a worksheet ends at 1,048,576.
MOST_PIECES = 200_000
_PAPER_CODES = {"a4": 9, "letter": 1}
_BOLD, _TITLE = Font(bold=True), Font(bold=True, size=14)
_WIDEST = 45
_CELL_CHARACTERS = 32_767  # A cell holds no more, and openpyxl drops the rest in silence.
_MEASURED = 200  # rows, for a column's width

_Cells = Sequence[str | int | float | None]


class _Title(tuple[str, ...]):
    """A row that is one line of text, and sets no column's width."""


class _Remark(tuple[str, ...]):
    """The same, in plain type."""


class _Headings(tuple[str, ...]):
    """A row that names the columns under it."""


def write(file: BinaryIO, sheet: CuttingSheet) -> list[str]:
    instance, book = sheet.instance, Workbook(write_only=True)
    book.properties.title, book.properties.creator = sheet.title, "cutstock"
    job: list[_Cells] = [
        _Title([sheet.title]),
        _Remark([f"{sheet.date}; {sheet.rules}"]),
        *(_Remark([line]) for line in (*sheet.own_rules(), sheet.legend)),
    ]
    if sheet.plan.uncut:
        job += [(), _Title(["Not cut"]), *(_Remark([line]) for line in uncut_lines(instance, sheet.plan))]
    _tab(book, sheet, "Job", [*job, *_stacked([*sheet.before_cutting(), *sheet.after_cutting()])])
    _tab(book, sheet, "Patterns", _patterns(sheet), is_table=True)
    if few := instance.piece_count <= MOST_PIECES:
        _tab(book, sheet, "Pieces", _pieces(sheet), is_table=True)
    _tab(book, sheet, "Checklist", list(_stacked(sheet.checklists()))[1:])
    closing = [_Remark([line]) for line in sheet.closing()]
    _tab(book, sheet, "Figures", [*_stacked(sheet.office()), (), *closing][1:])
    book.save(file)
    return [] if few else [f"Past {MOST_PIECES:,} pieces, the workbook has no row for each. The CSV has."]


def _length(sheet: CuttingSheet, steps: int, is_piece: bool = False) -> str | float:
    """A number, unless the order writes it in fractions or in feet."""
    text = (sheet.gauge.show_piece if is_piece else sheet.gauge.show)(steps)
    return plain_number(Fraction(steps, sheet.instance.grid)) if _is_decimal(text) else text


def _is_decimal(text: str) -> bool:
    return text.replace(",", "").replace(".", "").isdecimal()


def _in_unit(sheet: CuttingSheet, heading: str) -> str:
    return f"{heading} ({sheet.instance.unit})" if sheet.instance.unit else heading


def _patterns(sheet: CuttingSheet) -> Iterator[_Cells]:
    bars = f"{sheet.noun.capitalize()}s"
    stock, length, left = (_in_unit(sheet, name) for name in ("Stock", "Length", "Remnant"))
    yield _Headings(
        ["Pattern", bars, "Count", "Material", stock, "Pieces", length, "Mark", "Customer", "Cut at", left]
    )
    steps = sheet.instance.steps
    for card in sheet.cards():
        number, _, pattern, rows = card.batch
        bar = (number, card.bars, pattern.count, pattern.material, _length(sheet, steps(pattern.length)))
        for row, line in zip(rows, card.lines, strict=True):
            piece = (row.cut.quantity, _length(sheet, row.size, True), row.cut.label, row.cut.customer)
            remnant = _length(sheet, steps(pattern.remnant)) if row is rows[-1] else None
            yield (*bar, *piece, "; ".join(line.positions), remnant)


def _pieces(sheet: CuttingSheet) -> Iterator[_Cells]:
    """A row for each piece on each bar, whose lengths are always numbers, to be sorted and summed."""
    stock, length, cut_at = (_in_unit(sheet, name) for name in ("Stock", "Length", "Cut at"))
    noun = sheet.noun.capitalize()
    mitres = ["First angle", "Last angle", "First cut", "Last cut"] * sheet.instance.has_mitres
    yield _Headings(
        [noun, "Pattern", "Material", stock, "Piece", length, "Mark", "Customer", cut_at, *mitres]
    )
    grid = sheet.instance.grid
    for batch in sheet.gauge.batches(sheet.plan):
        pieces = [
            (row.size / grid, row.cut.label, row.cut.customer, tip / grid)
            + (sheet.gauge.mitre_cells(batch, row, place) if mitres else ())
            for row in batch.rows
            for place, tip in enumerate(row.tips)
        ]
        number, bars, pattern, _ = batch
        for bar in bars:
            for place, piece in enumerate(pieces, 1):
                yield (bar, number, pattern.material, plain_number(pattern.length), place, *piece)


def _stacked(tables: Iterable[SheetTable]) -> Iterator[_Cells]:
    """Tables under one another, each after an empty row."""
    for table in tables:
        yield from ((), _Title([table.title]))
        if table.rows:
            yield _Headings(table.headings)
        for row in table.rows:
            yield [
                _figure(cell) if kind != "text" and not isinstance(cell, Amount) else cell
                for cell, kind in zip(row, table.kinds, strict=True)
            ]
        if table.remark:
            yield _Remark([table.remark])


def _figure(text: str) -> str | float:
    return float(text.replace(",", ".")) if _is_decimal(text) else text


def _continued(rows: Iterable[_Cells]) -> Iterator[_Cells]:
    """Yield the rows. A text that is too long for its cell goes on in the same column of extra rows."""
    for row in rows:
        if not any(_is_too_long(value) for value in row):
            yield row
            continue
        columns = [_parts(str(value)) if _is_too_long(value) else [value] for value in row]
        yield from zip_longest(*columns)


def _is_too_long(value: object) -> bool:
    if not isinstance(value, str) or len(value) <= _CELL_CHARACTERS // 2:
        return False
    # A spreadsheet counts in UTF-16, where an emoji is two characters.
    return len(value.encode("utf-16-le", "replace")) // 2 > _CELL_CHARACTERS


def _parts(text: str) -> _Cells:
    """Split a text into parts that surely fit a cell, between words where it can."""
    return wrap(text, _CELL_CHARACTERS // 2, drop_whitespace=False, break_on_hyphens=False)


def _tab(
    book: Workbook, sheet: CuttingSheet, name: str, rows: Iterable[_Cells], is_table: bool = False
) -> None:
    tab, rows = book.create_sheet(name), _continued(rows)
    first = [row for _, row in zip(range(_MEASURED), rows, strict=False)]
    widths: dict[int, int] = {}
    for row in first:
        for column, value in enumerate(() if isinstance(row, _Title | _Remark) else row, 1):
            widths[column] = max(widths.get(column, 0), len(str(value or "")))
    for column, width in widths.items():
        tab.column_dimensions[get_column_letter(column)].width = min(_WIDEST, width + (5 if is_table else 3))
    tab.page_setup.paperSize, tab.page_setup.fitToHeight = _PAPER_CODES[sheet.paper], 0
    tab.sheet_properties.pageSetUpPr.fitToPage = True
    # In a footer, an ampersand starts a code.
    tab.oddFooter.left.text = sheet.title[:90].replace("&", "&&")
    tab.oddFooter.right.text = f"{sheet.date}, page &P of &N"
    if is_table:
        tab.freeze_panes, tab.print_title_rows, tab.page_setup.orientation = "A2", "1:1", "landscape"
    count = 0
    for part in (first, rows):
        for row in part:
            font = _TITLE if isinstance(row, _Title) else _BOLD if isinstance(row, _Headings) else None
            tab.append([_cell(tab, value, font) if isinstance(value, str) else value for value in row])
            count += 1
    if is_table:
        tab.auto_filter.ref = f"A1:{get_column_letter(len(widths))}{count}"


def _cell(tab: Any, text: str, font: Font | None) -> Any:
    if isinstance(text, Amount):
        cell = WriteOnlyCell(tab, plain_number(Fraction(text.value)))
        cell.number_format = text.pattern
        return cell
    cell = WriteOnlyCell(tab, printable(text) or None)
    if cell.data_type in ("f", "e"):
        # The prefix keeps it text even after the cell is edited.
        cell.data_type, cell.quotePrefix = "s", True
    if font:
        cell.font = font
    return cell
