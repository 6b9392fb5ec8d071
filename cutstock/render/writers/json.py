"""The plan as JSON, with a line for each pattern and for each row of its order."""

import json
from collections.abc import Iterator

from cutstock.render.sheet import CuttingSheet

_encode = json.JSONEncoder(check_circular=False).encode


def chunks(sheet: CuttingSheet) -> Iterator[str]:
    yield from _laid_out(sheet.plan.to_dict(), indent="")
    yield "\n"


def _laid_out(value: object, indent: str) -> Iterator[str]:
    """An object gets a line for each key, and a list of objects gets a line for each of them."""
    deeper = indent + "  "
    if isinstance(value, dict) and value:
        before_item = "{"
        for key, item in value.items():
            yield f"{before_item}\n{deeper}{_encode(key)}: "
            yield from _laid_out(item, deeper)
            before_item = ","
        yield f"\n{indent}}}"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        before_item = "["
        for item in value:
            yield f"{before_item}\n{deeper}{_encode(item)}"
            before_item = ","
        yield f"\n{indent}]"
    else:
        yield _encode(value)
