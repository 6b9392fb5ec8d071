"""A rack's journal: a line of JSON for each booking, undoing and stocktake, with the bars that it moved.

A journal grows for years, and most of it is plans. So opening it only counts each line's bars. A line's
whole rows and its plan are read from the file when they are asked for.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import msgspec
from msgspec import Meta, Struct

from cutstock.formats.draft import at_line
from cutstock.formats.lists.materials import material_key
from cutstock.formats.plan_json import PLAN_BYTES
from cutstock.formats.rack_table import RackRow
from cutstock.formats.stored_json import NotNegative, StoredJson
from cutstock.model.errors import InputError
from cutstock.model.instance import plain_value
from cutstock.model.lengths import MILLIMETRES, Measure
from cutstock.model.rows import Stock, ValueReader

JOURNAL = StoredJson(
    "the rack's journal",
    version=2,
    remedy="Put a copy back, or rename it to start a new journal. The rack's own file is unharmed.",
)
_BUFFER_BYTES = 2**20
# A plan whose JSON is longer than this is compressed, since it lists the whole rack and may hold a proof.
_LONGEST_PLAIN_PLAN = 10_000


class BarKind(NamedTuple):
    """What makes two bars the same. Where they lie and what they cost may change.

    The length is held as a pair of integers, which is many times faster to look up than a Fraction.
    """

    length: tuple[int, int]
    material: tuple[str, ...]
    offcut: bool
    id: str | None

    @classmethod
    def of(cls, stock: Stock) -> "BarKind":
        material = material_key(stock.material or "")
        return cls(stock.length.as_integer_ratio(), material, stock.offcut, stock.id)


class Details(Struct, kw_only=True):
    """What a line says beside its bars and its plan. docs/internals/stored-formats.md explains each key."""

    kind: Literal["booking", "undo", "stocktake"]
    date: str = ""
    job: str = ""
    name: str = ""
    order_name: str = ""
    order: str = ""
    plans: tuple[str, ...] = ()
    file: str = ""
    racks: tuple[str, ...] = ()
    reverts: NotNegative | bool = 0


class Moves(NamedTuple):
    """The whole rows of a line. Each row's quantity is the number of its bars that went or came."""

    removed: tuple[RackRow, ...] = ()
    added: tuple[RackRow, ...] = ()
    # For a booking, these are all the bars that its plan buys, and those of them that it took from the rack.
    bought: tuple[RackRow, ...] = ()
    delivered: tuple[RackRow, ...] = ()


class JournalEntry(NamedTuple):
    """One change of a rack. `change` is negative for bars that went. `offset` is the line's, in the file."""

    details: Details
    change: Counter[BarKind]
    offset: int | None = None

    @property
    def time(self) -> float:
        """When it happened, in seconds since 1970. A date that is missing or damaged gives 0."""
        try:
            return datetime.fromisoformat(self.details.date).timestamp()
        except (ValueError, OverflowError, OSError):
            return 0.0


class _CountedRow(Struct):
    length: int | float | str
    quantity: NotNegative
    material: str | None = None
    offcut: bool = False
    id: str | None = None


class _CountedLine(Details):
    """What is read of every line."""

    format: Literal["cutstock-rack-journal"]
    version: Annotated[int, Meta(ge=1, le=JOURNAL.version)]
    unit: str | None
    removed: tuple[_CountedRow, ...] = ()
    added: tuple[_CountedRow, ...] = ()
    before: str = ""


class _WholeLine(Struct):
    unit: str | None
    removed: tuple[dict[str, Any], ...] = ()
    added: tuple[dict[str, Any], ...] = ()
    bought: tuple[dict[str, Any], ...] = ()
    delivered: tuple[dict[str, Any], ...] = ()
    plan: dict[str, Any] | str | None = None


class _BesideStock(Struct):
    """What a stored row holds beside the keys of a row of stock."""

    others: dict[str, str] = {}
    rate: str = ""
    place: int | None = None


class Journal:
    """The entries of a journal, with their lengths in `unit`. A file that doesn't exist has none."""

    def __init__(self, path: Path, unit: str | None) -> None:
        self._path = path
        self._unit = unit
        self._lengths: dict[tuple[object, str | None], tuple[int, int]] = {}
        self._spellings: dict[tuple[str, ...], str | None] = {}
        self.entries: list[JournalEntry] = []
        try:
            if path.exists():
                self._read()
        except OSError as error:
            raise InputError(f"it can't be read ({error.strerror})", "Check the permissions.") from None

    def material_of(self, kind: BarKind) -> str | None:
        return self._spellings[kind.material]

    def stock(self, counts: Mapping[BarKind, int]) -> list[Stock]:
        """Return so many bars of these kinds as rows of stock."""
        return [
            Stock(
                Fraction(*kind.length), count, material=self.material_of(kind), offcut=kind.offcut, id=kind.id
            )
            for kind, count in counts.items()
        ]

    def count(self, rows: Iterable[RackRow]) -> Counter[BarKind]:
        """Count the bars of these rows by their kind, and note how their materials are spelled."""
        counts = Counter[BarKind]()
        for row in rows:
            if row.bars:
                kind = BarKind.of(row.stock)
                counts[kind] += row.bars
                self._spellings[kind.material] = row.stock.material
        return counts

    def moves(self, entry: JournalEntry) -> Moves:
        line = self._whole_line(entry)
        lists = (getattr(line, name) for name in Moves._fields)
        return Moves(*(tuple(self._row(values, line.unit) for values in rows) for rows in lists))

    def plan(self, entry: JournalEntry) -> dict[str, Any] | None:
        """Return a booking's plan as JSON data. In version 1, a plan that had a file was not kept."""
        plan = self._whole_line(entry).plan
        if not isinstance(plan, str):
            return plan
        try:
            text = zlib.decompressobj().decompress(b64decode(plan), PLAN_BYTES)
        except (ValueError, zlib.error):
            raise JOURNAL.damaged("a booking's plan can't be unpacked").within(str(self._path)) from None
        return JOURNAL.convert(JOURNAL.parse(text), dict[str, Any], str(self._path))

    def line(self, details: Details, moves: Moves, plan: dict[str, Any] | None = None) -> bytes:
        """Return a new line. Empty values are left out."""
        values = msgspec.structs.asdict(details)
        for name, rows in moves._asdict().items():
            values[name] = [_row_values(row) for row in rows]
        values["plan"] = plan and _packed(plan)
        line = {"format": "cutstock-rack-journal", "version": JOURNAL.version, "unit": self._unit}
        line.update({key: value for key, value in values.items() if value})
        return f"{json.dumps(line, ensure_ascii=False)}\n".encode("utf-8", "replace")

    def _read(self) -> None:
        decoder = msgspec.json.Decoder(_CountedLine)
        offset = 0
        start_of_last_change = 0
        with self._path.open("rb", buffering=_BUFFER_BYTES) as file:
            for number, text in enumerate(file, start=1):
                if not text.isspace():
                    try:
                        line = _counted_line(text, decoder)
                        change = self._change(line)
                    except InputError as error:
                        raise at_line(error, number) from None
                    # Version 1 marked the first line of each change, and could revert only the last one.
                    if line.before:
                        start_of_last_change = len(self.entries)
                    if line.reverts is True:
                        line.reverts = len(self.entries) - start_of_last_change
                    self.entries.append(JournalEntry(line, change, offset))
                offset += len(text)

    def _change(self, line: _CountedLine) -> Counter[BarKind]:
        change = Counter[BarKind]()
        for row in line.removed:
            change[self._kind(row, line.unit)] -= row.quantity
        for row in line.added:
            change[self._kind(row, line.unit)] += row.quantity
        return change

    def _kind(self, row: _CountedRow, unit: str | None) -> BarKind:
        written = row.length, unit
        if written not in self._lengths:
            self._lengths[written] = self._stock({"length": row.length}, unit).length.as_integer_ratio()
        material = material_key(row.material or "")
        self._spellings[material] = row.material
        return BarKind(self._lengths[written], material, row.offcut, row.id)

    def _whole_line(self, entry: JournalEntry) -> _WholeLine:
        assert entry.offset is not None
        with self._path.open("rb") as file:
            file.seek(entry.offset)
            return JOURNAL.read(file.readline(), _WholeLine, str(self._path))

    def _row(self, values: dict[str, Any], unit: str | None) -> RackRow:
        beside = JOURNAL.convert(values, _BesideStock, str(self._path))
        of_stock = {key: value for key, value in values.items() if key not in _BesideStock.__struct_fields__}
        return RackRow(self._stock(of_stock, unit), beside.others, rate=beside.rate, place=beside.place)

    def _stock(self, values: dict[str, Any], unit: str | None) -> Stock:
        try:
            (stock,) = ValueReader(unit).stock([values])
        except InputError as error:
            raise JOURNAL.damaged(error.cause) from None
        if self._unit in (None, unit):
            return stock
        return replace(stock, length=Measure(stock.length, unit).to(self._unit))


def _counted_line(text: bytes, decoder: msgspec.json.Decoder[_CountedLine]) -> _CountedLine:
    try:
        line = decoder.decode(text)
    except (ValueError, RecursionError):
        # The slower reader names the fault. It also takes Infinity, which a plan's parameters may hold.
        line = JOURNAL.read(text, _CountedLine)
    if line.kind == "booking" and not line.plans:
        raise JOURNAL.damaged("a booking names no plan")
    if line.unit is not None and line.unit not in MILLIMETRES:
        raise JOURNAL.damaged("its unit is unknown")
    return line


def _packed(plan: dict[str, Any]) -> dict[str, Any] | str:
    text = json.dumps(plan, separators=(",", ":")).encode()
    if len(text) <= _LONGEST_PLAIN_PLAN:
        return plan
    return b64encode(zlib.compress(text)).decode()


def _row_values(row: RackRow) -> dict[str, Any]:
    values: dict[str, Any] = plain_value(row.stock)
    if row.others:
        values["others"] = row.others
    if row.rate:
        values["rate"] = row.rate
    if row.place is not None:
        values["place"] = row.place
    return values
