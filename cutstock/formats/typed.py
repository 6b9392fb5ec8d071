"""A list of typed lines."""

import re
from collections import Counter
from typing import Any, NamedTuple

from cutstock.formats.draft import Draft, at_line, check_rows, excerpt, row_lines
from cutstock.formats.tables.cells import CellReader
from cutstock.formats.tables.decimals import decimal_mark_of
from cutstock.formats.tables.headings import Headings, stated_unit
from cutstock.formats.tables.sheet import Row
from cutstock.formats.tables.skipping import NOTE, SETTING, TOTAL, Skipped, name_rows
from cutstock.formats.tables.table import Reading
from cutstock.formats.tables.words import phrase, says
from cutstock.formats.typed_doubts import check_line
from cutstock.formats.typed_line import TIMES, Line, parse_pieces
from cutstock.model.errors import InputError
from cutstock.model.lengths import IMPERIAL, Measure, style_of
from cutstock.model.lengths_grammar import read_terms
from cutstock.model.text import counted

_REMEDY = "Write it like `4 x 1200 rail` or `850mm x 6 post`, or start the line with # to leave it out."


class _Entry(NamedTuple):
    row: Row
    line: Line
    material: str


def looks_typed(lines: list[str]) -> bool:
    """Whether most of these lines hold a quantity and a length, and more than a table would."""
    return 2 * sum(_is_typed(line.strip()) for line in lines) > len(lines)


def _is_typed(text: str) -> bool:
    if re.match(r"\d\d? [xX×] \d{3,}, ", text):
        return True
    if not (pieces := parse_pieces(text)) or not pieces[0].second or pieces[0].label[:1].isdigit():
        return False
    separated = len(pieces) == 1 and re.search(r"[\t;|]|,\S*,", text)
    return not separated and (pieces[0].counted_first or bool(TIMES.search(text)))


def read_typed(text: str, reading: Reading) -> Draft:
    rows = [Row(number, [line.strip()]) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    rows = [row for row in rows if not row.cells[0].startswith(("#", "//"))]
    check_rows(sum(not row.cells[0].replace(" ", "").isalpha() for row in rows))
    skipped, headings = Skipped(), Headings(reading.for_stock)
    entries: list[_Entry] = []
    for row in rows:
        reason = _reason(row.cells[0], reading)
        lines = [] if reason else parse_pieces(row.cells[0])
        if lines and not headings.section:
            entries += [_Entry(row, line, headings.material) for line in lines]
            continue
        is_title = not entries and row.cells[0][0].isalpha() and not TIMES.search(row.cells[0])
        if not (reason or lines or is_title):
            raise at_line(_unreadable(row), row.line)
        reason = reason or (headings.section if lines else None) or NOTE
        skipped.rows[reason].append(row)
        if reason == NOTE:
            headings.read(
                row, may_be_bare=not is_title or row.cells[0].endswith(":") or " " not in row.cells[0]
            )
    if not entries:
        raise InputError(
            "no cut list was found", "Give a table with a `length` column, or lines like `4 x 1200`."
        )
    check_rows(len(entries))
    return _draft(entries, skipped, reading)


def _unreadable(row: Row) -> InputError:
    try:
        for word in row.cells[0].split()[:20]:
            if word[0].isdigit():
                read_terms(word, "point")
    except InputError as past_limit:
        return past_limit
    return InputError(f"`{row.text}` can't be read as a piece", _REMEDY)


def _reason(text: str, reading: Reading) -> str | None:
    """Why a line is no piece, whatever numbers it holds."""
    name, *figures = re.split(r"\d", text[:200], maxsplit=1)
    if says(phrase(name).partition(" ")[0], "total"):
        return TOTAL
    if figures and says(name, "setting") and not (reading.for_stock and says(name, "stock")):
        return SETTING
    if not re.search(r"[\d¼-¾⅐-⅞]", text) or text.endswith(":"):
        return NOTE
    key, colon, _ = text.partition(":")
    return NOTE if colon and Headings.names_material(key) else None


def _draft(entries: list[_Entry], skipped: Skipped, reading: Reading) -> Draft:
    lines = [entry.line for entry in entries]
    marks = decimal_mark_of(text for line in lines for text in (line.first, line.second or ""))
    reader = CellReader(reading.decimal or (marks.pop() if len(marks) == 1 else None), reading.unit)
    unit, habit = stated_unit(skipped.rows.get(NOTE, [])), _Habit(lines)
    pieces: list[dict[str, Any]] = []
    texts = set()
    read_as: dict[str, list[Row]] = {"length x quantity": [], "one piece": []}
    sized = []
    for row, line, material in entries:
        try:
            length_first = habit.length_comes_first(line)
            length, count = (line.first, line.second) if length_first else (line.second or "", line.first)
            piece = {"length": reader.length(length, unit), "quantity": reader.count(count or "1")}
            if check_line(row.text, line, length, int(count) if count and count.isdecimal() else None):
                sized.append(row)
        except InputError as error:
            raise at_line(error, row.line) from None
        pieces.append(piece | {"material": material} | ({} if reading.for_stock else {"label": line.label}))
        texts.add(length)
        if length_first and line.is_bare:
            read_as["length x quantity"].append(row)
        elif not count and line.label:
            read_as["one piece"].append(row)
    _check_sections(entries, [piece["length"] for piece in pieces])
    notes = [f"Read {counted(len(pieces), 'typed line')}.", *skipped.notes()]
    notes += [f"Read as {how}: {name_rows(rows)}." for how, rows in read_as.items() if rows]
    if sized:
        notes.append(f"A second size was kept in the label, and not read as the length: {name_rows(sized)}.")
    if materials := [name for name in dict.fromkeys(entry.material for entry in entries) if name]:
        notes.append(f"Read as materials, from the headings: {excerpt(', '.join(materials), 200)}.")
    key = "stock" if reading.for_stock else "pieces"
    return Draft(
        "typed", {key: pieces}, row_lines(key, [e.row.line for e in entries]), style_of(texts), notes
    )


def _check_sections(entries: list[_Entry], lengths: list[Measure]) -> None:
    """Above `8 x 92 5/8"`, a `2x4` is more likely the lumber than two pieces of 4."""
    doubtful, others = [], []
    on_line = Counter(entry.row.line for entry in entries)
    for (row, line, _), length in zip(entries, lengths, strict=True):
        if line.may_be_section and (on_line[row.line] > 1 or re.search(r"\d[xX×*]\d", row.cells[0])):
            doubtful.append((row, length.number))
        else:
            others.append(length)
    if doubtful and others:
        shortest = min(length.to("in" if length.unit in IMPERIAL else "mm") for length in others)
        for row, number in doubtful:
            if 3 * number < shortest:
                cause = f"`{row.text}` could be a cross-section or pieces"
                remedy = (
                    "End a material's line with a colon, write pieces like `2 pcs 4`, or start a note with #."
                )
                raise at_line(InputError(cause, remedy), row.line)


class _Habit:
    """Which number a list puts first, for the lines whose own numbers leave it open."""

    def __init__(self, lines: list[Line]) -> None:
        self._orders = {_evident_order(line) for line in lines if line.second} - {None}
        self._bare_orders = {_evident_order(line) for line in lines if line.is_bare} - {None}

    def length_comes_first(self, line: Line) -> bool:
        if (order := _evident_order(line)) is not None:
            return order
        first, second = int(line.first), int(line.second or "")
        if first == second or (first <= max(second, 20) and self._bare_orders != {True}):
            return False
        if first > max(second, 20) and len(self._orders) == 1:
            return True in self._orders
        cause = f"in `{first} x {second}`, either number could be the length"
        raise InputError(cause, f"Give the length a unit, or write `{first} pcs {second}`.")


def _evident_order(line: Line) -> bool | None:
    """Whether the length comes first, or None where the line alone doesn't tell."""
    if not line.is_bare:
        return not line.counted_first and (line.second is None or not line.first.isdecimal())
    first, second = int(line.first), int(line.second or "")
    if second >= 3 * first:
        return False
    return True if first > 20 and first >= 10 * second and second <= 50 else None
