"""The sheet as a workbook. Figures are numbers, and users' text is never a formula."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, zip_longest
from textwrap import wrap
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from cutstock.model.lengths import plain_number
from cutstock.model.text import printable
from cutstock.render.sheet import CuttingSheet
from cutstock.render.sheet_table import Amount, SheetTable

# A row takes about 0.1 ms to write, and a worksheet ends at 1,048,576.
MOST_PIECES = 200_000
_PAPER_CODES = {"a4": 9, "letter": 1}
_BOLD, _TITLE = Font(bold=True), Font(bold=True, size=14)
_WIDEST_COLUMN = 45
_CELL_CHARACTERS = 32_767  # A cell holds no more, and openpyxl drops the rest in silence.
_ROWS_MEASURED = 200  # A column is made as wide as its cells in this many rows.
_LONGEST_TITLE_IN_FOOTER = 90

_Cells = Sequence[str | int | float | None]
_EMPTY_ROW = ()


class _Title(tuple[str, ...]):
    """A row that is one line of text, and sets no column's width."""


class _Remark(tuple[str, ...]):
    """A row that is one line of text in plain type, and sets no column's width."""


class _Headings(tuple[str, ...]):
    """A row that names the columns under it."""


def write(file: BinaryIO, sheet: CuttingSheet) -> list[str]:
    book = Workbook(write_only=True)
    book.properties.title = sheet.title
    book.properties.creator = "cutstock"
    notes = []
    _add_tab(book, sheet, "Job", _job(sheet))
    _add_tab(book, sheet, "Patterns", _patterns(sheet), is_table=True)
    if sheet.instance.piece_count <= MOST_PIECES:
        _add_tab(book, sheet, "Pieces", _pieces(sheet), is_table=True)
    else:
        notes.append(
            f"Past {MOST_PIECES:,} pieces, the workbook has no row for each. Save a CSV to get those rows."
        )
    _add_tab(book, sheet, "Checklist", _stacked(sheet.checklists()))
    _add_tab(book, sheet, "Figures", _figures(sheet))
    book.save(file)
    return notes


def _job(sheet: CuttingSheet) -> Iterator[_Cells]:
    yield _Title([sheet.title])
    for line in (*sheet.opening(), sheet.legend):
        yield _Remark([line])
    if sheet.plan.uncut:
        yield _EMPTY_ROW
        yield _Title(["Not cut"])
        for line in sheet.uncut_lines():
            yield _Remark([line])
    tables = [*sheet.before_cutting(), *sheet.after_cutting()]
    if tables:
        yield _EMPTY_ROW
        yield from _stacked(tables)


def _figures(sheet: CuttingSheet) -> Iterator[_Cells]:
    yield from _stacked(sheet.office())
    yield _EMPTY_ROW
    for line in sheet.closing():
        yield _Remark([line])


def _length(sheet: CuttingSheet, steps: int, is_piece: bool = False) -> str | float:
    """A length is a number, unless the order writes it in fractions or in feet."""
    text = sheet.positions.show_piece(steps) if is_piece else sheet.positions.show(steps)
    return plain_number(Fraction(steps, sheet.instance.grid)) if _is_decimal(text) else text


def _is_decimal(text: str) -> bool:
    return text.replace(",", "").replace(".", "").isdecimal()


def _in_unit(sheet: CuttingSheet, heading: str) -> str:
    return f"{heading} ({sheet.instance.unit})" if sheet.instance.unit else heading


def _patterns(sheet: CuttingSheet) -> Iterator[_Cells]:
    bars = f"{sheet.noun.capitalize()}s"
    stock, length, left = (_in_unit(sheet, name) for name in ("Stock", "Length", "Remnant"))
    headings = [
        "Pattern",
        bars,
        "Count",
        "Material",
        stock,
        "Pieces",
        length,
        "Mark",
        "Customer",
        "Cut at",
        left,
    ]
    if sheet.instance.has_mitres:
        headings.append("Ends")
    if sheet.instance.has_allowances:
        headings.append(_in_unit(sheet, "Finished"))
    yield _Headings([*headings, *sheet.field_headers])
    steps = sheet.instance.steps
    for card in sheet.cards():
        number, _, pattern, rows = card.batch
        bar = (number, card.bars, pattern.count, pattern.material, _length(sheet, steps(pattern.length)))
        for row, line in zip(rows, card.lines, strict=True):
            length_cell = _length(sheet, row.size, is_piece=True)
            piece = (row.cut.quantity, length_cell, row.cut.label, row.cut.customer)
            remnant = _length(sheet, steps(pattern.remnant)) if row is rows[-1] else None
            cells = [*bar, *piece, "; ".join(line.positions), remnant]
            if sheet.instance.has_mitres:
                cells.append(line.ends)
            if sheet.instance.has_allowances:
                cells.append(_length(sheet, steps(row.cut.finished_length), is_piece=True))
            yield (*cells, *sheet.field_cells(row.cut))


def _pieces(sheet: CuttingSheet) -> Iterator[_Cells]:
    """Yield a row for each piece on each bar. Its lengths are always numbers, to be sorted and summed."""
    instance = sheet.instance
    stock, length, cut_at = (_in_unit(sheet, name) for name in ("Stock", "Length", "Cut at"))
    noun = sheet.noun.capitalize()
    headings = [noun, "Pattern", "Material", stock, "Piece", length, "Mark", "Customer", cut_at]
    if instance.has_mitres:
        headings.extend(
            ["First angle", "Last angle", "First cut", "Last cut", "First cut angle", "Last cut angle"]
        )
    if instance.has_allowances:
        headings.append(_in_unit(sheet, "Finished"))
    yield _Headings([*headings, *sheet.field_headers])
    for batch in sheet.positions.batches(sheet.plan):
        pieces: list[_Cells] = []
        for row in batch.rows:
            for place, tip in enumerate(row.tips):
                cells = (row.size / instance.grid, row.cut.label, row.cut.customer, tip / instance.grid)
                mitres = sheet.positions.mitre_cells(batch, row, place) if instance.has_mitres else ()
                finished = (float(row.cut.finished_length),) if instance.has_allowances else ()
                pieces.append((*cells, *mitres, *finished, *sheet.field_cells(row.cut)))
        pattern_cells = (batch.number, batch.pattern.material, plain_number(batch.pattern.length))
        for bar in batch.bars:
            for number, piece in enumerate(pieces, start=1):
                yield (bar, *pattern_cells, number, *piece)


def _stacked(tables: Iterable[SheetTable]) -> Iterator[_Cells]:
    """Yield the rows of tables that stand under one another, with an empty row between them."""
    for index, table in enumerate(tables):
        if index > 0:
            yield _EMPTY_ROW
        yield _Title([table.title])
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


def _add_tab(
    book: Workbook, sheet: CuttingSheet, name: str, rows: Iterable[_Cells], is_table: bool = False
) -> None:
    """Add a worksheet. One that `is_table` is a single table, with a filter on its headings."""
    tab = book.create_sheet(name)
    remaining_rows = _continued(rows)
    first_rows = list(islice(remaining_rows, _ROWS_MEASURED))
    widths = _text_widths(first_rows)
    padding = 5 if is_table else 3  # A filter's button takes room in a heading.
    for column, width in widths.items():
        tab.column_dimensions[get_column_letter(column)].width = min(_WIDEST_COLUMN, width + padding)
    _set_up_printing(tab, sheet)
    if is_table:
        tab.freeze_panes = "A2"
        tab.print_title_rows = "1:1"
        tab.page_setup.orientation = "landscape"
    row_count = 0
    for row in chain(first_rows, remaining_rows):
        font = _font_of(row)
        tab.append([_cell(tab, value, font) if isinstance(value, str) else value for value in row])
        row_count += 1
    if is_table:
        tab.auto_filter.ref = f"A1:{get_column_letter(len(widths))}{row_count}"


def _text_widths(rows: list[_Cells]) -> dict[int, int]:
    widths: dict[int, int] = {}
    for row in rows:
        if isinstance(row, _Title | _Remark):
            continue
        for column, value in enumerate(row, start=1):
            widths[column] = max(widths.get(column, 0), len(str(value or "")))
    return widths


def _set_up_printing(tab: Any, sheet: CuttingSheet) -> None:
    tab.page_setup.paperSize = _PAPER_CODES[sheet.paper]
    tab.sheet_properties.pageSetUpPr.fitToPage = True
    tab.page_setup.fitToHeight = 0  # The print is one page wide, and as long as it needs.
    # In a footer, an ampersand starts a code.
    tab.oddFooter.left.text = sheet.title[:_LONGEST_TITLE_IN_FOOTER].replace("&", "&&")
    tab.oddFooter.right.text = f"{sheet.date}, page &P of &N"


def _font_of(row: _Cells) -> Font | None:
    if isinstance(row, _Title):
        return _TITLE
    if isinstance(row, _Headings):
        return _BOLD
    return None


def _cell(tab: Any, text: str, font: Font | None) -> Any:
    if isinstance(text, Amount):
        cell = WriteOnlyCell(tab, plain_number(Fraction(text.value)))
        cell.number_format = text.pattern
        return cell
    cell = WriteOnlyCell(tab, printable(text) or None)
    if cell.data_type in ("f", "e"):  # openpyxl takes the text for a formula or an error code.
        cell.data_type = "s"
        cell.quotePrefix = True  # This keeps it text even after the cell is edited.
    if font:
        cell.font = font
    return cell
