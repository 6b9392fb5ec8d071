"""The sheets of an XLS, XLSB or ODS file, of which the library calamine gives the values alone."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.parsers import expat

import python_calamine as calamine

from cutstock.formats.draft import check_rows
from cutstock.formats.tables.grid import HEAD_ROWS, MOST_COLUMNS, Grid
from cutstock.formats.tables.sheet_cells import Merges, Sheet, SheetRow, cell_text, list_rows
from cutstock.formats.tables.workbook_errors import damaged, has_password
from cutstock.model.messages import Note

_VALUES_ALONE = Note(
    "in this kind of workbook, what is hidden or struck out is read like the rest, and a unit in a "
    "number format is not seen. Save it as XLSX if it has any of those.",
    "warning",
)
_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "  # as expat writes it before a name


def excel_sheets(data: bytes, suffix: str) -> list[Sheet]:
    """Read a file of the kind ".xls" or ".xlsb"."""
    return [_sheet(tab, cells, _excel_merges(cells)) for tab, cells in _worksheets(data, suffix)]


def ods_sheets(data: bytes, content: bytes) -> list[Sheet]:
    """Read an ODS file. calamine doesn't give its merged cells, so they come from its part `content.xml`."""
    worksheets = _worksheets(data, ".ods")
    merges = _OdsMerges(content).by_sheet
    return [_sheet(tab, cells, merges.get(tab.name, {})) for tab, cells in worksheets]


def _worksheets(data: bytes, suffix: str) -> list[tuple[calamine.SheetMetadata, calamine.CalamineSheet]]:
    # Given bytes, calamine tries each format in turn and drops their errors. A file's name tells it which.
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "workbook").with_suffix(suffix)
        path.write_bytes(data)
        try:
            with closing(calamine.CalamineWorkbook.from_path(path)) as book:
                return [
                    (tab, book.get_sheet_by_name(tab.name, load_merged_cells=suffix != ".ods"))
                    for tab in book.sheets_metadata
                    if tab.typ == calamine.SheetTypeEnum.WorkSheet
                ]
        except calamine.PasswordError:
            raise has_password() from None
        except (calamine.ZipError, calamine.XmlError) as error:
            raise damaged(error) from None


def _sheet(tab: calamine.SheetMetadata, cells: calamine.CalamineSheet, merges: Merges) -> Sheet:
    check_rows(cells.height - HEAD_ROWS)
    rows = list(list_rows(_rows(cells), merges))
    grid = Grid(iter(rows), len(rows), tab.name, notes=[_VALUES_ALONE])
    return Sheet(grid, tab.visible == calamine.SheetVisibleEnum.Visible)


def _rows(sheet: calamine.CalamineSheet) -> Iterator[SheetRow]:
    top, left = sheet.start or (0, 0)
    # An error such as #DIV/0! would otherwise be an empty cell, and an empty quantity is 1.
    rows: Sequence[Sequence[object]] = sheet.to_python(preserve_errors=True)
    for line, values in enumerate(rows, top + 1):
        cells = {}
        for column, value in zip(range(left, MOST_COLUMNS), values, strict=False):
            text = value.value if isinstance(value, calamine.CellError) else cell_text(value)
            if text:
                cells[column] = text
        yield SheetRow(line, cells)


def _excel_merges(sheet: calamine.CalamineSheet) -> Merges:
    return {(top + 1, left): bottom + 1 for (top, left), (bottom, _) in sheet.merged_cell_ranges}


class _OdsMerges:
    """Finds the cells that span several rows. ODS gives a cell no address, so this counts up to it."""

    def __init__(self, content: bytes) -> None:
        self.by_sheet: dict[str, Merges] = {}
        self._merges: Merges = {}
        self._line, self._next_line, self._column = 0, 1, 0
        if b"number-rows-spanned" in content:
            parser = expat.ParserCreate(namespace_separator=" ")
            parser.StartElementHandler = self._start_element
            parser.Parse(content, True)

    def _start_element(self, name: str, attributes: dict[str, str]) -> None:
        def number_of(what: str) -> int:
            return int(attributes.get(f"{_TABLE}number-{what}", 1))

        element = name.removeprefix(_TABLE)
        if element == "table":
            self._merges = self.by_sheet.setdefault(attributes.get(f"{_TABLE}name", ""), {})
            self._next_line = 1
        elif element == "table-row":
            self._line = self._next_line
            self._next_line += number_of("rows-repeated")
            self._column = 0
        elif element in ("table-cell", "covered-table-cell"):
            if number_of("rows-spanned") > 1:
                self._merges[self._line, self._column] = self._line + number_of("rows-spanned") - 1
            self._column += number_of("columns-repeated")
