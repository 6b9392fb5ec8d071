"""How a stored plan, order or recording refers to a stock file without giving away where that lies.

A full path shows the user's name and folders, and these files are sent to others. So they hold the file's
key, which is a digest of that path. `formats.stock_places` finds the file again.
"""

import hashlib
import os
import re
from functools import lru_cache
from pathlib import Path

_KEY_LENGTH = 12
KEY = re.compile(rf"[0-9a-f]{{{_KEY_LENGTH}}}")


def file_key(path: str | Path) -> str:
    full_path = os.path.abspath(path)  # noqa: PTH100 (Path.absolute leaves ".." in)
    return hashlib.sha256(os.fsencode(full_path)).hexdigest()[:_KEY_LENGTH]


@lru_cache  # Every row of a stock file asks.
def stored_name(name: str) -> str:
    """Return a relative name as it is, and a full path as the file's own name and key: `rack.csv#KEY`."""
    if not Path(name).is_absolute():
        return name
    return f"{Path(name).name}#{file_key(name)}"


def split_key(stored: str) -> tuple[str, str]:
    """Return the name and the key of what `stored_name` gave. The key is empty if there is none."""
    name, _, key = stored.rpartition("#")
    if name and KEY.fullmatch(key):
        return name, key
    return stored, ""
