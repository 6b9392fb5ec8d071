"""From the text of a typed list to its pieces and headings, one a line."""

import re

from cutstock.formats.lists.angles import split_angles
from cutstock.formats.lists.cells import rough_length
from cutstock.formats.lists.headers import meaning
from cutstock.formats.lists.words import is_series, is_stock_name, mentions, number_named, says, section_in
from cutstock.formats.typed.forms import read_line
from cutstock.model.errors import InputError

LONGEST_LINE = 1000
BULLET = re.compile(r"(?:[-*+•–·]|\d{1,3}[.)])\s(?:\[[ xX]\] )?")
TIMES_SIGN = re.compile(r"(?<![^\W\d])[xX×*@](?![^\W\d])")

_BETWEEN_PIECES = re.compile(r"(?:[;,]| (?:[+&ye]|and|und|et)) (?=\(?\d)", re.IGNORECASE)
_ONE_LENGTH = re.compile(r"(?i)\d{1,9}(?:[.,]\d+|[ -]\d\d?/\d+|[¼-¾⅐-⅞])?(?: ?(?:[mc]?m|\"|in))?")
_PUNCTUATION = r"(?i); ?|,? and |, | \+ "
_SPACE_OR_BARE_COMMA = r" |,(?=[^,]*,)|(?<=\d\d\d),"
_PAIRS = re.compile(r"(?i)(?:(?:\d{3,5}[x×*]\d\d?|\d\d?[x×*]\d{3,5})(?: |$)){3,}")
_LUMBER = re.compile(r"\d ?[xX×] ?(?:\d|1[02])(?![\d.,/'\"]| ?m| \d)")
# Timber yards write 6/2400, which is no fraction.
_YARD_SLASH = re.compile(r"^(\d{1,3})/(?=\d{4}|[3-9]\d\d|\d\d?\.\d)")
# This matches a figure that is too long for a section's side.
_LENGTH = re.compile(r"\d{4}|[3-9]\d\d|\d ?(?:[c ]?m\b|ft\b|')|\d\d ?(?:\"|in\b)|@")
_LONGEST_HEADING = 40
_SAMPLE = 40


def plain_line(line: str) -> str:
    """Return a line without its bullet and its Markdown, and with a leading "four" as a figure."""
    line = " ".join(line.replace("**", "").replace("`", "").split())
    if bullet := BULLET.match(line):
        line = line[bullet.end() :]
    if "/" in line:
        line = _YARD_SLASH.sub(r"\1 @ ", line)
    word, _, rest = line.partition(" ")
    if word.isalpha() and number_named(word) and re.search(r"\d", rest):
        return f"{number_named(word)} x {rest.removeprefix('x ')}"
    return line


def has_quantity(line: str) -> bool:
    """Return whether a line is read without doubt, and gives a quantity."""
    try:
        match, doubt, either_order = read_line(line[:LONGEST_LINE])
    except InputError:
        return False
    return bool(either_order or (match and match.quantity and not doubt))


def parts_of(line: str) -> list[str]:
    """Return the pieces on a line, which may be several: `4 x 1200, 2 x 800`, or `1200, 850, 850`."""
    if "x" not in line and (lengths := row_of_lengths(line)):
        return lengths
    if _PAIRS.fullmatch(line):
        return line.split()
    key, _, rest = line.partition(": ")
    if rest and ":" not in rest and (is_series(key) or (is_stock_name(key) and len(parts_of(rest)) > 1)):
        return [f"{key}:", *parts_of(rest)]
    parts = _BETWEEN_PIECES.split(line)
    if len(parts) == 1 or len(line) > LONGEST_LINE:
        return [line]
    # In `2 x 4, 12 @ 92"`, the first part may be the lumber.
    are_alike = len({bool(_LUMBER.match(part)) for part in parts}) == 1
    return parts if are_alike and all(map(has_quantity, parts)) else [line]


def row_of_lengths(line: str) -> list[str]:
    """Return the lengths of a line with three or more, unless a small one may count the others."""
    key, _, rest = re.sub(r"^([^\d:]+\w) (?=\d)", r"\1: ", line).rpartition(": ")
    is_punctuated = re.search(r";|, | \+ ", rest)
    between = _PUNCTUATION if is_punctuated else _SPACE_OR_BARE_COMMA
    parts = re.split(between, rest.strip("[](){}., "))
    if len(parts) < 3 or not all(map(_ONE_LENGTH.fullmatch, parts)) or (key and not _heads_lengths(key)):
        return []
    longest = max(int(re.split(r"\D", part)[0]) for part in parts)
    small = [part for part in parts if part.isdecimal() and int(part) <= min(50, longest / 10)]
    if small and (len(parts) <= 5 or 3 * len(small) >= len(parts)):
        return []
    return parts


def _heads_lengths(key: str) -> bool:
    if meaning(key).kind in ("length", "measure", "size") or says(key, "cut_list"):
        return True
    return mentions(key.rpartition(" ")[2], "wanted") and not mentions(key, "supplied")


def is_heading(line: str, below: str, is_parent: bool) -> bool:
    """Return whether a line without a colon heads those below. One that `is_parent` has them indented."""
    first, _, rest = line.partition(" ")
    if len(line) > _LONGEST_HEADING or (rest.startswith(("x ", "@ ")) and not is_parent):
        return False
    if is_series(first) and not re.search(r"\d", rest):
        return (is_parent or not rest or is_stock_name(line)) and bool(TIMES_SIGN.search(below))
    if not re.search(r"\d", line):
        return is_parent and ":" not in line
    if not is_stock_name(line.rstrip("sS")) and not is_stock_name(line):
        return False
    # A bare `2x4` could be two pieces of 4, and so needs more to show that it is a heading.
    if section_in(line):
        return (is_parent or first[-1] in "sS") and not _LENGTH.search(line)
    diameter = rough_length(first)
    return bool(
        rest and diameter and diameter.unit and diameter.to("mm") <= 60 and not re.search(r"\d", rest)
    )


def looks_typed(lines: list[str]) -> bool:
    """Return whether most of these lines hold a quantity and a length, marked as a table's would not be."""
    sample = [line.strip()[:LONGEST_LINE] for line in lines[:_SAMPLE]]
    # Rows of as many lengths each are a table's.
    counts = {len(row_of_lengths(line)) for line in sample}
    if len(sample) > 1 and len(counts) == 1 and 0 not in counts:
        return False
    return 2 * sum(map(_is_typed, sample)) > len(sample)


def _is_typed(line: str) -> bool:
    try:
        first, *others = parts_of(split_angles(plain_line(line))[0])
    except InputError:
        return False
    if others:
        return True
    if re.search(r"[\t;|]|,\S*,", re.sub(r"\t[xX×]\t", "", line)):
        return False
    if re.match(r"\d\d? ?[xX×@] (?:\d{3}|.*[xX×@] \d)", first):
        return True
    is_marked = "  " not in line and re.search(r"\d\)|\d ?[^\W\d]", first) and not re.search(r"\S,\d", first)
    return bool(is_marked or TIMES_SIGN.search(line)) and has_quantity(first)
