"""The angles of a piece's ends, which some lists count from square, and others from the bar's edge."""

import re
from collections.abc import Iterable
from fractions import Fraction

from cutstock.formats.draft import excerpt
from cutstock.model.errors import InputError

# The angle of each end, as it is written. An empty cell gives None, which is square in any list.
WrittenAngles = list[Fraction | None]

_ANGLE = r"([-+]?\d{1,3}(?:[.,]\d{1,8})?) ?(?:[°º]|deg\w*)?"
_CELL = re.compile(rf"(?i){_ANGLE}(?: ?(?:[/;x-]|, |(?<=°),?) ?{_ANGLE})?|[-–—]?")
# A typed line has two angles with degree signs, or two usual ones that are no fraction of an inch.
_USUAL = r"-?(?:0|22\.5|30|45|60|67\.5|90|135)"
_SIGNED = r"-?[\d.]+° ?[/,-] ?-?[\d.]+°?|-?[\d.]+(?: ?/ ?|° )-?[\d.]+°"
_PAIR = re.compile(
    rf"\(?(?<![\w./-])(?:{_SIGNED}|{_USUAL}/{_USUAL}|(?<=\(){_USUAL}, {_USUAL}(?=\)))(?![\w./\"])\)?"
)
_AT_ENDS = re.compile(r"(?i)(?<![\w./-])([\d.]+) ?(?:°|deg\w*) (?:at |on )?(both|each|one) ends?\b")
_MAY_HOLD_ANGLES = re.compile(r"[/°(]|[eE][nN][dD]")


def are_angles(cell: str) -> bool:
    return bool(_CELL.fullmatch(cell.strip("()")))


def angles_in(cells: Iterable[str]) -> WrittenAngles:
    """Read some cells. One cell may hold both ends, as 45/90 does."""
    angles: WrittenAngles = []
    for cell in cells:
        found = _CELL.fullmatch(cell.strip("()"))
        if not found:
            raise InputError(
                f"{excerpt(cell)!r} is not an angle", "Write it like 45, or both ends like 45/0."
            )
        angles += [Fraction(text.replace(",", ".")) for text in found.groups() if text] or [None]
    return angles


def split_angles(line: str) -> tuple[str, WrittenAngles]:
    """Return a typed line without its pair of angles, and that pair."""
    if not _MAY_HOLD_ANGLES.search(line):
        return line, []
    found = _PAIR.search(line) or _AT_ENDS.search(line)
    if not found or not re.search(r"\d", line[: found.start()]):
        return line, []
    if found.re is _PAIR:
        cells = [found[0]]
    else:
        angle, ends = found.groups()
        cells = [angle, "" if ends.lower() == "one" else angle]
    before, after = line[: found.start()].rstrip(" @"), line[found.end() :].lstrip()
    return f"{before} {after}".strip(), angles_in(cells)


def square_is_90(angles: Iterable[Fraction | None]) -> bool | None:
    """Return None where the angles leave it open, and it matters. Usual mitres are at most 45° off square."""
    sizes = {abs(angle) for angle in angles if angle is not None}
    if 0 in sizes and 90 in sizes:
        return False if sizes <= {0, 45, 90} else None
    if 0 in sizes or max(sizes, default=0) <= 45:
        return False
    # Many who call a square cut 90 give a mitre as the saw's scale does, so 22.5/90 is open too.
    if max(sizes - {90}, default=0) > 75 or (90 in sizes and min(sizes) >= 45):
        return True
    return None


def off_square(angle: Fraction | None, from_90: bool) -> Fraction:
    """Return an angle in degrees off square. 90 is square in any list, since no cut runs along the bar."""
    if not angle or abs(angle) == 90:
        return Fraction(0)
    if not from_90:
        return angle
    return 90 - angle if angle > 0 else -90 - angle
