"""The values of an order as the text of a field, and back."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, replace
from fractions import Fraction
from typing import Any

from cutstock.model.errors import InputError
from cutstock.model.lengths import MILLIMETRES, Style, exact, plain_number, style_of
from cutstock.model.rows import Piece, Stock, ValueReader
from tui.order.draft import Draft, Table

LENGTHS = ("length", "kerf", "trim", "start", "end", "min_offcut")
COUNTS = ("quantity", "columns", "max_pieces")
NO_UNIT = "none"


def text_of(draft: Draft, key: str, value: Any) -> str:
    if value is None:
        return NO_UNIT if key == "unit" else ""
    if key == "trim":
        return " + ".join(map(draft.show, dict.fromkeys(value)))
    if key in LENGTHS:
        return draft.show(value)
    if key == "cost":
        return str(plain_number(value))
    if key == "offcut":
        return "yes" if value else "no"
    return str(value)


def value_of(draft: Draft, key: str, text: str) -> Any:
    """No text is no value."""
    if not text:
        return None
    if key in LENGTHS:
        return ValueReader(draft.unit).length(text, (key,), may_be_zero=key != "length")
    if key in COUNTS:
        if not (text.removeprefix("-").isdecimal() and len(text) < 20):
            raise InputError(f"{text!r} is not a whole number", "Write it like 4.", field=(key,))
        return int(text)
    if key == "cost":
        return _cost(text)
    return text == "yes" if key == "offcut" else text


def _cost(text: str) -> Fraction:
    number = text.strip("$€£¥ ")
    whole, comma, cents = number.partition(",")
    try:
        return exact(f"{whole}.{cents}" if comma and len(cents) < 3 else number)
    except InputError:
        raise InputError(f"{text!r} is not a price", "Write it like 30 or 4.25.", field=("cost",)) from None


def changed_values(draft: Draft, old: Mapping[str, Any], answers: Mapping[str, str]) -> dict[str, Any]:
    """An answer that is as it was shown keeps its exact value, which its text may have rounded."""
    return {
        key: old[key] if key in old and text == text_of(draft, key, old[key]) else value_of(draft, key, text)
        for key, text in answers.items()
    }


def styled(draft: Draft, style: Style) -> Draft:
    """The draft, writing its lengths in `style` as well."""
    return replace(
        draft, style=Style(*(a or b for a, b in zip(astuple(draft.style), astuple(style), strict=True)))
    )


def typed(draft: Draft, answers: Mapping[str, str]) -> Draft:
    """The draft, writing its lengths as these were typed."""
    return styled(draft, style_of([text for key, text in answers.items() if key in LENGTHS and text]))


def row_from(
    draft: Draft, table: Table, old: Piece | Stock | None, answers: Mapping[str, str]
) -> Piece | Stock:
    values = changed_values(draft, old._asdict() if old else {}, answers)
    if values["length"] is None:
        raise InputError("the length is missing", "Type one.", field=("length",))
    return getattr(ValueReader(draft.unit), table)([values])[0]  # type: ignore[no-any-return]


def spliced(draft: Draft, table: Table, start: int, stop: int, rows: Iterable[Piece | Stock]) -> Draft:
    """The draft with `rows` in place of those from `start` up to `stop`."""
    old = draft.rows(table)
    change: dict[str, Any] = {table: (*old[:start], *rows, *old[stop:])}
    return replace(draft, **change)


def converted(draft: Draft, unit: str) -> Draft:
    """The same real lengths in another unit."""
    assert draft.unit
    factor = MILLIMETRES[draft.unit] / MILLIMETRES[unit]
    # A bar without a cost costs its length, so beside priced bars that cost must not move.
    priced = any(stock.cost for stock in draft.stock)
    return replace(
        draft,
        unit=unit,
        pieces=tuple(piece._replace(length=piece.length * factor) for piece in draft.pieces),
        stock=tuple(
            s._replace(length=s.length * factor, cost=s.price if priced else s.cost) for s in draft.stock
        ),
        kerf=draft.kerf * factor,
        trim=(draft.trim[0] * factor, draft.trim[1] * factor),
        min_offcut=draft.min_offcut and draft.min_offcut * factor,
        style=Style(comma=draft.style.comma),
    )
