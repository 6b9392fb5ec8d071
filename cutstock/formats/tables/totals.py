"""Telling a row of sums from a piece."""

import re
from fractions import Fraction
from functools import cache

from cutstock.formats.tables.cells import CellReader
from cutstock.formats.tables.header import header_score, is_length
from cutstock.formats.tables.materials import Materials
from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import cell_words, meaning, phrase
from cutstock.model.errors import InputError
from cutstock.model.lengths_grammar import fold

_MOST_SUMMED = 300


@cache
def _total_word() -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(sorted(cell_words('total')))})\b")


class Totals:
    """Remembers the pieces above: all of them, and the `group` since the last total or heading."""

    def __init__(self, roles: Roles, reader: CellReader, materials: Materials) -> None:
        self.reader, self.materials = reader, materials
        self.length, self.quantity, self.label = map(roles.first, ("length", "quantity", "label"))
        self.offcut = roles.first("offcut")
        self.texts = roles.of.get("label", []) + roles.of.get("material", [])
        self.group: list[Row] = []
        self._all: list[Row] = []

    def add(self, piece: Row) -> None:
        self.group.append(piece)
        self._all.append(piece)

    def is_total(self, row: Row, length: str, quantity: str) -> bool:
        if row.cell(self.offcut):
            return False
        text = " ".join(row.cells)[:2000]
        if _total_word().search(fold(text).replace("-", " ")):
            return self._is_named_total(row, length, quantity)
        if not self.group:
            return False
        return (": " in text and self._counts_its_group(row)) or self._is_bare_total(row, length, quantity)

    def _counts_its_group(self, row: Row) -> bool:
        """Revit closes a group with its name and its count: "W8X10: 2"."""
        above = self.group[-1].filled
        parts = (cell.rpartition(": ") for cell in row.filled if cell not in above)
        return any(count.isdecimal() and name in above for name, _, count in parts)

    def _is_bare_total(self, row: Row, length: str, quantity: str) -> bool:
        previous = self.group[-1]
        unnamed = not any(map(row.cell, self.texts)) and any(map(previous.cell, self.texts))
        incomplete = not length or (self.quantity is not None and not quantity)
        if len(self.group) > 1:
            likely = unnamed or (incomplete and not row.cell(self.label))
        else:
            likely = unnamed and (incomplete or length != previous.cell(self.length))
        return likely and self._adds_up(length, quantity)

    def _is_named_total(self, row: Row, length: str, quantity: str) -> bool:
        """A piece may be called "Total station mount", so other words beside the one need more evidence."""
        texts = [phrase(cell) for cell in row.filled if _total_word().search(phrase(cell))]
        rests = [_total_word().sub("", text).strip(" 0123456789") for text in texts]
        complete = is_length(length) and (self.quantity is None or is_length(quantity))
        if not complete:
            return not all(rests) or (not (length and quantity) and header_score(row.cells)[1] < 2)
        names = [phrase(name) for name in self.materials.names[-50:]]
        if any(not rest or meaning(rest).kind in ("length", "quantity") for rest in rests):
            return True
        return any(name in text for text in texts for name in names) or self._adds_up(length, quantity)

    def _adds_up(self, length: str, quantity: str) -> bool:
        """Whether the row's figures are the sums of its group's, or of all the rows above."""
        try:
            wanted = self._figures(length, quantity)
            for rows in (self.group[-_MOST_SUMMED:], self._all[-_MOST_SUMMED:]):
                figures = [self._figures(row.cell(self.length), row.cell(self.quantity)) for row in rows]
                sums = sum(size for size, _ in figures), sum(size * count for size, count in figures)
                counted = not quantity or wanted[1] == sum(count for _, count in figures)
                if rows and counted and (wanted[0] in sums if length else bool(quantity)):
                    return True
        except InputError:
            pass
        return False

    def _figures(self, length: str, quantity: str) -> tuple[Fraction | int, int]:
        size = self.reader.length(length, None).number if length else Fraction(0)
        return size.numerator if size.denominator == 1 else size, self.reader.count(quantity or "1")
