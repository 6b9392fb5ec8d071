"""Whether a list's decimal mark is the point or the comma, where the list itself shows it."""

import re
from collections.abc import Iterable

from cutstock.formats.tables.roles import SECTION_KINDS, Roles
from cutstock.formats.tables.sheet import Number, Row
from cutstock.model.lengths_grammar import DecimalMark, decimal_marks

_FIGURE = re.compile(r"[^\w.,]*[\d., ]+[^\d]{0,6}")
_FIGURE_KINDS = ("length", "quantity", "cost", "figure", *SECTION_KINDS)
_SIGNS: dict[DecimalMark, str] = {"point": r"\.", "comma": ","}


def decimal_mark_of(cells: Iterable[str]) -> set[DecimalMark]:
    """The marks that these cells show to be decimal ones, as 0,5 and 1.250,5 do and 2.400 doesn't."""
    marked = {cell for cell in cells if ("." in cell or "," in cell) and not isinstance(cell, Number)}
    readings = (decimal_marks(cell) for cell in marked if len(cell) < 40 and _FIGURE.fullmatch(cell))
    return {marks[0] for marks in readings if len(marks) == 1}


def decimal_mark(rows: list[Row], roles: Roles, title_unit: str | None) -> DecimalMark | None:
    """What a table's lengths show, or else its other figures. Item numbers such as 1.2 show nothing."""
    lengths = roles.of["length"]
    others = [n for n, found in enumerate(roles.meanings) if found.kind in _FIGURE_KINDS]
    for columns in (lengths, others):
        if marks := decimal_mark_of(row.cell(n) for n in columns for row in rows):
            return marks.pop() if len(marks) == 1 else None
    # Where every length is in metres with three digits after the mark, those are millimetres.
    unit = "(?: ?m)?" if (roles.meanings[lengths[0]].unit or title_unit) == "m" else " ?m"
    cells = [cell for row in rows if (cell := row.cell(lengths[0]))[:1].isdigit()]
    for mark, sign in _SIGNS.items():
        if cells and all(re.fullmatch(rf"\d+{sign}\d{{3}}{unit}", cell.lower()) for cell in cells):
            return mark
    return None
