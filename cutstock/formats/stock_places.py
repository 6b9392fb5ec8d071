"""Finding the stock files that a stored plan or order names.

The full path behind each key is kept in the user's private state folder. Without it, as on another
computer, a file is found by its name.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cutstock.formats.files import same_file, state_folder, write_atomic
from cutstock.model.errors import InputError
from cutstock.model.file_keys import KEY, file_key, split_key, stored_name
from cutstock.model.rows import Stock

_FOLDER = "stock-files"
_RACKS_OF_FOLDER = ".cutstock-racks"


def remember_place(path: str | Path) -> None:
    """Note where a stock file lies. A state folder that can't be written is not worth an error."""
    key = file_key(path)
    if os.path.isfile(path) and not _remembered_place(key):  # noqa: PTH113 (never raises)
        with suppress(OSError, InputError):
            write_atomic(state_folder(_FOLDER) / key, os.fsencode(os.path.abspath(path)))  # noqa: PTH100


def with_stock_files(stock: Sequence[Stock], folder: Path, keys: object = None) -> list[Stock]:
    """Tell the rows that were stored in a file in `folder` where their own stock files are.

    `keys` may map each file's name to its key.
    """
    recorded = keys if isinstance(keys, dict) else {}
    files: dict[str | None, str] = {}
    for stored in {row.rack for row in stock if row.rack}:
        name, key = split_key(stored)
        files[stored] = _find(Path(name), key or str(recorded.get(stored)), folder)
    return [replace(row, file=files.get(row.rack, row.file)) for row in stock]


def racks_of_folder(folder: Path) -> list[str]:
    """Return the racks on which plans in this folder were booked, though they named no rack."""
    try:
        lines = os.fsdecode((folder / _RACKS_OF_FOLDER).read_bytes()).splitlines()
    except OSError:
        return []
    return [_find(Path(name), key, folder) for name, key in map(split_key, lines) if key]


def add_rack_of_folder(folder: Path, rack: Path) -> None:
    """Add to `racks_of_folder`. The booking stands even if the folder can't be written."""
    remember_place(rack)
    if not any(same_file(rack, known) for known in racks_of_folder(folder)):
        with suppress(OSError), (folder / _RACKS_OF_FOLDER).open("ab") as file:
            file.write(os.fsencode(f"{stored_name(str(rack))}\n"))


def _find(name: Path, key: str, folder: Path) -> str:
    """Return the file that has the key. If none has, it has moved, and the likeliest one stands for it."""
    old_place = _remembered_place(key)
    places = [os.path.abspath(place) for place in _places(name, old_place, folder)]  # noqa: PTH100
    existing = list(filter(os.path.isfile, places))
    with_key = [place for place in existing if file_key(place) == key]
    return (with_key or existing or places)[0]


def _places(name: Path, old_place: Path | None, folder: Path) -> Iterator[Path]:
    """Yield where a file may lie, the likeliest first. A shop's folder moves with all that is in it."""
    folder = folder.absolute()
    if old_place:
        yield old_place
    yield folder / name
    ends_of_path = [name]
    if old_place:
        longer = range(len(name.parts) + 1, len(old_place.parts))
        ends_of_path += [Path(*old_place.parts[-length:]) for length in longer]
    for above in (folder, *folder.parents):
        for end in reversed(ends_of_path):
            yield above / end
    yield name


def _remembered_place(key: str) -> Path | None:
    if not KEY.fullmatch(key):
        return None
    try:
        return Path(os.fsdecode((state_folder(_FOLDER) / key).read_bytes()))
    except OSError:
        return None
