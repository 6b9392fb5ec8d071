"""Exact lengths, read from and written as text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from numbers import Real
from typing import NamedTuple, TypeGuard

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

# This matches 7' 8" or 7 ft 8.
_FEET_AND_INCHES = re.compile(r"\d ?(?:'|ft\.?|feet|foot)[ -]*\d")
# This matches 14 1/2, 14 1/2" or 14.5 in.
_INCHES_ALONE = re.compile(r"""\d{1,3}(?:[ -]\d+/[1-9]\d* ?"?|(?:[ -]\d+/[1-9]\d*|\.\d+)? ?(?:"|in\.?))""")
# This matches the same from 24 inches up. Someone who writes in feet gives only shorter lengths that way.
_MANY_INCHES = re.compile(r"""(?:2[4-9]|[3-9]\d|\d{3,})(?:[ -]\d+/\d+ ?(?:"|in)?|(?:\.\d+)? ?(?:"|in))""")
# This matches 2,125, whose comma could be a decimal mark or could group thousands.
_THREE_DECIMALS_AFTER_COMMA = re.compile(r"(?<!\d)[1-9]\d{0,2},\d{3}(?!\d)")

_MOST_DECIMALS = 12
_ROUNDED_DECIMALS = 4
# A number that has no exact decimals, such as a third, is written as a fraction up to these denominators.
_LARGEST_DENOMINATOR = 12
_LARGEST_DENOMINATOR_AMONG_FRACTIONS = 1000


@dataclass(frozen=True)
class Style:
    """How a user writes lengths, so that answers come back the same way.

    `in_inches` holds the texts that gave inches alone, with semicolons between them. So in a list of feet
    and inches, 14 1/2" stays 14 1/2".
    """

    fractions: bool = False
    feet: bool = False
    comma: bool = False
    bars_in_feet: bool = False
    in_inches: str = field(default="", compare=False, repr=False)

    @cached_property
    def lengths_in_inches(self) -> frozenset[Fraction]:
        readings = [_terms(text) for text in self.in_inches.split(";")]
        return frozenset(terms[0].number for terms in readings if terms)


class Measure(NamedTuple):
    """A length as it was given: with its unit, or as a bare number."""

    number: Fraction
    unit: str | None = None

    def to(self, unit: str | None) -> Fraction:
        """Return the length in `unit`. A bare number is taken to be in that unit already."""
        if self.unit is None or self.unit == unit:
            return self.number
        if unit is None:
            cause = f"a length is given in {self.unit}, but the order has no unit"
            raise InputError(cause, "Set the unit, or write a plain number.")
        return self.number * MILLIMETRES[self.unit] / MILLIMETRES[unit]


def exact(value: object) -> Fraction:
    """Return a number as its writer meant it: the float 0.1 is one tenth."""
    if isinstance(value, Fraction):
        return value
    if type(value) is int:
        if abs(value) > 10**MOST_EXPONENT:
            cause = f"a number of over {MOST_EXPONENT} digits is past the limit of {limits.LENGTH_STEPS:,}"
            raise InputError(cause, "Write it with fewer digits.")
        return Fraction(value)
    if _is_plain_digits(value):
        return Fraction(int(value))
    terms = _terms(value)
    if len(terms) != 1 or terms[0].unit:
        raise InputError(f"{_quoted(value)} is not a number", "Write it like 1200 or 2.5.")
    return terms[0].number


def measure(value: object, decimal: DecimalMark | None = None, strict: bool = False) -> Measure:
    """Read a number or a text as a length.

    `decimal` says how to read a number that could be read in two ways. Without it, 2,400 is refused.
    2.400 is then 2.4, unless the reading is `strict`, which refuses that too.
    """
    if _is_plain_digits(value):
        return Measure(Fraction(int(value)))
    if type(value) is int or isinstance(value, Fraction):
        return Measure(exact(value))
    parts = [Measure(term.number, term.unit) for term in _terms(value, decimal, strict)]
    if len(parts) == 1:
        return parts[0]
    if len(parts) == 2 and parts[0].unit == "ft" and parts[1].unit is None:
        parts[1] = Measure(parts[1].number, "in")  # 7' 8 is 7' 8".
    if not _are_falling_units([part.unit for part in parts]):
        remedy = "Write it like 1200, 2.4 m, 92 5/8 or 7' 8\"."
        raise NotALengthError(f"{_quoted(value)} is not a length", remedy)
    smallest_unit = parts[-1].unit
    return Measure(sum((part.to(smallest_unit) for part in parts), Fraction(0)), smallest_unit)


def parse_length(value: object, unit: str | None) -> Fraction:
    """Read a number or a text as a length in `unit`."""
    return measure(value).to(unit)


def _is_plain_digits(value: object) -> TypeGuard[str]:
    """Most lengths are texts such as "1200", which are read much faster without the grammar."""
    return isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < MOST_EXPONENT


def _terms(value: object, decimal: DecimalMark | None = None, strict: bool = False) -> list[Term]:
    """Return the numbers of a value, each with its unit. The list is empty if the value is not such."""
    if isinstance(value, str):
        if decimal is None and not strict and "," not in value:
            decimal = "point"
        return read_terms(value, decimal) or []
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        return read_terms(str(value), "point") or []
    return []


def _are_falling_units(units: list[str | None]) -> bool:
    """Return whether the units are of one system and each is smaller than the last, as in 2 m 40 cm."""
    for system in (METRIC, IMPERIAL):
        if units and all(unit in system for unit in units):
            return all(system.index(larger) > system.index(smaller) for larger, smaller in pairwise(units))
    return False


def _quoted(value: object) -> str:
    return "a list or a table" if isinstance(value, list | dict) else repr(value)


def style_of(texts: Iterable[str]) -> Style:
    """Return the style of the lengths that were given as text."""
    folded = [fold(text) for text in texts if not text.isdecimal()]
    in_feet = [text for text in folded if _FEET_AND_INCHES.search(text)]
    in_many_inches = [text for text in folded if _MANY_INCHES.match(text)]
    feet = len(in_feet) > len(in_many_inches)
    has_fractions = any("/" in text for text in folded)
    has_points = any("." in text for text in folded)
    in_inches = dict.fromkeys(text for text in folded if _INCHES_ALONE.fullmatch(text))
    return Style(
        fractions=has_fractions or (feet and not has_points),
        feet=feet,
        comma=any("," in text and decimal_marks(text) == ["comma"] for text in folded),
        in_inches=";".join(in_inches),
    )


def plain_number(value: Fraction) -> int | float:
    """Return the nearest JSON number."""
    numerator, denominator = value.as_integer_ratio()
    return numerator if denominator == 1 else numerator / denominator


def format_length(value: Fraction, unit: str | None, style: Style, with_unit: bool = False) -> str:
    """Return a length in the user's own style, to be read. One that no short text holds is rounded."""
    if value.numerator < 0:
        return "-" + format_length(-value, unit, style, with_unit)
    # Thirds of a foot have no decimals, but are whole inches.
    has_thirds_of_a_foot = unit == "ft" and value.denominator % 3 == 0
    if has_thirds_of_a_foot or (style.feet and unit in IMPERIAL):
        return _feet_and_inches(Measure(value, unit).to("in"), style)
    text = _number_text(value, fractions=style.fractions and unit not in METRIC, comma=style.comma)
    if not with_unit or unit is None:
        return text
    if unit == "in" and style.fractions:
        return f'{text}"'
    return f"{text} {unit}"


def write_length(value: Fraction, unit: str | None, style: Style) -> str:
    """Return a length in the user's own style, to be stored or edited. `parse_length` reads it exactly."""
    text = format_length(value, unit, style)
    if value.denominator == 1 and text.isdigit():
        return text
    if text.endswith("'"):
        text += ' 0"'
    # A fourth decimal keeps 2,125 from being taken for thousands.
    candidates = [_THREE_DECIMALS_AFTER_COMMA.sub(r"\g<0>0", text)]
    if unit:
        # A length that was converted from the other system may be exact only there.
        for other_unit in ("mm", "in"):
            number = Measure(value, unit).to(other_unit)
            candidates.append(f"{_number_text(number)} {other_unit}")
    for candidate in candidates:
        if parse_length(candidate, unit) == value:
            return candidate
    return _mixed_number(value)


def _feet_and_inches(all_inches: Fraction, style: Style) -> str:
    if all_inches < 12 or all_inches in style.lengths_in_inches:
        return _number_text(all_inches, style.fractions, style.comma) + '"'
    feet, inches = divmod(all_inches, 12)
    if not inches:
        return f"{feet}'"
    return f"{feet}' {_number_text(inches, style.fractions, style.comma)}\""


def _number_text(value: Fraction, fractions: bool = False, comma: bool = False) -> str:
    numerator, denominator = value.as_integer_ratio()
    if denominator == 1:
        return str(numerator)
    is_power_of_two = denominator.bit_count() == 1
    if fractions and is_power_of_two:
        return _mixed_number(value)
    places = _exact_decimals(denominator)
    if places is None:
        if denominator <= (_LARGEST_DENOMINATOR_AMONG_FRACTIONS if fractions else _LARGEST_DENOMINATOR):
            return _mixed_number(value)
        places = _ROUNDED_DECIMALS
    whole, decimals = divmod(round(value * 10**places), 10**places)
    mark = "," if comma else "."
    return f"{whole}{mark}{decimals:0{places}}"


def _exact_decimals(denominator: int) -> int | None:
    """Return how many decimals write a fraction with this denominator exactly, or None if too many would."""
    for places in range(1, _MOST_DECIMALS + 1):
        if 10**places % denominator == 0:
            return places
    return None


def _mixed_number(value: Fraction) -> str:
    whole, part = divmod(value, 1)
    return f"{whole} {part}" if whole else str(part)
