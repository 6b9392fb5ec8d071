"""The value of one cell."""

import re
from decimal import Context
from fractions import Fraction

from cutstock.formats.draft import excerpt
from cutstock.formats.tables.sheet import Number, Unusable
from cutstock.formats.tables.words import cell_words, says
from cutstock.model.errors import InputError
from cutstock.model.lengths import IMPERIAL, MILLIMETRES, Measure, measure
from cutstock.model.lengths_grammar import DecimalMark, fold

_SIGNIFICANT = Context(prec=12)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}\b|\d\d?[-. ]+[^\W\d]{3}\.?$|[^\W\d]{3}[- ]\d\d$")
_BARE_FRACTION = re.compile(r"(\d{2,}) ?/ ?(\d+)")
_CURRENCY = re.compile(r"^(?:[A-Z]{0,2}[$€£¥]|[A-Z]{3})\s*|\s*(?:[$€£¥]|[A-Z]{3})$")


class CellReader:
    """Reads the numbers of one list. `unit` is what bare ones are in, as far as is known."""

    def __init__(self, decimal: DecimalMark | None, unit: str | None) -> None:
        self.decimal, self.unit = decimal, unit
        self._lengths: dict[tuple[str, str | None], Measure] = {}

    def length(self, cell: str, unit: str | None) -> Measure:
        if type(cell) is not str:
            return self._length(cell, unit)
        if (found := self._lengths.get((cell, unit))) is None:
            found = self._lengths[cell, unit] = self._length(cell, unit)
        return found

    def count(self, cell: str) -> int:
        if not (cell.isdecimal() and len(cell) < 19):
            number = self._number(without_piece_words(cell) if type(cell) is str else cell, "quantity")
            if number.denominator != 1 or number < 0:
                raise InputError(f"{excerpt(cell)!r} is not a quantity", "Write a whole number, 0 or more.")
            return int(number)
        return int(cell)

    def cost(self, cell: str) -> Fraction:
        return self._number(_CURRENCY.sub("", cell) if type(cell) is str else cell, "cost")

    def _length(self, cell: str, unit: str | None) -> Measure:
        decimal = self.decimal
        if decimal is None and "." in cell and "," not in cell:
            # Those who work in inches never write a point between thousands.
            in_inches = (self._measure(cell, "point").unit or unit or self.unit) in IMPERIAL
            decimal = "point" if in_inches else None
        found = self._measure(cell, decimal)
        if (fraction := _BARE_FRACTION.match(cell)) and int(fraction[1]) > int(fraction[2]):
            cause = f"{excerpt(cell)!r} could be two lengths, or a fraction that lacks a space"
            raise InputError(cause, "Write one length, such as 92 5/8.")
        if not found.unit and unit and unit not in MILLIMETRES:
            cause = f"{excerpt(cell)!r} is said to be in {excerpt(unit)!r}, which is no unit here"
            raise InputError(cause, f"Write it with one of {', '.join(MILLIMETRES)}.")
        return Measure(found.number, found.unit or unit)

    def _number(self, cell: str, noun: str) -> Fraction:
        try:
            number, unit = self._measure(cell, self.decimal)
        except InputError as error:
            if "is not a length" not in error.cause:
                raise
            number, unit = Fraction(0), "?"
        if unit:
            raise InputError(f"{excerpt(cell)!r} is not a {noun}", "Write a plain number.")
        return number

    @staticmethod
    def _measure(cell: str, decimal: DecimalMark | None) -> Measure:
        if _DATE.match(usable(cell)) and not re.search(r"(?i)ins|mts|mtr|pol|pie|pes", cell):
            raise _date_error(cell)
        number, unit = measure(cell, "point" if isinstance(cell, Number) else decimal, strict=True)
        if len(cell) > 13 and "/" not in cell:
            number = Fraction(_SIGNIFICANT.divide(number.numerator, number.denominator))
        return Measure(number, unit)


def usable(cell: str) -> str:
    if not isinstance(cell, Unusable):
        return cell
    if not cell.startswith("="):
        raise _date_error(cell)
    cause = f"the formula {excerpt(cell)} has no stored result"
    raise InputError(cause, "Open the workbook in a spreadsheet and save it again.")


def flag(cell: str) -> bool:
    if not says(cell, "yes") and not says(cell, "no"):
        raise InputError(f"{excerpt(cell)!r} is neither yes nor no", "Write true or false.")
    return says(cell, "yes")


def _date_error(cell: str) -> InputError:
    cause = f"{excerpt(cell)!r} is a date, which a spreadsheet may have made of a fraction"
    return InputError(cause, "Format the column as text, and type the value again.")


def without_piece_words(cell: str) -> str:
    match = re.fullmatch(r"[x×]? ?([-\d., ]+?) ?([a-z×]*)\.?", fold(cell[:100]))
    return match[1] if match and (match[2] in ("", "×") or match[2] in cell_words("pieces")) else cell
