"""Adding pieces as typed lines, or as cells pasted from a spreadsheet."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.events import Paste

from cutstock.model.errors import InputError
from cutstock.model.messages import Answer
from tui.dialogs.asking import AskDialog
from tui.widgets.dialog import PlainText
from tui.widgets.form import FieldSpec, Form

_SHOWN = 6


class LinesForm(Form):
    """A form that stays open for the next line.

    `add` takes a text and the answers to its questions, and returns a line about each thing that it did.
    """

    def __init__(self, example: str, add: Callable[[str, Sequence[Answer]], list[str]]) -> None:
        help = f"One piece a line, like {example}. Or paste rows from a spreadsheet."
        super().__init__(
            "Type pieces", [FieldSpec("line", "Piece", help=help)], lambda answers: None, verb="add"
        )
        self._add = add
        self._done: list[str] = []
        self._added = PlainText(classes="apart")

    def body(self) -> ComposeResult:
        yield from super().body()
        yield self._added

    def action_accept(self) -> None:
        line = self.answers["line"]
        if line:
            self._take(line)
        else:
            self.close(None)

    def on_paste(self, event: Paste) -> None:
        event.stop()
        self._take(event.text)

    def _take(self, text: str, answers: Sequence[Answer] = ()) -> None:
        def take_again(more: list[Answer] | None) -> None:
            if more:
                self._take(text, [*answers, *more])

        self.clear_errors()
        try:
            self._done += self._add(text, answers)
        except InputError as error:
            if error.questions:
                self.app.push_screen(AskDialog("The typed rows", error.questions), take_again)
            elif "\n" in text:
                self.show_error(error)
            else:
                self.show_error(InputError(error.cause, error.advice))  # A single line needs no number.
            return
        self._added.say("\n".join(self._done[-_SHOWN:]))
        if text == self.answers["line"]:
            self.fields["line"].fill("")
