"""Each material's own settings, which a shop file, a stock file, the job and the options may all give."""

import re
from collections.abc import Callable, Collection, Iterable
from copy import deepcopy
from typing import Any

from cutstock.formats.draft import Draft, at_line, excerpt
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, measure
from cutstock.model.lengths_grammar import UNIT_WORDS, DecimalMark, fold
from cutstock.model.messages import Note
from cutstock.model.rows import SAW_SETTINGS, ValueReader

Spelling = Callable[[str | None], str | None]

_HEADERS = {key.replace("_", " "): key for key in SAW_SETTINGS} | {"miter width": "mitre_width"}


def saw_column(header: str) -> tuple[str, str | None] | None:
    """The setting that a stock table's column gives, and the unit that its header names."""
    words = re.findall(r"[a-z]+", fold(header))
    unit = UNIT_WORDS.get(words[-1]) if words else None
    key = _HEADERS.get(" ".join(words[:-1] if unit else words))
    return (key, unit) if key else None


def saws_in(rack: Draft, decimal: DecimalMark | None) -> list[Any]:
    """A stock file's rows of `materials`. Stock without a material gives a row whose name is None."""
    saws: dict[str | None, dict[str, Any]] = {}
    for number, row in enumerate(rack.values["stock"]):
        cells = ((saw_column(header), cell) for header, cell in row.get("others", {}).items())
        for (key, unit), cell in ((column, cell) for column, cell in cells if column):
            # Beside bars in metres or feet, a bare kerf is in the order's unit.
            unit = unit or (row["length"].unit if row["length"].unit not in ("m", "ft") else None)
            try:
                value, own = (
                    _value(key, cell, unit, decimal),
                    saws.setdefault(row.get("material") or None, {}),
                )
                if own.setdefault(key, value) != value:
                    cause = f"its {key}, {excerpt(cell)}, is not that of an earlier row of this material"
                    raise InputError(cause, "Make them agree, or fill in only one.")
            except InputError as error:
                raise at_line(error, rack.line_of(("stock", number))) from None
    return _listed(rack) + [{"name": name} | own for name, own in saws.items()]


def add_saws(
    draft: Draft,
    own: list[Any],
    given: list[Any],
    others: list[Draft],
    ordered: Collection[str],
    spell: Spelling,
) -> None:
    """Give a job its rows of `materials`: those `given` as options, then its `own`, then the `others`'."""
    values, usual = draft.values, []
    for row in deepcopy([row for other in others for row in _listed(other)]):
        if isinstance(row, dict) and row.get("name", "") is None:
            values |= {key: value for key, value in row.items() if key not in (*values, "name")}
        elif not (ordered and (name := spell(_name(row)))) or name in ordered:
            usual.append(row)
    values.pop("materials", None)
    if rows := merged(own, given, usual, spell):
        values["materials"] = rows
    if strays := [
        name for row in merged(own, given, (), spell) if (name := _name(row)) and name not in ordered
    ]:
        text = (
            f"no piece is of {excerpt(', '.join(strays), 200)}, which has settings of its own. "
            f"The order's materials are: {excerpt(', '.join(ordered), 200) or 'none'}."
        )
        draft.notes.append(Note(text, "warning"))


def merged(own: list[Any], over: Iterable[Any], under: Iterable[Any], spell: Spelling) -> list[Any]:
    """The `own` rows in their places, with the settings of `over` before theirs, and of `under` after.

    Ill-shaped rows are left for the Instance to refuse.
    """
    rows = [row | {"name": spell(row["name"])} if _name(row) else row for row in own]
    named = {row["name"]: row for row in rows if _name(row)}
    for row, wins in (*((row, True) for row in over), *((row, False) for row in under)):
        if not (name := spell(_name(row))):
            rows.append(row)
        elif name in named:
            named[name] |= (row if wins else row | named[name]) | {"name": name}
        else:
            rows.append(named.setdefault(name, row | {"name": name}))
    return rows


def _name(row: object) -> str | None:
    return name if isinstance(row, dict) and isinstance(name := row.get("name"), str) else None


def _listed(draft: Draft) -> list[Any]:
    return rows if isinstance(rows := draft.values.get("materials", []), list) else [rows]


def _value(key: str, cell: str, unit: str | None, decimal: DecimalMark | None) -> object:
    if key == "max_pieces":
        return ValueReader(None).setting(key, int(cell) if cell.isdecimal() and len(cell) < 20 else cell)
    ends = [measure(text, decimal) for text in (cell.split(":", 1) if key == "trim" else [cell])]
    for end in ends:
        ValueReader(None).length(end.number, (), may_be_zero=True)
    lengths = [Measure(end.number, end.unit or unit) for end in ends]
    return lengths if len(lengths) > 1 else lengths[0]
