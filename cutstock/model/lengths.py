"""Exact lengths, read from and written as text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import NamedTuple

from cutstock.model import limits
from cutstock.model.errors import InputError, NotALengthError
from cutstock.model.lengths_grammar import MOST_EXPONENT, DecimalMark, Term, decimal_marks, fold, read_terms

MILLIMETRES = {
    "mm": Fraction(1),
    "cm": Fraction(10),
    "m": Fraction(1000),
    "in": Fraction(254, 10),
    "ft": Fraction(3048, 10),
}
METRIC = ("mm", "cm", "m")
IMPERIAL = ("in", "ft")

_FEET_AND_INCHES = re.compile(r"\d ?(?:'|ft\.?|feet|foot)[ -]*\d")
_INCHES_ALONE = re.compile(r"""\d{1,3}(?:[ -]\d+/[1-9]\d* ?"?|(?:[ -]\d+/[1-9]\d*|\.\d+)? ?(?:"|in\.?))""")
# Someone who writes in feet still writes a short length, up to two feet, in inches alone.
_MANY_INCHES = re.compile(r"""(?:2[4-9]|[3-9]\d|\d{3,})(?:[ -]\d+/\d+ ?(?:"|in)?|(?:\.\d+)? ?(?:"|in))""")


@dataclass(frozen=True)
class Style:
    """How a user writes lengths, so that answers come back the same way.

    `in_inches` joins the texts that gave inches alone. Among feet, 14 1/2" then stays 14 1/2".
    """

    fractions: bool = False
    feet: bool = False
    comma: bool = False
    bars_in_feet: bool = False
    in_inches: str = field(default="", compare=False, repr=False)

    @cached_property
    def lengths_in_inches(self) -> frozenset[Fraction]:
        terms = (_terms(text) for text in self.in_inches.split(";") if text)
        return frozenset(found[0][0] for found in terms if found)


class Measure(NamedTuple):
    """A length as it was given: with its unit, or as a bare number."""

    number: Fraction
    unit: str | None = None

    def to(self, unit: str | None) -> Fraction:
        """The length in `unit`, which a bare number is taken to be in."""
        if self.unit is None or self.unit == unit:
            return self.number
        if unit is None:
            cause = f"a length is given in {self.unit}, but the order has no unit"
            raise InputError(cause, "Set the unit, or write a plain number.")
        return self.number * MILLIMETRES[self.unit] / MILLIMETRES[unit]


def exact(value: object) -> Fraction:
    """A number as its writer meant it: the float 0.1 is one tenth."""
    if isinstance(value, Fraction):
        return value
    if type(value) is int:
        if abs(value) > 10**MOST_EXPONENT:
            cause = f"a number of over {MOST_EXPONENT} digits is past the limit of {limits.LENGTH_STEPS:,}"
            raise InputError(cause, "Write it with fewer digits.")
        return Fraction(value)
    terms = _terms(value)
    if not terms or len(terms) > 1 or terms[0][1]:
        raise InputError(f"{_quoted(value)} is not a number", "Write it like 1200 or 2.5.")
    return terms[0][0]


def measure(value: object, decimal: DecimalMark | None = None, strict: bool = False) -> Measure:
    """A number or a text as a length.

    Unless `decimal` says how to read them, 2,400 is refused, and 2.400 is 2.4 or if `strict` refused too.
    """
    if type(value) is int or isinstance(value, Fraction):
        return Measure(exact(value))
    terms = _terms(value, decimal, strict) or []
    if len(terms) == 1:
        return Measure(*terms[0])
    if len(terms) == 2 and terms[0][1] == "ft" and terms[1][1] is None:
        terms[1] = terms[1][0], "in"
    units = [unit or "" for _, unit in terms]
    for system in (METRIC, IMPERIAL):
        places = [system.index(unit) for unit in units if unit in system]
        if 0 < len(places) == len(units) and all(a > b for a, b in pairwise(places)):
            return Measure(sum((Measure(*term).to(units[-1]) for term in terms), Fraction(0)), units[-1])
    remedy = "Write it like 1200, 2.4 m, 92 5/8 or 7' 8\"."
    raise NotALengthError(f"{_quoted(value)} is not a length", remedy)


def parse_length(value: object, unit: str | None) -> Fraction:
    """A number or a text as a length in `unit`."""
    return measure(value).to(unit)


def _terms(value: object, decimal: DecimalMark | None = None, strict: bool = False) -> list[Term] | None:
    if isinstance(value, str):
        if value.isascii() and value.isdigit() and len(value) < MOST_EXPONENT:
            return [(Fraction(int(value)), None)]
        return read_terms(value, decimal or (None if strict or "," in value else "point"))
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return read_terms(str(value), "point")
    return None


def _quoted(value: object) -> str:
    return "a list or a table" if isinstance(value, list | dict) else repr(value)


def style_of(texts: Iterable[str]) -> Style:
    """The style of the lengths that were given as text."""
    folded = [fold(text) for text in texts if not text.isdecimal()]
    in_feet = sum(bool(_FEET_AND_INCHES.search(text)) for text in folded)
    feet = in_feet > 0 and in_feet > sum(bool(_MANY_INCHES.match(text)) for text in folded)
    return Style(
        fractions=any("/" in text for text in folded) or (feet and not any("." in text for text in folded)),
        feet=feet,
        comma=any("," in text and decimal_marks(text) == ["comma"] for text in folded),
        in_inches=";".join(dict.fromkeys(filter(_INCHES_ALONE.fullmatch, folded))),
    )


def plain_number(value: Fraction) -> int | float:
    """The nearest JSON number."""
    numerator, denominator = value.as_integer_ratio()
    return numerator if denominator == 1 else numerator / denominator


def format_length(value: Fraction, unit: str | None, style: Style, with_unit: bool = False) -> str:
    """A length in the user's own style, to be read. One that no short text holds is rounded."""
    if value.numerator < 0:
        return "-" + format_length(-value, unit, style, with_unit)
    if unit in IMPERIAL and (style.feet or (unit == "ft" and value.denominator % 3 == 0)):
        inches = Measure(value, unit).to("in")
        feet, inches = (0, inches) if inches in style.lengths_in_inches else divmod(inches, 12)
        inches_text = _number_text(inches, style.fractions, style.comma) + '"'
        return inches_text if not feet else f"{feet}' {inches_text}" if inches else f"{feet}'"
    text = _number_text(value, style.fractions and unit not in METRIC, style.comma)
    if not (with_unit and unit):
        return text
    return f'{text}"' if unit == "in" and style.fractions else f"{text} {unit}"


def write_length(value: Fraction, unit: str | None, style: Style) -> str:
    """A length in the user's own style, to be stored or edited: `parse_length` gives it back exactly."""
    text = format_length(value, unit, style)
    if value.denominator == 1 and text.isdigit():
        return text
    if text.endswith("'"):
        text += ' 0"'
    # A fourth decimal keeps 2,125 from being taken for thousands.
    texts = [re.sub(r"(?<!\d)[1-9]\d{0,2},\d{3}(?!\d)", r"\g<0>0", text)]
    if unit:
        texts += [f"{_number_text(Measure(value, unit).to(to), False, False)} {to}" for to in ("mm", "in")]
    return next((text for text in texts if parse_length(text, unit) == value), _mixed_number(value))


def _number_text(value: Fraction, fractions: bool, comma: bool) -> str:
    over, under = value.as_integer_ratio()
    if under == 1:
        return str(over)
    places = next((places for places in range(1, 13) if 10**places % under == 0), None)
    halved = under & (under - 1) == 0
    if (fractions and halved) or (places is None and under <= (1000 if fractions else 12)):
        return _mixed_number(value)
    places = places or 4
    whole, decimals = divmod(round(value * 10**places), 10**places)
    return f"{whole}{',' if comma else '.'}{decimals:0{places}}"


def _mixed_number(value: Fraction) -> str:
    whole, part = divmod(value, 1)
    return f"{whole} {part}" if whole else str(part)
