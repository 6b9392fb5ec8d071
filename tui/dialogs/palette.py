"""The command palette: finds a command by part of its name.

Textual's own palette runs the chosen command only after the keys that follow it. So over a slow link
those keys would miss the dialog that the command opens.
"""

from collections.abc import Sequence

from tui.widgets.form import FieldSpec
from tui.widgets.menu import FilteredMenuDialog, MenuItem


class Palette(FilteredMenuDialog[str]):
    """The dialog's result is the name of the chosen action."""

    def __init__(self, commands: Sequence[MenuItem]) -> None:
        self._commands = commands
        super().__init__(
            "Commands", "enter do it", FieldSpec("command", "Find", blank="type part of a command")
        )

    def items(self, typed: str) -> list[MenuItem]:
        typed = typed.casefold()
        words = typed.split()
        found = [item for item in self._commands if all(word in item.text.casefold() for word in words)]
        # The commands that begin with the text come first.
        found.sort(key=lambda command: not command.text.casefold().startswith(typed))
        return found or [MenuItem("No command has those words.", "")]
