"""The frame that every dialog shares."""

from functools import lru_cache
from typing import ClassVar, TypeVar

from rich.segment import Segment
from rich.style import Style
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.color import Color
from textual.containers import VerticalScroll
from textual.content import Content
from textual.renderables.background_screen import BackgroundScreen
from textual.screen import ModalScreen
from textual.strip import Strip
from textual.widget import _RenderCache
from textual.widgets import Static

from cutstock.model.errors import InputError
from cutstock.model.text import printable

R = TypeVar("R")


class Words(Static):
    """Text that is never markup, and takes no room while it is empty."""

    def __init__(self, text: str = "", classes: str = "") -> None:
        super().__init__(markup=False, classes=classes)
        self.say(text)

    def say(self, text: str) -> None:
        self.display = bool(text)
        self.update("\n".join(map(printable, text.split("\n"))))

    def complain(self, error: InputError) -> None:
        """Show an error that stands beside its field, and so needn't name it."""
        self.say("! " + str(InputError(error.cause, error.remedy, error.place)))
        self.call_after_refresh(self.scroll_visible, animate=False)


class Dialog(ModalScreen[R | None]):
    """Esc leaves it, with None as its result."""

    DEFAULT_CSS = """
    Dialog {
        align: center middle;
        & > VerticalScroll {
            width: 72; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
            border: round $primary; border-title-style: bold; border-subtitle-color: $text;
            background: $surface; scrollbar-size-vertical: 1;
        }
        .error { color: $text-error; text-style: bold; }
        .quiet { color: $text-muted; }
        .apart { margin-top: 1; }
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "leave", "Leave the dialog")]

    def __init__(self, heading: str, keys: str) -> None:
        super().__init__()
        self._heading, self._keys = heading, keys

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with VerticalScroll(can_focus=False) as frame:
            frame.border_title = Content(printable(self._heading))
            frame.border_subtitle = Content(self._keys)
            yield from self.body()

    def _render_content(self) -> None:
        """The dimmed screen behind, line by line. Textual's way, through Rich, holds the key up."""
        behind = self.render()
        if not isinstance(behind, BackgroundScreen):
            return super()._render_content()
        lines = [
            Strip([Segment(text, _dimmed(style, behind.color)) for text, style, _ in line], line.cell_length)
            for line in behind.screen._compositor.render_strips()
        ]
        self._render_cache = _RenderCache(
            self.size, [line.adjust_cell_length(self.size.width) for line in lines]
        )
        self._dirty_regions.clear()

    def close(self, result: R | None) -> None:
        # A second key may arrive before the first has closed the dialog.
        if self.is_active:
            self.dismiss(result)

    def action_leave(self) -> None:
        self.close(None)


@lru_cache(1024)
def _dimmed(style: Style | None, tint: Color) -> Style | None:
    (segment,) = BackgroundScreen.process_segments([Segment("", style)], tint)
    return segment.style
