"""The sheet as a PDF, in black and grey for a workshop's printer. Places are in millimetres."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import BinaryIO

from cutstock.model.text import printable
from cutstock.render.diagram import bar_diagram
from cutstock.render.sheet import OFFICE, CuttingSheet, PatternCard, uncut_lines
from cutstock.render.sheet_table import SheetTable
from cutstock.render.writers.typesetting import Face, Typesetter, typesetter

_MARGIN, _FOOT = 14.0, 18.0
_TITLE, _HEADING, _CARD = Face(19, bold=True), Face(12, bold=True), Face(10.5, bold=True)
_BODY, _STRONG, _SMALL = Face(10), Face(10, bold=True), Face(8.5)
_LINE, _GAP, _BOX, _DIAGRAM = 4.9, 4.0, 4.0, 7.5
_THINNEST = 0.9  # thinner pieces are drawn as one block
_HATCH = 1.8
_PIECE_GREY, _RULE_GREY = 232, 170


def write(file: BinaryIO, sheet: CuttingSheet) -> list[str]:
    with typesetter(sheet.title, sheet.paper) as setter:
        pages = _Pages(setter, sheet)
        pages.for_the_saw()
        pages.for_the_office()
        pages.add_footers()
        file.write(setter.pdf.output())
        return setter.notes()


class _Pages:
    """The sheet, flowing down the pages. `y` is the top of what comes next."""

    def __init__(self, setter: Typesetter, sheet: CuttingSheet) -> None:
        self.setter, self.pdf, self.sheet = setter, setter.pdf, sheet
        self.width, self.right = self.pdf.w - 2 * _MARGIN, self.pdf.w - _MARGIN
        self.y = _MARGIN

    def for_the_saw(self) -> None:
        sheet = self.sheet
        self._new_page()
        self._paragraph(sheet.title, _TITLE)
        for line in (f"{sheet.date}; {sheet.rules}", *sheet.own_rules()):
            self._paragraph(line, _BODY)
        if sheet.plan.uncut:
            self._heading("NOT CUT", _LINE)
            for line in uncut_lines(sheet.instance, sheet.plan):
                self._paragraph(line, _STRONG)
        for table in sheet.before_cutting():
            self._table(table)
        if sheet.plan.patterns:
            self.y += _GAP
            self._paragraph(f"{sheet.legend} Hatching is waste.", _SMALL)
        for material, cards in groupby(sheet.cards(), lambda card: card.batch.pattern.material):
            heading = f"Cut: {printable(material)}" if material else "Cut"
            for place, card in enumerate(cards):
                self._card(card, heading if place == 0 else "")
        for table in (*sheet.after_cutting(), *sheet.checklists()):
            self._table(table)

    def for_the_office(self) -> None:
        self._new_page()
        self._paragraph(OFFICE, _TITLE)
        for table in self.sheet.office():
            self._table(table)
        self.y += _GAP
        for place, line in enumerate(self.sheet.closing()):
            self._paragraph(line, _SMALL if place else _STRONG)

    def add_footers(self) -> None:
        """Print the job, the date and the page's number at the foot of every page."""
        pdf, setter, count = self.pdf, self.setter, self.pdf.pages_count
        title = setter.shortened(self.sheet.title, _SMALL, self.width - 55)
        for page in range(1, count + 1):
            pdf.page = page
            # fpdf2 skips a font that it takes to be set already, as it was on another page.
            pdf.set_font_size(1)
            setter.put(_MARGIN, pdf.h - 10, title, _SMALL)
            setter.put(self.right, pdf.h - 10, f"{self.sheet.date}, page {page} of {count}", _SMALL, "right")

    def _new_page(self) -> None:
        self.pdf.add_page()
        self.y = _MARGIN

    def _make_room(self, height: float) -> bool:
        """Turn the page unless this much fits. Returns whether it was turned."""
        is_full = self.y + height > self.pdf.h - _FOOT and self.y > _MARGIN
        if is_full:
            self._new_page()
        return is_full

    def _rule(self, weight: float, grey: int = 0) -> None:
        self.pdf.set_line_width(weight)
        self.pdf.set_draw_color(grey)
        self.pdf.line(_MARGIN, self.y, self.right, self.y)
        self.pdf.set_draw_color(0)

    def _box(self, x: float, y: float) -> None:
        self.pdf.set_line_width(0.3)
        self.pdf.rect(x, y, _BOX, _BOX)

    def _paragraph(self, text: str, face: Face) -> None:
        height = face.size / _BODY.size * _LINE
        for line in self.setter.wrapped(text, face, self.width):
            self._make_room(height)
            self.setter.put(_MARGIN, self.y + height * 0.75, line, face)
            self.y += height

    def _heading(self, text: str, following: float) -> None:
        """Print a heading on the same page as the start of what follows it."""
        if not self._make_room(following + 13) and self.y > _MARGIN:
            self.y += 5
        self._paragraph(text, _HEADING)
        self._rule(0.4)
        self.y += 1

    def _table(self, table: SheetTable) -> None:
        setter = self.setter
        left = _MARGIN + _BOX + 3 if table.ticks else _MARGIN
        rows = [
            [f"{cell} ×" if kind == "quantity" else cell for cell, kind in zip(row, table.kinds, strict=True)]
            for row in table.rows
        ]
        widths = [
            max(
                0 if table.plain else setter.width(heading, _SMALL),
                *(setter.width(c, _STRONG) for c in set(cells)),
            )
            for heading, cells in zip(table.headings, zip(*rows, strict=True), strict=True)
        ]
        widths = _fitted_widths(widths, table, self.right - left - _GAP * (len(widths) - 1))
        pad = 0 if table.plain else 0.7

        def put(cells: Sequence[list[str]], face: Face) -> None:
            x = left
            for lines, width, kind in zip(cells, widths, table.kinds, strict=True):
                for place, line in enumerate(lines):
                    y = self.y + pad + _LINE * (place + 0.75)
                    if kind == "text":
                        setter.put(x, y, line, face)
                    else:
                        setter.put(x + width, y, line, face, "right")
                x += width + (_GAP / 2 if kind == "quantity" and table.plain else _GAP)
            self.y += 2 * pad + _LINE * max(map(len, cells))

        def head(title: str, following: int) -> None:
            self._heading(title, (following + 1) * (_LINE + 2 * pad))
            if rows and not table.plain:
                put([[heading] for heading in table.headings], _SMALL)

        head(table.title, min(len(rows), 4))
        most_lines = int((self.pdf.h - 80) / _LINE)
        for number, row in enumerate(rows, 1):
            face = _STRONG if table.total and number == len(rows) else _BODY
            cells = [setter.wrapped(cell, face, width) for cell, width in zip(row, widths, strict=True)]
            for first in range(0, max(map(len, cells)), most_lines):
                part = [lines[first : first + most_lines] for lines in cells]
                if self._make_room(2 * pad + _LINE * max(map(len, part))):
                    head(f"{setter.shortened(table.title, _HEADING, self.width - 30)}, continued", 0)
                if face.bold:
                    self._rule(0.3)
                elif not table.plain:
                    self._rule(0.1, _RULE_GREY)
                if table.ticks and not first:
                    self._box(_MARGIN, self.y + pad + 0.45)
                put(part, face)
        if table.remark:
            self._paragraph(table.remark, _SMALL if rows else _BODY)

    def _card(self, card: PatternCard, heading: str) -> None:
        """Print a pattern, on one page unless it is longer than a page."""
        setter, boxes = self.setter, card.boxes
        lengths = _MARGIN + max(9, *(setter.width(f"{line.quantity} ×", _BODY) for line in card.lines))
        names = lengths + 2 + max(14, *(setter.width(line.length, _STRONG) for line in card.lines))
        cuts = _MARGIN + self.width * 0.52
        pitch = _GAP + max(setter.width(text, _STRONG) for line in card.lines for text in line.positions)
        across = max(1, int((self.right - cuts + _GAP) / pitch))
        wrapped = [setter.wrapped(line.name, _BODY, cuts - names - 17) for line in card.lines]
        heights = [
            max(len(name), math.ceil(len(line.positions) / across))
            for line, name in zip(card.lines, wrapped, strict=True)
        ]
        box_pitch = setter.width(str(boxes[-1]), _SMALL) + _BOX + 3.5
        per_row = int((self.width - 14) / box_pitch)
        beside = setter.width(card.title, _CARD) + 16 + box_pitch * len(boxes) < self.width
        box_rows = 0 if beside else math.ceil(len(boxes) / per_row)
        titles = len(setter.wrapped(card.title, _CARD, self.width))
        top = 2 + 1.05 * _LINE * titles + (_BOX + 1.5) * box_rows + _DIAGRAM + 2
        height = top + _LINE * (sum(heights) + 1)
        together = height if height < self.pdf.h - _MARGIN - _FOOT - 13 else top + 3 * _LINE
        if heading:
            self._heading(heading, together)
        else:
            self._make_room(together)

        self.y += 2
        self._paragraph(card.title, _CARD)
        if beside:
            self.y -= _LINE
        for first in range(0, len(boxes), per_row):
            row = boxes[first : first + per_row]
            x = self.right - box_pitch * min(per_row, len(boxes))
            if not first:
                setter.put(x + 1.5, self.y + 3.3, self.sheet.noun, _SMALL, "right")
            for bar in row:
                x += box_pitch
                setter.put(x - _BOX - 1, self.y + 3.3, str(bar), _SMALL, "right")
                self._box(x - _BOX, self.y + 0.2)
            self.y += _BOX + 1.5
        self._diagram(card)
        for line, name, count in zip(card.lines, wrapped, heights, strict=True):
            for place in range(count):
                if self._make_room(_LINE):
                    self._paragraph(f"{card.title}, continued", _CARD)
                y = self.y + _LINE * 0.75
                if not place:
                    setter.put(lengths, y, f"{line.quantity} ×", _BODY, "right")
                    setter.put(names, y, line.length, _STRONG, "right")
                    setter.put(cuts - 2, y, "cut at", _SMALL, "right")
                setter.put(names + 3, y, name[place] if place < len(name) else "", _BODY)
                for column, text in enumerate(line.positions[place * across : (place + 1) * across]):
                    setter.put(cuts + column * pitch, y, text, _STRONG)
                self.y += _LINE
        every = f"; one box for every {boxes.step} {self.sheet.noun}s" if boxes.step > 1 else ""
        self._make_room(_LINE)
        setter.put(names + 3, self.y + _LINE * 0.7, card.remnant + every, _SMALL)
        self.y += _LINE + 0.5
        self._rule(0.1, _RULE_GREY)

    def _diagram(self, card: PatternCard) -> None:
        pdf, top, scale = self.pdf, self.y + 0.3, self.width / self.sheet.longest
        length = self.sheet.instance.steps(card.batch.pattern.length) * scale
        parts = bar_diagram(self.sheet.positions, card.batch, _THINNEST / scale)
        pdf.set_line_width(0.15)
        edges = [0.0, *(edge * scale for s in parts for edge in (s.start, s.start + s.size)), length]
        if card.batch.rows[0].slants:
            edges = [0, length]  # waste lies between the tips too, and the pieces then cover the rest
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            self._hatch(_MARGIN + start, _MARGIN + end, top)
        pdf.set_line_width(0.2)
        pdf.rect(_MARGIN, top, length, _DIAGRAM)
        for start, size, kind, captions, corners in parts:
            x, width = _MARGIN + start * scale, size * scale
            pdf.set_fill_color(255 if kind == "keep" else _PIECE_GREY)
            xs = corners or (start, start + size, start + size, start)
            outline = zip(xs, (top, top, top + _DIAGRAM, top + _DIAGRAM), strict=True)
            pdf.polygon([(_MARGIN + at * scale, y) for at, y in outline], style="DF")
            if caption := next((c for c in captions if self.setter.width(c, _SMALL) + 1 <= width), ""):
                self.setter.put(x + width / 2, top + _DIAGRAM / 2 + 1.1, caption, _SMALL, "middle")
        self.y += _DIAGRAM + 1.5

    def _hatch(self, left: float, right: float, top: float) -> None:
        """Draw slanting lines between two places, unless they are as close as a kerf."""
        if right - left > _HATCH / 3:
            with self.pdf.rect_clip(left, top, right - left, _DIAGRAM):
                for step in range(int((right - left + _DIAGRAM) / _HATCH) + 1):
                    x = left + step * _HATCH
                    self.pdf.line(x, top, x - _DIAGRAM, top + _DIAGRAM)


def _fitted_widths(widths: list[float], table: SheetTable, room: float) -> list[float]:
    """Fit the columns to the page. Texts shrink, the widest first, and in a ruled table they fill it."""
    texts = sorted((n for n, kind in enumerate(table.kinds) if kind == "text"), key=lambda n: widths[n])
    room -= sum(width for n, width in enumerate(widths) if n not in texts)
    spare = 0 if table.plain else max(0, room - sum(max(8, widths[n]) for n in texts))
    shared = list(widths)
    for left, n in zip(range(len(texts), 0, -1), texts, strict=True):
        shared[n] = max(8, min(widths[n], room / left)) + spare / len(texts)
        room -= shared[n] - spare / len(texts)
    return shared
