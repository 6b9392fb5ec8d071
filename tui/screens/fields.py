"""The fields of a form."""

import re
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalGroup
from textual.content import Content
from textual.events import Key, Paste
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input

from cutstock.model.text import printable
from tui.panes.sheet import fit
from tui.screens.dialog import Words


class Entry(NamedTuple):
    """What a form asks. `blank` says what no value means.

    With `choices`, the value is one of them, and a `remark` may stand beside it.
    """

    key: str
    label: str
    value: str = ""
    help: str = ""
    choices: Sequence[str] = ()
    blank: str = ""
    remark: str = ""


class TextField(Input):
    """Its cursor doesn't blink, so an idle dialog sends nothing to the terminal."""

    def __init__(self, value: str = "", blank: str = "") -> None:
        super().__init__(printable(value), blank, compact=True)
        self.cursor_blink = False

    def on_paste(self, event: Paste) -> None:
        """Several lines or cells are no value for one field, but its dialog may have a use for them."""
        if re.search(r"[\t\r\n]", event.text.strip()):
            event.prevent_default()

    def validate_value(self, value: str) -> str:
        return printable(value)


class Picker(Widget, can_focus=True):
    """One of a few words, chosen with the arrows or by its first letter."""

    DEFAULT_CSS = "Picker { height: 1; width: 1fr; text-wrap: nowrap; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "turn(-1)", "Previous choice", show=False),
        Binding("right,space", "turn(1)", "Next choice", show=False),
    ]
    ALLOW_SELECT = False

    class Changed(Message):
        pass

    def __init__(self, entry: Entry) -> None:
        super().__init__()
        self.choices, self.value, self._remark = list(entry.choices), entry.value, entry.remark

    def render(self) -> Content:
        look = "bold reverse" if self.has_focus else "bold"
        if sum(cell_len(choice) + 5 for choice in self.choices) > self.size.width + 2:
            remark = printable(self._remark) or f"{self.choices.index(self.value) + 1} of {len(self.choices)}"
            width = max(map(cell_len, self.choices))
            return Content.assemble(
                (f"< {fit(printable(self.value), width)} >", look), (f"  {remark}", "$text-muted")
            )
        return Content("  ").join(
            Content.styled(f"(*){printable(choice)}", look)
            if choice == self.value
            else Content(f"( ){printable(choice)}")
            for choice in self.choices
        )

    def action_turn(self, by: int) -> None:
        self.value = self.choices[(self.choices.index(self.value) + by) % len(self.choices)]
        self.refresh()
        self.post_message(self.Changed())

    def on_key(self, event: Key) -> None:
        here = self.choices.index(self.value)
        for by in range(1, len(self.choices) + 1):
            if self.choices[(here + by) % len(self.choices)][:1].lower() == event.character:
                event.stop()
                return self.action_turn(by)

    def on_click(self) -> None:
        self.action_turn(1)


class Field(VerticalGroup):
    """A label, its control, and the place for its error."""

    DEFAULT_CSS = """
    Field {
        .label { width: auto; }
        TextField { width: 1fr; background: $panel; }
        &:focus-within .label { color: $text-accent; text-style: bold; }
    }
    """

    def __init__(self, entry: Entry, label_width: int) -> None:
        super().__init__()
        self.entry = entry
        self.control = Picker(entry) if entry.choices else TextField(entry.value, entry.blank)
        self._width = label_width
        self._label, self.error = Words(classes="label"), Words(classes="error")
        self.error.styles.margin = (0, 0, 0, label_width + 4)
        self._mark(" ")

    def compose(self) -> ComposeResult:
        yield HorizontalGroup(self._label, self.control)
        yield self.error

    def fill(self, value: str) -> None:
        self.control.value = value
        if isinstance(self.control, TextField):
            self.control.action_end()
        self.control.refresh()

    def on_descendant_focus(self) -> None:
        self._mark(">")

    def on_descendant_blur(self) -> None:
        self._mark(" ")

    def _mark(self, marker: str) -> None:
        self._label.say(f"{marker} {fit(printable(self.entry.label), self._width)}  ")
