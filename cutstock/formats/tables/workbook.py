"""A workbook's sheets, with each cell as a spreadsheet shows it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice
from typing import Any

from cutstock.formats.decoding import SAVE_AS
from cutstock.formats.draft import check_rows, excerpt
from cutstock.formats.lists.cells import ListRow, Number, Unusable, is_length
from cutstock.formats.lists.roles import ListOptions
from cutstock.formats.lists.words import meaning, phrase, says, unit_named
from cutstock.formats.tables.grid import HEAD_ROWS, MOST_COLUMNS, Grid
from cutstock.formats.tables.header import find_header
from cutstock.model import limits
from cutstock.model.errors import InputError
from cutstock.model.lengths import Style, format_length
from cutstock.model.messages import Answer, Note, Question

_ENTRY_END = re.compile(rb"</(?:\w+:)?(?:row|si)>")
_MOST_TAGS = 500_000
# Formatting whole columns leaves up to a million rows of cells that hold nothing.
_EMPTY = (re.compile(rb'<c r="[^<>]*+(?<=/)>'), re.compile(rb'<row r="[^<>]*+(?:(?<=/)>|></row>)'))
_FILLED_ROW = re.compile(rb"</(?:\w+:)?(?:v|is|f)>.*?(?:</(?:\w+:)?row>|\Z)", re.DOTALL)
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_HIDDEN_COLUMNS = re.compile(
    rb'<col (?=[^>]*hidden="(?:1|true)")(?=[^>]*min="(\d{1,5})")[^>]*max="(\d{1,5})"'
)
_VALUES_ALONE = Note(
    "in this kind of workbook, what is hidden or struck out is read like the rest, and a unit in a "
    "number format is not seen. Save it as XLSX if it has any of those.",
    "warning",
)
# Strict Open XML differs from the usual kind in its namespaces alone.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/": b"http://schemas.openxmlformats.org/spreadsheetml/2006/",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}


def choose_sheets(data: bytes, options: ListOptions) -> list[Grid]:
    """The sheets that --sheet names, or else the one that holds the list."""
    with _guarded():
        sheets = _sheets(data)
    by_name = {sheet.name.casefold(): sheet for sheet, _ in sheets}
    for name in options.sheets:
        if name.casefold() not in by_name:
            names = ", ".join(repr(excerpt(sheet.name)) for sheet, _ in sheets)
            raise InputError(f"there is no sheet {excerpt(name)!r}", f"The sheets are {names}.")
    if options.sheets:
        return [by_name[name] for name in dict.fromkeys(map(str.casefold, options.sheets))]
    ranks = [_rank(sheet, visible, options) for sheet, visible in sheets]
    if not ranks or not max(ranks)[0]:
        raise InputError("no sheet holds a cut list", "A list needs a column of lengths, headed `Length`.")
    best = [sheet for (sheet, _), rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        cause = f"several sheets hold a list: {', '.join(repr(excerpt(sheet.name)) for sheet in best)}"
        if options.for_stock:
            raise InputError(cause, "Keep the stock on one sheet.")
        answers = [Answer(f"only {excerpt(sheet.name)!r} is to be cut", sheet=sheet.name) for sheet in best]
        answers.append(Answer("all of them are to be cut", sheet=[sheet.name for sheet in best]))
        raise InputError.asking([Question("sheet", cause, tuple(answers))], ("sheet",))
    if others := [sheet.name for sheet, _ in sheets if sheet is not best[0] and sheet.head]:
        best[0].notes.append(Note(f"Other sheets, not read: {excerpt(', '.join(others), 200)}."))
    return best


def _rank(sheet: Grid, visible: bool, options: ListOptions) -> tuple[bool, ...]:
    header = find_header(sheet.head, options.named)
    rows = sheet.head[header.start if header else 0 :]
    figures = sheet.is_text or any(is_length(cell) for row in rows for cell in row.cells)
    names = header.names if header else []
    lengths = [n for n in names if meaning(n).kind in ("length", "measure") or phrase(n) in options.named]
    of_pieces = any(not meaning(name).qualifiers & {"total", "stock"} for name in lengths)
    kinds = {meaning(name).kind for name in names}
    of_stock = says(sheet.name, "stock") or ("cost" in kinds and not kinds & {"quantity", "number", "label"})
    suits = of_stock == options.for_stock
    return bool(header) or figures, bool(lengths) and figures, bool(header), visible, suits, of_pieces


@contextmanager
def _guarded() -> Iterator[None]:
    """A damaged workbook can make the zip, XML and openpyxl layers raise nearly anything."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        cause = f"the workbook is damaged ({excerpt(str(error)) or type(error).__name__})"
        raise InputError(cause, "Open it in a spreadsheet, and save it again as XLSX or CSV.") from None


def _sheets(data: bytes) -> list[tuple[Grid, bool]]:
    if not data.startswith(b"PK"):
        return _plain_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile unpacks no more than a member's stated size, so that size can be trusted.
    if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
        cause = f"unpacked, the workbook is past the limit of {limits.FILE_BYTES // 10**6} MB"
        raise InputError(cause, "Save the list alone as CSV, or split the order.")
    if b"opendocument.spreadsheet" in data[:200]:
        return _plain_sheets(data, has_merges=False)
    if "xl/workbook.bin" in archive.namelist():
        return _plain_sheets(data)
    if "xl/workbook.xml" not in archive.namelist():
        cause = "this is an archive or an office document (Numbers, Word), and no workbook that can be read"
        raise InputError(cause, SAVE_AS)
    parts = {name: archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))}
    if any(b"<!ENTITY" in part.replace(b"\0", b"") for part in parts.values()):
        raise InputError("the workbook's XML defines entities, which could expand past any limit", SAVE_AS)
    sizes = {name: _count_rows(part) for name, part in parts.items() if "sheets/" in name}
    check_rows(max(sizes.values(), default=0) - HEAD_ROWS)
    for name, part in parts.items():
        if name in sizes or name.endswith(("Strings.xml", "styles.xml", "workbook.xml")):
            parts[name] = _checked(part)
    if any(strict in parts["xl/workbook.xml"] for strict in _STRICT):
        with zipfile.ZipFile(usual := io.BytesIO(), "w") as copy:
            for name in parts:
                for strict, transitional in _STRICT.items():
                    parts[name] = parts[name].replace(strict, transitional)
                copy.writestr(name, parts[name])
        data = usual.getvalue()
    # A program that writes formulas without calculating them stores 0, and asks for this.
    is_stale = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', parts["xl/workbook.xml"]))

    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet

    # load_workbook would go on to read every sheet once, only to measure it.
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False, rich_text=True)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    sheets = []
    for tab, link in reader.parser.find_sheets():
        if link.target in parts and "chartsheet" not in link.Type:
            xml = parts[link.target]
            grid = Grid(_rows(reader, xml, is_stale), sizes.get(link.target, 0), tab.name)
            for first, last in _HIDDEN_COLUMNS.findall(xml, 0, 100_000):
                grid.hidden.update(range(int(first) - 1, min(int(last), MOST_COLUMNS)))
            sheets.append((grid, tab.state == "visible"))
    return sheets


def _plain_sheets(data: bytes, has_merges: bool = True) -> list[tuple[Grid, bool]]:
    """Those of an XLS, XLSB or ODS file, of which calamine gives the values alone."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
    for tab in (tab for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(tab.name, load_merged_cells=has_merges)
        check_rows(sheet.height - HEAD_ROWS)
        cells = [[_text(value, "") for value in row[:MOST_COLUMNS]] for row in sheet.to_python(False)]
        merged: dict[int, frozenset[int]] = {}
        for (top, left), (bottom, _) in sheet.merged_cell_ranges if has_merges else ():
            for below in range(top + 1, min(bottom + 1, len(cells)) if left < len(cells[0]) else 0):
                cells[below][left], merged[below] = cells[top][left], merged.get(below, frozenset()) | {left}
        rows = [ListRow(n + 1, r, merged=merged.get(n, frozenset())) for n, r in enumerate(cells) if any(r)]
        grid = Grid(iter(rows), len(rows), tab.name, notes=[_VALUES_ALONE])
        sheets.append((grid, tab.visible == SheetVisibleEnum.Visible))
    return sheets


def _checked(xml: bytes) -> bytes:
    """Without its empty cells. Rows and strings are parsed one at a time, and anything else whole."""
    for empty in _EMPTY:
        xml = empty.sub(b"", xml)
    if any(part.count(b"<") > _MOST_TAGS for part in _ENTRY_END.split(xml)):
        cause = f"the workbook's XML is past the limit of {_MOST_TAGS:,} tags in one row, or in its nesting"
        raise InputError(cause, SAVE_AS)
    return xml


def _count_rows(xml: bytes) -> int:
    """Those that hold a value, and no more than it takes to pass the limit."""
    return sum(1 for _ in islice(_FILLED_ROW.finditer(xml), 2 * limits.ROWS))


def _rows(reader: Any, xml: bytes, is_stale: bool) -> Iterator[ListRow]:
    """Only openpyxl's inner parser shows which rows are hidden, and which formulas lack a result."""
    from openpyxl.cell.rich_text import CellRichText
    from openpyxl.utils import column_index_from_string
    from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, WorkSheetParser

    book = reader.wb
    parser = WorkSheetParser(io.BytesIO(xml), reader.shared_strings, True, book.epoch, book._date_formats)
    parse_cell, formats = parser.parse_cell, _number_formats(book)
    struck_styles = {n for n, style in enumerate(book._cell_styles) if book._fonts[style.fontId].strike}
    struck: set[int] = set()

    def read_cell(element: Any) -> tuple[int, str]:
        inline = element.find(INLINE_STRING)
        if inline is not None:
            element.remove(inline)
        cell = parse_cell(element)
        value, is_struck = cell["value"], cell["style_id"] in struck_styles
        if inline is not None:
            is_plain = len(inline) == 1 > len(inline[0])
            value = (inline[0].text or "") if is_plain else CellRichText.from_tree(inline)
        if isinstance(value, CellRichText):
            # A struck-out 4 beside a 6 is a 6. A run without a font of its own has the cell's.
            kept = [run for run in value if not (is_struck if isinstance(run, str) else run.font.strike)]
            value, is_struck = "".join(map(str, kept or value)), not kept
        if is_struck and value is not None:
            struck.add(cell["column"] - 1)
        is_lost = (value is None and cell["data_type"] != "str") or (is_stale and value in (0, "0"))
        if is_lost and (formula := element.find(FORMULA_TAG)) is not None:
            return cell["column"] - 1, Unusable(f"={formula.text or ''}")
        return cell["column"] - 1, _text(value, formats.get(cell["style_id"], ""))

    parser.parse_cell = read_cell
    merges = {
        (int(top), column_index_from_string(letters.decode()) - 1): int(bottom)
        for letters, top, bottom in _MERGE.findall(xml)
    }
    spanning: dict[int, tuple[int, str]] = {}
    parsed = parser.parse()
    while True:
        struck.clear()
        with _guarded():
            line, found = next(parsed, (None, ()))
        if line is None:
            return
        if not (cells := {column: text for column, text in found if text and column < MOST_COLUMNS}):
            continue
        # A cell that is merged down holds for each of its rows.
        spanning = {column: span for column, span in spanning.items() if span[0] >= line}
        spanning |= {n: (merges[line, n], text) for n, text in cells.items() if (line, n) in merges}
        merged = frozenset(spanning.keys() - cells.keys())
        cells |= {column: spanning[column][1] for column in merged}
        hidden = parser.row_dimensions.pop(str(line), {}).get("hidden") in ("1", "true")
        texts = [cells.get(column, "") for column in range(max(cells) + 1)]
        yield ListRow(line, texts, hidden, merged, frozenset(struck & cells.keys()))


def _number_formats(book: Any) -> dict[int, str]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

    known = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    formats = {index: known.get(style.numFmtId, "") for index, style in enumerate(book._cell_styles)}
    return {index: code for index, code in formats.items() if re.search(r'(?i)[/"\\]|general.', code)}


def _text(value: object, number_format: str) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else re.sub(r"(?:_x00[01][0-9A-F]_|[\r\n])+", " ", str(value)).strip()
    if not isinstance(value, int | float):
        return Unusable(str(value).removesuffix(" 00:00:00"))
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    if not number_format:
        return Number(text)
    # The format holds what its user typed and sees: a fraction, or a unit after the number.
    code = number_format.split(";")[0]
    if "?/" in code and 0 < value < limits.LENGTH_STEPS:
        text = format_length(Fraction(text), None, Style(fractions=True))
    suffix = re.split(r"(?i)[0#?]|general", code)[-1].strip("0123456789/")
    if suffix.startswith(","):
        return Number(text)  # shown in thousands, so the unit after it is not the value's
    shown = re.sub(r'\\(.)|"([^"]*)"|_.', lambda found: found[1] or found[2] or "", suffix).split()
    unit = next((unit_named(w) or w for w in shown if unit_named(w) or says(w, "other_unit")), "")
    return Number(f"{text} {unit}".strip())
