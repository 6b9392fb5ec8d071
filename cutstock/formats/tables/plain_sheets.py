"""The sheets of an XLSB or ODS file. The library calamine gives their values, but not what is hidden."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.parsers import expat

import python_calamine as calamine

from cutstock.formats.draft import check_rows
from cutstock.formats.tables.grid import HEAD_ROWS, MOST_COLUMNS, Grid
from cutstock.formats.tables.sheet_cells import Merges, Sheet, SheetRow, cell_text, list_rows
from cutstock.formats.tables.workbook_errors import damaged, has_password
from cutstock.model import limits

_TABLE = "urn:oasis:names:tc:opendocument:xmlns:table:1.0 "  # as expat writes it before a name
_STYLE = "urn:oasis:names:tc:opendocument:xmlns:style:1.0 "
# An XLSB sheet has a record of this type for each row. One bit of its flags marks the row as hidden.
_ROW_RECORD, _HIDDEN_BIT = 0, 0x10
_ROW_FLAGS_AT = 11


@dataclass
class _Layout:
    """What a sheet has beside its values. `struck` has the struck-out columns of each line."""

    merges: Merges = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)


def xlsb_sheets(data: bytes) -> list[Sheet]:
    worksheets = _worksheets(data, ".xlsb")
    hidden_rows = _hidden_xlsb_rows(data)
    sheets = []
    for place, (tab, cells) in enumerate(worksheets):
        hidden = hidden_rows[place] if place < len(hidden_rows) else set()
        merges = {(top + 1, left): bottom + 1 for (top, left), (bottom, _) in cells.merged_cell_ranges}
        sheets.append(_sheet(tab, cells, _Layout(merges, hidden)))
    return sheets


def ods_sheets(data: bytes, content: bytes) -> list[Sheet]:
    """`content` is the file's part content.xml."""
    worksheets = _worksheets(data, ".ods")
    layouts = _OdsLayouts(content).by_sheet
    return [_sheet(tab, cells, layouts.get(tab.name, _Layout())) for tab, cells in worksheets]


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


def _sheet(tab: calamine.SheetMetadata, cells: calamine.CalamineSheet, layout: _Layout) -> Sheet:
    check_rows(cells.height - HEAD_ROWS)
    rows = list(list_rows(_rows(cells, layout), layout.merges))
    grid = Grid(iter(rows), len(rows), tab.name, hidden=layout.hidden_columns)
    return Sheet(grid, tab.visible == calamine.SheetVisibleEnum.Visible)


def _rows(sheet: calamine.CalamineSheet, layout: _Layout) -> Iterator[SheetRow]:
    top, left = sheet.start or (0, 0)
    # An error such as #DIV/0! would otherwise be an empty cell, and an empty quantity is 1.
    rows: Sequence[Sequence[object]] = sheet.to_python(preserve_errors=True)
    for line, values in enumerate(rows, top + 1):
        cells = {}
        for column, value in zip(range(left, MOST_COLUMNS), values, strict=False):
            text = value.value if isinstance(value, calamine.CellError) else cell_text(value)
            if text:
                cells[column] = text
        struck = frozenset(cells.keys() & layout.struck.get(line, ()))
        yield SheetRow(line, cells, line in layout.hidden_rows, struck)


def _hidden_xlsb_rows(data: bytes) -> list[set[int]]:
    """Return the hidden lines of each worksheet. Excel numbers their parts in the order of the tabs."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = [name for name in archive.namelist() if re.fullmatch(r"xl/worksheets/\w+\.bin", name)]
    hidden_rows = []
    for name in sorted(names, key=lambda name: (len(name), name)):
        rows = (body for kind, body in _records(archive.read(name)) if kind == _ROW_RECORD)
        hidden = (body for body in rows if body[_ROW_FLAGS_AT] & _HIDDEN_BIT)
        hidden_rows.append({int.from_bytes(body[:4], "little") + 1 for body in hidden})
    return hidden_rows


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the type and the body of each record. The type and the size are written seven bits to a byte."""
    stream = io.BytesIO(part)

    def read_number() -> int:
        number = 0
        for place in range(4):
            (byte,) = stream.read(1)
            number |= (byte & 0x7F) << (7 * place)
            if byte < 0x80:
                break
        return number

    while stream.tell() < len(part):
        kind = read_number()
        yield kind, stream.read(read_number())


class _OdsLayouts:
    """Finds what is merged, hidden or struck out. ODS gives a cell no address, so this counts up to it."""

    def __init__(self, content: bytes) -> None:
        self.by_sheet: dict[str, _Layout] = {}
        self._layout = _Layout()
        self._struck_styles: set[str] = set()
        self._style = ""
        self._lines = range(1, 1)
        self._column = 0
        if re.search(rb"number-rows-spanned|visibility=|line-through-style=", content):
            parser = expat.ParserCreate(namespace_separator=" ")
            parser.StartElementHandler = self._start_element
            parser.Parse(content, True)

    def _start_element(self, name: str, attributes: dict[str, str]) -> None:
        def number_of(what: str) -> int:
            return int(attributes.get(f"{_TABLE}number-{what}", 1))

        element = name.rpartition(" ")[2]
        is_hidden = attributes.get(f"{_TABLE}visibility", "visible") != "visible"
        if element == "style":
            self._style = attributes.get(f"{_STYLE}name", "")
        elif attributes.get(f"{_STYLE}text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)
        elif element == "table":
            self._layout = self.by_sheet.setdefault(attributes.get(f"{_TABLE}name", ""), _Layout())
            self._lines = range(1, 1)
            self._column = 0
        elif element == "table-row":
            self._lines = range(self._lines.stop, self._lines.stop + number_of("rows-repeated"))
            self._column = 0
            if is_hidden and len(self._layout.hidden_rows) < limits.ROWS:
                self._layout.hidden_rows.update(self._lines[: limits.ROWS])
        elif element in ("table-column", "table-cell", "covered-table-cell"):
            columns = range(self._column, min(MOST_COLUMNS, self._column + number_of("columns-repeated")))
            if is_hidden:
                self._layout.hidden_columns.update(columns)
            if number_of("rows-spanned") > 1:
                last_line = self._lines.start + number_of("rows-spanned") - 1
                self._layout.merges[self._lines.start, self._column] = last_line
            if attributes.get(f"{_TABLE}style-name") in self._struck_styles:
                for line in self._lines[:HEAD_ROWS]:
                    self._layout.struck.setdefault(line, set()).update(columns)
            self._column += number_of("columns-repeated")
