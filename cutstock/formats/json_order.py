"""An order as JSON. It has the keys of the instance file, as a plan holds them under `instance`."""

import json
import re
from pathlib import Path
from typing import Any

from cutstock.formats.decoding import decode
from cutstock.formats.draft import Draft, at_line, check_rows, excerpt
from cutstock.formats.files import read_bytes
from cutstock.formats.toml.reader import check_and_measure, exact_float
from cutstock.model.errors import InputError

_START = re.compile(r'\s*+\{\s*+"[^"\n]*+"\s*+:')
_OBJECTS_IN_ROW = 4  # A row of pieces may have its fields, and there are rows of stock too.


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def is_json_order(path: str | Path) -> bool:
    """Return whether a file holds an order, and not a plan or any other JSON."""
    try:
        text = decode(read_bytes(path)).text
        return is_json(text) and "pieces" in _parse(text)
    except InputError:
        return False


def read_json_order(text: str) -> Draft:
    values = _parse(text)
    if "patterns" in values:
        remedy = "Give the order that it was made for. `cutstock show` prints a saved plan."
        raise InputError("this is a plan, not an order", remedy)
    draft = Draft("json", values)
    check_and_measure(draft)
    return draft


def _parse(text: str) -> dict[str, Any]:
    check_rows(text.count("{") // _OBJECTS_IN_ROW)
    try:
        values: dict[str, Any] = json.loads(text, parse_float=exact_float, object_pairs_hook=_object)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg.lower()})"
        raise at_line(
            InputError(cause, "Look for a missing comma, quote or bracket."), error.lineno
        ) from None
    except (RecursionError, ValueError):
        raise InputError("it is past the limit on nesting or on digits", "Write the order again.") from None
    return values


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A key whose value is null counts as left out. A repeated key is refused, as one value would be lost."""
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise InputError(f"the key {excerpt(key)!r} is given twice", "Keep one of them.")
        if value is not None:
            values[key] = value
    return values
