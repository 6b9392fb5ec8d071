"""A question with a few answers, each on a letter."""

from collections.abc import Mapping

from textual.app import ComposeResult
from textual.events import Key

from tui.widgets.dialog import PlainText
from tui.widgets.menu import Menu, MenuDialog, MenuItem


class QuestionDialog(MenuDialog[str]):
    """The result is the answer's letter. Enter takes the first answer, so that one must lose nothing."""

    def __init__(self, heading: str, text: str, answers: Mapping[str, str], escape: str = "go back") -> None:
        super().__init__(heading, f"enter choose  esc {escape}")
        self.text = text
        self._letters = list(answers)
        self.menu = Menu([MenuItem(f"{letter}  {answer}", letter) for letter, answer in answers.items()])
        self.menu.add_class("apart")
        self.menu.styles.height = len(answers)

    def body(self) -> ComposeResult:
        yield PlainText(self.text)
        yield self.menu

    def on_key(self, event: Key) -> None:
        if event.key in self._letters:
            event.stop()
            self.close(event.key)
