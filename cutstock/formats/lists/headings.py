"""What the lines between pieces say about them: their material, their unit, or that none is cut."""

import re
from collections.abc import Iterable

from cutstock.formats.lists import words
from cutstock.formats.lists.cells import ListRow
from cutstock.model.lengths_grammar import fold

_OTHER = "part of a section with nothing to cut to length"
_STOCK = "stock, which is given apart from the list"
_LONGEST = 40
_MARKUP = "#*_=: "


class Headings:
    """Follows a list downwards. Rows below the last heading are of `material`, or skipped as `section`.

    `texts` are the list's lines without figures. A shopping list is stock only beside a cut list.
    """

    def __init__(self, for_stock: bool, texts: Iterable[str]) -> None:
        self._for_stock = for_stock
        texts = (text.strip(_MARKUP) for text in texts)
        titles = [text for text in texts if words.says(text, "cut_list") or words.says(text, "supplies")]
        self._has_cut_list = any(words.says(text, "cut_list") for text in titles[1:])
        self.material, self.is_named = "", False
        self.section: str | None = None
        self.last: ListRow | None = None
        # The marks of the material's heading, and whether a piece has followed it.
        self._marks: str | None = None
        self.has_pieces = False

    def read(self, row: ListRow, may_be_bare: bool, is_title: bool = False) -> None:
        """A line like "Profile: 40x40" gives a material. If it `may_be_bare`, so does "40x40" or "Oak"."""
        text = " ".join(row.filled).strip(_MARKUP)
        key, _, value = (part.strip(_MARKUP) for part in text.partition(":"))
        parts = words.words(text)
        others = [part for part in parts if not words.says(part, "stock")]
        held = others != parts and all(words.says(part, "held") for part in others)
        if not self._for_stock and (held or (self._has_cut_list and words.says(text, "supplies"))):
            self.section = _STOCK
        elif _marks(row) and (words.says(text, "cancelled") or words.says(text, "done")):
            self.section = "done or cancelled"
        else:
            self.section = _OTHER if words.says(text, "other_section") and not is_title else None
        self.last = row if len(text) <= _LONGEST or re.search(r"^#|^\*\*|:$", row.filled[0]) else self.last
        if value and names_material(key):
            self.material, self.is_named = value, True
        elif may_be_bare and len(text) <= _LONGEST:
            is_stock = words.is_stock_name(text) or words.is_series(text)
            is_stock |= bool(words.section_in(text) and words.stock_in(text)[1])
            if not self.section and (is_stock or self._is_sibling(row, text)):
                self.material, self._marks, self.has_pieces = text, _marks(row), False

    def _is_sibling(self, row: ListRow, text: str) -> bool:
        """After "Oak:" and its rows, "Wenge:" is stock too. "Legs:" is not, nor any heading right below."""
        if self._marks != (marks := _marks(row)):
            return False
        self._marks = marks if self.has_pieces else None
        is_name = len(text.split()) <= 1 + bool(marks) and not tells_of_pieces(text)
        return self.has_pieces and ("#" in marks or is_name)


def _marks(row: ListRow) -> str:
    return re.sub(r"[^#*:]", "", "".join(row.filled))


def tells_of_pieces(text: str) -> bool:
    return words.mentions(text, "wanted") or words.mentions(text, "part")


def names_material(key: str) -> bool:
    named = words.meaning(key)
    return named.kind in ("material", "profile") and not named.vague and not words.says(key, "stock")


def stated_unit(rows: Iterable[ListRow]) -> str | None:
    """The unit that a title or a note gives, as "All dimensions in mm" and "Cut list (cm)" do."""
    units = set()
    for row in rows:
        text = fold(" ".join(row.filled)[:200])
        # A lone " is a ditto mark, and no inch.
        if not words.words(text) or words.mentions(text, "stock") or words.mentions(text, "setting"):
            continue
        if len(row.filled) == 1 and not re.search(r"\d\W*$", text):
            stated = re.findall(r"[(\[] ?([a-z]+)\.? ?[)\]]|\b(?:in|en|em) ([a-z]+)\b", text)
            units |= {words.unit_named(bracketed or worded) for bracketed, worded in stated}
        if not re.search(r"\d", text):
            units |= {m.unit for m in map(words.meaning, row.filled) if m.kind in ("size", "measure")}
            units.add(words.unit_named(words.words(text)[-1]) if words.mentions(text, "units") else None)
    units.discard(None)
    return units.pop() if len(units) == 1 else None
