"""A rack: its table, which is the truth, and the journal beside it, which says how it came to be so."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from cutstock.formats.draft import excerpt, in_file
from cutstock.formats.files import (
    STANDARD_INPUT,
    finish_replacing,
    locked,
    read_bytes,
    same_file,
    write_atomic,
)
from cutstock.formats.joint import settle
from cutstock.formats.journal import JournalEntry, journal_line, parse_journal
from cutstock.formats.lists.materials import material_key
from cutstock.formats.rack import WORKBOOKS, RackRow, RackTable, parse_table, workbook_error
from cutstock.model import limits
from cutstock.model.errors import InputError, suggest
from cutstock.model.lengths import Measure, Style, format_length
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.rows import Stock

Waiting = Callable[[], object]

_JOURNAL_BYTES = 10**9
_MOST_NAMED = 5


class RackFiles(NamedTuple):
    table: Path
    journal: Path
    backup: Path

    @classmethod
    def of(cls, path: str | Path) -> "RackFiles":
        """Two names of one table share its journal and its lock."""
        table = os.path.realpath(path)
        return cls(Path(table), Path(f"{table}.journal"), Path(f"{table}.bak"))


class Booking(NamedTuple):
    """A job that is booked: its latest entry, and all that its entries took from the rack and left on it."""

    entry: JournalEntry
    taken: tuple[RackRow, ...] = ()
    offcuts: tuple[RackRow, ...] = ()


@contextmanager
def holding(*paths: str | Path, waiting: Waiting = lambda: None) -> Iterator[None]:
    """Keep every other job from these racks, once a change that a kill cut short is settled."""
    with ExitStack() as stack:
        # Always in one order, so that no two jobs wait for each other.
        for files, path in sorted({RackFiles.of(path): path for path in paths}.items()):
            if path == STANDARD_INPUT or (os.path.exists(files.table) and not files.table.is_file()):  # noqa: PTH110
                raise InputError(
                    "a rack must be a plain file", "Give the name of one.", str(path) or "--rack"
                )
            if not os.path.isdir(files.table.parent):  # noqa: PTH112 (never raises)
                raise InputError("there is no such folder", "Check the name.", str(path))
            settle(path)
            stack.enter_context(locked(files.table, waiting))
            settle(path)  # if the job that was waited for was killed
            finish_replacing(files)
        yield


def can_book_on(path: str | Path) -> bool:
    """Whether a stock file is there, and is one that a booking may write."""
    table = RackFiles.of(path).table
    is_writable = all(os.access(each, os.W_OK) for each in (table, table.parent))
    return is_writable and table.is_file() and table.suffix.lower() not in WORKBOOKS


def is_among(path: str | Path, files: Iterable[str | Path]) -> bool:
    return os.path.isfile(path) and any(same_file(path, file) for file in files)  # noqa: PTH113


def look_at(
    path: str | Path,
    unit: str | None = None,
    decimal: DecimalMark | None = None,
    waiting: Waiting = lambda: None,
) -> "Rack":
    """A rack as it is now. An edit made outside enters its journal, if it has one and that can be written."""
    if not os.path.lexists(path):
        raise InputError("there is no such rack", "Check the name.", str(path))
    settle(path)
    with ExitStack() as stack:
        held = False
        if os.access(RackFiles.of(path).table.parent, os.W_OK):
            with suppress(InputError):
                held = stack.enter_context(holding(path, waiting=waiting)) is None
        rack = Rack(path, unit, decimal=decimal)
        if held and rack.stocktake and len(rack.entries) > 1:
            with suppress(InputError):
                write_atomic(rack.files.journal, rack.journal_with([]))
        return rack


class Rack:
    """A rack as it was read. To change it, read it and write its `files_after` while `holding` it.

    `entries` end in `stocktake` where the table holds other bars than the journal adds up to.
    """

    def __init__(
        self,
        path: str | Path,
        unit: str | None = None,
        style: Style | None = None,
        decimal: DecimalMark | None = None,
    ) -> None:
        self.name, self.files = str(path), RackFiles.of(path)
        self._content = read_bytes(path) if self.files.table.exists() else None
        has_journal = self.files.journal.exists()
        self._journal = read_bytes(self.files.journal, _JOURNAL_BYTES) if has_journal else b""
        if self._content is None and has_journal:
            remedy = f"Put {path}.bak back, or delete {path}.journal to start a new rack."
            raise InputError("the rack is missing, but its journal is there", remedy, self.name)
        place = self.name
        try:
            if self._content:
                self.table = parse_table(self._content, unit, style or Style(), decimal)
            else:
                self.table = RackTable(unit, style or Style(), toml="" if is_toml_name(path) else None)
            place += ".journal"
            self.entries = parse_journal(self._journal, self.table.unit)
        except InputError as error:
            raise in_file(error, place) from None
        self.rows = self.table.rows
        self.stocktake = self._stocktake()
        self.entries += [self.stocktake] if self.stocktake else []
        self.bookings = _bookings(self.entries)

    def booking(self, job: str) -> Booking:
        """The booking of this name, or else the last one from a plan's file of this name."""
        by_file = {name: b for b in self.bookings.values() for name in _file_names(b.entry.file)}
        if found := self.bookings.get(job) or by_file.get(job):
            return found
        remedy = suggest(job, self.bookings) if self.bookings else "It has no bookings."
        raise InputError(f"no job called {excerpt(job)!r} is booked", remedy, self.name)

    def booking_of(self, plans: Sequence[str]) -> Booking | None:
        """The booking of a plan that has the same first plan as these."""
        return next((b for b in self.bookings.values() if b.entry.plans[:1] == tuple(plans[:1])), None)

    def converted(self, length: Fraction, unit: str | None) -> Fraction:
        """A job's length in the rack's unit."""
        return Measure(length, self.table.unit and unit).to(self.table.unit)

    def describe(self, rows: Sequence[RackRow]) -> str:
        """The first few rows, for a message."""
        named = []
        for stock in (row.stock for row in rows[:_MOST_NAMED]):
            length = format_length(stock.length, self.table.unit, self.table.style, with_unit=True)
            words = (f"{stock.quantity} x {length}", stock.material, stock.id and f"({stock.id})")
            named.append(excerpt(" ".join(filter(None, words))))
        return ", ".join(named) + (
            f" and {len(rows) - _MOST_NAMED:,} more" if len(rows) > _MOST_NAMED else ""
        )

    def linked(self, booking: Booking) -> list[str]:
        """The other stock files that a booking changed."""
        return [os.path.normpath(self.files.table.parent / name) for name in booking.entry.racks]

    def users(self, rows: Sequence[RackRow]) -> list[str]:
        """The booked jobs that took any such bars."""
        return [job for job, booking in self.bookings.items() if take(booking.taken, rows).taken]

    def undone_with(self, *jobs: str) -> list[str]:
        """These jobs, those that used their offcuts, and so on."""
        found = list(jobs)
        for job in found:
            found += [user for user in self.users(self.bookings[job].offcuts) if user not in found]
        return found

    def journal_with(self, entries: Sequence[JournalEntry]) -> bytes:
        journal = self._journal.rstrip(b"\n") + b"\n" * bool(self._journal)
        return journal + b"".join(journal_line(e, self.table.unit) for e in (self.stocktake, *entries) if e)

    def files_after(self, entries: Sequence[JournalEntry], rows: Sequence[RackRow]) -> dict[Path, bytes]:
        """The table with these rows, the journal with these entries, and the backup, to write together."""
        journal = self.journal_with([entries[0]._replace(before=digest(self._content or b"")), *entries[1:]])
        if self.table.is_workbook:
            raise workbook_error(self.name)
        if len(rows) > limits.ROWS:
            cause = f"the rack would be past the limit of {limits.ROWS:,} rows"
            raise InputError(cause, "Keep fewer offcuts, with a longer `min_offcut`.", self.name)
        contents = {self.files.table: self.table.content(rows), self.files.journal: journal}
        # The table is the truth, so one that would be read as other bars must never be written.
        written = parse_table(contents[self.files.table], self.table.unit, self.table.style, None).rows
        if misread := difference(*([row for row in each if row.on_hand] for each in (rows, written)))[0]:
            cause = f"the rack would not read back with {self.describe(misread)}, so nothing was changed"
            raise InputError(cause, "Give the material a plainer name, or keep the rack as TOML.", self.name)
        return contents | ({self.files.backup: self._content} if self._content else {})

    def _stocktake(self) -> JournalEntry | None:
        held = [row for row in self.rows if row.on_hand]
        came = [row for entry in self.entries for row in entry.added]
        went = [row for entry in self.entries for row in entry.removed]
        removed, added = difference(came, held + went)
        if not (removed or added):
            return None
        last = next((entry.before for entry in reversed(self.entries) if entry.before), None)
        return JournalEntry("stocktake", now(), removed, added, reverts=last == digest(self._content or b""))


def identity(stock: Stock) -> Hashable:
    """What makes two bars the same bar. Where they lie and what they cost may change."""
    return stock.length, material_key(stock.material or ""), stock.offcut, stock.id


def difference(
    old: Iterable[RackRow], new: Iterable[RackRow]
) -> tuple[tuple[RackRow, ...], tuple[RackRow, ...]]:
    """The bars that only `old` has, and those that only `new` has."""
    old, new = list(old), list(new)
    return take(old, new).remaining, take(new, old).remaining


class Taking(NamedTuple):
    """The rows afterwards, with 0 for one that is used up, the bars taken, and those that weren't there."""

    rows: list[RackRow]
    taken: tuple[RackRow, ...]
    missing: tuple[RackRow, ...]

    @property
    def remaining(self) -> tuple[RackRow, ...]:
        return tuple(row for row in self.rows if row.stock.quantity)


def take(rows: Sequence[RackRow], wanted: Iterable[RackRow]) -> Taking:
    """Take bars from the rows that are on hand: first from the same shelf, and at the same price."""
    left, taken, missing = list(rows), [], []
    places: defaultdict[Hashable, list[int]] = defaultdict(list)
    for place, row in enumerate(rows):
        if row.on_hand:
            places[identity(row.stock)].append(place)
    for want in wanted:
        count, same = want.stock.quantity or 0, places[identity(want.stock)]
        unlike = {
            n: (rows[n].stock.shelf != want.stock.shelf, rows[n].stock.cost != want.stock.cost) for n in same
        }
        for place in sorted(same, key=unlike.__getitem__):
            if (there := left[place].stock.quantity) is None:
                count = 0
            elif used := min(count, there):
                left[place] = with_quantity(left[place], there - used)
                taken.append(with_quantity(left[place], used))
                count -= used
        if count:
            missing.append(with_quantity(want, count))
    return Taking(left, tuple(taken), tuple(missing))


def put_back(rows: Sequence[RackRow], returned: Iterable[RackRow]) -> list[RackRow]:
    """The rows with these bars on them again: each with its equals, or else where it used to stand."""

    def likeness(row: RackRow) -> Hashable:
        return identity(row.stock), row.stock.shelf, row.stock.cost

    result = list(rows)
    places = {
        likeness(row): n for n, row in enumerate(rows) if row.on_hand and row.stock.quantity is not None
    }
    for row in returned:
        if (place := places.setdefault(likeness(row), len(result))) == len(result):
            result.append(row)
        else:
            result[place] = with_quantity(result[place], bar_count([result[place], row]))
    result, new = result[: len(rows)], result[len(rows) :]
    for row in sorted(new, key=lambda row: row.place or 0):
        result.insert(row.place or 0, row._replace(place=None))
    return result


def with_quantity(row: RackRow, quantity: int) -> RackRow:
    return row._replace(stock=replace(row.stock, quantity=quantity))


def bar_count(rows: Iterable[RackRow]) -> int:
    return sum(row.stock.quantity or 0 for row in rows if row.on_hand)


def is_toml_name(path: str | Path) -> bool:
    return Path(path).suffix.lower() == ".toml"


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _file_names(file: str) -> tuple[str, ...]:
    return (file, Path(file).name, Path(file).stem) if file else ()


def _bookings(entries: Iterable[JournalEntry]) -> dict[str, Booking]:
    """The jobs that stand after these entries, the earliest first."""
    bookings: dict[str, Booking] = {}
    before: dict[str, Booking] = {}
    for entry in entries:
        if entry.kind == "stocktake":
            bookings = dict(before) if entry.reverts else bookings
            continue
        before = dict(bookings) if entry.before else before
        if entry.kind == "undo":
            bookings.pop(entry.job, None)
            continue
        _, taken, offcuts = bookings.get(entry.job, Booking(entry))
        bookings[entry.job] = Booking(entry, *difference((*taken, *entry.removed), (*offcuts, *entry.added)))
    return bookings
