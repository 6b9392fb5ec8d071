"""An XLSX workbook's sheets."""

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
from cutstock.formats.tables.header import find_header, is_length
from cutstock.formats.tables.sheet import HEAD_ROWS, MOST_COLUMNS, Number, Row, Sheet, Unusable
from cutstock.formats.tables.table import Reading
from cutstock.formats.tables.words import meaning, phrase, says, unit_named
from cutstock.model import limits
from cutstock.model.errors import InputError
from cutstock.model.lengths import Style, format_length

_ENTRY_END = re.compile(rb"</(?:\w+:)?(?:row|si)>")
_MOST_TAGS = 500_000
# Formatting whole columns leaves up to a million rows of cells that hold nothing.
_EMPTY = (re.compile(rb'<c r="[^<>]*+(?<=/)>'), re.compile(rb'<row r="[^<>]*+(?:(?<=/)>|></row>)'))
_FILLED_ROW = re.compile(rb"</(?:\w+:)?(?:v|is|f)>.*?(?:</(?:\w+:)?row>|\Z)", re.DOTALL)
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def choose_sheet(data: bytes, reading: Reading) -> Sheet:
    """The sheet that holds the list."""
    with _guarded():
        sheets = _sheets(data)
    names = ", ".join(repr(excerpt(sheet.name)) for sheet, _ in sheets)
    if reading.sheet is not None:
        for sheet, _ in sheets:
            if reading.sheet.casefold() == sheet.name.casefold():
                return sheet
        raise InputError(f"there is no sheet {excerpt(reading.sheet)!r}", f"The sheets are {names}.")
    ranks = [_rank(sheet, visible, reading) for sheet, visible in sheets]
    if not ranks or not max(ranks)[0]:
        raise InputError("no sheet holds a cut list", "A list needs a column of lengths, headed `Length`.")
    best = [sheet for (sheet, _), rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        cause = f"several sheets hold a list: {', '.join(repr(excerpt(sheet.name)) for sheet in best)}"
        remedy = f"Choose one, such as --sheet '{excerpt(best[0].name)}'."
        raise InputError(cause, "Keep the stock on one sheet." if reading.for_stock else remedy)
    best[0].others = [sheet.name for sheet, _ in sheets if sheet is not best[0] and sheet.head]
    return best[0]


def _rank(sheet: Sheet, visible: bool, reading: Reading) -> tuple[bool, ...]:
    header = find_header(sheet.head, reading.named)
    rows = sheet.head[header.start if header else 0 :]
    figures = sheet.is_text or any(is_length(cell) for row in rows for cell in row.cells)
    lengths = [
        found
        for name in (header.names if header else ())
        if (found := meaning(name)).kind in ("length", "measure") or phrase(name) in reading.named
    ]
    of_pieces = any(not found.qualifiers & {"total", "stock"} for found in lengths)
    kinds = {meaning(name).kind for name in header.names} if header else set()
    of_stock = says(sheet.name, "stock") or ("cost" in kinds and not kinds & {"quantity", "number", "label"})
    suits = of_stock == reading.for_stock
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


def _sheets(data: bytes) -> list[tuple[Sheet, bool]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile unpacks no more than a member's stated size, so that size can be trusted.
    if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
        cause = f"unpacked, the workbook is past the limit of {limits.FILE_BYTES // 10**6} MB"
        raise InputError(cause, "Save the list alone as CSV, or split the order.")
    if "xl/workbook.xml" not in archive.namelist():
        cause = "this is an archive or an office document (ODS, Numbers, XLSB, Word), and no XLSX workbook"
        raise InputError(cause, SAVE_AS)
    parts = {name: archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))}
    if any(b"<!ENTITY" in part.replace(b"\0", b"") for part in parts.values()):
        raise InputError("the workbook's XML defines entities, which could expand past any limit", SAVE_AS)
    sizes = {name: _count_rows(part) for name, part in parts.items() if "sheets/" in name}
    check_rows(max(sizes.values(), default=0) - HEAD_ROWS)
    for name, part in parts.items():
        if name in sizes or name.endswith(("Strings.xml", "styles.xml", "workbook.xml")):
            parts[name] = _checked(part)

    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import apply_stylesheet

    # load_workbook would go on to read every sheet once, only to measure it.
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    return [
        (
            Sheet(_rows(reader, parts[link.target]), sizes.get(link.target, 0), tab.name),
            tab.state == "visible",
        )
        for tab, link in reader.parser.find_sheets()
        if link.target in parts and "chartsheet" not in link.Type
    ]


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


def _rows(reader: Any, xml: bytes) -> Iterator[Row]:
    """Only openpyxl's inner parser shows which rows are hidden, and which formulas lack a result."""
    from openpyxl.utils import column_index_from_string
    from openpyxl.worksheet._reader import FORMULA_TAG, INLINE_STRING, WorkSheetParser

    book = reader.wb
    parser = WorkSheetParser(io.BytesIO(xml), reader.shared_strings, True, book.epoch, book._date_formats)
    parse_cell, formats = parser.parse_cell, _number_formats(book)
    struck_styles = {
        index for index, style in enumerate(book._cell_styles) if book._fonts[style.fontId].strike
    }
    struck_lines = set()

    def read_cell(element: Any) -> tuple[int, str]:
        inline = element.find(INLINE_STRING)
        if inline is not None:
            element.remove(inline)
        cell = parse_cell(element)
        if cell["style_id"] in struck_styles and (inline is not None or cell["value"] is not None):
            struck_lines.add(cell["row"])
        if inline is not None:
            runs = (part for part in inline if not part.tag.endswith("rPh"))
            return cell["column"] - 1, "".join(text for run in runs for text in run.itertext()).strip()
        if cell["value"] is None and cell["data_type"] != "str":
            formula = element.find(FORMULA_TAG)
            return cell["column"] - 1, "" if formula is None else Unusable(f"={formula.text or ''}")
        return cell["column"] - 1, _text(cell["value"], formats.get(cell["style_id"], ""))

    parser.parse_cell = read_cell
    merges = {
        (int(top), column_index_from_string(letters.decode()) - 1): int(bottom)
        for letters, top, bottom in _MERGE.findall(xml)
    }
    spanning: dict[int, tuple[int, str]] = {}
    parsed = parser.parse()
    while True:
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
        yield Row(line, texts, hidden or line in struck_lines, merged)


def _number_formats(book: Any) -> dict[int, str]:
    from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE

    known = BUILTIN_FORMATS | dict(enumerate(book._number_formats, BUILTIN_FORMATS_MAX_SIZE))
    formats = {index: known.get(style.numFmtId, "") for index, style in enumerate(book._cell_styles)}
    return {index: code for index, code in formats.items() if re.search(r'[/"\\]', code)}


def _text(value: object, number_format: str) -> str:
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value).strip()
    if not isinstance(value, int | float):
        return Unusable(str(value).removesuffix(" 00:00:00"))
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    if not number_format:
        return Number(text)
    # The format holds what its user typed and sees: a fraction, or a unit after the number.
    code = number_format.split(";")[0]
    if "?/" in code and 0 < value < limits.LENGTH_STEPS:
        text = format_length(Fraction(text), None, Style(fractions=True))
    suffix = re.split(r"[0#?]", code)[-1].strip("0123456789/")
    unit = unit_named(re.sub(r'\\(.)|"([^"]*)"|_.', lambda found: found[1] or found[2] or "", suffix))
    return Number(f"{text} {unit}" if unit else text)
