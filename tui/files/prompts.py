"""The small steps that the flows share: waiting for long work, and asking where to write."""

import asyncio
import os
import re
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, TypeVar

from textual.app import App, ComposeResult

from cutstock.formats.files import same_file
from cutstock.model.errors import InputError
from cutstock.model.text import printable
from tui.dialogs.open_file import expanded
from tui.dialogs.question import QuestionDialog
from tui.document.document import Document
from tui.document.sources import is_sample
from tui.widgets.dialog import Dialog, PlainText
from tui.widgets.form import Answers, Form

R = TypeVar("R")

_LONGEST_STEM_BYTES = 200


class WaitDialog(Dialog[None]):
    def __init__(self, doing: str) -> None:
        super().__init__("One moment", "")
        self._doing = doing

    def body(self) -> ComposeResult:
        yield PlainText(self._doing)

    def action_leave(self) -> None:
        """Ignore the key. The dialog closes when the work is done."""


async def run_with_wait_dialog(app: App[Any], doing: str, work: Callable[[], R], is_long: bool) -> R:
    """Do the work. Long work runs in a thread, behind a notice, so that the screen stays alive."""
    if not is_long:
        return work()
    notice = WaitDialog(doing)
    depth = len(app.screen_stack)
    await app.push_screen(notice)
    try:
        return await asyncio.to_thread(work)
    finally:
        if notice in app.screen_stack:
            drop_dialogs(app, depth)


def drop_dialogs(app: App[Any], depth: int) -> None:
    """Close all but the lowest `depth` screens, unanswered."""
    while len(app.screen_stack) > depth:
        app.pop_screen()


def file_stem(document: Document, ending: str = "") -> str:
    """Turn the order's name into one that any file system accepts."""
    stem = re.sub(r'[/\\:*?"<>|]', "-", printable(document.name + ending)).lstrip(". ~")
    return stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore").rstrip() or "order"


async def ask_and_write(
    app: App[Any],
    document: Document,
    form: Callable[[Answers | None], Form],
    target: Callable[[Answers], Path],
    write: Callable[[Path, Answers], Awaitable[None]],
    error: InputError | None = None,
) -> bool:
    """Ask again, with the last answers and what went wrong, until the file is written or the user leaves."""
    answers = None
    while answers := await app.push_screen_wait(form(answers).complaining(error)):
        path = target(answers)
        error = None
        try:
            _check_target(document, path)
            if os.path.lexists(path) and not await _may_overwrite(app, path):
                continue
            await write(path, answers)
        except InputError as failure:
            error = failure.at(field=failure.field or ("file",))
        else:
            return True
    return False


def path_of(answers: Answers) -> Path:
    """Return the path that was typed into a form's field for the file."""
    return Path(expanded(answers["file"]))


def _check_target(document: Document, path: Path) -> None:
    if same_file(path, document.origin.imported):
        raise InputError("that is the list that this order was read from", "Give another name.")
    if is_sample(path):
        raise InputError("that is one of the samples", "Give another name.")
    if os.path.exists(path) and not os.path.isfile(path):  # noqa: PTH110, PTH113 (these never raise)
        raise InputError(f"{path} is a folder or a device", "Give the name of a file.")


async def _may_overwrite(app: App[Any], path: Path) -> bool:
    answers = {"n": "No, choose another name", "y": "Yes, overwrite it"}
    return await app.push_screen_wait(QuestionDialog("Overwrite?", f"{path} exists already.", answers)) == "y"
