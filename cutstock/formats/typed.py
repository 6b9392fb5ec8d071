"""Typed lines, such as `4 x 1200 mm rail` and `850mm x 6 post`."""

import re
from typing import NamedTuple

from cutstock.formats.draft import Draft, at_line, check_rows, excerpt, row_lines
from cutstock.formats.tables.cells import CellReader, decimal_mark_of
from cutstock.formats.tables.header import is_length, title_unit
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.skipping import Skipped, name_rows
from cutstock.formats.tables.table import Reading
from cutstock.formats.tables.words import mentions, phrase, says
from cutstock.model.errors import InputError
from cutstock.model.lengths import measure, style_of

_LONGEST_LINE = 1000
_BULLET = re.compile(r"^(?:[-*•–]|\d{1,3}[.)])\s+")
_TIMES = re.compile(r"(?<![^\W\d])[xX×*@](?![^\W\d])|(?:(?<=\d[mc]m)|(?<=\dm)|(?<=\d(?:in|ft)))[xX](?=\s?\d)")
_WORD = re.compile(r"\S+")
_REMEDY = "Write it like `4 x 1200 rail` or `850mm x 6 post`, or start the line with # to leave it out."


class _Line(NamedTuple):
    """Two numbers, either of which may be the quantity, or one length."""

    first: str
    second: str | None
    label: str
    counted_first: bool = False


def looks_typed(text: str) -> bool:
    """Whether most of the first lines start with a quantity times a length, or the reverse."""
    lines = [line.strip() for line in text[:5000].split("\n") if re.search(r"\d", line) and line[0] != "#"]
    parsed = (_parse(line) for line in lines if _TIMES.search(line) and not re.search(r"[\t;|]|,\S*,", line))
    return 2 * sum(bool(line and line.second and not line.label[:1].isdigit()) for line in parsed) > len(
        lines
    )


def read_typed(text: str, reading: Reading) -> Draft:
    skipped = Skipped()
    rows = [Row(number, [line.strip()]) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    rows = [row for row in rows if not row.cells[0].startswith(("#", "//"))]
    check_rows(len(rows) - 100)
    found: list[tuple[Row, _Line]] = []
    for row in rows:
        line = row.cells[0]
        if says(phrase(line).split(" ")[0], "total"):
            skipped.rows["a total"].append(row)
        elif parsed := _parse(line):
            found.append((row, parsed))
        elif not re.search(r"\d", line) or (not found and line[0].isalpha() and not _TIMES.search(line)):
            skipped.rows["a heading or a note"].append(row)
        else:
            raise at_line(InputError(f"`{excerpt(line)}` can't be read as a piece", _REMEDY), row.line)
    if not found:
        raise InputError(
            "no cut list was found", "Give a table with a `length` column, or lines like `4 x 1200`."
        )
    check_rows(len(found))
    return _draft(found, skipped, reading)


def _draft(found: list[tuple[Row, _Line]], skipped: Skipped, reading: Reading) -> Draft:
    marks = decimal_mark_of(text for _, line in found for text in (line.first, line.second or ""))
    reader = CellReader(reading.decimal or (marks.pop() if len(marks) == 1 else None), reading.unit)
    unit = title_unit(skipped.rows.get("a heading or a note", []))
    orders = [_length_comes_first(line) for _, line in found]
    habits = {order for order, (_, line) in zip(orders, found, strict=True) if line.second} - {None}
    pieces, texts, reversed_rows = [], set(), []
    for (row, line), order in zip(found, orders, strict=True):
        try:
            if order is None and len(habits) != 1:
                cause = f"in `{row.text}`, either number could be the length"
                raise InputError(cause, f"Give the length a unit, or write `{line.first} pcs {line.second}`.")
            length_first = True in habits if order is None else order
            length, count = (line.first, line.second) if length_first else (line.second or "", line.first)
            pieces.append({"length": reader.length(length, unit), "quantity": reader.count(count or "1")})
        except InputError as error:
            raise at_line(error, row.line) from None
        if not reading.for_stock:
            pieces[-1]["label"] = line.label
        texts.add(length)
        if length_first and count and length.isdecimal():
            reversed_rows.append(row)
    notes = [f"Read {len(pieces):,} typed line{'s' * (len(pieces) != 1)}.", *skipped.notes()]
    if reversed_rows:
        notes.append(f"Read as length x quantity: {name_rows(reversed_rows)}.")
    key = "stock" if reading.for_stock else "pieces"
    return Draft(
        "typed", {key: pieces}, row_lines(key, [row.line for row, _ in found]), style_of(texts), notes
    )


def _length_comes_first(line: _Line) -> bool | None:
    """None where the numbers alone don't tell."""
    if line.counted_first:
        return False
    if line.second is None or not line.first.isdecimal():
        return True
    if not line.second.isdecimal():
        return False
    first, second = int(line.first), int(line.second)
    if first <= max(second, 20):
        return False
    return True if first >= 10 * second and second <= 50 else None


def _parse(line: str) -> _Line | None:
    if len(line) > _LONGEST_LINE:
        return None
    line = _BULLET.sub("", line)
    start = re.search(r"(?<![^\s:])[-~.]?[\d¼-¾⅐-⅞]", line)
    if not start:
        return None
    name, rest = line[: start.start()].strip(" :,-\t"), line[start.start() :]
    parsed = _with_times(rest) or _with_word(rest) or _plain(rest, bool(name))
    if not parsed or _starts_with_figure(parsed.label):
        return None
    return parsed._replace(label=f"{name} {parsed.label}".strip())


def _with_times(text: str) -> _Line | None:
    if not (times := _TIMES.search(text)):
        return None
    first, rest = text[: times.start()].strip(), text[times.end() :]
    count, label = _leading_count(rest)
    if not first.isdecimal() and count and is_length(first):
        return _Line(first, count, label)
    second, label = _leading_length(rest)
    return _Line(first, second, label, times[0] == "@") if second and is_length(first) else None


def _with_word(text: str) -> _Line | None:
    """`4 pcs 1200` and `1200 mm, 4 pcs`."""
    match = re.match(r"(\d{1,18}) ?([^\W\d]+)\.?(?: (?:of|de|da|à|x|@))? (.+)", text)
    if match and says(match[2], "pieces"):
        length, label = _leading_length(match[3])
        return _Line(match[1], length, label, True) if length else None
    length, rest = _leading_length(text)
    match = re.search(r"(?<!\S)\(?(?:[xX×] ?(\d{1,18})|(\d{1,18}) ?([^\W\d]+|×)\.?)\)?(?!\S)", rest)
    if length and match and (match[1] or match[3] == "×" or says(match[3], "pieces")):
        label = f"{rest[: match.start()].strip(' ,')} {rest[match.end() :]}".strip(" ,")
        return _Line(match[1] or match[2], length, label, True)
    return None


def _plain(text: str, named: bool) -> _Line | None:
    """`1200 4 rail`, or a length alone. After a name, a bare number may be anything: "Job 2291"."""
    if (pair := re.match(r"(\d{1,3}) (\d{3})(?![\d/.,])", text)) and pair[2][0] != "0":
        second, label = _leading_length(text[pair.start(2) :])
        return _Line(pair[1], second, label) if second else None
    first, rest = _leading_length(text)
    second, label = _leading_length(rest)
    if first and second:
        return _Line(first, second, label)
    unclear = re.search(r"(?<!\S)\d", rest) and not mentions(rest, "stock")
    if not first or unclear or (named and measure(first, "point").unit is None):
        return None
    return _Line(first, None, rest)


def _leading_count(text: str) -> tuple[str, str]:
    match = re.match(r"\s*(\d{1,18})(?:[\s,:;]+(?![\d/]+(?:\s|$))|$)", text)
    return (match[1], text[match.end() :].strip(" -")) if match else ("", text)


def _leading_length(text: str) -> tuple[str, str]:
    """The longest run of words that is a length, and what follows it."""
    ends = [word.end() for word, _ in zip(_WORD.finditer(text), range(7), strict=False)]
    for end in reversed(ends):
        if is_length(length := text[:end].strip().rstrip(",:;")):
            return length, text[end:].strip(" \t,:;-–")
    return "", text


def _starts_with_figure(label: str) -> bool:
    """A third number, as in `2 x 4 x 96`, leaves the line unclear."""
    return bool(re.match(r"[xX×*@]\s*\d", label)) or (bool(label) and is_length(label.split()[0]))
