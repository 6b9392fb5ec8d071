"""The frame that every dialog shares, and passing notices. Users' text stays text in both."""

from typing import Any, ClassVar, TypeVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.notifications import SeverityLevel
from textual.screen import ModalScreen
from textual.widgets import Static

from cutstock.model.errors import InputError
from cutstock.model.text import printable

R = TypeVar("R")

# A notice stays for a time to find it, and a time to read it.
_SECONDS_TO_NOTICE = 2
_CHARACTERS_PER_SECOND = 20


class PlainText(Static):
    """Text that is never markup, and takes no room while it is empty."""

    def __init__(self, text: str = "", classes: str = "") -> None:
        super().__init__(markup=False, classes=classes)
        self.say(text)

    def say(self, text: str) -> None:
        self.display = bool(text)
        self.update(_printable_lines(text))

    def complain(self, error: InputError) -> None:
        """Show an error that stands beside its field, and so needn't name it."""
        self.say(f"! {error.without_options}")
        self.call_after_refresh(self.scroll_visible, animate=False)


class Dialog(ModalScreen[R | None]):
    """A frame with a heading above and its `keys` below. Esc leaves it, with None as its result."""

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

    def close(self, result: R | None) -> None:
        # A second key may arrive before the first has closed the dialog.
        if self.is_active:
            self.dismiss(result)

    def action_leave(self) -> None:
        self.close(None)


def tell(app: App[Any], text: str, severity: SeverityLevel = "information", seconds: float = 0) -> None:
    """Show a notice, from any thread. Without `seconds`, it stays for as long as it takes to read."""
    timeout = seconds or _SECONDS_TO_NOTICE + len(text) / _CHARACTERS_PER_SECOND
    app.notify(_printable_lines(text), severity=severity, markup=False, timeout=timeout)


def _printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))
