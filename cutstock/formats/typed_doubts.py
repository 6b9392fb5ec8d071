"""Whether the other figures on a typed line put its quantity or its length in doubt."""

import re
from fractions import Fraction
from typing import get_args

from cutstock.formats.tables.header import is_length
from cutstock.formats.tables.words import is_stock_name, meaning, mentions, names_section, says
from cutstock.formats.typed_line import Line, leading_length, split_count
from cutstock.model.errors import InputError
from cutstock.model.lengths import IMPERIAL, Measure, measure
from cutstock.model.lengths_grammar import DecimalMark

_REMEDY = (
    "Give each piece a line like `4 pcs 1200mm tube`, with its quantity and its whole length first, "
    "and put other figures after a #."
)
_COMMENT = re.compile(r"(?:#(?!\d)|//).*")
_NO_LENGTH = re.compile(
    r"(?:(?:@|\d ?[x×]) ?)?(?<![\d.,])\d[\d.,/]* ?(?:[°º%€$£]|(?:degs?|degrees?|grados|grad|kg|lbs?)\b)"
    r"|(?:@ ?)?[€$£#ø⌀±] ?\d[\d.,]*(?: ?mm)?|\+/- ?\d[\d.,/]*|\b\d+(?:st|nd|rd|th)\b"
    r"|\b\d{1,4}([/.-])\d\d?\1\d{2,4}\b",
    re.IGNORECASE,
)
_SIZE = r"(?:\d+[ -](?=\d+/))?\d+(?:[.,/]\d+)?(?: ?(?:[mc]m|in\b|[\"″”]))?"
_SECTION = re.compile(rf"(?<![\d.,/]){_SIZE}(?: ?[x×*] ?{_SIZE})+(?![\d'′]| ?(?:m|ft)\b)", re.IGNORECASE)
_FIGURE = re.compile(r"(?<![\d.,/])\.?[\d¼-¾⅐-⅞]")
_JOINED = re.compile(r"(?:[+&]|\b(?:and|plus|less|minus|or|und|oder|et|ou|y|más|menos))\s*$", re.IGNORECASE)
_PART = re.compile(r"(?:and|&) (?:a|one|three) (?:half|quarter)|y medi[oa]|et demi|e me(?:io|zzo)", re.I)
_TIMES_BEFORE = re.compile(r"(?:(?<![^\W\d])[x×*]|@)\s*$", re.IGNORECASE)
_ACROSS = re.compile(r"(?:o\.?c|c/c|ctrs|crs|cent(?:re|er)s|deep|high|sq|square|id)\b", re.IGNORECASE)
_CROSSWISE = ("width", "thickness", "height", "diameter", "wall")
_NAMING = ("mark", "item", "label", "material", "customer", "other", "cost", "figure")


def check_line(text: str, line: Line, length: str, count: int | None) -> bool:
    """Raise unless `count` of `length` is the only fair reading. Returns whether the label keeps a size."""
    if not (line.label or length == line.first) or not is_length(length):
        return False
    cut = measure(length, "point")
    rest = _without_total(_NO_LENGTH.sub(" ", _COMMENT.sub("", line.rest)), cut, count or 1)
    doubt = _own_doubt(line, cut, length, count) or _section_doubt(rest, cut)
    rest = _SECTION.sub(" section ", rest)
    figures = _figures(rest)
    if not doubt and count and (second := split_count(rest)[0] or split_count(line.name)[0]):
        doubt = f"both {count} and {second} could be the quantity"
    if not doubt and (part := _PART.match(rest)):
        doubt = f"`{part[0]}` could be part of the length"
    for _, figure, _ in _figures(line.name):
        own, named = _sizes(cut, value := measure(figure, "point"))
        if value.unit and named > own:
            doubt = doubt or f"{figure} could be the length"
    for before, figure, after in figures:
        doubt = doubt or _figure_doubt(line, cut, before, figure, after)
    if doubt:
        raise InputError(f"in `{text}`, {doubt}", _REMEDY)
    return any(measure(figure, "point").unit for _, figure, _ in figures)


def _sizes(one: Measure, other: Measure) -> tuple[Fraction, Fraction]:
    """Both in one unit. A plain number beside a unit is in millimetres or inches, as sections are."""
    unit = "in" if (one.unit or other.unit) in IMPERIAL else "mm"
    return one.to(unit), other.to(unit)


def _without_total(rest: str, cut: Measure, count: int) -> str:
    """`4 x 1200 = 4800` checks itself."""
    if found := re.search(r"(?:=|\btotal:?) *", rest, re.IGNORECASE):
        figure, after = leading_length(rest[found.end() :].replace(")", " "))
        for mark in get_args(DecimalMark) if figure else ():
            try:
                total = measure(figure, mark)
            except InputError:
                continue
            length, stated = _sizes(cut, total)
            if length * count == stated or cut.number * count == total.number:
                return f"{rest[: found.start()]} {after}"
    return rest


def _own_doubt(line: Line, cut: Measure, length: str, count: int | None) -> str | None:
    """The two numbers themselves may be a diameter and a length, or a cross-section."""
    if (tail := re.search(r"m (\d+ ?mm)$", length, re.IGNORECASE)) and (
        re.search("[.,]", length) or mentions(line.rest, "stuff")
    ):
        return f"{tail[1]} could be the section or part of the length"
    if not count or line.counted_first:
        return None
    size = _sizes(cut, cut)[0]
    if length == line.first != line.second:
        is_slim = cut.unit and size <= (2 if cut.unit in IMPERIAL else 60)
        return (
            f"{length} could be the section and {count} the length" if is_slim and count > 4 * size else None
        )
    word = line.name.rpartition(" ")[2] if line.name_adjoins else ""
    is_profile = word and (meaning(word).kind == "diameter" or names_section(f"{word} {count}"))
    if (is_profile and not names_section(word)) or (count >= 10 and word.isalpha() and is_stock_name(word)):
        return f"{count} could be the size of the stock or the quantity"
    if 15 <= count <= 200 and cut.unit in (None, "mm") and size <= 2 * count and is_stock_name(line.label):
        return f"`{count} x {length}` could be a cross-section or pieces"
    return None


def _section_doubt(rest: str, cut: Measure) -> str | None:
    for found in _SECTION.finditer(rest):
        texts = re.split(r" ?[xX×*] ?", found[0])
        if not all(map(is_length, texts)):
            continue
        sides = [measure(text, "point") for text in texts]
        first, second, unit = sides[0].number, sides[1].number, sides[-1].unit
        is_spaced, largest = " " in found[0], max(side.number for side in sides)
        if largest <= 12:
            is_section = not (unit and is_spaced and first < second and texts[0].isdecimal())
        else:
            is_section = largest <= 400 and (first >= 15 or (not is_spaced and second <= 15 * first))
        if len(sides) == 2 and not is_section:
            return f"`{found[0]}` could be more pieces, or the true quantity and length"
        length, side = _sizes(cut, Measure(largest, unit))
        may_be_metres = cut.unit is None and cut.number < 15 and cut.number.denominator > 1
        if side > length and not may_be_metres:
            return f"`{found[0]}` could hold the length"
    return None


def _figures(rest: str) -> list[tuple[str, str, str]]:
    """Each length in a label, with what stands before it and after it."""
    spaced, found, end = re.sub(r"[()\[\]=]|(?<=\D)[-/@](?=\d)|[.!?](?!\d)", " ", rest), [], 0
    for start in (match.start() for match in _FIGURE.finditer(spaced)):
        if start >= end:
            figure = leading_length(spaced[start:])[0]
            # Letters may be stuck to it, as in 600lg.
            if not figure and (digits := re.match(r"\d+(?:mm|cm)?", spaced[start:])):
                figure = digits[0] if is_length(digits[0]) else ""
            if figure:
                end = start + len(figure)
                found.append((rest[:start], figure, rest[end:]))
    return found


def _figure_doubt(line: Line, cut: Measure, before: str, figure: str, after: str) -> str | None:
    value = measure(figure, "point")
    length, size = _sizes(cut, value)
    last, following = (re.findall(r"[^\W\d]+", text) for text in (before[-30:], after[:30]))
    lead = last[-1] if last and re.search(r"[^\W\d][ .:=]*$", before) else ""
    trail = following[0] if following and after.lstrip()[:1].isalpha() else ""
    if (
        before[-1:].isalpha()
        and not value.unit
        and lead.lower() != "x"
        and (lead.lower() != "l" or size < 100)
    ):
        return None  # a mark or a grade, such as B12 or S355
    if meaning(trail).kind == "sets" or trail.lower() == "times":
        return f"{figure} could multiply the quantity"
    if meaning(trail).kind in _CROSSWISE or _ACROSS.match(after.lstrip()):
        return None
    if "length" in (meaning(trail).kind, meaning(lead).kind) or lead.lower() == "l":
        is_name = figure.isdecimal() and size <= 20 and size < length and not line.may_be_section
        return None if is_name or size == length else f"{figure} could be the length"
    if _TIMES_BEFORE.search(before) or re.match(r" ?(?:[x×*](?![^\W\d])|@)", after, re.IGNORECASE):
        return f"{figure} could be the quantity or the length"
    if meaning(lead).kind in _CROSSWISE:
        return None
    if not value.unit and (
        says(lead, "ordinal") or (meaning(lead).kind in _NAMING and not says(lead, "stuff"))
    ):
        return None
    if not trail and (_JOINED.search(before) or not before.strip() or before.rstrip()[-1] in ",;/"):
        return f"{figure} could be another length, or part of this one"
    if _JOINED.fullmatch(before.strip()) and (value.unit or value.number.denominator > 1):
        return f"{figure} could be another length, or part of this one"
    if figure.isdecimal() and size <= 20 and size < length and not (line.may_be_section and size > 3):
        return None  # it numbers the part
    # A thickness or a diameter is small beside the length.
    return f"{figure} could be the length" if 4 * size > length or line.may_be_section else None
