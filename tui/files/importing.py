"""From a source to an order, asking whatever the source leaves open."""

import os
from dataclasses import replace
from typing import Any

from textual.app import App

from cutstock.formats.loading import Loaded, read_source
from cutstock.model.errors import InputError
from cutstock.model.messages import Answer
from tui.dialogs.asking import AskDialog
from tui.dialogs.import_list import ImportForm, Inspection, inspect_source
from tui.document.sources import Source, can_be_mended
from tui.files.prompts import run_with_wait_dialog
from tui.widgets.dialog import tell


async def read(app: App[Any], source: Source, review: bool = False) -> tuple[Source, Loaded] | None:
    """Ask the source's questions. The import form follows them, and is shown for a table or a `review` too.

    Returns None if the user leaves. Raises InputError for a fault that no option would mend.
    """
    if os.path.exists(source.name) and not os.path.isfile(source.name):  # noqa: PTH110, PTH113 (never raise)
        raise InputError("it is a folder or a device", "Give the name of a file.", source.name)
    answered, outcome = await _read_asking(app, source)
    was_asked = answered != source
    if isinstance(outcome, Loaded) and not (outcome.columns or was_asked or review):
        if outcome.notes:
            tell(app, "\n".join(note.without_options for note in outcome.notes))
        return source, outcome
    inspection = await _inspect(app, answered)
    error = outcome if isinstance(outcome, InputError) else None
    has_columns = inspection.preview and inspection.preview.columns
    if error and not (can_be_mended(error) or has_columns or was_asked):
        raise error
    return await _review(app, answered, inspection, error)


async def _review(
    app: App[Any], source: Source, inspection: Inspection, error: InputError | None
) -> tuple[Source, Loaded] | None:
    """Show the import form until the source can be read with its values, or the user leaves."""
    while await app.push_screen_wait(form := ImportForm(source, inspection, error)):
        before, after = source.overrides, form.source.overrides
        if (after.sheet, after.encoding) != (before.sheet, before.encoding):
            # Another sheet or encoding has other columns, which must be seen before they are trusted.
            source = Source(source.name, replace(after, column=()))
            error = None
        else:
            source, outcome = await _read_asking(app, form.source)
            if isinstance(outcome, Loaded):
                return source, outcome
            error = outcome
        latest = await _inspect(app, source)
        inspection = Inspection(latest.preview or inspection.preview, latest.error)
    return None


async def _read_asking(app: App[Any], source: Source) -> tuple[Source, Loaded | InputError]:
    """Read the source, and ask its questions. Returns it with the answers added, and what reading gave."""
    given: list[Answer] = []
    while True:
        outcome = await _attempt(app, source)
        if isinstance(outcome, Loaded) or not outcome.questions:
            return source, outcome
        dialog = AskDialog(f"Read {source.name}", outcome.questions, escape="see all the settings")
        answers = await app.push_screen_wait(dialog) or []
        # An answer that was given before has not helped, so asking would never end.
        if all(answer in given for answer in answers):
            return source, outcome
        given += answers
        source = Source(source.name, source.overrides.with_answers(answers))


async def _attempt(app: App[Any], source: Source) -> Loaded | InputError:
    try:
        return await run_with_wait_dialog(app, "Reading...", lambda: read_source(*source), source.is_large)
    except InputError as error:
        return error


async def _inspect(app: App[Any], source: Source) -> Inspection:
    return await run_with_wait_dialog(app, "Reading...", lambda: inspect_source(source), source.is_large)
