"""What is written beside a piece: its mark, its customer, and those of its fields that help at the saw."""

import re
from collections.abc import Collection, Sequence

from cutstock.formats.lists.headers import meaning
from cutstock.model.errors import InputError, suggest
from cutstock.model.instance import Instance
from cutstock.model.messages import Option
from cutstock.model.plan import Cut, Uncut
from cutstock.model.rows import Piece
from cutstock.model.text import printable

AnyPiece = Piece | Cut | Uncut

# These are kinds of header, as words.toml names them.
_POSITION_KINDS = ("item", "mark")
_KINDS_ALWAYS_PRINTED = (*_POSITION_KINDS, "label", "description", "material", "profile", "customer")
_KINDS_OF_FIGURES = ("cost", "figure")

_WORDS = re.compile(r"[^\W\d]{3}|[\u2e80-\ud7ff]")
_LINK = re.compile(r"://|www\.")
_CURRENCY = r"(?:[$€£¥₹]|\b(?:USD|EUR|GBP|CHF|CAD|AUD)\b)"
_MONEY = re.compile(rf"{_CURRENCY} ?\d+(?:[.,]\d+)*|(?<![\d.,])\d+(?:[.,]\d+)* ?{_CURRENCY}(?! ?\d)")


def mark_of(piece: AnyPiece) -> str:
    """Write a piece's position, where its list has a column for that, and then its label."""
    label = piece.label or ""
    parts = []
    for header, text in piece.fields:
        if _is_position(header) and text not in label.split():
            # Beside a length, a bare number would read as another one.
            parts.append(f"{header} {text}" if text.isdecimal() else text)
    return printable(" ".join([*parts, label]).rstrip())


def name_of(piece: AnyPiece) -> str:
    """Write a piece's mark and its customer."""
    mark = mark_of(piece)
    customer = printable(piece.customer or "")
    if mark and customer:
        return f"{mark} ({customer})"
    return mark or customer


def show_material(material: str | None) -> str:
    """A material may be a bare diameter, which beside a length would read as another figure."""
    name = printable(material or "")
    return f"material {name}" if name.isdecimal() else name


def shown_fields(piece: AnyPiece, shown: Collection[str]) -> list[str]:
    """Write each of the fields that --show names, after its header. A position is in the mark already."""
    return [
        printable(f"{header}: {text}")
        for header, text in piece.fields
        if header in shown and not _is_position(header)
    ]


def remarks_of(piece: AnyPiece, shown: Collection[str] = ()) -> str:
    """Write the `shown` fields, and then those that are remarks."""
    texts = shown_fields(piece, shown)
    for header, text in piece.fields:
        if header not in shown and _is_remark(header, text):
            texts.append(printable(without_money(text)))
    return "; ".join(text for text in texts if text)


def with_remarks(name: str, remarks: str) -> str:
    return f"{name} [{remarks}]".lstrip() if remarks else name


def without_money(text: str) -> str:
    return _MONEY.sub("", text).strip(" ,;")


def field_headers(instance: Instance) -> list[str]:
    """Return the headers of the pieces' fields, in the order of the list's columns."""
    return list(dict.fromkeys(header for piece in instance.pieces for header, _ in piece.fields))


def headers_to_show(instance: Instance, names: Sequence[str]) -> set[str]:
    """Return the headers that --show names, in whatever case it spells them. Raises InputError."""
    if not names:
        return set()
    headers = field_headers(instance)
    shown = set()
    for name in names:
        found = [header for header in headers if header.casefold() == name.strip().casefold()]
        if not found and meaning(name).kind not in _KINDS_ALWAYS_PRINTED:
            remedy = suggest(name, headers) if headers else "The list has no note columns, so leave it out."
            raise InputError(f"no piece has a field {name!r}", remedy, Option("--show"), field=("show",))
        shown.update(found)
    return shown


def _is_position(header: str) -> bool:
    kind, _, _, is_vague = meaning(header)
    return kind in _POSITION_KINDS and not is_vague


def _is_remark(header: str, text: str) -> bool:
    """Weights, prices and links don't help at the saw. Words do, as does all in a column of remarks."""
    kind = meaning(header).kind
    if kind in _KINDS_OF_FIGURES or _is_position(header) or _LINK.search(text):
        return False
    return kind == "remark" or bool(_WORDS.search(text))
