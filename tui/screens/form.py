"""A dialog that asks for some values, and stays open until they are good."""

from collections.abc import Callable, Sequence
from typing import ClassVar, Self

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from cutstock.model.errors import InputError
from cutstock.model.text import printable
from tui.screens.dialog import Dialog, Words
from tui.screens.fields import Entry, Field

Answers = dict[str, str]


class Form(Dialog[Answers]):
    """`accept` takes the answers by key. The InputError that it raises is shown beside its field."""

    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "accept", "Accept", priority=True),
        Binding("down", "app.focus_next", "Next field", show=False, priority=True),
        Binding("up", "app.focus_previous", "Previous field", show=False, priority=True),
    ]

    def __init__(
        self,
        heading: str,
        entries: Sequence[Entry],
        accept: Callable[[Answers], object],
        first: str = "",
        verb: str = "accept",
    ) -> None:
        super().__init__(heading, f"enter {verb}  {'tab next  ' * (len(entries) > 1)}esc leave")
        width = min(18, max(cell_len(entry.label) for entry in entries))
        self.fields = {entry.key: Field(entry, width) for entry in entries}
        self._accept = accept
        self._error: InputError | None = None
        self._first = self.fields.get(first) or self.fields[entries[0].key]
        self._help = Words(self._first.entry.help, classes="quiet apart")
        # Room for the longest help keeps the dialog still as the focus moves.
        self._help.styles.min_height = 1 + (max(len(entry.help) for entry in entries) > 66)

    @property
    def answers(self) -> Answers:
        """A value that wasn't touched comes back exactly, though it may have been cleaned to be shown."""
        return {
            key: entry.value if text == printable(entry.value) else text.strip()
            for key, field in self.fields.items()
            for entry, text in [(field.entry, field.control.value)]
        }

    def body(self) -> ComposeResult:
        yield from self.fields.values()
        yield self._help

    def complaining(self, error: InputError | None) -> Self:
        """The form, set to open with an error."""
        self._error = error
        return self

    def on_mount(self) -> None:
        self.set_focus(self._first.control)
        if self._error:
            self.set_focus(self.show_error(self._error).control)

    def on_descendant_focus(self) -> None:
        self._help.say(self._current().entry.help)

    def action_accept(self) -> None:
        if self.is_active and self.attempt(lambda: self._accept(self.answers)):
            self.close(self.answers)

    def attempt(self, work: Callable[[], object]) -> bool:
        """Whether `work` went through. If not, its error is shown."""
        self.clear_errors()
        try:
            work()
        except InputError as error:
            self.set_focus(self.show_error(error).control)
            return False
        return True

    def show_error(self, error: InputError) -> Field:
        field = self.fields.get(str(error.field[-1]) if error.field else "") or self._current()
        field.error.complain(error)
        return field

    def clear_errors(self) -> None:
        for field in self.fields.values():
            field.error.say("")

    def _current(self) -> Field:
        return next((field for field in self.fields.values() if field.control is self.focused), self._first)


def check_name(answers: Answers) -> None:
    """For a form that asks for a file."""
    if not answers["file"]:
        raise InputError("the name is missing", "Type one.", field=("file",))
