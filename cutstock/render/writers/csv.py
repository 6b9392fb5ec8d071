"""The plan as CSV: one row for each piece on each bar."""

import csv
from collections.abc import Iterable, Iterator
from itertools import islice

from cutstock.model.text import printable
from cutstock.render.cuts import Batch
from cutstock.render.sheet import CuttingSheet

_HEADER = ("pattern", "material", "stock_length", "piece", "length", "unit", "label", "customer", "cut_at")
_MITRE_HEADER = ("first_angle", "last_angle", "first_cut", "last_cut", "first_cut_angle", "last_cut_angle")
_ROWS_IN_CHUNK = 20_000


class _Echo:
    """A file whose `write` returns its text, so that a csv writer's `writerow` returns the row's line."""

    def write(self, text: str) -> str:
        return text


# Many spreadsheets split a line at semicolons too. A writer quotes a cell that holds its line terminator.
_WRITER = csv.writer(_Echo(), lineterminator=";")


def chunks(sheet: CuttingSheet) -> Iterator[str]:
    header = [sheet.noun, *_HEADER]
    if sheet.instance.has_mitres:
        header.extend(_MITRE_HEADER)
    if sheet.instance.has_allowances:
        header.append("finished_length")
    # A program finds a column by its header, so a field may not take that of another column.
    header += [
        text_cell(f"{name} (note)" if name.lower() in header else name) for name in sheet.field_headers
    ]
    yield f"{csv_line(header)}\n"
    for batch in sheet.positions.batches(sheet.plan):
        if batch.pieces_per_bar <= _ROWS_IN_CHUNK:
            # Equal bars differ only in their number, so the rest of their lines is made once.
            lines = list(_lines(sheet, batch))
            for bar in batch.bars:
                yield _after_bar_number(bar, lines)
        else:
            for bar in batch.bars:
                remaining = _lines(sheet, batch)
                while lines := list(islice(remaining, _ROWS_IN_CHUNK)):
                    yield _after_bar_number(bar, lines)


def _after_bar_number(bar: int, lines: list[str]) -> str:
    first_cell = f"{bar},"
    return first_cell + first_cell.join(lines)


def _lines(sheet: CuttingSheet, batch: Batch) -> Iterator[str]:
    """Yield one bar's lines, without the bar's number."""
    positions = sheet.positions
    instance = sheet.instance
    pattern = batch.pattern
    bar_cells = (batch.number, text_cell(pattern.material), positions.show(instance.steps(pattern.length)))
    piece_number = 0
    for row in batch.rows:
        label, customer = text_cell(row.cut.label), text_cell(row.cut.customer)
        piece_cells = (positions.show(row.size), instance.unit, label, customer)
        field_cells = [text_cell(text) for text in sheet.field_cells(row.cut)]
        for place, tip in enumerate(row.tips):
            piece_number += 1
            cells: list[object] = [*bar_cells, piece_number, *piece_cells, positions.show(tip)]
            if instance.has_mitres:
                cells.extend(positions.mitre_cells(batch, row, place))
            if instance.has_allowances:
                cells.append(positions.show(instance.steps(row.cut.finished_length)))
            yield f"{csv_line([*cells, *field_cells])}\n"


def csv_line(cells: Iterable[object]) -> str:
    """Quote and join one row's cells. The line has no line end."""
    line: str = _WRITER.writerow(cells)
    return line.removesuffix(";")


def text_cell(text: str | None) -> str:
    """Put users' text behind an apostrophe where a spreadsheet would take it for a formula."""
    text = printable(text or "")
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
