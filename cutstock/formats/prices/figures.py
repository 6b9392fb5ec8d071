"""Prices and weights as suppliers write them, in a cell or in its header."""

import re
from collections.abc import Iterable
from fractions import Fraction

from cutstock.formats.draft import excerpt
from cutstock.formats.lists.cells import CellReader, Number, decimal_marks_in
from cutstock.model.errors import InputError
from cutstock.model.lengths import IMPERIAL, Style, write_length
from cutstock.model.lengths_grammar import DecimalMark, fold
from cutstock.model.prices import LENGTH_WORDS, MASS_WORDS, rate_in

CURRENCY = r"(?:(?:\b[A-Z]{1,2})?[$€£¥₹]|\b(?:USD|EUR|GBP|CAD|AUD|NZD|CHF|SEK|NOK|DKK|PLN|CZK|kr|zł|Kč)\b\.?)"
LONGEST_TEXT = 300  # characters; no price, header or typed line of a price list is longer

_PRICE_WORD = re.compile(
    r"price|cost|\brate|pre[ciz]|prix|cout|custo\b|kosten|[$€£¥₹]|\b(?:usd|eur|gbp|chf)\b"
)
_WEIGHT_WORD = re.compile(r"\b(?:weight|wt|mass|masse|gewicht|poids|peso)\b")
# This matches "per metre", "/ lin. ft" and "je 100 kg".
_PER = re.compile(
    r"(?:/|\b(?:per|por|pro|par|je|al|au) )"
    r" ?(?P<number>\d{1,4})? ?(?:l(?:inear|ineal|in\.?|fd\.?) ?)?(?P<unit>[a-z]+\d?)"
)
_AREAS_AND_VOLUMES = re.compile(r"(?:/|\bper )\W*(?:m[23]|ft[23]|m?bf|bd\W*ft|board f|sq|cu\b|cubic)")
_AFTER_PRICE = re.compile(r"(?i)\s*(?:/? ?\b(?:each|ea)\.?|[.,]-)$")


def has_currency(text: str) -> bool:
    return bool(re.search(CURRENCY, text))


def is_price(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d.,' ]*\d", _amount_of(cell)))


def is_price_with_currency(cell: str) -> bool:
    return has_currency(cell) and is_price(cell)


def speaks_of_prices(text: str) -> bool:
    return bool(_PRICE_WORD.search(_plain(text)))


def price_unit(header: str) -> str | None:
    """Return the length or the weight that a header such as "Price per tonne" or "$/ft" gives prices for."""
    if not speaks_of_prices(header):
        return None
    for found in _PER.finditer(_plain(header)):
        if unit := rate_unit(found["unit"]):
            return f"{found['number']} {unit}" if found["number"] else unit
    return None


def rate_unit(word: str) -> str | None:
    """Return the unit of length or of weight that a word names."""
    return LENGTH_WORDS.get(fold(word)) or MASS_WORDS.get(fold(word))


def is_by_area_or_volume(header: str) -> bool:
    return speaks_of_prices(header) and bool(_AREAS_AND_VOLUMES.search(_plain(header)))


def check_price_header(header: str) -> None:
    """Refuse prices that would be taken for those of bars, though they are by area or by volume."""
    if is_by_area_or_volume(header):
        cause = f"the prices under {excerpt(header)!r} are by area or by volume"
        raise InputError(cause, "Give the price of a bar, or a price per length or per weight.")


def is_weight_header(header: str) -> bool:
    return not speaks_of_prices(header) and bool(_WEIGHT_WORD.search(_plain(header)) or weight_unit(header))


def weight_unit(header: str) -> str | None:
    """Return "kg/m" for a header such as "Weight (kg/m)", "kg per m" or "Weight per metre"."""
    text = _plain(header)
    per = _PER.search(text)
    if not per or per["number"] or per["unit"] not in LENGTH_WORDS:
        return None
    length_unit = LENGTH_WORDS[per["unit"]]
    for word in re.findall(r"[a-z]+", text):
        if MASS_WORDS.get(word) in ("g", "kg", "lb"):
            return f"{MASS_WORDS[word]}/{length_unit}"
    if not _WEIGHT_WORD.search(text):
        return None
    return f"lb/{length_unit}" if length_unit in IMPERIAL else f"kg/{length_unit}"


def weight_in(cell: str, unit: str | None) -> str | None:
    """Return a cell's weight per length, or None if neither the cell nor its header's `unit` makes it one."""
    # Nothing weighs a thousand to the metre, so a comma is a decimal one.
    text = fold(cell[:LONGEST_TEXT]).replace(",", ".")
    if not re.search(r"[1-9]", text):
        return None
    if rate_in(text):
        return text
    if unit is None:
        return None
    mass_unit, _ = unit.split("/")
    return f"{text.removesuffix(mass_unit).strip()} {unit}"


def decimal_mark_of(prices: Iterable[str], given: DecimalMark | None) -> DecimalMark | None:
    """Return the mark that was given, or else the one that these prices or their currency show."""
    if given:
        return given
    texts = list(prices)
    marks = decimal_marks_in(text if isinstance(text, Number) else _amount_of(text) for text in texts)
    if len(marks) == 1:
        return marks.pop()
    is_in_dollars_or_pounds = any(text.startswith(("$", "£")) for text in texts)
    return "point" if is_in_dollars_or_pounds and not marks else None


def price_in(cell: str, decimal: DecimalMark | None, per: str | None = None) -> Fraction | str:
    """Read a price. That of a bar is a number, and one `per` length or weight is a text such as "4.5/m"."""
    amount = cell if isinstance(cell, Number) else _amount_of(cell)
    price = CellReader(decimal, None).number(amount, "price")
    if own_rate := rate_in(_AFTER_PRICE.sub("", cell[:LONGEST_TEXT])):
        per = f"{own_rate.number} {own_rate.unit}" if own_rate.number > 1 else own_rate.unit
    return price if per is None else as_rate(price, per)


def as_rate(price: Fraction, per: str) -> str:
    return f"{write_length(price, None, Style())}/{per}"


def _amount_of(price: str) -> str:
    """Return the number in a price such as "$3.85 each" or "4,50 €/m"."""
    text = _AFTER_PRICE.sub("", price[:LONGEST_TEXT])
    if rate := rate_in(text):
        text = rate.amount
    return re.sub(CURRENCY, "", text).strip()


def _plain(header: str) -> str:
    return fold(header[:LONGEST_TEXT]).replace("_", " ")
