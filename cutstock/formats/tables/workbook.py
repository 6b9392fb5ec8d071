"""Opening a workbook of any kind, and choosing the sheets that hold the list."""

import io
import zipfile

from cutstock.formats.decoding import SAVE_AS
from cutstock.formats.draft import excerpt
from cutstock.formats.lists.cells import is_length
from cutstock.formats.lists.roles import ListOptions
from cutstock.formats.lists.words import meaning, phrase, says
from cutstock.formats.tables.grid import Grid
from cutstock.formats.tables.header import find_header
from cutstock.formats.tables.sheet_cells import Sheet
from cutstock.formats.tables.workbook_errors import has_password, no_workbook, reading_workbook
from cutstock.model import limits
from cutstock.model.errors import InputError
from cutstock.model.messages import Answer, Note, Question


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
        from cutstock.formats.tables.plain_sheets import excel_sheets

        return excel_sheets(data, ".xlsb")
    if manifest:
        from cutstock.formats.tables.xlsx_sheets import xlsx_sheets

        return xlsx_sheets(parts)
    raise no_workbook()


def _sheets_of_compound_file(data: bytes) -> list[Sheet]:
    """Office's old container holds an XLS, an XLSX with a password, or a Word document."""
    from cutstock.formats.tables.plain_sheets import excel_sheets

    def has_stream(name: str) -> bool:
        return name.encode("utf-16-le") in data

    if has_stream("EncryptedPackage"):
        raise has_password()
    if has_stream("WordDocument") and not has_stream("Workbook"):
        raise no_workbook()
    return excel_sheets(data, ".xls")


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
