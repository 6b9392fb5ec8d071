"""What the lines between pieces say about them: their material, their unit, or that they are stock."""

import re
from collections.abc import Iterable

from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import (
    is_stock_name,
    meaning,
    mentions,
    names_section,
    says,
    unit_named,
    words,
)
from cutstock.model.lengths_grammar import fold

_OTHER = "part of a section with nothing to cut to length"
_STOCK = "stock, which --stock or --stock-file gives"
_LONGEST = 40
_STATED_UNIT = re.compile(r"[(\[] ?([a-z]+)\.? ?[)\]]|\b(?:in|en|em) ([a-z]+)\b")


class Headings:
    """Follows a list downwards. Rows below the last heading are of `material`, or skipped as `section`."""

    def __init__(self, for_stock: bool) -> None:
        self._for_stock = for_stock
        self.material = ""
        self.section: str | None = None

    @staticmethod
    def names_material(key: str) -> bool:
        named = meaning(key)
        return named.kind in ("material", "profile") and not named.vague and not says(key, "stock")

    def read(self, row: Row, may_be_bare: bool, is_title: bool = False) -> None:
        """A line like "Profile: 40x40" gives a material. If it `may_be_bare`, so does "40x40" or "Oak"."""
        text = " ".join(row.filled)
        key, _, value = (part.strip() for part in text.partition(":"))
        in_stock = says(text, "stock") and not self._for_stock
        self.section = (
            _STOCK if in_stock else _OTHER if says(text, "other_section") and not is_title else None
        )
        if value and self.names_material(key):
            self.material = value
        elif may_be_bare and len(text) <= _LONGEST and (names_section(text) or is_stock_name(text)):
            self.material = text.rstrip(": ")


def stated_unit(rows: Iterable[Row]) -> str | None:
    """The unit that a title or a note gives, as "All dimensions in mm" and "Cut list (cm)" do."""
    units = set()
    for row in rows:
        text = fold(" ".join(row.filled)[:200])
        if mentions(text, "stock") or mentions(text, "setting"):
            continue
        if len(row.filled) == 1 and not re.search(r"\d\W*$", text):
            units |= {unit_named(bracketed or worded) for bracketed, worded in _STATED_UNIT.findall(text)}
        if not re.search(r"\d", text):
            units |= {found.unit for found in map(meaning, row.filled) if found.kind in ("size", "measure")}
            units.add(unit_named(words(text)[-1]) if mentions(text, "units") else None)
    units.discard(None)
    return units.pop() if len(units) == 1 else None
