"""The sheets of an XLS file. The library xlrd gives its formats too, and so what is hidden or struck out."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from cutstock.formats.lists.cells import Unusable
from cutstock.formats.tables.grid import MOST_COLUMNS, Grid
from cutstock.formats.tables.sheet_cells import Sheet, SheetRow, cell_text, list_rows
from cutstock.formats.tables.workbook_errors import has_password


def xls_sheets(data: bytes) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        # xlrd has no class of error for this.
        if error.args == ("Workbook is encrypted",):
            raise has_password() from None
        raise
    return [_sheet(book, tab) for tab in book.sheets()]


def _sheet(book: Any, tab: Any) -> Sheet:
    merges = {(top + 1, left): bottom for top, bottom, left, _ in tab.merged_cells}
    rows = list(list_rows(_rows(book, tab), merges))
    hidden = {column for column, format in tab.colinfo_map.items() if format.hidden}
    return Sheet(Grid(iter(rows), len(rows), tab.name, hidden=hidden), is_visible=tab.visibility == 0)


def _rows(book: Any, tab: Any) -> Iterator[SheetRow]:
    for index in range(tab.nrows):
        cells = {}
        struck = set()
        for column, cell in enumerate(tab.row(index)[:MOST_COLUMNS]):
            if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            style = book.xf_list[cell.xf_index]
            if text := _text(book, cell, style):
                cells[column] = text
                if book.font_list[style.font_index].struck_out:
                    struck.add(column)
        is_hidden = index in tab.rowinfo_map and bool(tab.rowinfo_map[index].hidden)
        yield SheetRow(index + 1, cells, is_hidden, frozenset(struck))


def _text(book: Any, cell: Any, style: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return cell_text(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        except OverflowError:
            return Unusable(cell.value)
    number_format = book.format_map.get(style.format_key)
    return cell_text(cell.value, (number_format and number_format.format_str) or "")
