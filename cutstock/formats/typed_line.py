"""The grammar of one typed line, such as `4 x 1200 mm rail` or `850mm x 6 post`."""

import re
from itertools import islice, takewhile
from typing import NamedTuple

from cutstock.formats.tables.header import is_length
from cutstock.formats.tables.words import meaning, mentions, says
from cutstock.model.lengths import measure
from cutstock.model.lengths_grammar import UNIT_WORDS, fold

TIMES = re.compile(r"(?<![^\W\d])[xX×*@](?![^\W\d])|(?:(?<=\d[mc]m)|(?<=\dm)|(?<=\d(?:in|ft)))[xX](?=\s?\d)")
_LONGEST_LINE = 1000
_BULLET = re.compile(r"^(?:[-*•–]|\d{1,3}[.)])\s+")
_NUMBER = re.compile(r"(?<![^\s:])[-~.]?[\d¼-¾⅐-⅞]")
_WORD = re.compile(r"\S+")
# A quantity after the length: x4, 4×, (4), 4 pcs or qty 4.
_COUNTED = re.compile(
    r"(?<!\S)\(?(?:[xX×] ?\d+|\d+ ?×|(?<=\()\d+(?=\))|\d+ ?(?P<after>[^\W\d]+)\.?"
    r"|(?P<before>[^\W\d]{3,})[.:=]* ?\d+(?![ \w]))\)?(?!\S)"
)
_AND = re.compile(r"(?:[;,]|\s(?:[+&ye]|and|und|et))\s+(?=\d)", re.IGNORECASE)


class Line(NamedTuple):
    """Two numbers, either of which may be the quantity, or one length.

    The label is the `name` before them and the `rest` after them.
    """

    first: str
    second: str | None
    rest: str
    counted_first: bool = False
    name: str = ""
    name_adjoins: bool = False

    @property
    def label(self) -> str:
        return f"{self.name} {self.rest}".strip()

    @property
    def is_bare(self) -> bool:
        """Whether only the sizes of its numbers tell which is the length."""
        return self.first.isdecimal() and (self.second or "").isdecimal() and not self.counted_first

    @property
    def may_be_section(self) -> bool:
        """Like lumber's 2x4, or steel's 40x40."""
        first, second = (int(self.first), int(self.second or "")) if self.is_bare else (0, 0)
        return (0 < first <= 12 and second <= 12) or (15 <= first <= 200 and second <= 200)


def parse_pieces(text: str) -> list[Line]:
    """The pieces on a line, which may be several: `4 x 1200, 2 x 800`. None, if it can't be read."""
    if len(text) > _LONGEST_LINE:
        return []
    parts = [_parse_line(part) for part in _AND.split(text)]
    whole = [part for part in parts if part and part.second]
    if len(whole) == len(parts) > 1 and (whole[0].may_be_section or not any(p.may_be_section for p in whole)):
        return whole
    line = _parse_line(text) if len(parts) > 1 else parts[0]
    return [line] if line else []


def _parse_line(line: str) -> Line | None:
    line = re.sub(r"^\((\d+)\) ?x?", r"\1 pcs ", _BULLET.sub("", " ".join(line.split())))
    # A name before a colon may hold numbers: "Shelf 1: 2 x 800".
    named = re.match(r"[^\W\d][^:]*:(?=\s*\d)", line)
    start = _NUMBER.search(line, named.end() if named and not TIMES.search(named[0]) else 0)
    if not start:
        return None
    name, rest = line[: start.start()].strip(" :,-\t"), line[start.start() :]
    parsed = _with_times(rest) or _with_word(rest) or _plain(rest, bool(name))
    count, uncounted = split_count(name)
    if count and not (parsed and parsed.second):
        length, label = leading_length(rest)
        parsed, name = Line(count, length, label, True) if length else None, uncounted
    if not parsed or (_starts_with_figure(parsed.rest) and not _starts_with_size(parsed)):
        return None
    if TIMES.fullmatch(name.rpartition(" ")[2]):
        return None
    return parsed._replace(name=name, name_adjoins=line[: start.start()].rstrip() == name)


def _with_times(text: str) -> Line | None:
    if not (times := TIMES.search(text)):
        return None
    first, rest = text[: times.start()].strip(), text[times.end() :]
    count, label = _leading_count(rest)
    if not first.isdecimal() and count and is_length(first):
        return Line(first, count, label)
    second, label = leading_length(rest)
    return Line(first, second, label, times[0] == "@") if second and is_length(first) else None


def _with_word(text: str) -> Line | None:
    """`4 pcs 1200` and `1200 mm, 4 pcs`."""
    match = re.match(r"(\d{1,18}) ?([^\W\d]+)\.?(?: (?:of|de|da|à|x|@))? +(.+)", text, re.IGNORECASE)
    if match and says(match[2], "pieces"):
        length, label = leading_length(match[3])
        return Line(match[1], length, label, True) if length else None
    length, rest = leading_length(text)
    count, label = split_count(rest if length else "")
    return Line(count, length, label, True) if count else None


def split_count(text: str) -> tuple[str, str]:
    """The quantity that a text states, if any, and the text without it."""
    for match in _COUNTED.finditer(text):
        before, after = match["before"], match["after"]
        if (before and meaning(before).kind != "quantity") or (after and not says(after, "pieces")):
            continue
        label = f"{text[: match.start()].strip(' ,')} {text[match.end() :]}".strip(" ,")
        return re.sub(r"\D", "", match[0]), label
    return "", text


def _plain(text: str, named: bool) -> Line | None:
    """`1200 4 rail`, or a length alone. After a name, a bare number may be anything: "Job 2291"."""
    if (pair := re.match(r"(\d{1,3}) (\d{3})(?![\d/.,])", text)) and pair[2][0] != "0":
        second, label = leading_length(text[pair.start(2) :])
        return Line(pair[1], second, label) if second else None
    first, rest = leading_length(text)
    second, label = leading_length(rest)
    if first and second:
        return Line(first, second, label)
    unclear = re.search(r"(?<!\S)\d", rest) and not mentions(rest, "stock")
    if not first or unclear or (named and measure(first, "point").unit is None):
        return None
    return Line(first, None, rest)


def _leading_count(text: str) -> tuple[str, str]:
    match = re.match(r"\s*(\d{1,18})(?:[\s,:;]+(?![\d/]+(?:\s|$))|$)", text)
    return (match[1], text[match.end() :].strip(" -")) if match else ("", text)


def leading_length(text: str) -> tuple[str, str]:
    """The longest run of words that is a length, and what follows it."""
    ends = [word.end() for word in takewhile(_may_be_in_length, islice(_WORD.finditer(text), 7))]
    for end in reversed(ends):
        if is_length(length := text[:end].strip().rstrip(",:;")):
            return length, text[end:].strip(" \t,:;-–")
    return "", text


def _may_be_in_length(word: re.Match[str]) -> bool:
    return not word[0].isalpha() or fold(word[0]) in UNIT_WORDS


def _starts_with_size(line: Line) -> bool:
    """As in `4 x 1200mm 20mm tube`. A fraction before any other name may belong to the length."""
    size, name = leading_length(line.rest)
    if not (line.second and size and name[:1].isalpha() and not TIMES.match(name)):
        return False
    number, unit = measure(size, "point")
    return unit is not None and (number >= 1 or mentions(name, "stuff"))


def _starts_with_figure(label: str) -> bool:
    """A third number, as in `2 x 4 x 96`, or a unit that we don't take, leaves the line unclear."""
    word = label.partition(" ")[0]
    return bool(re.match(r"[xX×*@]\s*\d", label)) or is_length(word) or says(word, "other_unit")
