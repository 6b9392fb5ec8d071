"""Exact lengths, read from and written as text."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from cutstock.model.errors import InputError

MILLIMETRES = {
    "mm": Fraction(1),
    "cm": Fraction(10),
    "m": Fraction(1000),
    "in": Fraction(254, 10),
    "ft": Fraction(3048, 10),
}


@dataclass(frozen=True)
class Style:
    """How a user writes lengths, so that answers come back the same way."""

    fractions: bool = False
    feet: bool = False
    comma: bool = False


def exact(value: object) -> Fraction:
    """A number as its writer meant it: the float 0.1 is one tenth."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, int | float | Decimal | str) and not isinstance(value, bool):
        try:
            return Fraction(str(value))
        except (ValueError, ZeroDivisionError):
            pass
    raise InputError(f"{value!r} is not a number", "Write it like 1200 or 2.5.")


def parse_length(value: object, unit: str | None) -> Fraction:
    """A number or a text as a length in `unit`."""
    if isinstance(value, str) and (match := re.fullmatch(r"\s*(.+?)\s*(mm|cm|m|in|ft)\s*", value)):
        if unit is None:
            raise InputError(f"{value!r} has a unit, but the instance has none", "Set the unit.")
        return exact(match[1]) * MILLIMETRES[match[2]] / MILLIMETRES[unit]
    return exact(value)


def style_of(texts: list[str]) -> Style:
    """The style of the lengths that were given as text."""
    return Style(fractions=any("/" in text for text in texts))


def plain_number(value: Fraction) -> int | float:
    """The nearest JSON number."""
    return value.numerator if value.denominator == 1 else value.numerator / value.denominator


def format_length(value: Fraction, unit: str | None, style: Style, with_unit: bool = False) -> str:
    """A length in the user's own style."""
    text = str(value if style.fractions else plain_number(value))
    return f"{text} {unit}" if with_unit and unit else text
