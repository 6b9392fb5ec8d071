"""The dialog that saves a recording."""

import os
import re
from collections.abc import Callable

from cutstock.formats.files import write_atomic
from cutstock.formats.recording import SUFFIX, recording_bytes
from cutstock.model.errors import InputError
from cutstock.running.history import Recording
from tui.screens.fields import Entry
from tui.screens.form import Answers, Form


def recording_form(recording: Recording, saved: Callable[[str], object]) -> Form:
    who = "race" if len(recording.histories) > 1 else recording.histories[0].options.solver
    name = re.sub(r"[^\w.-]+", "-", f"{recording.instance.name or 'order'}-{who}").lstrip(".-")
    warned: set[str] = set()

    def accept(answers: Answers) -> None:
        path = os.path.expanduser(answers["file"])  # noqa: PTH111 (never raises)
        if os.path.lexists(path) and path not in warned:
            warned.add(path)
            raise InputError("that file exists", "Press Enter again to replace it.")
        write_atomic(path, recording_bytes(recording))
        saved(path)

    entry = Entry("file", "File", name + SUFFIX, "To watch it again: cutstock-tui --replay FILE")
    return Form("Save the recording", [entry], accept, verb="save")
