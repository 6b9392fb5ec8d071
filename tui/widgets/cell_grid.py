"""Lines of cells with a cursor. Only the lines in view are drawn, so their number doesn't matter."""

from collections.abc import Sequence
from textwrap import wrap
from typing import ClassVar, Generic, NamedTuple, TypeVar

from rich.cells import cell_len
from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from cutstock.render.drawing.canvas import fit

L = TypeVar("L")

GLUE = "\N{NO-BREAK SPACE}"  # a space at which a hint is not wrapped
_MOST_HINT_LINES = 3
_LEAST_HINT_WIDTH = 8
_LEAST_CUT_CELL = 5  # A cell that would be cut to fewer characters says nothing, and is left out.


class GridCell(NamedTuple):
    """A cell's text, and its `look`: one of the grid's component classes, without its prefix."""

    text: str
    look: str = "plain"


class CellGrid(Widget, Generic[L], can_focus=True):
    """A subclass fills `lines`, and says what cells each has. The cursor skips the headings."""

    COMPONENT_CLASSES: ClassVar[set[str]] = {
        f"grid--{look}" for look in ("plain", "heading", "quiet", "chosen", "cursor")
    }
    DEFAULT_CSS = """
    CellGrid {
        height: 1fr;
        & > .grid--heading { color: $text-primary; text-style: bold; }
        & > .grid--quiet { color: $text-muted; }
        & > .grid--chosen { color: $text-accent; text-style: bold; }
        & > .grid--cursor { text-style: bold reverse; }
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", "Up a row", show=False),
        Binding("down", "move(1)", "Down a row", show=False),
        Binding("left", "across(-1)", "Left a cell", show=False),
        Binding("right", "across(1)", "Right a cell", show=False),
        Binding("pageup", "page(-1)", "Up a page", show=False),
        Binding("pagedown", "page(1)", "Down a page", show=False),
        Binding("home", "page(-1000000)", "First row", show=False),
        Binding("end", "page(1000000)", "Last row", show=False),
    ]
    ALLOW_SELECT = False
    ROWS_PER_HINT_LINE = 5

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.lines: Sequence[L] = ()
        self.row = 0
        # The cursor returns to this column on each line that is wide enough.
        self._column = 0
        # The first row in view.
        self._top = 0
        self._hint: list[str] = []
        self._fitted_size = Size(0, 0)

    def cells(self, line: L) -> list[GridCell]:
        raise NotImplementedError

    def hint(self) -> str:
        """A few words about the cursor's cell, for the foot of the pane."""
        raise NotImplementedError

    async def action_choose(self) -> None:
        raise NotImplementedError

    def heading_of(self, row: int) -> int | None:
        """The row that heads this one. It stays in view, and the rows under it scroll sideways together."""
        return None

    def measure(self, shown: Sequence[L]) -> None:
        """This is called before drawing, with the lines in view."""

    @property
    def line(self) -> L:
        return self.lines[self.row]

    @property
    def column(self) -> int:
        return min(self._column, len(self.cells(self.line)) - 1)

    @property
    def lines_below(self) -> int:
        """Return how many lines come after those in view."""
        return max(0, len(self.lines) - self._top - self.size.height + len(self._hint))

    def go_to(self, row: int, column: int | None = None) -> None:
        """Move the cursor, bring it into view and redraw."""
        row = max(0, min(row, len(self.lines) - 1))
        self.row = row + 1 if self._is_heading(row) else row
        if column is not None:
            self._column = column
        self._fit_view()
        self.refresh()

    def _fit_view(self) -> None:
        if self.size != self._fitted_size:
            self._fitted_size = self.size
            self._top = 0  # A pane that has grown shows its first lines again, if the cursor allows.
        self._hint = self._hint_lines()
        height = max(1, self.size.height - len(self._hint))
        self._scroll_to_cursor(height)
        self.measure(self.lines[self._top : self._top + height])

    def _is_heading(self, row: int) -> bool:
        return self.heading_of(row) == row

    def _hint_lines(self) -> list[str]:
        """The hint, wrapped and cut to fit the foot of the pane. Only the focused pane has one."""
        width, height = self.size
        if not self.has_focus or height <= 2:
            return []
        most = max(1, min(_MOST_HINT_LINES, height // self.ROWS_PER_HINT_LINE))
        lines = wrap(self.hint(), max(_LEAST_HINT_WIDTH, width - 1))
        if len(lines) > most:
            last = lines[most - 1]
            # A list of keys ends after a whole key. A sentence ends in a tilde, to show that it is cut.
            if GLUE not in last:
                last = fit(" ".join(lines[most - 1 :]), width - 1)
            lines = [*lines[: most - 1], last]
        return [line.replace(GLUE, " ") for line in lines]

    def _scroll_to_cursor(self, height: int) -> None:
        first_needed = self.row
        if self.heading_of(self.row) is not None and height > 1:
            first_needed -= 1  # The top line shows the heading.
        self._top = min(self._top, first_needed, len(self.lines) - height)
        self._top = max(self._top, self.row - height + 1, 0)

    def action_move(self, rows: int) -> None:
        row = self.row + rows
        is_moving_up = rows < 0
        if is_moving_up and row >= 0 and self._is_heading(row):
            row -= 1
        self.go_to(row)

    def action_page(self, pages: int) -> None:
        self.action_move(pages * max(1, self.size.height - 3))

    def action_across(self, cells: int) -> None:
        last_column = len(self.cells(self.line)) - 1
        self.go_to(self.row, max(0, min(self.column + cells, last_column)))

    def on_resize(self) -> None:
        self.go_to(self.row)

    def watch_has_focus(self, _has_focus: bool) -> None:
        super().watch_has_focus(_has_focus)
        self.go_to(self.row)

    def on_mouse_scroll_down(self) -> None:
        self.action_move(3)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-3)

    async def on_click(self, event: events.Click) -> None:
        if target := event.style.meta.get("cell"):
            was_at_cursor = tuple(target) == (self.row, self.column)
            self.go_to(*target)
            if was_at_cursor:
                await self.action_choose()

    def render_lines(self, crop: Region) -> list[Strip]:
        """The first frame at a new size is painted before the news of that size comes."""
        if self.size != self._fitted_size:
            self._fit_view()
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        width, height = self.size
        hint_line = y - (height - len(self._hint))
        segments = []
        if 0 <= hint_line < len(self._hint):
            segments = [Segment(" " + self._hint[hint_line], self.get_component_rich_style("grid--quiet"))]
        elif self._top + y < len(self.lines):
            segments = self._segments(self._row_at(y))
        return Strip(segments).adjust_cell_length(width, self.rich_style)

    def _row_at(self, y: int) -> int:
        """The row to draw on a line. The top line shows its row's heading, unless the cursor is there."""
        row = self._top + y
        heading = self.heading_of(row)
        if y == 0 and heading is not None and row != self.row:
            return heading
        return row

    def _segments(self, row: int) -> list[Segment]:
        cells = self.cells(self.lines[row])
        heading = self.heading_of(row)
        scrolls_with_cursor = heading is not None and heading == self.heading_of(self.row) and len(cells) > 1
        hidden = self._hidden_columns() if scrolls_with_cursor else range(0)
        shows_cursor = row == self.row and (self.has_focus or not self.can_focus)
        segments = []
        room = self.size.width
        for column, (text, look) in enumerate(cells):
            if column in hidden:
                continue
            at_cursor = shows_cursor and column == self.column
            if room <= min(cell_len(text), _LEAST_CUT_CELL) and not at_cursor:
                break
            style = self.get_component_rich_style(f"grid--{'cursor' if at_cursor else look}")
            if cell_len(text) >= room:
                text = fit(text.rstrip(), room - 1)
            room -= cell_len(text) + 1
            segments.append(Segment(">" if at_cursor else " ", self.rich_style))
            segments.append(Segment(text, style + style.from_meta({"cell": (row, column)})))
        return segments

    def _hidden_columns(self) -> range:
        """The columns that make way for the cursor's. The first is the last to go, as it names the row."""
        widths = [cell_len(cell.text) + 1 for cell in self.cells(self.line)][: self.column + 1]
        for stop in range(1, len(widths)):
            if widths[0] + sum(widths[stop:]) <= self.size.width:
                return range(1, stop)
        return range(len(widths) - 1)
