"""The sheet and the quote as PDFs, in black and grey for a workshop's printer. Places are in millimetres."""

import math
from itertools import groupby, zip_longest
from typing import BinaryIO, NamedTuple

from cutstock.render.diagram import DiagramPart, bar_diagram
from cutstock.render.marks import show_material
from cutstock.render.sheet import CardLine, CuttingSheet, PatternCard
from cutstock.render.writers.pages import (
    BODY,
    COMPACT,
    MARGIN,
    RULE_GREY,
    SMALL,
    STRONG,
    TITLE,
    Pages,
    line_height,
)
from cutstock.render.writers.typesetting import Face, typesetter

_MARK = Face(9.5)
_ENDS = Face(9, bold=True)
_CAPTION = Face(7.5)
_POSITION = Face(8)
_LINE = 4.0  # the height of a piece's line
_BASELINE = 3.15  # below the top of that line
_GAP = 2.5
_BOX = 3.6
_BOX_ROW = 4.8
_DIAGRAM = 4.6
_AROUND_CARD = 2.2  # the sum of the spaces above its title, under its diagram and under its last line
_AIR = 2.4  # more space between the cards, on a sheet that has few
_FEW_PATTERNS = 40
_THINNEST = 0.9  # Thinner pieces are drawn as one block.
_HATCH = 1.5
_PIECE_GREY = 232
_POSITION_GREY = 70
_LEAST_POSITIONS_WIDTH = 42
_USUAL_POSITIONS_WIDTH = 80
# A longer checklist is set in two columns, unless it is so wide that most of its rows would then be wrapped.
_LONG_CHECKLIST = 50
_MOST_SQUEEZE = 1.3


def write(file: BinaryIO, sheet: CuttingSheet) -> list[str]:
    with typesetter(sheet.title, sheet.paper) as setter:
        pages = Pages(setter)
        _print_opening(pages, sheet, sheet.title)
        for table in sheet.before_cutting():
            pages.table(table)
        if sheet.plan.patterns:
            pages.y += _GAP
            pages.paragraph(f"{sheet.legend} Hatching is waste.", SMALL)
        for material, cards in groupby(sheet.cards(), lambda card: card.batch.pattern.material):
            heading = f"Cut: {show_material(material)}" if material else "Cut"
            for place, card in enumerate(cards):
                _Card(pages, sheet, card).print(heading if place == 0 else "")
        for table in sheet.after_cutting():
            pages.table(table)
        _print_checklists(pages, sheet)
        pages.add_footers(sheet.title, sheet.date)
        file.write(setter.pdf.output())
        return setter.notes()


def write_quote(file: BinaryIO, sheet: CuttingSheet) -> list[str]:
    with typesetter(sheet.quote_title, sheet.paper) as setter:
        pages = Pages(setter)
        _print_opening(pages, sheet, sheet.quote_title)
        for table in sheet.quote():
            pages.table(table)
        pages.y += 2 * _GAP
        verdict, *small_print = sheet.closing()
        pages.paragraph(verdict, STRONG)
        for line in small_print:
            pages.paragraph(line, SMALL)
        pages.add_footers(sheet.quote_title, sheet.date)
        file.write(setter.pdf.output())
        return setter.notes()


def _print_opening(pages: Pages, sheet: CuttingSheet, title: str) -> None:
    pages.paragraph(title, TITLE)
    for line in sheet.opening():
        pages.paragraph(line, BODY)
    if sheet.plan.uncut:
        pages.heading("NOT CUT", following=_LINE)
        for line in sheet.uncut_lines():
            pages.paragraph(line, STRONG)


def _print_checklists(pages: Pages, sheet: CuttingSheet) -> None:
    tables = sheet.checklists()
    is_long = sum(len(table.rows) for table in tables) > _LONG_CHECKLIST
    if is_long and max(pages.width_of(table, COMPACT) for table in tables) < pages.half_width * _MOST_SQUEEZE:
        pages.y += 2 * _GAP
        with pages.two_columns():
            for table in tables:
                pages.table(table, COMPACT)
    else:
        for table in tables:
            pages.table(table)


class _TextRow(NamedTuple):
    """One printed line of a piece. A piece has several where its words or its positions need them."""

    words: str
    positions: list[str]


class _Card:
    """One pattern, measured for the page: its title and boxes, its diagram, and a line for each piece."""

    def __init__(self, pages: Pages, sheet: CuttingSheet, card: PatternCard) -> None:
        self.pages = pages
        self.setter = pages.setter
        self.sheet = sheet
        self.card = card
        self.air = _AIR if len(sheet.plan.patterns) <= _FEW_PATTERNS else 0
        self._place_columns()
        self.rows = [self._text_rows(line) for line in card.lines]

        width = self.setter.width
        self.note = card.remnant
        if card.boxes.step > 1:
            self.note += f"; one box for every {card.boxes.step} {sheet.noun}s"
        self.box_pitch = width(str(card.boxes[-1]), SMALL) + _BOX + 3.5
        noun_width = width(sheet.noun, SMALL) + _GAP
        self.boxes_in_row = int((pages.width - noun_width) / self.box_pitch)
        words_width = width(card.title, STRONG) + width(self.note, SMALL) + 2 * _GAP
        self.has_one_title_line = words_width < pages.width
        boxes_width = noun_width + self.box_pitch * len(card.boxes)
        self.has_boxes_beside = words_width + boxes_width < pages.width

    def _place_columns(self) -> None:
        """Quantities and lengths end at their places, and the other columns begin at theirs."""
        pages, lines = self.pages, self.card.lines

        def widest(texts: list[str], face: Face) -> float:
            return max(self.setter.width(text, face) for text in texts)

        self.quantity_x = pages.left + max(7, widest([f"{line.quantity} ×" for line in lines], _MARK))
        self.length_x = self.quantity_x + _GAP + max(11, widest([line.length for line in lines], STRONG))
        self.finished_x = self.length_x + _GAP / 2
        self.ends_x = self.finished_x + widest([line.finished for line in lines], SMALL) + _GAP
        self.words_x = self.ends_x
        if self.card.lines[0].ends:
            self.words_x += widest([line.ends for line in lines], _ENDS) + _GAP + 1

        self.pitch = _GAP + widest([text for line in lines for text in line.positions], _POSITION)
        self.cut_at_width = self.setter.width("cut at", _POSITION) + 2 * _GAP
        after_words = self.words_x + widest([line.words for line in lines], _MARK) + self.cut_at_width
        positions_width = pages.right - after_words
        if any(line.words for line in lines):
            positions_width = min(_USUAL_POSITIONS_WIDTH, positions_width)
        self.positions_x = pages.right - max(positions_width, _LEAST_POSITIONS_WIDTH, self.pitch)

    def _text_rows(self, line: CardLine) -> list[_TextRow]:
        words = self.setter.wrapped(line.words, _MARK, self.positions_x - self.cut_at_width - self.words_x)
        across = max(1, int((self.pages.right - self.positions_x + _GAP) / self.pitch))
        positions = [
            line.positions[first : first + across] for first in range(0, len(line.positions), across)
        ]
        return [_TextRow(text or "", row or []) for text, row in zip_longest(words, positions)]

    def print(self, heading: str) -> None:
        """Print the pattern on one page, unless it is longer than a page."""
        pages = self.pages
        top = self._title_height() + _DIAGRAM + _AROUND_CARD + self.air
        height = top + _LINE * sum(map(len, self.rows))
        fits_under_heading = height < pages.bottom - 2 * MARGIN
        together = height if fits_under_heading else top + 3 * _LINE
        if heading:
            pages.heading(heading, together)
        else:
            pages.make_room(together)

        pages.y += 0.9 + self.air / 2
        self._print_title()
        self._print_diagram()
        pages.y += 0.6
        for line, rows in zip(self.card.lines, self.rows, strict=True):
            self._print_line(line, rows)
        pages.y += 0.7 + self.air / 2
        pages.rule(0.1, RULE_GREY)

    def _title_height(self) -> float:
        height = line_height(STRONG) * len(self.setter.wrapped(self.card.title, STRONG, self.pages.width))
        if not self.has_one_title_line:
            height += line_height(SMALL)
        if not self.has_boxes_beside:
            height += _BOX_ROW * math.ceil(len(self.card.boxes) / self.boxes_in_row)
        return height

    def _print_title(self) -> None:
        pages, boxes = self.pages, self.card.boxes
        top = pages.y
        pages.paragraph(self.card.title, STRONG)
        if self.has_one_title_line:
            x = pages.left + self.setter.width(self.card.title, STRONG) + _GAP
            self.setter.put(x, top + line_height(STRONG) * 0.75, self.note, SMALL)
        else:
            pages.paragraph(self.note, SMALL)
        if self.has_boxes_beside:
            self._print_boxes(boxes, top)
            return
        for first in range(0, len(boxes), self.boxes_in_row):
            self._print_boxes(boxes[first : first + self.boxes_in_row], pages.y)
            pages.y += _BOX_ROW

    def _print_boxes(self, bars: range, top: float) -> None:
        x = self.pages.right - self.box_pitch * min(self.boxes_in_row, len(self.card.boxes))
        if bars[0] == self.card.boxes[0]:
            self.setter.put(x + 1.5, top + _BASELINE, self.sheet.noun, SMALL, "right")
        for bar in bars:
            x += self.box_pitch
            self.setter.put(x - _BOX - 1, top + _BASELINE, str(bar), SMALL, "right")
            self.pages.box(x - _BOX, top + 0.2, _BOX)

    def _print_line(self, line: CardLine, rows: list[_TextRow]) -> None:
        pages, put = self.pages, self.setter.put
        for place, row in enumerate(rows):
            if pages.make_room(_LINE):
                pages.paragraph(f"{self.card.title}, continued", STRONG)
            y = pages.y + _BASELINE
            if place == 0:
                put(self.quantity_x, y, f"{line.quantity} ×", _MARK, "right")
                put(self.length_x, y, line.length, STRONG, "right")
                put(self.finished_x, y, line.finished, SMALL)
                put(self.ends_x, y, line.ends, _ENDS)
            put(self.words_x, y, row.words, _MARK)
            pages.pdf.set_text_color(_POSITION_GREY)
            if place == 0:
                put(self.positions_x - _GAP / 2, y, "cut at", _POSITION, "right")
            for column, text in enumerate(row.positions):
                put(self.positions_x + column * self.pitch, y, text, _POSITION)
            pages.pdf.set_text_color(0)
            pages.y += _LINE

    def _print_diagram(self) -> None:
        """Hatch the gaps between the parts, mitres included, and then draw the parts over the hatching."""
        pages = self.pages
        scale = pages.width / self.sheet.longest
        length = self.sheet.instance.steps(self.card.batch.pattern.length) * scale
        parts = bar_diagram(self.sheet.positions, self.card.batch, _THINNEST / scale)
        start = 0.0
        for part in parts:
            self._hatch(start, (part.middle - part.room / 2) * scale)
            start = (part.middle + part.room / 2) * scale
        self._hatch(start, length)
        pages.pdf.set_line_width(0.2)
        pages.pdf.rect(pages.left, pages.y, length, _DIAGRAM)
        for part in parts:
            self._print_part(part, scale)
        pages.y += _DIAGRAM

    def _hatch(self, start: float, end: float) -> None:
        """Draw slanting lines between two places on the bar, unless they are as close as a kerf."""
        if end - start < _HATCH / 3:
            return
        pdf = self.pages.pdf
        left = self.pages.left + start
        top = self.pages.y
        pdf.set_line_width(0.12)
        with pdf.rect_clip(left, top, end - start, _DIAGRAM):
            for step in range(int((end - start + _DIAGRAM) / _HATCH) + 1):
                x = left + step * _HATCH
                pdf.line(x, top, x - _DIAGRAM, top + _DIAGRAM)

    def _print_part(self, part: DiagramPart, scale: float) -> None:
        left, top = self.pages.left, self.pages.y
        heights = (top, top, top + _DIAGRAM, top + _DIAGRAM)
        outline = [(left + x * scale, y) for x, y in zip(part.outline, heights, strict=True)]
        self.pages.pdf.set_fill_color(255 if part.kind == "keep" else _PIECE_GREY)
        self.pages.pdf.polygon(outline, style="DF")
        for caption in part.captions:
            if self.setter.width(caption, _CAPTION) + 1 <= part.room * scale:
                self.setter.put(
                    left + part.middle * scale, top + _DIAGRAM / 2 + 1, caption, _CAPTION, "middle"
                )
                break
