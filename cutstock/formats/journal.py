"""A rack's journal: a line of JSON for each booking, undoing and stocktake, with the bars that it moved."""

import json
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from cutstock.formats.draft import check_version
from cutstock.formats.rack import RackRow
from cutstock.model.errors import InputError
from cutstock.model.instance import plain_value
from cutstock.model.lengths import Measure
from cutstock.model.rows import ValueReader

VERSION = 1
_FORMAT = "cutstock-rack-journal"
_TEXTS = ("date", "job", "name", "file", "order", "before")


class JournalEntry(NamedTuple):
    """One change of a rack. Each row's quantity is the number of its bars that went or came.

    `job` is unique among the jobs that are booked, and `name` is what it was asked to be. `plans` are the IDs
    of the plans that the booked one keeps, and last its own. `file` is that plan's file, and `plan` the plan
    itself where it has none. `order` and `before` are digests of the pieces, and of the table's old content.
    A stocktake `reverts` the last booking or undoing where it finds that content again. `racks` are the
    other stock files that the booking changed, named from this one's folder.
    """

    kind: Literal["booking", "undo", "stocktake"]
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


def journal_line(entry: JournalEntry, unit: str | None) -> bytes:
    moved = {"removed": list(map(_row_values, entry.removed)), "added": list(map(_row_values, entry.added))}
    values = {key: value for key, value in (entry._asdict() | moved).items() if value}
    line = json.dumps({"format": _FORMAT, "version": VERSION, "unit": unit} | values, ensure_ascii=False)
    return f"{line}\n".encode("utf-8", "replace")


def parse_journal(data: bytes, unit: str | None) -> list[JournalEntry]:
    """The entries, with their lengths in `unit`."""
    entries = []
    for number, line in enumerate(data.splitlines(), 1):
        if not line.strip():
            continue
        version = VERSION
        try:
            values = json.loads(line)
            if (version := int(values["version"])) <= VERSION:
                entries.append(_entry(values, unit))
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
            remedy = "Put a copy back, or rename it to start a new one from the table, which is unharmed."
            raise InputError("the rack's journal is damaged", remedy, f"line {number}") from None
        check_version(version, VERSION)
    return entries


def _entry(values: dict[str, Any], unit: str | None) -> JournalEntry:
    if values["format"] != _FORMAT or values["kind"] not in ("booking", "undo", "stocktake"):
        raise ValueError(values["kind"])
    scale = Measure(Fraction(1), unit and values["unit"]).to(unit)
    removed, added = (tuple(_row(row, scale) for row in values.get(key, ())) for key in ("removed", "added"))
    texts: dict[str, Any] = {key: str(values.get(key, "")) for key in _TEXTS}
    plans = tuple(map(str, values["plans"])) if values["kind"] == "booking" else ()
    more: dict[str, Any] = {
        "plans": plans,
        "reverts": bool(values.get("reverts")),
        "plan": values.get("plan"),
        "racks": tuple(map(str, values.get("racks", ()))),
    }
    return JournalEntry(values["kind"], removed=removed, added=added, **texts | more)


def _row_values(row: RackRow) -> dict[str, Any]:
    beside = {"others": row.others or None, "rate": row.rate or None, "place": row.place}
    return {**plain_value(row.stock), **{key: value for key, value in beside.items() if value is not None}}


def _row(values: dict[str, Any], scale: Fraction) -> RackRow:
    others = {name: str(cell) for name, cell in values.pop("others", {}).items()}
    rate, place = str(values.pop("rate", "")), values.pop("place", None)
    (stock,) = ValueReader(None).stock([values])
    stock = replace(stock, length=stock.length * scale, quantity=int(values["quantity"]))
    return RackRow(stock, others, True, rate, None if place is None else int(place))
