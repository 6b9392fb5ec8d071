"""Every key, taken from the real bindings."""

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.keys import key_to_character
from textual.widgets import Static

from tui.widgets.dialog import Dialog

_INTRODUCTION = "Tab goes from pane to pane. In a dialog only the function keys work."


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark,q,enter", "leave", "Leave the help"),
        Binding("up", "page(-0.1)", "Scroll"),
        Binding("down", "page(0.1)", "Scroll"),
        Binding("pageup,home", "page(-1)", "Scroll"),
        Binding("pagedown,space,end", "page(1)", "Scroll"),
    ]

    def __init__(self, sections: dict[str, list[tuple[str, str]]], introduction: str = _INTRODUCTION) -> None:
        super().__init__("Keys", "up/down scroll  esc leave")
        self._sections, self._introduction = sections, introduction

    def body(self) -> ComposeResult:
        lines = [Content(self._introduction)]
        for name, keys in self._sections.items():
            lines += [Content(""), Content.styled(name, "bold $text-primary"), *_lines(keys)]
        yield Static(Content("\n").join(lines))

    def action_page(self, pages: float) -> None:
        frame = self.query_one(VerticalScroll)
        page = max(10, frame.size.height - 1)  # So that a tenth of a page is at least one line.
        frame.scroll_relative(y=round(pages * page), animate=False)


def show_key(key: str) -> str:
    """A key as it is printed on the keyboard, from Textual's name for it."""
    character = character_of(key)
    if character and character != " ":
        return character
    is_function_key = key[1:].isdigit()
    if is_function_key:
        return key.upper()
    return "esc" if key == "escape" else key


def character_of(key: str) -> str | None:
    character = {"plus": "+", "minus": "-", "slash": "/"}.get(key) or key_to_character(key)
    return character if character and character.isprintable() else None


def _lines(keys: Sequence[tuple[str, str]]) -> list[Content]:
    """A line for each thing that can be done, with all the keys that do it."""
    merged: dict[str, list[str]] = {}
    for names, help in keys:
        merged.setdefault(help, []).extend(map(show_key, names.split(",")))
    return [Content.assemble((f"{' '.join(names):>18}  ", "bold"), help) for help, names in merged.items()]
