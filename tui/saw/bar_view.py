"""One bar, to be read from a step away: its drawing, its next cut in large figures, and its pieces."""

from dataclasses import replace
from textwrap import wrap
from typing import NamedTuple

from rich.cells import cell_len
from rich.style import Style

from cutstock.model.text import counted, printable
from cutstock.render.cuts import CutRow
from cutstock.render.drawing.canvas import PLAIN, Canvas, fit
from cutstock.render.drawing.lane import cell
from cutstock.render.drawing.look import Ink, Look
from cutstock.render.drawing.painter import Painter
from cutstock.render.drawing.scene import plan_scene
from cutstock.render.drawing.view import View
from cutstock.render.marks import name_of, remarks_of, with_remarks
from cutstock.render.sheet import remnant, source
from tui.saw.sawing import Place, Sawing
from tui.widgets.canvas_widget import CanvasView

# Five rows of dots for each character that a length may have.
_FIGURES = {
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "### ..# ### #.. ###",
    "3": "### ..# ### ..# ###",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###",
    "7": "### ..# ..# ..# ..#",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###",
    ".": ". . . . #",
    ",": ". . . # #",
    "'": "# # . . .",
    '"': "#.# #.# ... ... ...",
    "/": "..# ..# .#. #.. #..",
    " ": ". . . . .",
}
_FIGURE_ROWS = 5
# The words beside the large figures get at least this many cells.
_LEAST_WORDS_WIDTH = 26
# From this height on, the bar and the figures are drawn twice as large.
_TALL_SCREEN = 34
_PROGRESS_WIDTH = 30
_HEADING_ROWS = 4
_NEWS_ROWS = 2
# Where the columns of the list of pieces begin, after the cursor.
_STATE_X = 3
_PIECE_X = 13


class Line(NamedTuple):
    """A text, and its colour if it has one."""

    text: str
    ink: Ink | None = None


class _NextCut(NamedTuple):
    """What is said of the piece at the cursor.

    The `figures` are drawn large. The lines `about` it stand beside them, and may be shortened to fit. The
    `instructions` follow those, and the figures shrink to leave them whole.
    """

    figures: str
    about: list[Line]
    instructions: list[Line]


class BarView(CanvasView, can_focus=True):
    """`place` is the piece under the cursor. On a bar that is done, it may be one past the last."""

    def __init__(self, sawing: Sawing, look: Look) -> None:
        super().__init__(look, "bar")
        self.sawing = sawing
        self.news = Line("")
        bar = sawing.next_open() or sawing.last_bar
        self.place = Place(bar, sawing.cut[bar])
        self.take_up_plan()

    def take_up_plan(self) -> None:
        instance = self.sawing.sheet.instance
        self._scene = plan_scene(instance, self.sawing.plan)

    def draw(self, canvas: Canvas) -> None:
        scale = 2 if canvas.height >= _TALL_SCREEN else 1
        gap = scale
        thickness = 1 + 2 * scale
        bar_y = _HEADING_ROWS
        next_cut_y = bar_y + thickness + 1 + gap
        pieces_y = next_cut_y + _FIGURE_ROWS * scale + gap
        news_y = canvas.height - _NEWS_ROWS

        self._draw_progress(canvas)
        self._draw_heading(canvas, y=2)
        self._draw_bar(canvas, bar_y, thickness)
        self._draw_next_cut(canvas, next_cut_y, scale)
        self._draw_pieces(canvas, pieces_y, height=news_y - pieces_y)
        self._draw_news(canvas, news_y)

    def _draw_progress(self, canvas: Canvas) -> None:
        """Draw the top line: the job's title, and how many of its bars are done."""
        sawing, look = self.sawing, self.look
        width = min(_PROGRESS_WIDTH, canvas.width // 4)
        filled = width * sawing.done // sawing.bar_count
        x = canvas.width - width - 1
        canvas.put(x, 0, "█" * filled, look.ink("good"))
        canvas.put(x + filled, 0, "·" * (width - filled), look.ink("faint"))

        done = f"{sawing.done:,} of {counted(sawing.bar_count, sawing.sheet.noun)} done"
        done_x = x - len(done) - 2
        canvas.put(done_x, 0, done)
        canvas.put(1, 0, fit(sawing.sheet.title, max(0, done_x - 3)), look.ink("accent"))

    def _draw_heading(self, canvas: Canvas, y: int) -> None:
        """Draw the bar's number, and say which stock to fetch for it."""
        sheet, bar = self.sawing.sheet, self.place.bar
        x = canvas.put(1, y, f" {sheet.noun.capitalize()} {bar} ", self.look.ink("cursor")) + 2
        pattern = self.sawing.batch(bar).pattern
        if pattern.stock is not None:
            one_bar = source(sheet.instance, replace(pattern, count=1))
            words = one_bar.removeprefix("1 ").removeprefix("bar of ")
            canvas.put(x, y, fit(words, canvas.width - x - 1), self.look.ink("strong"))

    def _draw_bar(self, canvas: Canvas, y: int, thickness: int) -> None:
        """Draw the bar. The row below has a line as far as it is cut, and an arrow at the cursor's cut."""
        sawing = self.sawing
        bar, piece = self.place
        index = sawing.index_of(bar)
        lane = self._scene.lane(index)
        body = Canvas(canvas.width - 2, thickness)
        scale = body.width / lane.length
        Painter(body, self._scene, View(cursor=(index, piece)), self.look, scale, thickness).paint(index, 0)
        canvas.paste(1, y, body)

        if sawing.cut[bar]:
            _, end_of_last_cut = sawing.row_of(Place(bar, sawing.cut[bar] - 1))
            canvas.put(1, y + thickness, "━" * cell(end_of_last_cut, scale), self.look.ink("good"))
        if piece < lane.pieces:
            _, end = sawing.row_of(self.place)
            x = min(body.width, 1 + cell(end, scale))
            canvas.put(x, y + thickness, "▲", self.look.ink("warning"))

    def _draw_next_cut(self, canvas: Canvas, y: int, scale: int) -> None:
        bar, piece = self.place
        words = self._finished_bar() if piece >= self.sawing.pieces(bar) else self._piece_at_cursor()
        dots = _in_dots(words.figures)
        dots_across = len(dots[0])
        words_width = max([_LEAST_WORDS_WIDTH, *(len(line.text) for line in words.instructions)])
        room = canvas.width - words_width - 5
        # A cell is twice as high as it is wide.
        dot_width = min(2 * scale, room // max(1, dots_across))
        dot_height = max(1, dot_width // 2)

        style = self.look.ink("strong" if piece == self.sawing.cut[bar] else "faint")
        for row, text in enumerate(dots):
            blocks = text.replace("#", "█" * dot_width).replace(".", " " * dot_width)
            for repeat in range(dot_height):
                canvas.put(1, y + row * dot_height + repeat, blocks, style)

        x = 1
        if words.figures and dot_width > 0:
            x += dots_across * dot_width + 3
        for row, line in enumerate(words.about + words.instructions):
            canvas.put(x, y + row * dot_height, fit(line.text, canvas.width - x - 1), self._style(line))

    def _finished_bar(self) -> _NextCut:
        sheet, bar = self.sawing.sheet, self.place.bar
        pattern = self.sawing.batch(bar).pattern
        lines = [
            Line(f"{sheet.noun.capitalize()} {bar} is done", "good"),
            Line(remnant(sheet.instance, pattern).capitalize(), "strong"),
        ]
        if sheet.instance.keeps(pattern.remnant, pattern.material):
            lines.append(Line(f"Mark it {self.sawing.plan.offcut_id(bar)}", "strong"))
        return _NextCut(figures="", about=lines, instructions=[])

    def _piece_at_cursor(self) -> _NextCut:
        positions = self.sawing.sheet.positions
        bar, piece = self.place
        row, tip = self.sawing.row_of(self.place)
        state = self._state(piece)
        which = f"piece {piece + 1:,} of {self.sawing.pieces(bar):,}"
        about = [
            Line(f"{state.text.capitalize() or 'Later'}: {which}", state.ink),
            Line(self._piece_text(row, tip, with_unit=True), "strong"),
            Line(_words(row), "strong"),
        ]
        # A length may be followed by another form of it in brackets, which is not drawn large.
        figures, _, _ = positions.show_piece(row.size).partition(" (")
        return _NextCut(figures, about, self._instructions())

    def _piece_text(self, row: CutRow, tip: int, with_unit: bool = False) -> str:
        """Write the length to cut, the finished length and the ends of the piece whose far tip is given."""
        positions = self.sawing.sheet.positions
        parts = (
            positions.show_piece(row.size, with_unit),
            positions.show_finished(row.cut),
            row.show_ends(row.tips.index(tip)),
        )
        return " ".join(part for part in parts if part)

    def _instructions(self) -> list[Line]:
        """Say where and how to cut the near end and the far end of the piece at the cursor."""
        positions = self.sawing.sheet.positions
        bar, piece = self.place
        batch = self.sawing.batch(bar)
        row, tip = self.sawing.row_of(self.place)
        needs_no_cut = piece + 1 == self.sawing.pieces(bar) and positions.ends_flush(batch)
        far_end = "the rest: no cut" if needs_no_cut else f"cut at {positions.show(tip)}"
        if not row.slants:
            return [Line(""), Line(far_end)]

        mitres = positions.mitre_cells(batch, row, row.tips.index(tip))
        near_end = ""
        if mitres.near_cut:
            near_end = f"near end at {positions.show(tip - row.size)}: {mitres.near_cut}"
        if not needs_no_cut:
            far_end += f": {mitres.far_cut}"
        return [Line(near_end, "warning"), Line(far_end, "warning")]

    def _state(self, piece: int) -> Line:
        bar = self.place.bar
        if Place(bar, piece) in self.sawing.spoiled:
            return Line("spoiled", "bad")
        if piece < self.sawing.cut[bar]:
            return Line("cut", "good")
        if piece == self.sawing.cut[bar]:
            return Line("next cut", "warning")
        return Line("", "faint")

    def _draw_pieces(self, canvas: Canvas, y: int, height: int) -> None:
        """List the pieces around the cursor, and after the last one the remnant."""
        sawing, look = self.sawing, self.look
        positions = sawing.sheet.positions
        bar, cursor = self.place
        count = sawing.pieces(bar)
        top = max(0, min(cursor - (height - 1) // 2, count + 1 - height))
        visible = [sawing.row_of(Place(bar, piece)) for piece in range(top, min(count, top + height))]
        length_width = max((len(self._piece_text(row, end)) for row, end in visible), default=0)
        longest_name = max((cell_len(_words(row)) for row, _ in visible), default=0)
        name_width = min(canvas.width // 2, longest_name)

        for piece, (row, end) in enumerate(visible, top):
            line_y = y + piece - top
            if piece == cursor:
                style = look.ink("strong")
                canvas.put(1, line_y, ">", style)
            elif piece < sawing.cut[bar]:
                style = look.ink("faint")
            else:
                style = PLAIN
            state = self._state(piece)
            canvas.put(_STATE_X, line_y, state.text, self._style(state))
            name = fit(_words(row), name_width)
            text = f"{self._piece_text(row, end):>{length_width}}  {name}  at {positions.show(end)}"
            canvas.put(_PIECE_X, line_y, text, style)
        if len(visible) < height:
            words = remnant(sawing.sheet.instance, sawing.batch(bar).pattern)
            canvas.put(_PIECE_X, y + len(visible), words, look.ink("faint"))

    def _draw_news(self, canvas: Canvas, y: int) -> None:
        lines = wrap(printable(self.news.text), width=max(8, canvas.width - 2), max_lines=_NEWS_ROWS)
        for row, text in enumerate(lines):
            canvas.put(1, y + row, text, self._style(self.news))

    def _style(self, line: Line) -> Style:
        return self.look.ink(line.ink) if line.ink else PLAIN


def _words(row: CutRow) -> str:
    return with_remarks(name_of(row.cut), remarks_of(row.cut))


def _in_dots(figures: str) -> list[str]:
    """Return the rows of these figures, with # for a dot and . for a gap."""
    shapes = [_FIGURES.get(character, _FIGURES[" "]).split() for character in figures]
    return [".".join(shape[row] for shape in shapes) for row in range(_FIGURE_ROWS)]
