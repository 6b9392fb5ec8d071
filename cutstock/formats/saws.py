"""Each material's own settings, which a shop file, a stock file, the job and the options may all give."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from copy import deepcopy
from typing import Any

from cutstock.formats.draft import Draft, at_line, excerpt
from cutstock.model.errors import InputError
from cutstock.model.lengths import Measure, measure
from cutstock.model.lengths_grammar import UNIT_WORDS, DecimalMark, fold
from cutstock.model.messages import Note
from cutstock.model.rows import SAW_SETTINGS, ValueReader

Spelling = Callable[[str | None], str | None]

_MOST_DIGITS = 19
_HEADERS = {key.replace("_", " "): key for key in SAW_SETTINGS} | {"miter width": "mitre_width"}


def saw_column(header: str) -> tuple[str, str | None] | None:
    """Return the setting that a stock table's column gives, and the unit that its header names."""
    words = re.findall(r"[a-z]+", fold(header))
    unit = None
    if words and words[-1] in UNIT_WORDS:
        unit = UNIT_WORDS[words.pop()]
    key = _HEADERS.get(" ".join(words))
    return (key, unit) if key else None


def saws_in(rack: Draft, decimal: DecimalMark | None) -> list[Any]:
    """Return a stock file's rows of `materials`. Stock without a material gives a row whose name is None."""
    saws: dict[str | None, dict[str, Any]] = {}
    for number, row in enumerate(rack.values["stock"]):
        try:
            for key, value, cell in _settings_in_row(row, decimal):
                saw = saws.setdefault(row.get("material") or None, {})
                if key in saw and saw[key] != value:
                    cause = f"its {key}, {excerpt(cell)}, differs from an earlier row of this material"
                    raise InputError(cause, "Make them agree, or fill in only one.")
                saw[key] = value
        except InputError as error:
            raise at_line(error, rack.line_of(("stock", number))) from None
    return _material_rows(rack) + [{"name": name, **saw} for name, saw in saws.items()]


def _settings_in_row(row: dict[str, Any], decimal: DecimalMark | None) -> Iterator[tuple[str, object, str]]:
    """Yield the key, the value and the cell of each setting in a row of stock."""
    for header, cell in row.get("others", {}).items():
        column = saw_column(header)
        if column is None:
            continue
        key, unit = column
        # A bare number has the bar's unit. Beside bars in metres or feet, it has the order's.
        if unit is None and row["length"].unit not in ("m", "ft"):
            unit = row["length"].unit
        yield key, _value(key, cell, unit, decimal), cell


def add_saws(
    draft: Draft,
    own: list[Any],
    given: list[Any],
    others: list[Draft],
    ordered: Collection[str],
    spell: Spelling,
) -> None:
    """Give a job its rows of `materials`.

    A setting that is `given` as an option comes first, then the job's `own`, and last those of the `others`,
    which are its shop file and its stock files. `ordered` has the materials of the job's pieces.
    """
    defaults = []
    for other in others:
        for row in deepcopy(_material_rows(other)):
            if isinstance(row, dict) and "name" in row and row["name"] is None:
                # Stock without a material gives settings for the whole job.
                del row["name"]
                for key, value in row.items():
                    draft.values.setdefault(key, value)
                continue
            name = spell(_name(row))
            if not name or not ordered or name in ordered:
                defaults.append(row)
    draft.values.pop("materials", None)
    if rows := merged(own, given, defaults, spell):
        draft.values["materials"] = rows
    names = [_name(row) for row in merged(own, given, (), spell)]
    unused = [name for name in names if name and name not in ordered]
    if unused:
        text = (
            f"no piece is of {excerpt(', '.join(unused), 200)}, which has settings of its own. "
            f"The order's materials are: {excerpt(', '.join(ordered), 200) or 'none'}."
        )
        draft.notes.append(Note(text, "warning"))


def merged(own: list[Any], overrides: Iterable[Any], defaults: Iterable[Any], spell: Spelling) -> list[Any]:
    """Merge rows of `materials` by their names. The `own` rows keep their places, and new names follow them.

    Ill-shaped rows are left for the Instance to refuse.
    """
    rows = [{**row, "name": spell(row["name"])} if _name(row) else row for row in own]
    by_name = {row["name"]: row for row in rows if _name(row)}

    def add(row: Any, may_override: bool) -> None:
        name = spell(_name(row))
        if not name:
            rows.append(row)
            return
        if name not in by_name:
            by_name[name] = {"name": name}
            rows.append(by_name[name])
        target = by_name[name]
        for key, value in row.items():
            if key != "name" and (may_override or key not in target):
                target[key] = value

    for row in overrides:
        add(row, may_override=True)
    for row in defaults:
        add(row, may_override=False)
    return rows


def _name(row: object) -> str | None:
    name = row.get("name") if isinstance(row, dict) else None
    return name if isinstance(name, str) else None


def _material_rows(draft: Draft) -> list[Any]:
    rows = draft.values.get("materials", [])
    return rows if isinstance(rows, list) else [rows]


def _value(key: str, cell: str, unit: str | None, decimal: DecimalMark | None) -> object:
    read = ValueReader(None)
    if key == "max_pieces":
        is_count = cell.isdecimal() and len(cell) <= _MOST_DIGITS
        return read.setting(key, int(cell) if is_count else cell)
    # A trim may be written START:END.
    texts = cell.split(":", 1) if key == "trim" else [cell]
    lengths = []
    for text in texts:
        number, own_unit = measure(text, decimal)
        lengths.append(Measure(read.length(number, (), may_be_zero=True), own_unit or unit))
    return lengths if len(lengths) > 1 else lengths[0]
