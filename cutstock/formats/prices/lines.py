"""A price list that is typed, with lines such as `2x4x8 $3.85` or `SHS 40x40x3, 6 m: 4,50 €/m`.

A line is taken apart from its end: first the price, then any weight, then the length, and then any count.
What is left names the stock.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from cutstock.formats.draft import Draft, at_line, excerpt
from cutstock.formats.lists.cells import CellReader, rough_length
from cutstock.formats.lists.words import is_stock_name, mentions
from cutstock.formats.prices import figures
from cutstock.formats.prices.offers import Offer, draft_of
from cutstock.formats.prices.sections import implied_unit, section_of, with_plain_section
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.messages import Note
from cutstock.model.prices import LENGTH_WORDS, MASS_WORDS
from cutstock.model.text import counted

_AMOUNT = r"(?:\d+(?:[.,]\d{3})*(?:[.,]\d+)?|\.\d\d)(?:[.,]-)?"
_RATE_UNITS = "|".join(word for word in (*LENGTH_WORDS, *MASS_WORDS) if word.isalpha())
_PER = r" ?(?:/|\bper )\s*(?:\d{1,4} ?)?"
_PRICE = re.compile(
    rf"""
    (?: {figures.CURRENCY}\s?{_AMOUNT}(?![\d'])           # $3.85
      | (?<![\d.]){_AMOUNT}\s?{figures.CURRENCY}(?!\s?\d)  # 3,85 €
    ) (?:(?:\s?/|\sper\s)\s*(?:\d{{1,4}}\s?)?[^\W\d]+\b)?  # Either may be per some unit.
    | (?<![\d.,]){_AMOUNT}(?:\s?/|\sper\s)\s*(?:\d{{1,4}}\s?)?(?i:{_RATE_UNITS})\b  # 4.50/m
    """,
    re.VERBOSE,
)
# Without a currency, a price has cents, and ends a line that has given a length already.
_BARE_PRICE = re.compile(r"(?<=[\s=:@])\d+[.,]\d\d(?=(?: each| ea\.?)?$)")
_NUMBER_AFTER_SECTION = re.compile(r"\d ?[x×] ?[\d.]+[^\d.]+\d")
_PRICE_OF_SEVERAL = re.compile(r"(?i)(?:^|[\s,(])\d+ for$")
_PER_BAR = re.compile(r"(?i)(?: ?/| per) ?(?:each|ea|bar|board|length|piece|pc|stick)$")
_WEIGHT = re.compile(rf"(?i)\d+(?:[.,]\d+)? ?(?:kg|g|lbs?){_PER}[a-z]+")

_NUMBER = r"(?<![\d.,/])\d+(?:[.,]\d+)?(?:[ -]\d+/\d+| ?[¼½¾⅛⅜⅝⅞])?(?![\d/])"
_FEET = r" ?-?(?:['′’](?!['′’])|(?:ft|feet|foot)\b\.?)"
_INCHES = r""" ?-?(?:["″”]|['′’]{2}|(?:inch(?:es)?|in(?! stock))\b\.?)"""
_METRIC = r" ?(?:mm|cm|m|met(?:re|er)s?)\b"
_LENGTH = re.compile(rf"(?i){_NUMBER}(?:{_FEET}(?:[ -]*{_NUMBER}{_INCHES})?|{_INCHES}|{_METRIC})")
_SHORTEST_BAR_MM = 500
_SHORTEST_PLAIN_BAR = 500

_COUNT_BEFORE = re.compile(r"(?i)(\d{1,9}) ?(?:[x×@]|-|pcs\b\.?|off?\b)?(?: +|$)")
_COUNT_AFTER = re.compile(r"(?i)(?:^|\s)(?:[x×] ?(\d{1,9})|\((\d{1,9})\)|qty:? ?(\d{1,9})|(\d{1,9}) ?pcs\b)")
_COUNT_OF_SECTION = re.compile(r"(?i)(\d{1,9}) ?[x×] +(?=\d[\d./]*[x×]\d)")
_COMMA_BETWEEN_CELLS = re.compile(r",(?!\d{3}(?!\d))")
_BULLET = re.compile(r"^(?:[-*•]|\d+[.)])\s+")
_FILLER = re.compile(r"(?i)\b(?:each|ea|long|lengths?|at|for)\b\.?|[,;|\t=:@()](?!\d)|(?<!\d)[,;|\t]")
_AROUND_NAME = " -–—.*:@=,"
_SEPARATORS = (r"\t", ";", r"\|", ",", "  +")


class _Entry(NamedTuple):
    """What a line says of one stock, and its price as it is written."""

    line: int
    text: str
    price: str = ""


def is_priced_lines(text: str) -> bool:
    """Tell whether a text has lines that end in prices, and no header that would make it a table."""
    lines = [line[: figures.LONGEST_TEXT] for line in text[:20_000].split("\n")]
    if any(map(_names_columns, lines)):
        return False
    for place, line in enumerate(lines):
        if any(entry.price for entry in _entries(place, line)):
            return not any(_is_header(above, line) for above in lines[:place])
    return False


def read_priced_lines(text: str, decimal: DecimalMark | None) -> Draft:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    entries = [entry for number, line in lines for entry in _entries(number, line)]
    decimal = figures.decimal_mark_of((entry.price for entry in entries if entry.price), decimal)
    reader = CellReader(decimal, None)
    offers: list[Offer] = []
    unread: list[_Entry] = []
    heading = ""
    for entry in entries:
        # A second price on a line is for the same stock, unless it names another.
        same_line = offers[-1].name if offers and offers[-1].line == entry.line else ""
        try:
            offer = _offer(entry, heading, same_line, reader)
        except InputError as error:
            shown = excerpt(f"{entry.text} {entry.price}")
            raise at_line(error.with_cause(f"{error.cause}, in `{shown}`"), entry.line) from None
        if offer:
            offers.append(offer)
        elif not entry.price and (entry.text.endswith(":") or is_stock_name(entry.text)):
            heading = with_plain_section(entry.text.strip(_AROUND_NAME))
        elif entry.price or re.search(r"\d", entry.text):
            unread.append(entry)
    if not offers:
        raise InputError("no line gives a length with its price", "Write a line like `2x4 8 ft $3.85`.")
    first = offers[0]
    example = f"{first.name} {float(first.values['length'].number):g} {first.values['length'].unit or ''}"
    draft = draft_of(
        offers, "typed", f"Read {counted(len(offers), 'row')} with prices, such as {example.strip()}."
    )
    if unread:
        shown = excerpt("; ".join(f"{entry.text} {entry.price}".strip() for entry in unread), 200)
        draft.notes.append(Note(f"These give no length of stock, and were left out: {shown}."))
    return draft


def _is_header(line: str, first_row: str) -> bool:
    """A header has as many cells as the first row. A title that happens to have as many often has a date."""
    if re.search(r"\d", line) and not figures.speaks_of_prices(line):
        return False
    unquoted_row = re.sub(r'"[^"]*"(?=[,;]|$)', "_", first_row.strip())
    for separator in _SEPARATORS:
        if 1 < len(re.split(separator, line.strip())) == len(re.split(separator, unquoted_row)):
            return True
    return False


def _names_columns(line: str) -> bool:
    words = set(re.findall(r"[a-z]+", line.lower().replace("per length", "")))
    return bool(words & {"price", "cost"}) and bool(words & {"length", "qty", "quantity"})


def _entries(number: int, line: str) -> Iterator[_Entry]:
    """Split a line after each of its prices. Words after the last one count only if they describe stock."""
    text = _BULLET.sub("", re.split(r"(?:^|\s)#(?!\d)", line[: figures.LONGEST_TEXT])[0].strip())
    text = text.replace("**", "")
    # A weight looks like a price per length, so it is hidden from the search.
    searched = _WEIGHT.sub(lambda weight: "_" * len(weight[0]), text)
    prices = list(_PRICE.finditer(searched))
    if not prices and (bare := _BARE_PRICE.search(searched)):
        before = text[: bare.start()]
        if _LENGTH.search(before) or _NUMBER_AFTER_SECTION.search(before):
            prices = [bare]
    if not prices:
        if text:
            yield _Entry(number, text)
        return
    start = 0
    for price in prices:
        words = text[start : price.start()]
        rest = text[price.end() :] if price is prices[-1] else ""
        if not words.strip() or _WEIGHT.search(rest) or is_stock_name(rest.strip("(), ")):
            words += rest
        if words.endswith(",") or "." in price[0] or price[0].startswith(("$", "£")):
            words = _COMMA_BETWEEN_CELLS.sub(", ", words)  # The comma is no decimal mark here.
        yield _Entry(number, words.strip(), _PER_BAR.sub("", price[0]))
        start = price.end()


def _offer(entry: _Entry, heading: str, same_line: str, reader: CellReader) -> Offer | None:
    """Return the stock that an entry offers, or None if it is a title, a heading or something else."""
    values: dict[str, Any] = {}
    text = entry.text
    if _PRICE_OF_SEVERAL.search(text):
        raise InputError("the price is for several bars", "Give the price of one.")
    if count := _COUNT_OF_SECTION.match(text):
        values["quantity"] = int(count[1])
        text = text[count.end() :]
    if weight := _WEIGHT.search(text):
        values["weight"] = figures.weight_in(weight[0], None)
        text = text.replace(weight[0], " ")
    found = _length_with_unit(text, reader) or _plain_length(text, same_line or heading, entry, reader)
    if found is None:
        if entry.price and re.search(r"\d", text) and not mentions(text, "sheet"):
            remedy = (
                "Give the length its unit, like `47x100 2.4 m`. If this line is not stock, put # before it."
            )
            raise InputError("it is unclear how long the stock is", remedy)
        return None
    values["length"], before, after = found
    if count := _COUNT_AFTER.search(after):
        values["quantity"] = int(next(filter(None, count.groups())))
        after = after.replace(count[0], " ")
    elif count := _leading_count(before):
        values["quantity"] = int(count[1])
        before = before[count.end() :]
    if entry.price:
        values["cost"] = figures.price_in(entry.price, reader.decimal)
    before = re.sub(r"(?<![^\W\d])[x×]$", "", before.strip(_AROUND_NAME))
    words = _FILLER.sub(" ", f"{before} {after}").split()
    name = with_plain_section(" ".join(word for word in words if word.strip(_AROUND_NAME)))
    return Offer(entry.line, heading, name.strip(_AROUND_NAME) or same_line, values)


def _length_with_unit(text: str, reader: CellReader) -> tuple[Measure, str, str] | None:
    """Return the one length that is long enough for a bar, with the text before it and after it."""
    found = []
    for match in _LENGTH.finditer(text):
        written = re.sub(r"(?<=\d)-(?=[^\W\d])", " ", match[0]).rstrip(".")
        rough = rough_length(written)
        if rough and rough.to("mm") >= _SHORTEST_BAR_MM:
            found.append((reader.length(written), text[: match.start()], text[match.end() :]))
    if len(found) > 1:
        raise InputError("there are several lengths", "Give each length its own price.")
    return found[0] if found else None


def _plain_length(
    text: str, known_name: str, entry: _Entry, reader: CellReader
) -> tuple[Measure, str, str] | None:
    """Return the last number that is a length beyond doubt, as 8 is after 2x4, and 6000 is anywhere."""
    numbers = list(re.finditer(_NUMBER, text))
    for match in reversed(numbers):
        before, after = text[: match.start()], text[match.end() :]
        rough = rough_length(match[0])
        if rough is None or re.match(r" ?[x×] ?\d+ ?[x×]", after):
            continue
        unit = implied_unit(before if len(numbers) > 1 else known_name, rough.number)
        is_evident = rough.number >= _SHORTEST_PLAIN_BAR or not (before.strip() or after.strip())
        if unit or (entry.price and is_evident):
            return Measure(reader.length(match[0]).number, unit), before, after
    return None


def _leading_count(before: str) -> re.Match[str] | None:
    """Find the count in "3 x 2x4" or "2 @". There is none in "2 x 4", nor in "2020 extrusion"."""
    count = _COUNT_BEFORE.match(before)
    if not count:
        return None
    rest = before[count.end() :]
    has_sign = count[0].strip() != count[1]
    if section_of(rest):
        return count
    return count if has_sign and not rest[:1].isdigit() else None
