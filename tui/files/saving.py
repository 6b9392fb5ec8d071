"""Saving the order, and asking before unsaved edits are dropped."""

import os
from pathlib import Path
from typing import Any

from textual.app import App

from cutstock.formats.decoding import decode
from cutstock.formats.files import read_bytes, write_atomic
from cutstock.formats.toml.writer import instance_toml
from cutstock.model.errors import InputError
from tui.dialogs.open_file import expanded
from tui.dialogs.question import QuestionDialog
from tui.document.document import Document, Provenance
from tui.document.user_state import remember
from tui.files.prompts import ask_and_write, file_stem, is_sample, run_with_wait_dialog
from tui.widgets.dialog import tell
from tui.widgets.form import Answers, FieldSpec, Form, check_name

_MANY_ROWS = 2000


async def save(app: App[Any], document: Document, elsewhere: bool = False) -> bool:
    """Whether the order was saved."""
    origin, error = document.origin, None
    if document.instance is None:
        tell(app, f"The order can't be saved without {document.draft.lacks}. Add some first.", "warning")
        return False

    async def write(path: Path, answers: Answers | None = None) -> None:
        instance, draft = document.instance, document.draft
        assert instance
        is_long = len(instance.pieces) > _MANY_ROWS
        text = await run_with_wait_dialog(
            app, "Saving...", lambda: instance_toml(instance, origin.text), is_long
        )
        write_atomic(path, text)
        document.mark_saved(draft, Provenance(path.stem, text, path.absolute(), origin.imported))
        remember(path)
        tell(app, f"Saved {path}")

    if origin.home and not elsewhere and not is_sample(origin.home):
        choice = await _ask_about_changes(app, origin.home) if _changed_on_disk(origin) else "y"
        if choice is None:
            return False
        try:
            if choice == "y":
                await write(origin.home)
                return True
        except InputError as failure:
            error = failure

    def form(last: Answers | None) -> Form:
        name = last["file"] if last else f"{file_stem(document)}.toml"
        entry = FieldSpec(
            "file", "File", name, "An order is saved as a .toml file, which can be edited by hand."
        )
        return Form("Save the order", [entry], check_name, verb="save")

    return await ask_and_write(app, document, form, _path_of, write, error)


async def settle_edits(app: App[Any], document: Document, then: str) -> str | None:
    """What became of any unsaved edits: s saved, d discarded, or k kept for recovery. None is to go back."""
    if not document.unsaved:
        return "s"
    text, answers = f"{document.name} has unsaved edits.", {"s": f"Save, then {then}"}
    if document.instance is None:
        text += f" It can't be saved without {document.draft.lacks}."
        answers = {"k": "Keep the edits for the next start, and quit"} if then == "quit" else {"b": "Go back"}
    answers["d"] = f"Discard the edits, and {then}"
    choice = await app.push_screen_wait(QuestionDialog("Unsaved edits", text, answers))
    return None if choice == "b" or (choice == "s" and not await save(app, document)) else choice


def _changed_on_disk(origin: Provenance) -> bool:
    assert origin.home
    try:
        return (
            decode(read_bytes(origin.home)).text != decode((origin.text or "").encode(errors="replace")).text
        )
    except InputError:
        return os.path.lexists(origin.home)


async def _ask_about_changes(app: App[Any], path: Path) -> str | None:
    text = f"{path} was changed by something else since it was opened."
    answers = {"n": "Save under another name", "y": "Overwrite it, and lose those changes"}
    return await app.push_screen_wait(QuestionDialog("Changed on disk", text, answers))


def _path_of(answers: Answers) -> Path:
    """Always a .toml file, so that no spreadsheet can be replaced by an order."""
    name = expanded(answers["file"])
    return Path(name if name.lower().endswith((".toml", os.sep)) else f"{name}.toml")
