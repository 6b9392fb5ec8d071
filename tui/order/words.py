"""What the dashboard calls each field of an order, and how it explains it."""

from typing import NamedTuple

from cutstock.model.instance import GOALS
from cutstock.model.lengths import MILLIMETRES, Style, format_length
from cutstock.model.rows import Piece
from tui.order.draft import Draft
from tui.order.values import NO_UNIT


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
    },
    "stock": {
        "length": Term("Length", "", short="Stock"),
        "quantity": Term("Quantity", "How many there are. An offcut without one is 1.", "any", short="Qty"),
        "cost": Term("Cost", "The price of one. Without it: its length, or 0 for an offcut.", short="Cost"),
        "material": Term("Material", "Stock without a material serves them all.", short="Material"),
        "offcut": Term("Offcut", "Is it a leftover from the rack?", "", ("no", "yes"), "Offcut"),
    },
}

SETTING_TERMS = {
    "kind": Term("cut from", "Bars of fixed lengths, or a fabric of columns.", "", ("bars", "fabric")),
    "columns": Term("columns", "How many unit columns wide the fabric is."),
    "kerf": Term("kerf", "What one cut removes.", "0"),
    "trim": Term("trim", "What is lost at the start and at the end.", "0"),
    "unit": Term("unit", "The unit of a length typed without one.", "", (*MILLIMETRES, NO_UNIT)),
    "max_pieces": Term("max pieces", "The most pieces from one bar: the number of knives.", "any"),
    "min_offcut": Term("min offcut", "A remnant this long goes back on the rack.", "none"),
    "goal": Term("goal", "What decides between the cheapest plans.", "", GOALS),
    "name": Term("name", "The order's name, also offered for its files.", "none"),
}


def length_help(draft: Draft) -> str:
    if draft.unit is None:
        return "A plain number, like 12 or 2.5."
    if draft.unit in ("in", "ft"):
        unit = "inches" if draft.unit == "in" else "feet"
        return f"Like 92 5/8\", 8' or 7' 8 5/8\". A bare number is in {unit}."
    return f"Like 850 mm or 2.4 m. A bare number is in {draft.unit}."


def piece_text(piece: Piece, unit: str | None, style: Style) -> str:
    words = [f"{piece.quantity} x {format_length(piece.length, unit, style, with_unit=True)}", piece.label]
    return " ".join(filter(None, [*words, piece.material and f"({piece.material})"]))
