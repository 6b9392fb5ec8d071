"""Opening a workbook of any kind, and choosing the sheets that hold the list."""

import io
import zipfile
from typing import NamedTuple

from cutstock.formats.decoding import SAVE_AS
from cutstock.formats.draft import excerpt
from cutstock.formats.lists.cells import is_length, rough_length
from cutstock.formats.lists.materials import is_component, may_be_screw
from cutstock.formats.lists.roles import ListOptions
from cutstock.formats.lists.words import phrase, says
from cutstock.formats.tables.columns import Table
from cutstock.formats.tables.grid import HEAD_ROWS, Grid
from cutstock.formats.tables.header import find_header, unknown_header
from cutstock.formats.tables.sheet_cells import Sheet
from cutstock.formats.tables.workbook_errors import has_password, no_workbook, reading_workbook
from cutstock.formats.typed.names import length_in_name
from cutstock.model import limits
from cutstock.model.errors import InputError
from cutstock.model.messages import Answer, Question

_SHORTEST_BARE_LENGTH = 20


def choose_sheets(data: bytes, options: ListOptions) -> list[Grid]:
    """The sheets that --sheet names, or else the one that holds the list."""
    with reading_workbook():
        sheets = _sheets(data)
    by_name = {sheet.name.casefold(): sheet for sheet, _ in sheets}
    for name in options.sheets:
        if name.casefold() not in by_name:
            names = ", ".join(repr(excerpt(sheet.name)) for sheet, _ in sheets)
            raise InputError(f"there is no sheet {excerpt(name)!r}", f"The sheets are {names}.")
    if options.sheets:
        return [by_name[name] for name in dict.fromkeys(map(str.casefold, options.sheets))]
    ranks = [_rank(sheet, is_visible, options) for sheet, is_visible in sheets]
    if not ranks or not max(ranks).has_content:
        raise InputError("no sheet holds a cut list", "A list needs a column of lengths, headed `Length`.")
    best = [sheet for (sheet, _), rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        cause = f"several sheets hold a list: {', '.join(repr(excerpt(sheet.name)) for sheet in best)}"
        if options.for_stock:
            raise InputError(cause, "Keep the stock on one sheet.")
        answers = [Answer(f"only {excerpt(sheet.name)!r} is to be cut", sheet=sheet.name) for sheet in best]
        answers.append(Answer("all of them are to be cut", sheet=[sheet.name for sheet in best]))
        raise InputError.asking([Question("sheet", cause, tuple(answers))], ("sheet",))
    best[0].other_sheets = tuple(sheet.name for sheet, _ in sheets if sheet is not best[0] and sheet.head)
    return best


class _Rank(NamedTuple):
    """The evidence that a sheet holds the list, from the weightiest down."""

    has_content: bool
    has_lengths: bool
    has_header: bool
    is_visible: bool
    is_of_right_kind: bool
    is_no_summary: bool
    may_have_lengths: bool


def _rank(sheet: Grid, is_visible: bool, options: ListOptions) -> _Rank:
    header = find_header(sheet.head, options.named) or unknown_header(sheet.head)
    rows = sheet.head[header.start :]
    has_figures = sheet.is_text or any(is_length(cell) for row in rows for cell in row.cells)
    table = Table(header.names, rows, (), set())
    kinds = {column.kind for column in table.all}
    lengths = [c for c in table.all if c.kind in ("length", "measure") or phrase(c.header) in options.named]
    has_header = bool(header.score.known) or not kinds.isdisjoint(("quantity", "number", "sets"))
    if has_header and not lengths:
        # A sheet must not lose to another just because its word for the length is unknown.
        unknown = [column for column in table.free(None) if column.header and column.mostly(is_length)]
        lengths = [column for column in unknown if column.unit or column.size >= _SHORTEST_BARE_LENGTH]
    is_price_list = "cost" in kinds and not kinds & {"quantity", "number", "label"}
    is_of_stock = says(sheet.name, "stock") or is_price_list
    has_lengths = any(column.mostly(is_length) for column in lengths)
    return _Rank(
        has_content=has_header or has_figures,
        has_lengths=has_lengths,
        has_header=has_header,
        is_visible=is_visible,
        is_of_right_kind=is_of_stock == options.for_stock,
        is_no_summary=any(not column.qualifiers & {"total", "stock"} for column in lengths),
        may_have_lengths=has_lengths or not has_header or _may_hold_a_length(sheet, table),
    )


def _may_hold_a_length(sheet: Grid, table: Table) -> bool:
    """Return whether any cell could give a length to cut. In a list of bought parts, none does."""
    if len(sheet.head) == HEAD_ROWS:
        return True  # The later rows have not been read.
    for column in table.all:
        if column.kind in ("quantity", "number", "cost", "figure", "item", "weldment"):
            continue
        if column.header and any(map(is_length, column.cells)):
            return True
        for cell in column.cells:
            length = rough_length(length_in_name(cell).length)
            if length and not is_component(cell, length) and not may_be_screw(cell, length):
                return True
    return False


def _sheets(data: bytes) -> list[Sheet]:
    """Tell the kind of workbook by its content. Only the library for that kind is imported."""
    if not data.startswith(b"PK"):
        return _sheets_of_compound_file(data)
    parts = _xml_parts(data)
    manifest = parts.get("[Content_Types].xml", b"")
    if b"opendocument.spreadsheet" in parts.get("mimetype", b""):
        from cutstock.formats.tables.plain_sheets import ods_sheets

        return ods_sheets(data, parts.get("content.xml", b""))
    if b"application/vnd.ms-excel.worksheet" in manifest:
        from cutstock.formats.tables.plain_sheets import xlsb_sheets

        return xlsb_sheets(data)
    if manifest:
        from cutstock.formats.tables.xlsx_sheets import xlsx_sheets

        return xlsx_sheets(parts)
    raise no_workbook()


def _sheets_of_compound_file(data: bytes) -> list[Sheet]:
    """Office's old container holds an XLS, an XLSX with a password, or a Word document."""
    from cutstock.formats.tables.xls_sheets import xls_sheets

    def has_stream(name: str) -> bool:
        return name.encode("utf-16-le") in data

    if has_stream("EncryptedPackage"):
        raise has_password()
    if has_stream("WordDocument") and not has_stream("Workbook"):
        raise no_workbook()
    return xls_sheets(data)


def _xml_parts(data: bytes) -> dict[str, bytes]:
    """Unpack an archive's XML and its mimetype, unless that could take too much memory."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile unpacks no more than a member's stated size, so that size can be trusted.
    if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
        cause = f"unpacked, the workbook is past the limit of {limits.FILE_BYTES // 10**6} MB"
        raise InputError(cause, "Save the list alone as CSV, or split the order.")
    names = [name for name in archive.namelist() if name.endswith((".xml", ".rels", "mimetype"))]
    parts = {name: archive.read(name) for name in names}
    if any(b"<!ENTITY" in part.replace(b"\0", b"") for part in parts.values()):
        raise InputError("the workbook's XML defines entities, which could expand past any limit", SAVE_AS)
    return parts
