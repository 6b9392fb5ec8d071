"""The values of an order as the text of a field, and back."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from cutstock.model.errors import InputError
from cutstock.model.lengths import Style, exact, measure, write_length
from cutstock.model.rows import Piece, Stock, ValueReader
from tui.order.draft import Draft, Table

LENGTHS = ("length", "kerf", "trim", "start", "end", "min_offcut")
COUNTS = ("quantity", "columns", "max_pieces")
NO_UNIT = "none"


def text_of(draft: Draft, key: str, value: Any, to_edit: bool = False) -> str:
    """A text to be read may be rounded, but one to be edited is exact."""
    if value is None:
        return NO_UNIT if key == "unit" else ""
    if key == "trim":
        return " + ".join(map(draft.show, dict.fromkeys(value)))
    if key in LENGTHS:
        return draft.write(value) if to_edit else draft.show(value)
    if key == "cost":
        text = write_length(value, None, Style(comma=draft.style.comma))
        return text + "0" * bool(re.search(r"[.,]\d$", text))
    if key == "offcut":
        return "yes" if value else "no"
    return str(value)


def value_of(draft: Draft, key: str, text: str) -> Any:
    """No text is no value."""
    if not text:
        return None
    try:
        if key in LENGTHS:
            length = measure(text, "comma" if draft.style.comma else None).to(draft.unit)
            return ValueReader(draft.unit).length(length, (key,), may_be_zero=key != "length")
        if key == "cost":
            return exact(text.strip("$€£¥ "))
    except InputError as error:
        remedy = "Write it without a mark for the thousands." if "--" in error.remedy else error.remedy
        if key == "cost":
            remedy = "Write the price like 30 or 4.25."
        raise InputError(error.cause, remedy, field=(key,)) from None
    if key in COUNTS:
        if not re.fullmatch(r"-?\d{1,20}", text):
            raise InputError(f"{text!r} is not a whole number", "Write it like 4.", field=(key,))
        return int(text)
    return text == "yes" if key == "offcut" else text


def values_of(draft: Draft, answers: Mapping[str, str]) -> dict[str, Any]:
    return {key: value_of(draft, key, text) for key, text in answers.items()}


def row_of(draft: Draft, table: Table, answers: Mapping[str, str]) -> Piece | Stock:
    values = values_of(draft, answers)
    if not isinstance(values["length"], Fraction):
        raise InputError("the length is missing", "Type one.", field=("length",))
    read = ValueReader(draft.unit)
    return read.pieces([values])[0] if table == "pieces" else read.stock([values])[0]
