"""The files that were opened or saved lately. The list is a convenience, so no fault of it is an error."""

import json
import os
from contextlib import suppress
from pathlib import Path

from cutstock.formats.files import read_bytes, write_atomic
from cutstock.model.errors import InputError
from tui.order.user_state import state_folder

VERSION = 1
MOST = 8


def recent_files() -> list[Path]:
    """Those that still exist, the latest first."""
    return [Path(name) for name in _names() or () if os.path.isfile(name)]  # noqa: PTH113 (never raises)


def remember(path: Path) -> None:
    with suppress(OSError, InputError):
        if (names := _names()) is not None:
            files = list(dict.fromkeys([str(path.absolute()), *names]))[:MOST]
            write_atomic(state_folder() / "recent.json", json.dumps({"version": VERSION, "files": files}))


def _names() -> list[str] | None:
    """None if a newer cutstock wrote the list, which is then left alone."""
    try:
        data = json.loads(read_bytes(state_folder() / "recent.json"))
        if data["version"] > VERSION:
            return None
        return [name for name in data["files"] if isinstance(name, str)]
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return []
