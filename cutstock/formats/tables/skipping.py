"""Telling the rows that are pieces from those that are totals, rulers, headings and the like."""

import re
from collections import defaultdict

from cutstock.formats.draft import excerpt
from cutstock.formats.tables.cells import CellReader, flag
from cutstock.formats.tables.delimited import check_quotes
from cutstock.formats.tables.header import header_score, is_length
from cutstock.formats.tables.headings import Headings
from cutstock.formats.tables.materials import Materials
from cutstock.formats.tables.roles import Roles
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.totals import Totals
from cutstock.formats.tables.words import meaning, mentions, names_section, phrase, says
from cutstock.model.errors import InputError

DISABLED = "disabled"
TOTAL = "a total"
NOTE = "a heading or a note"
SETTING = "a setting, which only an option gives"
NO_LENGTH = "sheet goods or hardware, with no length"
_NAMED_ROWS = 25
_NO_VALUE = re.compile(r"[-–—\s]*|0+(?:[.,]0+)?(?: ?\w\w)?|(?i:each|n/?a)")
_PAGE = re.compile(r"(?:page|pagina|pag|seite|blatt|hoja|folha) \d")
_FORMULA_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/]*[!?]$|#N/?[AVD]$|#{3,}$|Err:\d+$|=[\w(']")
_FULL_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{4}|\d{4}-\d\d-\d\d")
# A piece in one cell: with another separator than the table's, or typed as `2 x 800 rail`.
_WHOLE_PIECE = re.compile(
    r"[;|\t,] ?\d[\d.]* ?[;|\t,] ?\d+(?:[;|\t,]|$)|^\d\d? ?[xX×] ?(?:[3-9]\d\d|\d{4})\b"
)


class Skipped:
    """The rows that were left out, by reason."""

    def __init__(self) -> None:
        self.rows: dict[str, list[Row]] = defaultdict(list)

    def notes(self) -> list[str]:
        return [f"Skipped, as {reason}: {name_rows(rows)}." for reason, rows in self.rows.items()]


def name_rows(rows: list[Row]) -> str:
    named = "; ".join(f"line {row.line} ({excerpt(row.text, 50)})" for row in rows[:_NAMED_ROWS])
    return named + (f"; and {len(rows) - _NAMED_ROWS:,} more" if len(rows) > _NAMED_ROWS else "")


class Sieve:
    """Goes down a table and says why a row is no piece. One that may be a piece is never skipped.

    Each method takes the text of the row's length, and returns None for a row that is to be read.
    """

    def __init__(self, roles: Roles, reader: CellReader, materials: Materials, for_stock: bool) -> None:
        self.roles, self.materials, self.for_stock = roles, materials, for_stock
        self.quantity, self.enabled = map(roles.first, ("quantity", "enabled"))
        self.headings = Headings(for_stock)
        self._totals = Totals(roles, reader, materials)
        marks = set() if self.enabled is None else set(map(phrase, roles.values(self.enabled)))
        self._ticked = bool(marks) and marks <= {"x", "✓", "✔"} and not for_stock

    def layout_reason(self, row: Row, length: str) -> str | None:
        """Why the row is no entry of the list at all."""
        check_quotes(row)
        quantity = row.cell(self.quantity)
        figures = length[:1].isdigit() and (self.quantity is None or quantity[:1].isdigit())
        reason = None
        if self._totals.is_total(row, length, quantity):
            reason = TOTAL
        elif row.merged and all(
            n in row.merged for n, cell in enumerate(row.cells) if cell and self.roles.role_of(n)
        ):
            reason = "the rest of a merged row"
        elif not figures or len(row.filled) == 1:
            reason = self._text_reason(row, length, quantity)
        if reason in (TOTAL, NOTE):
            self._totals.group = []
        return reason or self.headings.section

    def content_reason(self, row: Row, length: str) -> str | None:
        """Why an entry is not to be cut."""
        if self.enabled is not None and self._is_disabled(row.cell(self.enabled)):
            return DISABLED
        reason = None if self.for_stock else self._unwanted(row, length, row.cell(self.quantity))
        if reason is None:
            self._totals.add(row)
        return reason

    def _text_reason(self, row: Row, length: str, quantity: str) -> str | None:
        filled = row.filled
        if _FORMULA_ERROR.match(length) or _FORMULA_ERROR.match(quantity):
            return None
        if not any(c.isalnum() for cell in filled for c in cell[:200]):
            return "a ruler"
        if self.headings.section and len(filled) > 1 and header_score(row.cells)[0] > 1:
            return self.headings.section
        if self._repeats_header(row, length, quantity):
            return "a repeated header"
        if _PAGE.match(phrase(filled[0])):
            return "a page number"
        if len(filled) > 1 and not (length and quantity) and any(says(cell, "setting") for cell in filled):
            return SETTING
        if self._may_be_piece(row, length, quantity):
            return None
        self.headings.read(row, may_be_bare=not self.roles.of.get("material"))
        return NOTE

    def _repeats_header(self, row: Row, length: str, quantity: str) -> bool:
        if list(map(phrase, row.filled)) == [phrase(header) for header in self.roles.headers if header]:
            return True
        kinds = {meaning(cell).kind for cell in row.filled}
        if header_score(row.cells)[1] < 2 or not kinds & {"length", "measure", "size"}:
            return False
        kind, _, unit, _ = meaning(length)
        same_length = kind == "length" and unit in (
            None,
            self.roles.meanings[self.roles.of["length"][0]].unit,
        )
        if same_length and (not quantity or meaning(quantity).kind == "quantity"):
            return True
        raise InputError("a second table starts here, with other columns", "Keep one list in a file.")

    def _may_be_piece(self, row: Row, length: str, quantity: str) -> bool:
        first, *others = row.filled
        if is_length(length):
            return not first.endswith(":")
        if _FULL_DATE.match(length) and self.quantity is not None and not quantity:
            return self._follows_a_piece(row)
        if others:
            if first.endswith(":") or (first.startswith("#") and not quantity):
                return False
            has_figure = any(c.isdigit() for c in length[:2] + quantity[:2])
            return has_figure or (bool(length) and (not quantity or self._follows_a_piece(row)))
        if _WHOLE_PIECE.search(first[:500]):
            return True
        if re.search(r"\d\s*[;|\t,]|[;|\t,]\s*\d+\s*$|^\d+\s+\d", first[:500]) and not names_section(first):
            return not re.search(r"[^\W\d]\W+[^\W\d]+\W+[^\W\d]|:", first[:500])
        if length and len(self.roles.headers) == 1:
            return any(c.isdigit() for c in length)
        mostly_digits = 2 * sum(map(str.isdigit, first)) >= len(first)
        return bool(length or quantity) and mostly_digits and not names_section(first)

    def _follows_a_piece(self, row: Row) -> bool:
        return any(row.line == piece.line + 1 for piece in self._totals.group[-1:])

    def _unwanted(self, row: Row, length: str, quantity: str) -> str | None:
        if quantity and not quantity.strip("0.,"):
            return "none are wanted"
        if not self.materials.is_linear(row):
            return "sheet goods or hardware"
        if _NO_VALUE.fullmatch(length):
            named = any(mentions(cell, "hardware") or mentions(cell, "not_linear") for cell in row.filled)
            if named or self.roles.is_weldment or says(length, "pieces"):
                return NO_LENGTH
        return None

    def _is_disabled(self, cell: str) -> bool:
        assert self.enabled is not None
        inverted = self.roles.meanings[self.enabled].kind == "disabled"
        return flag(cell) == inverted if cell else self._ticked and not inverted
