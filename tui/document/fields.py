"""The fields of an order: what each is called, how it is explained, and its value as text and back."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from cutstock.model.errors import InputError
from cutstock.model.lengths import Style, exact, format_length, measure, write_length
from cutstock.model.rows import PER_LENGTH, Piece, Stock, ValueReader
from cutstock.model.settings import LENGTH_SETTINGS, OPTIONS, SETTINGS
from tui.document.draft import OrderDraft, Table

LENGTHS = ("length", "start", "end", *LENGTH_SETTINGS)
COUNTS = ("quantity", "max_quantity", *(key for key, setting in SETTINGS.items() if setting.kind == "count"))
NUMBERS = tuple(key for key, setting in SETTINGS.items() if setting.kind == "number")
NO_UNIT = "none"
_IF_OFFCUT = "if an offcut"


def text_of(draft: OrderDraft, key: str, value: Any, to_edit: bool = False) -> str:
    """A text to be read may be rounded, but one to be edited is exact."""
    if value is None:
        return NO_UNIT if key == "unit" else ""
    if key == "trim":
        return " + ".join(map(draft.show, dict.fromkeys(value)))
    if key in LENGTHS:
        return draft.write(value) if to_edit else draft.show(value)
    if key in NUMBERS:
        return write_length(value, None, Style(comma=draft.style.comma))
    if key == "cost":
        text = write_length(value, None, Style(comma=draft.style.comma))
        return text + "0" * bool(re.search(r"[.,]\d$", text))
    if key == "angles":
        return "/".join(write_length(angle, None, Style()) for angle in value)
    if key in ("offcut", "owned"):
        return "yes" if value else "no"
    return str(value)


def value_of(draft: OrderDraft, key: str, text: str) -> Any:
    """No text is no value."""
    if not text:
        return None
    try:
        if key in LENGTHS:
            length = measure(text, "comma" if draft.style.comma else None).to(draft.unit)
            return ValueReader(draft.unit).length(length, (key,), may_be_zero=key != "length")
        if key in NUMBERS:
            return ValueReader(None).setting(key, text.strip("$€£¥ "))
        if key == "cost":
            price = text.strip("$€£¥ ")
            return price if PER_LENGTH.fullmatch(price) else exact(price)
    except InputError as error:
        if key == "cost":
            raise InputError(error.cause, "Write the price like 30, 4.25 or 4.25/m.", field=(key,)) from None
        raise error.at(field=(key,)) from None
    if key in COUNTS:
        if not re.fullmatch(r"-?\d{1,20}", text):
            raise InputError(f"{text!r} is not a whole number", "Write it like 4.", field=(key,))
        return int(text)
    if key == "angles":
        # One angle is that of both ends.
        angles = re.split(r"\s*[/;]\s*|,?\s+", text.strip())
        return angles * 2 if len(angles) == 1 else angles
    return {"yes": True, "no": False}.get(text) if key in ("offcut", "owned") else text


def values_of(draft: OrderDraft, answers: Mapping[str, str]) -> dict[str, Any]:
    return {key: value_of(draft, key, text) for key, text in answers.items()}


def row_of(draft: OrderDraft, table: Table, answers: Mapping[str, str]) -> Piece | Stock:
    values = values_of(draft, answers)
    if not isinstance(values["length"], Fraction):
        raise InputError("the length is missing", "Type one.", field=("length",))
    read = ValueReader(draft.unit)
    return read.pieces([values])[0] if table == "pieces" else read.stock([values])[0]


class Term(NamedTuple):
    """`blank` says what no value means, and `short` heads a column."""

    label: str
    help: str
    blank: str = ""
    choices: tuple[str, ...] = ()
    short: str = ""


ROW_TERMS = {
    "pieces": {
        "length": Term("Length", "", short="Length"),
        "quantity": Term("Quantity", "How many to cut. 0 leaves the row out of the plan.", "1", short="Qty"),
        "label": Term("Label", "What the piece is called on the cutting sheet.", short="Label"),
        "material": Term("Material", "Different materials never share a bar.", short="Material"),
        "customer": Term("Customer", "Who the piece is for.", short="Who"),
        "angles": Term("Angles", "Degrees off square at the two ends, like 45/0.", "square", short="Angles"),
        "max_quantity": Term("At most", "So many may be cut, from what would be scrap.", short="Max"),
    },
    "stock": {
        "length": Term("Length", "", short="Stock"),
        "quantity": Term("Quantity", "How many there are. An offcut without one is 1.", "any", short="Qty"),
        "cost": Term(
            "Cost", "Of one, or like 4.25/m. Without it: its length, or 0 for an offcut.", short="Cost"
        ),
        "material": Term("Material", "Stock without a material serves them all.", short="Material"),
        "offcut": Term("Offcut", "Is it a leftover from the rack?", "", ("no", "yes"), "Offcut"),
        "owned": Term("Owned", "Is it on hand, and so never bought?", "", (_IF_OFFCUT, "yes", "no"), "Owned"),
        "shelf": Term("Shelf", "Where it lies, for the cutting sheet.", short="Shelf"),
    },
}

SETTING_TERMS = {
    "kind": Term("cut from", "Bars of fixed lengths, or a fabric of columns.", "", ("bars", "fabric")),
    **{
        key: Term(key.replace("_", " "), SETTINGS[key].help, SETTINGS[key].blank, SETTINGS[key].choices)
        for key in ("columns", "kerf", "trim", *OPTIONS, "name")
    },
    "unit": Term("unit", SETTINGS["unit"].help, "", (*SETTINGS["unit"].choices, NO_UNIT)),
}


def length_help(draft: OrderDraft) -> str:
    if draft.unit is None:
        return "A plain number, like 12 or 2.5."
    if draft.unit in ("in", "ft"):
        unit = "inches" if draft.unit == "in" else "feet"
        return f"Like 92 5/8\", 8' or 7' 8 5/8\". A bare number is in {unit}."
    return f"Like 850 mm or 2.4 m. A bare number is in {draft.unit}."


def piece_text(piece: Piece, unit: str | None, style: Style) -> str:
    words = [f"{piece.quantity} x {format_length(piece.length, unit, style, with_unit=True)}", piece.label]
    return " ".join(filter(None, [*words, piece.material and f"({piece.material})"]))
