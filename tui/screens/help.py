"""Every key, taken from the real bindings."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from tui.actions import GROUPS, show_key
from tui.screens.dialog import Dialog

_INTRODUCTION = "Tab goes from pane to pane. In a dialog only the function keys work."


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark,q,enter", "leave", "Leave the help"),
        Binding("up", "page(-0.1)", "Scroll"),
        Binding("down", "page(0.1)", "Scroll"),
        Binding("pageup,home", "page(-1)", "Scroll"),
        Binding("pagedown,space,end", "page(1)", "Scroll"),
    ]

    def __init__(self, panes: dict[str, Widget]) -> None:
        super().__init__("Keys", "up/down scroll  esc leave")
        self._panes = panes

    def body(self) -> ComposeResult:
        sections = {name: [(a.keys, a.help) for a in group] for name, group in GROUPS.items()}
        sections |= {f"In the {name} pane": list(_keys_of(pane)) for name, pane in self._panes.items()}
        lines = [Content(_INTRODUCTION)]
        for name, keys in sections.items():
            lines += [Content(""), Content.styled(name, "bold $text-primary"), *_lines(keys)]
        yield Static(Content("\n").join(lines))

    def action_page(self, pages: float) -> None:
        frame = self.query_one(VerticalScroll)
        frame.scroll_relative(y=round(pages * max(10, frame.size.height - 1)), animate=False)


def _keys_of(pane: Widget) -> Iterable[tuple[str, str]]:
    return ((b.key, b.tooltip or b.description) for b in pane.BINDINGS if isinstance(b, Binding))


def _lines(keys: Sequence[tuple[str, str]]) -> list[Content]:
    merged: dict[str, list[str]] = {}
    for names, help in keys:
        merged.setdefault(help, []).extend(map(show_key, names.split(",")))
    return [Content.assemble((f"{' '.join(names):>18}  ", "bold"), help) for help, names in merged.items()]
