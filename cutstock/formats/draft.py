"""What a reader makes of a file, before the options are applied and the unit is settled."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cutstock.model import limits
from cutstock.model.errors import Field, InputError
from cutstock.model.lengths import Style
from cutstock.model.messages import Note, Question, joined_places
from cutstock.model.settings import LENGTH_SETTINGS, SETTINGS
from cutstock.model.text import counted

# Pairs of a role and a header, as --column gives them.
Choices = tuple[tuple[str, str], ...]

# How many columns a message names.
MOST_NAMED_COLUMNS = 30
_ROW_KEYS = ("pieces", "stock", "skipped")


class Column(NamedTuple):
    """How a table's column was read. `--column ROLE=NAME` gives it another role; None is no role."""

    name: str
    role: str | None
    examples: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableSummary:
    """What a table was read as. `read` has phrases such as "length from 'Cut'".

    `unused` has the headers of the other columns, which a list of pieces keeps as notes.
    """

    rows: int
    sheet: str
    read: tuple[str, ...]
    unused: tuple[str, ...]
    other_sheets: tuple[str, ...] = ()
    is_stock: bool = True

    def note(self) -> Note:
        sheet = f" of sheet {excerpt(self.sheet)!r}" if self.sheet else ""
        text = f"Read {counted(self.rows, 'row')}{sheet}: {', '.join(self.read)}."
        if self.unused:
            names = ", ".join(repr(excerpt(name)) for name in self.unused[:MOST_NAMED_COLUMNS])
            text += f" Not used: {names}." if self.is_stock else f" Kept as notes: {names}."
        if self.other_sheets:
            text += f" Other sheets, not read: {excerpt(', '.join(self.other_sheets), 200)}."
        return Note(text, "summary")


class SuspectedStock(NamedTuple):
    """Pieces that may be a list of the stock, and what to ask if one is as long as a bar."""

    pieces: list[dict[str, Any]]
    question: Question


@dataclass
class Draft:
    """A file as it was read. `values` has the keys of the TOML format, with each length as a Measure."""

    format: str
    values: dict[str, Any]
    line_of: Callable[[Field], int | None] = lambda field: None
    style: Style = field(default_factory=Style)
    notes: list[Note] = field(default_factory=list)
    columns: tuple[Column, ...] = ()
    # Whether some of the pieces are from a table or a typed list. Those have no default for the kerf.
    holds_cut_list: bool = False
    # A TOML file's own text.
    text: str | None = None
    # A table whose rows can't be read has an error and still its `columns`, so that those can be changed.
    error: InputError | None = None
    header: list[str] = field(default_factory=list)
    # The summary of the first table, which the first of the notes puts into words.
    summary: TableSummary | None = None
    # A rack's disabled rows.
    set_aside: list[dict[str, Any]] = field(default_factory=list)
    # A sentence to add if the order turns out to have no stock: the file may be a benchmark that is cut off.
    doubt: str = ""
    suspected_stock: list[SuspectedStock] = field(default_factory=list)
    # Where several lists were joined, this gives the place of the list that a row came from.
    part_of: Callable[[Field], str] = lambda field: ""


class Part(NamedTuple):
    """One of several lists that are cut together. Its `name` becomes the customer of its pieces."""

    name: str
    place: str
    draft: Draft


def joined(parts: Sequence[Part]) -> Draft:
    """Several lists as one. Its error has the questions of them all, or else one list's fault."""
    first = parts[0].draft
    if len(parts) == 1:
        return first
    if any(part.draft.error for part in parts):
        return _unreadable(parts)

    whole = Draft(first.format, {"pieces": []}, style=first.style, columns=first.columns)
    # For each row of the whole, these hold its list and its index there.
    origins: dict[str, list[tuple[Part, int]]] = {key: [] for key in _ROW_KEYS}
    for part in parts:
        whole.suspected_stock += part.draft.suspected_stock
        whole.notes += [note.within(part.place) for note in part.draft.notes]
        for key, value in part.draft.values.items():
            if key in _ROW_KEYS and isinstance(value, list):
                added = _add_rows(whole, key, value)
                origins[key] += [(part, index) for index in added]
            else:
                _add_setting(whole, key, value, part.place)
        for _, piece in rows_of(part.draft.values, "pieces"):
            piece["customer"] = piece.get("customer") or part.name

    def origin(path: Field) -> tuple[str, int | None]:
        if len(path) < 2 or path[0] not in origins:
            return "", None
        part, index = origins[str(path[0])][int(path[1])]
        own_path = (path[0], index, *path[2:])
        return joined_places(part.place, part.draft.part_of(own_path)), part.draft.line_of(own_path)

    whole.part_of = lambda path: origin(path)[0]
    whole.line_of = lambda path: origin(path)[1]
    return whole


def _unreadable(parts: Sequence[Part]) -> Draft:
    errors = [part.draft.error for part in parts if part.draft.error]
    faults = [error for error in errors if not error.questions]
    # One of the lists may hold the stock or the kerf, which then needn't be asked for.
    values = {key: value for part in parts for key, value in part.draft.values.items()}
    questions = [question for error in errors for question in error.questions]
    return Draft(parts[0].draft.format, values, error=faults[0] if faults else InputError.asking(questions))


def _add_rows(whole: Draft, key: str, rows: list[Any]) -> list[int]:
    """Add a list's rows, and return the indices of those added. Stock that two lists share counts once."""
    known = whole.values.setdefault(key, [])
    added = [index for index, row in enumerate(rows) if key != "stock" or row not in known]
    known.extend(rows[index] for index in added)
    return added


def _add_setting(whole: Draft, key: str, value: object, place: str) -> None:
    """The lists must agree on their settings. Their units may differ, and the first one's is taken."""
    if key == "name":
        return
    earlier = whole.values.setdefault(key, value)
    if earlier != value and key != "unit":
        cause = f"its `{key}` differs from that of the lists before it"
        raise InputError(cause, "Make them agree, or cut them as separate jobs.", place)


def rows_of(values: dict[str, Any], key: str) -> Iterator[tuple[int, dict[str, Any]]]:
    """The rows under a key, with their indices. Those of the wrong shape are left for Instance to refuse."""
    rows = values.get(key)
    if isinstance(rows, list):
        for index, row in enumerate(rows):
            if isinstance(row, dict):
                yield index, row


def length_slots(values: dict[str, Any]) -> Iterator[tuple[Any, str | int, Field]]:
    """Where the lengths are: for each one, its container, its key in the container, and its field."""
    for key in _ROW_KEYS:
        for index, row in rows_of(values, key):
            if "length" in row:
                yield row, "length", (key, index, "length")
            if row.get("allowance") is not None:
                yield row, "allowance", (key, index, "allowance")
    yield from _setting_slots(values, ())
    for index, row in rows_of(values, "materials"):
        yield from _setting_slots(row, ("materials", index))


def _setting_slots(values: dict[str, Any], within: Field) -> Iterator[tuple[Any, str | int, Field]]:
    for key in LENGTH_SETTINGS:
        value = values.get(key)
        if SETTINGS[key].kind == "ends" and isinstance(value, list):
            for end in range(len(value)):
                yield value, end, (*within, key)
        elif value is not None:
            yield values, key, (*within, key)


def row_lines(key: str, lines: Sequence[int]) -> Callable[[Field], int | None]:
    """A `line_of` for a file that has one line for each row of `key`."""
    return lambda path: lines[int(path[1])] if len(path) > 1 and path[0] == key else None


def at_line(error: InputError, line: int | None) -> InputError:
    return error.at(f"line {line}") if line else error


def in_file(error: InputError, name: str) -> InputError:
    """The error, with the file's name before its place in the file."""
    return error.within(name)


def check_rows(count: int) -> None:
    if count > limits.ROWS:
        cause = f"the list is past the limit of {limits.ROWS:,} rows"
        raise InputError(cause, "Merge equal rows, or split the order.")


def check_version(version: object, known: int) -> None:
    if type(version) is not int or version < 1:
        cause = "the version is not a whole number from 1 up"
        raise InputError(cause, f"Make it {known}.", field=("version",))
    if version > known:
        shown = min(version, 10**9)  # Python refuses to print a number of thousands of digits.
        cause = f"this file is of version {shown}, from a newer cutstock; this one reads {known}"
        raise InputError(cause, "Upgrade cutstock to open it.", field=("version",))


def excerpt(text: str, width: int = 80) -> str:
    """Users' text on one short line, for a message."""
    shown = "".join(c if c.isprintable() else " " for c in text[: width + 1]).strip()
    return shown if len(text) <= width else f"{shown[: width - 3]}..."
