"""A rack's journal: a line of JSON for each booking, undoing and stocktake, with the bars that it moved."""

import json
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from msgspec import Struct

from cutstock.formats.draft import at_line
from cutstock.formats.rack import RackRow
from cutstock.formats.stored_json import StoredJson
from cutstock.model.errors import InputError
from cutstock.model.instance import plain_value
from cutstock.model.lengths import MILLIMETRES, Measure
from cutstock.model.rows import ValueReader

JOURNAL = StoredJson(
    "the rack's journal",
    version=1,
    remedy="Put a copy back, or rename it to start a new one from the table, which is unharmed.",
)

EntryKind = Literal["booking", "undo", "stocktake"]


class JournalEntry(NamedTuple):
    """One change of a rack. Each row's quantity is the number of its bars that went or came.

    `job` is unique among the jobs that are booked, and `name` is what it was asked to be. `plans` are the IDs
    of the plans that the booked one keeps, and last its own. `file` is that plan's file, and `plan` the plan
    itself where it has none. `order` and `before` are digests of the pieces, and of the table's old content.
    A stocktake `reverts` the last booking or undoing where it finds that content again. `racks` are the
    other stock files that the booking changed, named from this one's folder.
    """

    kind: EntryKind
    date: str
    removed: tuple[RackRow, ...]
    added: tuple[RackRow, ...]
    job: str = ""
    name: str = ""
    plans: tuple[str, ...] = ()
    file: str = ""
    order: str = ""
    before: str = ""
    reverts: bool = False
    plan: dict[str, Any] | None = None
    racks: tuple[str, ...] = ()


class _Line(Struct):
    """A JournalEntry as it is stored. Empty values are left out, and the rows' lengths are in `unit`."""

    format: Literal["cutstock-rack-journal"]
    kind: EntryKind
    unit: str | None
    date: str = ""
    removed: tuple[dict[str, Any], ...] = ()
    added: tuple[dict[str, Any], ...] = ()
    job: str = ""
    name: str = ""
    plans: tuple[str, ...] = ()
    file: str = ""
    order: str = ""
    before: str = ""
    reverts: bool = False
    plan: dict[str, Any] | None = None
    racks: tuple[str, ...] = ()


class _StoredRow(Struct):
    """What a stored row holds beside the keys of a row of stock. Its quantity is never left out."""

    quantity: int
    others: dict[str, str] = {}
    rate: str = ""
    place: int | None = None


def journal_line(entry: JournalEntry, unit: str | None) -> bytes:
    values = entry._asdict()
    values["removed"] = [_row_values(row) for row in entry.removed]
    values["added"] = [_row_values(row) for row in entry.added]
    line = {"format": "cutstock-rack-journal", "version": JOURNAL.version, "unit": unit}
    line.update({key: value for key, value in values.items() if value})
    return f"{json.dumps(line, ensure_ascii=False)}\n".encode("utf-8", "replace")


def _row_values(row: RackRow) -> dict[str, Any]:
    values: dict[str, Any] = plain_value(row.stock)
    if row.others:
        values["others"] = row.others
    if row.rate:
        values["rate"] = row.rate
    if row.place is not None:
        values["place"] = row.place
    return values


def parse_journal(data: bytes, unit: str | None) -> list[JournalEntry]:
    """Return the entries, with their lengths in `unit`."""
    entries = []
    for number, line in enumerate(data.splitlines(), start=1):
        if line.strip():
            try:
                entries.append(_entry(JOURNAL.read(line, _Line), unit))
            except InputError as error:
                raise at_line(error, number) from None
    return entries


def _entry(line: _Line, unit: str | None) -> JournalEntry:
    if line.kind == "booking" and not line.plans:
        raise JOURNAL.damaged("a booking names no plan")
    if line.unit is not None and line.unit not in MILLIMETRES:
        raise JOURNAL.damaged("its unit is unknown")
    scale = Measure(Fraction(1), line.unit).to(unit) if unit else Fraction(1)
    values = {name: getattr(line, name) for name in JournalEntry._fields}
    values["removed"] = tuple(_row(row, scale) for row in line.removed)
    values["added"] = tuple(_row(row, scale) for row in line.added)
    return JournalEntry(**values)


def _row(values: dict[str, Any], scale: Fraction) -> RackRow:
    stored = JOURNAL.convert(values, _StoredRow)
    stock_values = {key: value for key, value in values.items() if key not in ("others", "rate", "place")}
    try:
        (stock,) = ValueReader(None).stock([stock_values])
    except InputError as error:
        raise JOURNAL.damaged(error.cause) from None
    stock = replace(stock, length=stock.length * scale)
    return RackRow(stock, stored.others, on_hand=True, rate=stored.rate, place=stored.place)
