"""A dialog that shows lines of a report, and scrolls both ways."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import ClassVar

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.events import Key
from textual.widgets import Static

from cutstock.model.text import printable
from tui.widgets.dialog import Dialog

_MOST_LINES = 2000
_LEAST_WIDTH = 60
# The border, the padding and the scroll bar take this many cells.
_FRAME_WIDTH = 5


class TextDialog(Dialog[str]):
    """Lines that aren't indented are headings. The result is the letter of one of the `offers`."""

    DEFAULT_CSS = "TextDialog > VerticalScroll { overflow-x: auto; scrollbar-size-horizontal: 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,enter", "leave", "Leave"),
        Binding("up", "roll(0, -1)", "Scroll"),
        Binding("down", "roll(0, 1)", "Scroll"),
        Binding("left", "roll(-10, 0)", "Scroll"),
        Binding("right", "roll(10, 0)", "Scroll"),
        Binding("pageup", "roll(0, -15)", "Scroll"),
        Binding("pagedown,space", "roll(0, 15)", "Scroll"),
    ]

    def __init__(self, heading: str, lines: Iterable[str], offers: Mapping[str, str] | None = None) -> None:
        self._offers = offers or {}
        keys = "".join(f"{letter} {offer}  " for letter, offer in self._offers.items())
        super().__init__(heading, f"{keys}arrows scroll  esc leave")
        self._lines = [printable(line).rstrip() for line in islice(lines, _MOST_LINES + 1)]
        if len(self._lines) > _MOST_LINES:
            self._lines[-1] = "... and more"
        self._width = max(map(cell_len, self._lines), default=0)

    def body(self) -> ComposeResult:
        text = Static(Content("\n").join(map(_styled, self._lines)))
        text.styles.width = self._width
        yield text

    def on_mount(self) -> None:
        self.query_one(VerticalScroll).styles.width = max(_LEAST_WIDTH, self._width + _FRAME_WIDTH)

    def on_key(self, event: Key) -> None:
        if event.key in self._offers:
            event.stop()
            self.close(event.key)

    def action_roll(self, right: int, down: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(right, down, animate=False)


def _styled(line: str) -> Content:
    return Content(line) if line.startswith(" ") else Content.styled(line, "bold $text-primary")
