"""Saving the order, and asking before unsaved edits are dropped."""

import os
from pathlib import Path
from typing import Any, Literal

from textual.app import App

from cutstock.formats.decoding import decode
from cutstock.formats.files import read_bytes, write_atomic
from cutstock.formats.toml.writer import instance_toml
from cutstock.model.errors import InputError
from tui.dialogs.open_file import expanded
from tui.dialogs.question import QuestionDialog
from tui.document.document import Document, Provenance
from tui.document.sources import is_sample
from tui.document.user_state import remember
from tui.files.prompts import ask_and_write, file_stem, run_with_wait_dialog
from tui.widgets.dialog import tell
from tui.widgets.form import Answers, FieldSpec, Form, check_name

_MANY_ROWS = 2000

# What became of unsaved edits. Those that are "kept" are offered at the next start.
Outcome = Literal["saved", "discarded", "kept"]


async def save(app: App[Any], document: Document, elsewhere: bool = False) -> bool:
    """Save the order in its own file, or else ask for a name. Tell whether it was saved."""
    if document.instance is None:
        tell(app, f"The order can't be saved without {document.draft.lacks}. Add some first.", "warning")
        return False
    home = document.origin.home
    if elsewhere or not home or is_sample(home):
        return await _save_as(app, document)
    if _changed_on_disk(document.origin):
        answer = await _ask_about_changes(app, home)
        if answer is None:
            return False
        if answer == "n":
            return await _save_as(app, document)
    try:
        await _write(app, document, home)
    except InputError as error:
        return await _save_as(app, document, error)
    return True


async def settle_edits(app: App[Any], document: Document, then: str) -> Outcome | None:
    """Ask what to do with any unsaved edits, before doing what `then` names. None means to go back."""
    if not document.unsaved:
        return "saved"
    text = f"{document.name} has unsaved edits."
    if document.instance is not None:
        answers = {"s": f"Save, then {then}"}
    else:
        text += f" It can't be saved without {document.draft.lacks}."
        answers = {"k": "Keep the edits for the next start, and quit"} if then == "quit" else {"b": "Go back"}
    answers["d"] = f"Discard the edits, and {then}"
    match await app.push_screen_wait(QuestionDialog("Unsaved edits", text, answers)):
        case "s":
            return "saved" if await save(app, document) else None
        case "k":
            return "kept"
        case "d":
            return "discarded"
    return None


async def _save_as(app: App[Any], document: Document, error: InputError | None = None) -> bool:
    def form(last: Answers | None) -> Form:
        name = last["file"] if last else f"{file_stem(document)}.toml"
        help = "An order is saved as a .toml file, which can be edited by hand."
        return Form("Save the order", [FieldSpec("file", "File", name, help)], check_name, verb="save")

    async def write(path: Path, answers: Answers) -> None:
        await _write(app, document, path)

    return await ask_and_write(app, document, form, _toml_path_of, write, error)


async def _write(app: App[Any], document: Document, path: Path) -> None:
    instance = document.instance
    draft = document.draft
    origin = document.origin
    assert instance
    is_long = len(instance.pieces) > _MANY_ROWS
    text = await run_with_wait_dialog(app, "Saving...", lambda: instance_toml(instance, origin.text), is_long)
    write_atomic(path, text)
    document.mark_saved(draft, Provenance(path.stem, text, path.absolute(), origin.imported))
    remember(path)
    tell(app, f"Saved {path}")


def _changed_on_disk(origin: Provenance) -> bool:
    assert origin.home
    try:
        # Both are decoded, so that other line ends don't count as a change.
        as_opened = decode((origin.text or "").encode(errors="replace")).text
        return decode(read_bytes(origin.home)).text != as_opened
    except InputError:
        return os.path.lexists(origin.home)


async def _ask_about_changes(app: App[Any], path: Path) -> str | None:
    text = f"{path} was changed by something else since it was opened."
    answers = {"n": "Save under another name", "y": "Overwrite it, and lose those changes"}
    return await app.push_screen_wait(QuestionDialog("Changed on disk", text, answers))


def _toml_path_of(answers: Answers) -> Path:
    """Give the name the ending .toml, so that no spreadsheet can be replaced by an order."""
    name = expanded(answers["file"])
    return Path(name if name.lower().endswith((".toml", os.sep)) else f"{name}.toml")
