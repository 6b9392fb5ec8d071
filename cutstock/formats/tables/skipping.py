"""Telling the rows that are pieces from those that are totals, rulers, headings and the like."""

import re
from collections import defaultdict
from fractions import Fraction
from functools import cache

from cutstock.formats.draft import excerpt
from cutstock.formats.tables.cells import CellReader, flag
from cutstock.formats.tables.delimited import check_quotes
from cutstock.formats.tables.header import header_score, is_length
from cutstock.formats.tables.materials import Materials
from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.words import cell_words, meaning, mentions, names_section, phrase, says
from cutstock.model.errors import InputError
from cutstock.model.lengths_grammar import fold

DISABLED = "disabled"
_NAMED_ROWS = 25
_NO_VALUE = re.compile(r"[-–—\s]*|0+(?:[.,]0+)?(?: ?\w\w)?|(?i:each|n/?a)")
_PAGE = re.compile(r"(?:page|pagina|pag|seite|blatt|hoja|folha) \d")


class Skipped:
    """The rows that were left out, by reason."""

    def __init__(self) -> None:
        self.rows: dict[str, list[Row]] = defaultdict(list)

    def notes(self) -> list[str]:
        return [f"Skipped, as {reason}: {name_rows(rows)}." for reason, rows in self.rows.items()]


def name_rows(rows: list[Row]) -> str:
    named = "; ".join(f"line {row.line} ({excerpt(row.text, 50)})" for row in rows[:_NAMED_ROWS])
    return named + (f"; and {len(rows) - _NAMED_ROWS:,} more" if len(rows) > _NAMED_ROWS else "")


@cache
def _total_word() -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(sorted(cell_words('total')))})\b")


class Sieve:
    """Goes down a table and says why a row is no piece. One that may be a piece is never let through."""

    def __init__(self, roles: Roles, reader: CellReader, materials: Materials, for_stock: bool) -> None:
        self.roles, self.reader, self.materials, self.for_stock = roles, reader, materials, for_stock
        self.length, self.quantity, self.enabled = map(roles.first, ("length", "quantity", "enabled"))
        self.texts = roles.of.get("label", []) + roles.of.get("material", [])
        self.heading = ""
        self._in_stock_section = False
        self._group: list[Row] = []
        self._all: list[Row] = []
        marks = set() if self.enabled is None else set(map(phrase, roles.values(self.enabled)))
        self._ticked = bool(marks) and marks <= {"x", "✓", "✔"} and not for_stock

    def reason(self, row: Row, length: str) -> str | None:
        """Why the row is skipped, or None if it is to be read. `length` is the text of its length."""
        check_quotes(row)
        quantity = row.cell(self.quantity)
        figures = length[:1].isdigit() and (self.quantity is None or quantity[:1].isdigit())
        reason = (
            ("a total" if self._is_total(row, length, quantity) else None)
            or (None if figures and len(row.filled) > 1 else self._layout_reason(row, length, quantity))
            or ("stock, which --stock or --stock-file gives" if self._in_stock_section else None)
            or self._content_reason(row, length, quantity)
        )
        if reason is None:
            self._group.append(row)
            self._all.append(row)
        elif reason in ("a total", "a heading or a note"):
            self._group = []
        return reason

    def read_heading(self, row: Row, is_title: bool = False) -> None:
        """A line such as "Profile: 40x40" gives the material of the rows below it."""
        text = " ".join(row.filled)
        key, colon, value = text.partition(":")
        self._in_stock_section = says(text, "stock") and not self.for_stock
        if (
            colon
            and meaning(key).kind in ("material", "profile")
            and not says(key, "stock")
            and value.strip()
        ):
            self.heading = value.strip()
        elif names_section(text) and len(text) <= 40 and not self.roles.of.get("material") and not is_title:
            self.heading = text

    def _layout_reason(self, row: Row, length: str, quantity: str) -> str | None:
        filled = row.filled
        if not any(c.isalnum() for cell in filled for c in cell[:200]):
            return "a ruler"
        if list(map(phrase, filled)) == [phrase(header) for header in self.roles.headers if header]:
            return "a repeated header"
        if header_score(row.cells)[1] > 1 and any(meaning(cell).kind == "length" for cell in filled):
            if meaning(length).kind == "length" and (not quantity or meaning(quantity).kind == "quantity"):
                return "a repeated header"
            raise InputError("a second table starts here, with other columns", "Keep one list in a file.")
        if _PAGE.match(phrase(filled[0])):
            return "a page number"
        if self._may_be_piece(filled, length, quantity):
            return None
        self.read_heading(row)
        return "a heading or a note"

    def _may_be_piece(self, filled: list[str], length: str, quantity: str) -> bool:
        if is_length(length):
            return not filled[0].endswith(":")
        if len(filled) > 1:
            if filled[0].endswith(":") or (filled[0].startswith("#") and not quantity):
                return False
            return any(c.isdigit() for c in length[:2] + quantity[:2]) or bool(length and not quantity)
        if re.search(r"\d\s*[;|\t,]|[;|\t,]\s*\d+\s*$|^\d+\s+\d", filled[0]) and not names_section(filled[0]):
            return not re.search(r"[^\W\d]\W+[^\W\d]+\W+[^\W\d]|:", filled[0])
        if length and len(self.roles.headers) == 1:
            return any(c.isdigit() for c in length)
        mostly_digits = 2 * sum(map(str.isdigit, filled[0])) >= len(filled[0])
        return bool(length or quantity) and mostly_digits and not names_section(filled[0])

    def _content_reason(self, row: Row, length: str, quantity: str) -> str | None:
        if self.enabled is not None and self._is_disabled(row.cell(self.enabled)):
            return DISABLED
        if self.for_stock:
            return None
        if quantity and not quantity.strip("0.,"):
            return "none are wanted"
        if not self.materials.is_linear(row):
            return "sheet goods or hardware"
        if length[:1] not in "123456789" or not length:
            named = any(mentions(cell, "hardware") or mentions(cell, "not_linear") for cell in row.filled)
            if _NO_VALUE.fullmatch(length) and (named or self.roles.is_weldment or says(length, "pieces")):
                return "sheet goods or hardware, with no length"
        return None

    def _is_disabled(self, cell: str) -> bool:
        assert self.enabled is not None
        inverted = self.roles.meanings[self.enabled].kind == "disabled"
        return flag(cell) == inverted if cell else self._ticked and not inverted

    def _is_total(self, row: Row, length: str, quantity: str) -> bool:
        if not _total_word().search(fold(" ".join(row.cells)[:2000]).replace("-", " ")):
            previous = self._group[-1] if len(self._group) > 1 else None
            unnamed = previous and self.texts and not any(row.cell(n) for n in self.texts)
            unnamed = unnamed and previous and any(previous.cell(n) for n in self.texts)
            incomplete = previous and (not length or (self.quantity is not None and not quantity))
            unlabelled = incomplete and not row.cell(self.roles.first("label"))
            return bool(unnamed or unlabelled) and self._adds_up(length, quantity)
        # A piece may be called "Total station mount", so other words need more evidence.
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
            for rows in (self._group, self._all):
                figures = [self._figures(r.cell(self.length), r.cell(self.quantity)) for r in rows[-300:]]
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
