"""What the dashboard remembers between starts: the recent files and the shop file.

Neither is worth an error message, so a file that can't be read or written is ignored.
"""

import json
import os
from contextlib import suppress
from pathlib import Path

from msgspec import Struct

from cutstock.formats.files import read_bytes, state_folder, write_atomic
from cutstock.formats.stored_json import NewerFileError, StoredJson
from cutstock.model.errors import InputError

STATE = StoredJson("the dashboard's state", 1, "Delete the file.")
MOST_RECENT = 8


class _RecentFiles(Struct):
    files: list[str]


class _ShopChoice(Struct):
    file: str | None


def recent_files() -> list[Path]:
    """Return the recent files that still exist, the latest first."""
    try:
        names = _recent_names()
    except NewerFileError:
        return []
    return [Path(name) for name in names if os.path.isfile(name)]  # noqa: PTH113 (never raises)


def remember(path: Path) -> None:
    """Put a file first among the recent ones. A list that a newer cutstock wrote is left alone."""
    with suppress(OSError, InputError):
        latest = str(path.absolute())
        others = [name for name in _recent_names() if name != latest]
        _write("recent.json", {"files": [latest, *others][:MOST_RECENT]})


def remembered_shop() -> str | None:
    try:
        return STATE.read(read_bytes(state_folder() / "shop.json"), _ShopChoice).file
    except (OSError, InputError):
        return None


def remember_shop(file: str | Path | None) -> None:
    with suppress(OSError, InputError):
        _write("shop.json", {"file": str(Path(file).absolute()) if file else None})


def _recent_names() -> list[str]:
    """A list that is missing or damaged counts as empty. Raises NewerFileError."""
    try:
        return STATE.read(read_bytes(state_folder() / "recent.json"), _RecentFiles).files
    except NewerFileError:
        raise
    except (OSError, InputError):
        return []


def _write(name: str, values: dict[str, object]) -> None:
    write_atomic(state_folder() / name, json.dumps({"version": STATE.version, **values}))
