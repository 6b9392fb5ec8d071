"""What a cross-section, such as 2x4 or 45x95, says of a length that is written without a unit."""

import re
from fractions import Fraction

_SIDE = r"\d+(?:[.,/]\d+)?"
_SMALL_UNIT = r"""(?: ?-?(?:in\b\.?|inch\b|mm\b|["″”]))?"""
_SECTION = re.compile(rf"(?i)(?<![\d.,/]){_SIDE}{_SMALL_UNIT}(?: ?[x×*] ?{_SIDE}{_SMALL_UNIT})+")
# Lumber is named by its size in inches, and sold in lengths of whole feet. Studs are sold in inches.
_LUMBER = re.compile(r"(?:1|5/4|2|3|4|6|8)x(?:[2-6]|8|10|12)")
_LUMBER_FEET = range(4, 33)
_SHORTEST_STUD, _LONGEST_STUD = 48, 288
# A section with a side above this is in millimetres, and then so is a length of four digits.
_LARGEST_SIDE_IN_INCHES = 16
_SHORTEST_BAR_MM = 1000


def with_plain_section(name: str) -> str:
    """Write a name's section as cut lists do: "2 in. x 4 in." becomes "2x4"."""
    return _SECTION.sub(lambda section: "x".join(re.findall(_SIDE, section[0])), name)


def section_of(name: str) -> str:
    found = _SECTION.search(name)
    return with_plain_section(found[0]) if found else ""


def implied_unit(name: str, length: Fraction) -> str | None:
    """Return the unit that the trade means by this length of such stock, if that is beyond doubt."""
    section = section_of(name)
    if _LUMBER.fullmatch(section):
        if length.denominator == 1 and length.numerator in _LUMBER_FEET:
            return "ft"
        return "in" if _SHORTEST_STUD <= length <= _LONGEST_STUD else None
    sides = [int(side) for side in re.findall(r"(?<![\d.,/])\d+", section)]
    is_metric = any(side > _LARGEST_SIDE_IN_INCHES for side in sides)
    return "mm" if is_metric and length >= _SHORTEST_BAR_MM else None
