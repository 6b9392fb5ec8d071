"""Text as rows of cells: with a separator between them, or lined up with spaces."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from cutstock.formats.draft import at_line, check_rows
from cutstock.formats.tables.header import find_header, is_length
from cutstock.formats.tables.sheet import HEAD_ROWS, MOST_COLUMNS, Row, Sheet, Unclosed
from cutstock.model import limits
from cutstock.model.errors import InputError

SEPARATORS = "\t;,|"
_SPACED_CELLS = (
    re.compile(r"\S+(?: \S+)*"),
    re.compile(r"\S+(?: [(\[]\S+| \d+/\d+\S*| (?:mm|cm|m|in|ft)\b)*"),
)
_FILLED_LINE = re.compile(r"^[\t;,|\" ]*+[^\n]", re.MULTILINE)
_LONGEST_LINE = 100_000


def count_lines(text: str) -> int:
    """The lines that hold anything. A text that is far too long is refused before it is split."""
    check_rows(text.count("\n") // 25)
    count = 0
    for count, _ in enumerate(_FILLED_LINE.finditer(text), 1):
        check_rows(count // 3)
    if max(map(len, text.split("\n"))) > _LONGEST_LINE:
        cause = f"a line is past the limit of {_LONGEST_LINE:,} characters"
        raise InputError(cause, f"Put each piece on a line of its own, up to {limits.ROWS:,} rows.")
    return count


def split_by_header(text: str, size: int, named: frozenset[str], least: int) -> Sheet | None:
    """The text split in the way that shows the best header, if any has at `least` so many known cells."""
    separated = [split(text, size, mark) for mark in SEPARATORS if mark == "\t" or mark in text]
    found = _with_headers(separated, named)
    if not any(score[0] > 1 for score, _ in found):
        found += _with_headers(
            [Sheet(_spaced_rows(text, cell, named), size) for cell in _SPACED_CELLS], named
        )
    score, sheet = max(found, key=lambda pair: pair[0], default=((0, 0), None))
    return sheet if score[0] >= least else None


def _with_headers(sheets: list[Sheet], named: frozenset[str]) -> list[tuple[tuple[int, int], Sheet]]:
    return [(header.score, sheet) for sheet in sheets if (header := find_header(sheet.head, named))]


def split(text: str, size: int, separator: str) -> Sheet:
    if '"' in text and size > limits.ROWS:
        # A quoted cell may run over several lines.
        size = sum(1 for _ in islice(_rows(text, separator), limits.ROWS + HEAD_ROWS + 1))
    return Sheet(_rows(text, separator), size, separator=separator)


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    line = 1
    while True:
        try:
            cells = next(reader, None)
        except csv.Error:
            cells = [Unclosed()]
        if cells is None:
            return
        if reader.line_num > line and any(_holds_rows(cell, separator, len(cells)) for cell in cells):
            cells = [Unclosed()]
        else:
            cells = [
                cell if isinstance(cell, Unclosed) else _unwrapped(cell) for cell in cells[:MOST_COLUMNS]
            ]
        if any(cells):
            yield Row(line, cells)
        line = reader.line_num + 1


def _unwrapped(cell: str) -> str:
    """Without Markdown's **bold**, or the ="..." by which an export keeps Excel from making a date."""
    cell = cell.strip()
    wrapped = cell[:1] in "=*" and re.fullmatch(r'="(.+)"|\*\*(.+)\*\*', cell)
    return (wrapped[1] or wrapped[2]).strip() or cell if wrapped else cell


def check_quotes(row: Row) -> None:
    if isinstance(row.cells[0], Unclosed):
        cause = "a quote opens a cell here and is not closed, so it swallows the rows below"
        raise at_line(
            InputError(cause, 'Close it, or remove it. Inside quotes, an inch mark is "".'), row.line
        )


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    lines = (line.split(separator, MOST_COLUMNS) for line in cell.split("\n", HEAD_ROWS)[1:])
    return any(len(cells) >= width and any(map(is_length, cells)) for cells in lines)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def _spaced_rows(text: str, pattern: re.Pattern[str], named: frozenset[str]) -> Iterator[Row]:
    def cells_of(line: str) -> list[re.Match[str]]:
        return list(pattern.finditer(line))[:MOST_COLUMNS]

    def numbered() -> Iterator[tuple[int, str]]:
        return ((number, line) for number, line in enumerate(_lines(text), 1) if line.strip())

    top = dict(pair for pair, _ in zip(numbered(), range(HEAD_ROWS), strict=False))
    head = [Row(number, [cell[0] for cell in cells_of(line)]) for number, line in top.items()]
    header = find_header(head, named)
    if not header or header.score[0] < 2:
        return
    header_line = head[header.at].line
    columns = [cell.span() for cell in cells_of(top[header_line])]
    for number, line in numbered():
        cells = cells_of(line)
        texts = [cell[0] for cell in cells]
        if number > header_line and len(cells) != len(columns):
            texts = _lined_up(cells, columns)
        yield Row(number, texts)


def _lined_up(cells: list[re.Match[str]], columns: list[tuple[int, int]]) -> list[str]:
    """Each cell under the header that it overlaps most, or else is nearest."""
    texts = [""] * len(columns)
    for cell in cells:
        overlaps = [min(end, cell.end()) - max(start, cell.start()) for start, end in columns]
        at = overlaps.index(max(overlaps))
        texts[at] = f"{texts[at]}  {cell[0]}".strip()
    return texts
