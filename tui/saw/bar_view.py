"""One bar, to be read from a step away: its drawing, its next cut in large figures, and its pieces."""

from dataclasses import replace
from textwrap import wrap

from rich.cells import cell_len

from cutstock.model.text import counted, printable
from cutstock.render.cuts import name_of
from cutstock.render.drawing.canvas import PLAIN, Canvas
from cutstock.render.drawing.lane import cell
from cutstock.render.drawing.look import Dyes, Ink, Look
from cutstock.render.drawing.painter import Painter
from cutstock.render.drawing.scene import plan_scene
from cutstock.render.sheet import remnant, source
from tui.saw.sawing import Place, Sawing
from tui.widgets.canvas_widget import CanvasView
from tui.widgets.cell_grid import fit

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
_ROWS = 5
_BESIDE = 26  # cells that the words beside the large figures need


class BarView(CanvasView, can_focus=True):
    """`place` is the piece under the cursor. On a bar that is done, it may be one past the last."""

    def __init__(self, sawing: Sawing, look: Look) -> None:
        super().__init__(look, "bar")
        self.sawing = sawing
        self.news: tuple[str, Ink | None] = "", None
        bar = sawing.next_open() or sawing.neighbour(0, sawing.bar_count)
        self.place = Place(bar, sawing.cut[bar])
        self.take_up_plan()

    def take_up_plan(self) -> None:
        instance = self.sawing.sheet.instance
        self._scene, self._dyes = plan_scene(instance, self.sawing.plan), Dyes(instance)
        self._scene.bound = None

    def draw(self, canvas: Canvas) -> None:
        scale = 2 if canvas.height >= 34 else 1
        self._heading(canvas)
        y = self._drawing(canvas, 4, 1 + 2 * scale) + scale
        y = self._next_cut(canvas, y, scale) + scale
        self._pieces(canvas, y, canvas.height - 2 - y)
        text, ink = self.news
        for y, line in enumerate(
            wrap(printable(text), max(8, canvas.width - 2), max_lines=2), canvas.height - 2
        ):
            canvas.put(1, y, line, self.look.ink(ink) if ink else PLAIN)

    def _heading(self, canvas: Canvas) -> None:
        sawing, look, bar = self.sawing, self.look, self.place.bar
        sheet, pattern = sawing.sheet, sawing.batch(bar).pattern
        done = f"{sawing.done:,} of {counted(sawing.bar_count, sheet.noun)} done"
        width = min(30, canvas.width // 4)
        filled, x = width * sawing.done // sawing.bar_count, canvas.width - width - 1
        canvas.put(
            canvas.put(x, 0, "█" * filled, look.ink("good")), 0, "·" * (width - filled), look.ink("faint")
        )
        canvas.put(x - len(done) - 2, 0, done)
        canvas.put(1, 0, fit(sheet.title, max(0, x - len(done) - 5)), look.ink("accent"))
        x = canvas.put(1, 2, f" {sheet.noun.capitalize()} {bar} ", look.ink("cursor")) + 2
        if pattern.stock is not None:
            words = (
                source(sheet.instance, replace(pattern, count=1)).removeprefix("1 ").removeprefix("bar of ")
            )
            canvas.put(x, 2, fit(words, canvas.width - x - 1), look.ink("strong"))

    def _drawing(self, canvas: Canvas, y: int, thickness: int) -> int:
        """The bar, over a line as far as it is cut, and an arrow at the cursor's cut. Returns the next y."""
        sawing, (bar, piece) = self.sawing, self.place
        lane, body = self._scene.lane(sawing.index_of(bar)), Canvas(canvas.width - 2, thickness)
        scale = body.width / lane.length
        Painter(body, self._scene, self.look, scale, thickness=thickness, dye=self._dyes).paint(
            lane, 0, piece
        )
        canvas.paste(1, y, body)
        if sawing.cut[bar]:
            end = sawing.row_of(Place(bar, sawing.cut[bar] - 1))[1]
            canvas.put(1, y + thickness, "━" * cell(end, scale), self.look.ink("good"))
        if piece < lane.pieces:
            x = min(body.width, 1 + cell(sawing.row_of(self.place)[1], scale))
            canvas.put(x, y + thickness, "▲", self.look.ink("warning"))
        return y + thickness + 1

    def _next_cut(self, canvas: Canvas, y: int, scale: int) -> int:
        figures, lines = self._words()
        dots = [
            " ".join(_FIGURES.get(c, _FIGURES[" "]).split()[row] for c in figures) for row in range(_ROWS)
        ]
        room = canvas.width - 5 - max(_BESIDE, *(len(text) for text, _ in lines[3:]), 0)
        across = min(2 * scale, room // max(1, len(dots[0])))
        down = max(1, across // 2)
        style = self.look.ink("strong" if self.place.piece == self.sawing.cut[self.place.bar] else "faint")
        for row, text in enumerate(dots):
            blocks = "".join(("█" if dot == "#" else " ") * across for dot in text)
            for repeat in range(down):
                canvas.put(1, y + row * down + repeat, blocks, style)
        x = 1 + (len(dots[0]) * across + 3 if across and figures else 0)
        for row, (text, ink) in enumerate(lines):
            canvas.put(
                x, y + row * down, fit(text, canvas.width - x - 1), self.look.ink(ink) if ink else PLAIN
            )
        return y + _ROWS * scale

    def _words(self) -> tuple[str, list[tuple[str, Ink | None]]]:
        """The length to show large, and the lines beside it."""
        sawing, (bar, piece) = self.sawing, self.place
        sheet, pattern = sawing.sheet, sawing.batch(bar).pattern
        if piece >= sawing.pieces(bar):
            kept = sheet.instance.keeps(pattern.remnant, pattern.material)
            return "", [
                (f"{sheet.noun.capitalize()} {bar} is done", "good"),
                (remnant(sheet.instance, pattern).capitalize(), "strong"),
                (f"Mark it {sawing.plan.offcut_id(bar)}" if kept else "", "strong"),
            ]
        row, tip = sawing.row_of(self.place)
        (state, ink), positions, batch = self._state(piece), sheet.positions, sawing.batch(bar)
        flush = piece + 1 == sawing.pieces(bar) and positions.ends_flush(batch)
        first, last = "", "the rest: no cut" if flush else f"cut at {positions.show(tip)}"
        if row.slants:
            *_, near, far = positions.mitre_cells(batch, row, row.tips.index(tip))
            first = near and f"near end at {positions.show(tip - row.size)}: {near}"
            last += f": {far}" * (not flush)
        return positions.show_piece(row.size).partition(" (")[0], [
            (f"{state.capitalize() or 'Later'}: piece {piece + 1:,} of {sawing.pieces(bar):,}", ink),
            (positions.show_cut(row, True), "strong"),
            (name_of(row.cut), "strong"),
            (first, "warning"),
            (last, "warning" if row.slants else None),
        ]

    def _state(self, piece: int) -> tuple[str, Ink]:
        bar = self.place.bar
        if Place(bar, piece) in self.sawing.spoiled:
            return "spoiled", "bad"
        if piece < self.sawing.cut[bar]:
            return "cut", "good"
        return ("next cut", "warning") if piece == self.sawing.cut[bar] else ("", "faint")

    def _pieces(self, canvas: Canvas, y: int, height: int) -> None:
        """The pieces around the cursor, and after the last one the remnant."""
        sawing, (bar, cursor) = self.sawing, self.place
        positions, count = sawing.sheet.positions, sawing.pieces(bar)
        top = max(0, min(cursor - (height - 1) // 2, count + 1 - height))
        found = [sawing.row_of(Place(bar, piece)) for piece in range(top, min(count, top + height))]
        lengths = max((len(positions.show_cut(row)) for row, _ in found), default=0)
        names = min(canvas.width // 2, max((cell_len(name_of(row.cut)) for row, _ in found), default=0))
        for piece, (cuts, end) in enumerate(found, top):
            state, ink = self._state(piece)
            row = y + piece - top
            canvas.put(1, row, ">" * (piece == cursor), self.look.ink("strong"))
            canvas.put(3, row, state, self.look.ink(ink))
            length, name = positions.show_cut(cuts), fit(name_of(cuts.cut), names)
            text = f"{length:>{lengths}}  {name}  at {positions.show(end)}"
            style = self.look.ink("strong" if piece == cursor else "faint")
            canvas.put(13, row, text, style if piece == cursor or piece < sawing.cut[bar] else PLAIN)
        if len(found) < height:
            words = remnant(sawing.sheet.instance, sawing.batch(bar).pattern)
            canvas.put(13, y + len(found), words, self.look.ink("faint"))
