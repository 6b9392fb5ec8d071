"""Finding a table's header among its titles."""

import re
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from cutstock.formats.tables.sheet import Row, Unclosed
from cutstock.formats.tables.words import meaning, phrase, stage_named, unit_named, words
from cutstock.model.errors import InputError
from cutstock.model.lengths import measure

_LENGTH_KINDS = ("length", "measure", "size", "width")


class Header(NamedTuple):
    """The header is row `at` of the sheet, and the list starts at row `start`. A higher `score` is surer."""

    at: int
    start: int
    names: list[str]
    score: tuple[int, int] = (0, 0)


@lru_cache(maxsize=8192)
def is_length(cell: str) -> bool:
    try:
        measure(cell, "point")
    except InputError:
        return False
    return True


def header_score(cells: list[str], named: frozenset[str] = frozenset()) -> tuple[int, int]:
    """How many cells are known headers, and how many are so beyond doubt. `named` are those of --column."""
    if any(re.match(r"[~\d]", cell) and phrase(cell) not in named and is_length(cell) for cell in cells):
        return 0, 0
    meanings = [meaning(cell) for cell in cells if cell and not re.match(r"\d+[ x×]", cell)]
    chosen = sum(phrase(cell) in named for cell in cells if cell)
    known = [found for found in meanings if found.kind]
    if not chosen and not any(found.kind in (*_LENGTH_KINDS, "quantity") for found in known):
        return 0, 0
    sure = chosen + sum(not meaning(cell).kind and bool(stage_named(cell)) for cell in cells if cell)
    return len(known) + sure, sum(not found.vague for found in known) + sure


def find_header(rows: list[Row], named: frozenset[str] = frozenset()) -> Header | None:
    """The best header above the first row of figures that follows one. A summary's gives way."""
    header = _first_header(rows, named, 0)
    lengths = [found for found in map(meaning, header.names if header else ()) if found.kind == "length"]
    if header and lengths and not named and all("total" in found.qualifiers for found in lengths):
        later = _first_header(rows, named, header.start)
        return later if later and later.score[1] > 1 and later.names != header.names else header
    return header


def _first_header(rows: list[Row], named: frozenset[str], start: int) -> Header | None:
    best: Header | None = None
    for at, row in enumerate(rows[start:], start):
        score = header_score(row.cells, named)
        if score[0] and (best is None or score > best.score or (score == best.score and score[0] == 1)):
            best = Header(at, at + 1, row.cells, score)
        elif best and _has_figure_under(best.names, row, named):
            return _joined(rows, best)
    return _joined(rows, best) if best and best.score[1] > 1 else None


def _has_figure_under(names: list[str], row: Row, named: frozenset[str]) -> bool:
    if len(row.filled) > 1 and row.filled[0].endswith(":"):
        return False
    return any(
        name
        and (meaning(name).kind in (*_LENGTH_KINDS, "quantity") or phrase(name) in named)
        and is_length(cell)
        for name, cell in zip(names, row.cells, strict=False)
    )


def _joined(rows: list[Row], header: Header) -> Header:
    """The header together with a row of groups above it, or of units and qualifiers below."""
    names = header.names
    filled = [phrase(name) for name in names if name]
    above = rows[header.at - 1].cells if header.at else []
    if _names_groups(above) and (len(set(filled)) < len(filled) or _only_qualifies(names)):
        names = _stacked(above, names)
    elif _names_groups(above) and not names[0] and header_score(above)[0]:
        names = [name or upper for name, upper in zip_longest(names, above, fillvalue="")]
    if header.start < len(rows) and _only_qualifies(below := rows[header.start].cells):
        return header._replace(names=_stacked(names, below), start=header.start + 1)
    return header._replace(names=names)


def _names_groups(cells: list[str]) -> bool:
    """As opposed to a title, which stands alone in the first cell, or holds other words than a header's."""
    known = (found for found in map(meaning, filter(None, cells)) if not found.vague)
    return (
        any(cells[1:])
        and not re.search(r"[\d:]", "".join(cells))
        and any(m.kind or m.qualifiers for m in known)
    )


def _only_qualifies(cells: list[str]) -> bool:
    if any(re.match(r"[~\d]", cell) or isinstance(cell, Unclosed) for cell in cells):
        return False
    qualifiers = [cell for cell in cells if meaning(cell).qualifiers & {"raw", "finished", "each", "total"}]
    return any(map(unit_named, cells)) or (
        len(qualifiers) > 1 and all(len(words(c)) == 1 for c in qualifiers)
    )


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    names, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or (group if bottom else "")
        known = bottom and not unit_named(bottom) and (meaning(bottom).kind or meaning(bottom).qualifiers)
        if unit_named(bottom):
            names.append(f"{group} ({bottom.strip('()[]')})")
        elif meaning(bottom).kind in ("quantity", "label", "material") and not meaning(bottom).qualifiers:
            names.append(top or bottom)
        else:
            names.append(f"{group} {bottom}".strip() if known else top or bottom)
    return names
