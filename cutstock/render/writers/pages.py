"""Paragraphs and tables that flow down the pages of a PDF. Places are in millimetres."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from cutstock.render.sheet_table import SheetTable
from cutstock.render.writers.typesetting import POINT, Face, Typesetter

MARGIN = 12.0
TITLE = Face(18, bold=True)
HEADING = Face(12, bold=True)
BODY = Face(10)
STRONG = Face(10, bold=True)
SMALL = Face(8.5)
RULE_GREY = 170

_FOOT = 15.0
_FOOTER_BASELINE = 9.0  # above the paper's lower edge
_DATE_AND_PAGE_WIDTH = 55
_GUTTER = 6.0
_LEADING = 1.3
_BASELINE = 0.75  # how far down a line its text stands
_LEAST_TEXT_WIDTH = 8
_ROWS_WITH_HEADING = 4  # A table starts on a page only if this many of its rows fit there.
_ROOM_FOR_HEADINGS = 50


class TableStyle(NamedTuple):
    """A table's type, the `gap` between its columns, and the `padding` above and below each row."""

    title: Face
    headings: Face
    cells: Face
    gap: float
    padding: float
    space_above: float


ROOMY = TableStyle(HEADING, SMALL, BODY, gap=4, padding=0.6, space_above=4.5)
COMPACT = TableStyle(Face(9.5, bold=True), Face(6.5), Face(8), gap=1.6, padding=0.1, space_above=2)


def line_height(face: Face) -> float:
    return face.size * POINT * _LEADING


class Pages:
    """What is printed next goes at `y`, between `left` and `right`."""

    def __init__(self, setter: Typesetter) -> None:
        self.setter = setter
        self.pdf = setter.pdf
        self.bottom = self.pdf.h - _FOOT
        self.width = self.pdf.w - 2 * MARGIN
        self.left = MARGIN
        self.y = MARGIN
        self._top = MARGIN  # where the columns of this page begin
        self._has_two_columns = False
        self.pdf.add_page()

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def half_width(self) -> float:
        return (self.width - _GUTTER) / 2

    @contextmanager
    def two_columns(self) -> Iterator[None]:
        """Fill the left half of each page and then the right. Nothing may follow on the last page."""
        self.make_room(_ROOM_FOR_HEADINGS)
        full_width = self.width
        self.width = self.half_width
        self._top = self.y
        self._has_two_columns = True
        yield
        self._has_two_columns = False
        self.left = MARGIN
        self.width = full_width
        self.y = self.bottom

    def make_room(self, height: float) -> bool:
        """Go on to the next column or page, unless this much fits. Returns whether it went on."""
        if self.y + height <= self.bottom or self.y == self._top:
            return False
        if self._has_two_columns and self.left == MARGIN:
            self.left = self.right + _GUTTER
        else:
            self.pdf.add_page()
            self.left = MARGIN
            self._top = MARGIN
        self.y = self._top
        return True

    def rule(self, weight: float, grey: int = 0) -> None:
        self.pdf.set_line_width(weight)
        self.pdf.set_draw_color(grey)
        self.pdf.line(self.left, self.y, self.right, self.y)
        self.pdf.set_draw_color(0)

    def box(self, x: float, y: float, side: float) -> None:
        self.pdf.set_line_width(0.3)
        self.pdf.rect(x, y, side, side)

    def paragraph(self, text: str, face: Face) -> None:
        height = line_height(face)
        for line in self.setter.wrapped(text, face, self.width):
            self.make_room(height)
            self.setter.put(self.left, self.y + height * _BASELINE, line, face)
            self.y += height

    def heading(self, text: str, following: float, style: TableStyle = ROOMY) -> None:
        """Print a heading on the same page as the first `following` millimetres of what comes after it."""
        self.make_room(style.space_above + line_height(style.title) + 1 + following)
        if self.y > self._top:
            self.y += style.space_above
        self.paragraph(text, style.title)
        self.rule(0.4)
        self.y += 0.8

    def table(self, table: SheetTable, style: TableStyle = ROOMY) -> None:
        _Table(self, table, style).print()

    def width_of(self, table: SheetTable, style: TableStyle) -> float:
        """Return the width in which no cell of a table is wrapped."""
        return _Table(self, table, style).full_width

    def add_footers(self, title: str, date: str) -> None:
        """Print the job, the date and the page's number at the foot of every page."""
        pdf, setter = self.pdf, self.setter
        title = setter.shortened(title, SMALL, self.width - _DATE_AND_PAGE_WIDTH)
        y = pdf.h - _FOOTER_BASELINE
        for page in range(1, pdf.pages_count + 1):
            pdf.page = page
            # fpdf2 skips a font that it takes to be set already, as it was on another page.
            pdf.set_font_size(1)
            setter.put(self.left, y, title, SMALL)
            setter.put(self.right, y, f"{date}, page {page} of {pdf.pages_count}", SMALL, "right")


class _Table:
    """One table, measured for the page. Its title and headings are repeated after each break."""

    def __init__(self, pages: Pages, table: SheetTable, style: TableStyle) -> None:
        self.pages = pages
        self.setter = pages.setter
        self.table = table
        self.style = style
        self.line = line_height(style.cells)
        self.padding = 0 if table.plain else style.padding
        self.box_side = self.line * 0.78
        self.indent = self.box_side + style.gap if table.ticks else 0
        self.rows = [
            [f"{cell} ×" if kind == "quantity" else cell for cell, kind in zip(row, table.kinds, strict=True)]
            for row in table.rows
        ]
        widths = [self._column_width(column) for column in range(len(table.headings))]
        gaps = self.indent + style.gap * (len(widths) - 1)
        self.full_width = sum(widths) + gaps
        self.widths = self._fitted(widths, room=pages.width - gaps)

    def print(self) -> None:
        self._print_head(self.table.title, min(len(self.rows), _ROWS_WITH_HEADING))
        for number, row in enumerate(self.rows, start=1):
            self._print_row(row, is_total=self.table.total and number == len(self.rows))
        if self.table.remark:
            self.pages.paragraph(self.table.remark, SMALL if self.rows else BODY)

    def _column_width(self, column: int) -> float:
        face = self.style.cells._replace(bold=self.table.total)
        widths = [self.setter.width(cell, face) for cell in {row[column] for row in self.rows}]
        if not self.table.plain:
            widths.append(self.setter.width(self.table.headings[column], self.style.headings))
        return max(widths)

    def _fitted(self, widths: list[float], room: float) -> list[float]:
        """Fit the columns to the page. Texts shrink, the widest first, and in a ruled table they fill it."""
        texts = [column for column, kind in enumerate(self.table.kinds) if kind == "text"]
        room -= sum(width for column, width in enumerate(widths) if column not in texts)
        fitted = list(widths)
        for done, column in enumerate(sorted(texts, key=lambda column: widths[column])):
            fair_share = room / (len(texts) - done)
            fitted[column] = min(widths[column], max(_LEAST_TEXT_WIDTH, fair_share))
            room -= fitted[column]
        if room > 0 and not self.table.plain:
            for column in texts:
                fitted[column] += room / len(texts)
        return fitted

    def _print_head(self, title: str, rows_following: int) -> None:
        self.pages.heading(title, (rows_following + 1) * (self.line + 2 * self.padding), self.style)
        if self.rows and not self.table.plain:
            self._put([[heading] for heading in self.table.headings], self.style.headings)

    def _print_row(self, row: Sequence[str], is_total: bool) -> None:
        """A row stays on one page, unless it is longer than a page."""
        pages = self.pages
        face = self.style.cells._replace(bold=is_total)
        cells = [self.setter.wrapped(cell, face, width) for cell, width in zip(row, self.widths, strict=True)]
        lines_on_page = int((pages.bottom - MARGIN - _ROOM_FOR_HEADINGS) / self.line)
        for first in range(0, max(map(len, cells)), lines_on_page):
            part = [lines[first : first + lines_on_page] for lines in cells]
            if pages.make_room(self._height(part)):
                title = self.setter.shortened(self.table.title, self.style.title, pages.width - 30)
                self._print_head(f"{title}, continued", rows_following=0)
            if is_total:
                pages.rule(0.3)
            elif not self.table.plain:
                pages.rule(0.1, RULE_GREY)
            if self.table.ticks and first == 0:
                pages.box(pages.left, pages.y + self.padding + (self.line - self.box_side) / 2, self.box_side)
            self._put(part, face)

    def _height(self, cells: Sequence[list[str]]) -> float:
        return 2 * self.padding + self.line * max(map(len, cells))

    def _put(self, cells: Sequence[list[str]], face: Face) -> None:
        x = self.pages.left + self.indent
        for lines, width, kind in zip(cells, self.widths, self.table.kinds, strict=True):
            for place, line in enumerate(lines):
                y = self.pages.y + self.padding + self.line * (place + _BASELINE)
                if kind == "text":
                    self.setter.put(x, y, line, face)
                else:
                    self.setter.put(x + width, y, line, face, "right")
            reads_on = kind == "quantity" and self.table.plain
            x += width + (self.style.gap / 2 if reads_on else self.style.gap)
        self.pages.y += self._height(cells)
