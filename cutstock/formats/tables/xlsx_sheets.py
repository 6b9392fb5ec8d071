"""The sheets of an XLSX or XLSM file, with what is hidden, struck out or never calculated.

Only openpyxl's private parser shows those, so pyproject.toml pins its minor version.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from openpyxl.cell.rich_text import CellRichText
from openpyxl.packaging.manifest import Manifest
from openpyxl.reader.excel import ExcelReader, _find_workbook_part
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils import column_index_from_string
from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import ARC_CONTENT_TYPES, ARC_STYLE, SHARED_STRINGS, STYLES_TYPE
from openpyxl.xml.functions import fromstring

from cutstock.formats.decoding import SAVE_AS
from cutstock.formats.draft import check_rows
from cutstock.formats.lists.cells import Unusable
from cutstock.formats.tables.grid import HEAD_ROWS, MOST_COLUMNS, Grid
from cutstock.formats.tables.sheet_cells import Merges, Sheet, SheetRow, cell_text, list_rows
from cutstock.formats.tables.workbook_errors import no_workbook, reading_workbook
from cutstock.model import limits
from cutstock.model.errors import InputError

_ENTRY_END = re.compile(rb"</(?:\w+:)?(?:row|si)>")
_MOST_TAGS = 500_000
# Formatting whole columns leaves up to a million rows of cells that hold nothing.
_EMPTY = (re.compile(rb'<c r="[^<>]*+(?<=/)>'), re.compile(rb'<row r="[^<>]*+(?:(?<=/)>|></row>)'))
_FILLED_ROW = re.compile(rb"</(?:\w+:)?(?:v|is|f)>.*?(?:</(?:\w+:)?row>|\Z)", re.DOTALL)
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_HIDDEN_COLUMNS = re.compile(
    rb'<col (?=[^>]*hidden="(?:1|true)")(?=[^>]*min="(\d{1,5})")[^>]*max="(\d{1,5})"'
)
# A program that writes formulas without calculating them stores 0, and asks for this.
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
# Strict Open XML differs from the usual kind in its namespaces alone.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/": b"http://schemas.openxmlformats.org/spreadsheetml/2006/",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}


def xlsx_sheets(parts: dict[str, bytes]) -> list[Sheet]:
    """Read the XML parts of an archive. Their names are free, so its manifest says which is which."""
    manifest = Manifest.from_tree(fromstring(_checked(parts[ARC_CONTENT_TYPES])))
    try:
        workbook_name = _find_workbook_part(manifest).PartName.lstrip("/")
    except OSError:
        raise no_workbook() from None
    if any(namespace in parts[workbook_name] for namespace in _STRICT):
        parts = {name: _with_usual_namespaces(xml) for name, xml in parts.items()}
    is_stale = bool(_NEVER_CALCULATED.search(parts[workbook_name]))

    # load_workbook would go on to read every sheet once, only to measure it.
    shared_parts = _archive_without_sheets(parts, manifest, workbook_name)
    reader = ExcelReader(shared_parts, read_only=True, data_only=True, keep_links=False, rich_text=True)
    reader.package = manifest
    reader.read_workbook()
    tabs = [
        (tab, parts[link.target], _count_rows(parts[link.target]))
        for tab, link in reader.parser.find_sheets()
        if link.target in parts and "chartsheet" not in link.Type
    ]
    for _, _, size in tabs:
        check_rows(size - HEAD_ROWS)
    reader.read_strings()
    apply_stylesheet(reader.archive, reader.wb)

    sheets = []
    for tab, xml, size in tabs:
        rows = _rows(reader, _checked(xml), is_stale)
        grid = Grid(list_rows(rows, _merges(xml)), size, tab.name, hidden=_hidden_columns(xml))
        sheets.append(Sheet(grid, tab.state == "visible"))
    return sheets


def _with_usual_namespaces(xml: bytes) -> bytes:
    for strict, usual in _STRICT.items():
        xml = xml.replace(strict, usual)
    return xml


def _archive_without_sheets(parts: dict[str, bytes], manifest: Any, workbook_name: str) -> io.BytesIO:
    """Pack what openpyxl reads by itself, checked, and with the styles under the one name that it knows."""
    names = [workbook_name, *(name for name in parts if name.endswith(".rels"))]
    if strings := manifest.find(SHARED_STRINGS):
        names.append(strings.PartName.lstrip("/"))
    styles = manifest.find(STYLES_TYPE)
    styles_name = styles.PartName.lstrip("/") if styles else ARC_STYLE
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in names:
            archive.writestr(name, _checked(parts[name]))
        if styles_name in parts:
            archive.writestr(ARC_STYLE, _checked(parts[styles_name]))
    return packed


def _checked(xml: bytes) -> bytes:
    """Drop a part's empty cells, and refuse a part that would be too slow to parse.

    Rows and strings are parsed one at a time, and anything else whole.
    """
    for empty in _EMPTY:
        xml = empty.sub(b"", xml)
    if any(entry.count(b"<") > _MOST_TAGS for entry in _ENTRY_END.split(xml)):
        cause = f"the workbook's XML is past the limit of {_MOST_TAGS:,} tags in one row, or in its nesting"
        raise InputError(cause, SAVE_AS)
    return xml


def _count_rows(xml: bytes) -> int:
    """Count the rows that hold a value, but no more than it takes to pass the limit."""
    return sum(1 for _ in islice(_FILLED_ROW.finditer(xml), 2 * limits.ROWS))


def _merges(xml: bytes) -> Merges:
    return {
        (int(top), column_index_from_string(letters.decode()) - 1): int(bottom)
        for letters, top, bottom in _MERGE.findall(xml)
    }


def _hidden_columns(xml: bytes) -> set[int]:
    hidden: set[int] = set()
    for first, last in _HIDDEN_COLUMNS.findall(xml, 0, 100_000):
        hidden.update(range(int(first) - 1, min(int(last), MOST_COLUMNS)))
    return hidden


def _rows(reader: Any, xml: bytes, is_stale: bool) -> Iterator[SheetRow]:
    book = reader.wb
    parser = WorkSheetParser(io.BytesIO(xml), reader.shared_strings, True, book.epoch, book._date_formats)
    parse_cell, formats = parser.parse_cell, _number_formats(book)
    struck_styles = {n for n, style in enumerate(book._cell_styles) if book._fonts[style.fontId].strike}

    def read_cell(element: Any) -> tuple[int, str, bool]:
        """Return a cell's column, its text, and whether it is struck out."""
        inline = element.find(INLINE_STRING)
        if inline is not None:
            element.remove(inline)
        cell = parse_cell(element)
        column = cell["column"] - 1
        value = cell["value"] if inline is None else _inline_string(inline)
        is_struck = cell["style_id"] in struck_styles
        if isinstance(value, CellRichText):
            value, is_struck = _without_struck_text(value, is_struck)
        # A formula may rightly give an empty text, which is stored as an empty value.
        is_empty_text = cell["data_type"] == "str" and element.find(VALUE_TAG) is not None and not is_stale
        is_lost = (value is None and not is_empty_text) or (is_stale and value in (0, "0"))
        if is_lost and (formula := element.find(FORMULA_TAG)) is not None:
            return column, Unusable(f"={formula.text or ''}"), is_struck and value is not None
        return column, cell_text(value, formats.get(cell["style_id"], "")), is_struck

    parser.parse_cell = read_cell
    parsed = parser.parse()
    while True:
        # Rows are parsed as they are asked for, long after the workbook was opened.
        with reading_workbook():
            line, found = next(parsed, (None, ()))
        if line is None:
            return
        cells = {column: text for column, text, _ in found if text and column < MOST_COLUMNS}
        struck = frozenset(column for column, _, is_struck in found if is_struck and column in cells)
        hidden = parser.row_dimensions.pop(str(line), {}).get("hidden") in ("1", "true")
        yield SheetRow(line, cells, hidden, struck)


def _inline_string(element: Any) -> Any:
    """Read plain text directly, which is much faster than openpyxl's reading of it as rich text."""
    if len(element) == 1 and len(element[0]) == 0:
        return element[0].text or ""
    return CellRichText.from_tree(element)


def _without_struck_text(runs: Any, cell_is_struck: bool) -> tuple[str, bool]:
    """Return the text, and whether all of it is struck out. A struck-out 4 beside a 6 is a 6."""
    # A run without a font of its own has the cell's.
    kept = [run for run in runs if not (cell_is_struck if isinstance(run, str) else run.font.strike)]
    return "".join(map(str, kept or runs)), not kept


def _number_formats(book: Any) -> dict[int, str]:
    """Return, by style, the number formats that may hold a fraction or a unit."""
    known = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    formats = {index: known.get(style.numFmtId, "") for index, style in enumerate(book._cell_styles)}
    return {index: code for index, code in formats.items() if re.search(r'(?i)[/"\\]|general.', code)}
