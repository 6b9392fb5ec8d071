"""A rack: its table, which is the truth, and the journal beside it, which says how it came to be so."""

import os
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from cutstock.formats.draft import excerpt
from cutstock.formats.files import read_bytes, same_file
from cutstock.formats.journal import BarKind, Details, Journal, JournalEntry, Moves
from cutstock.formats.rack_files import RackFiles, Waiting, holding
from cutstock.formats.rack_table import RackRow, RackTable, parse_table
from cutstock.model import limits
from cutstock.model.errors import InputError, suggest
from cutstock.model.garbage import uncollected
from cutstock.model.lengths import Measure, Style, format_length
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.rows import Stock
from cutstock.workshop.bars import without

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_MOST_NAMED = 5
# A stale copy of the table is recognised if it is no more than this many changes old.
_OLDEST_COPY = 20


@dataclass
class Booking:
    """A job that is booked. It has one entry for its first plan, and one for each plan that keeps that."""

    entries: list[JournalEntry] = field(default_factory=list)

    @property
    def details(self) -> Details:
        return self.entries[-1].details

    @property
    def taken(self) -> dict[BarKind, int]:
        return {kind: -count for kind, count in self._change.items() if count < 0}

    @property
    def offcuts(self) -> dict[BarKind, int]:
        return {kind: count for kind, count in self._change.items() if count > 0}

    @property
    def _change(self) -> Counter[BarKind]:
        return self.entries[0].change if len(self.entries) == 1 else net_change(self.entries)


class BookedRows(NamedTuple):
    """The whole rows of a booking.

    Of the bars that it took, some were `owned` when it was planned. The others were `delivered` later, and
    are among those that its plan `bought`.
    """

    owned: Sequence[RackRow] = ()
    delivered: Sequence[RackRow] = ()
    bought: Sequence[RackRow] = ()
    offcuts: Sequence[RackRow] = ()


class Rack:
    """A rack as it was read. To change it, read it and `write` it while `holding` it.

    Where the table holds other bars than the journal adds up to, the `entries` end in a `stocktake` that has
    not been written yet. A table without a unit or a style of its own takes the given ones.
    """

    @uncollected()
    def __init__(
        self,
        path: str | Path,
        unit: str | None = None,
        style: Style | None = None,
        decimal: DecimalMark | None = None,
    ) -> None:
        self.name = str(path)
        self.decimal = decimal
        self.files = RackFiles.of(path)
        if self.files.journal.exists() and not self.files.table.exists():
            remedy = f"Put {path}.bak back, or delete {path}.journal to start a new rack."
            raise InputError("the rack is missing, but its journal is there", remedy, self.name)
        self._content = self._read_content()
        self._journal_size_read = self._journal_size()
        try:
            self.table = self._read_table(unit, style or Style())
        except InputError as error:
            raise error.within(self.name) from None
        try:
            self.journal = Journal(self.files.journal, self.table.unit)
        except InputError as error:
            raise error.within(f"{self.name}.journal") from None

        self.rows = self.table.rows
        self.on_hand = self.journal.count(self.rows)
        self.stocktake = self._stocktake()
        self.entries = list(self.journal.entries)
        if self.stocktake:
            self.entries.append(self.stocktake)
        self.bookings = _bookings(self.entries)

    @cached_property
    def dropped(self) -> dict[str, JournalEntry]:
        """Return the last entry of each job that an older copy of the table was saved over.

        An edit may only look like an old copy of the table, so these jobs stay listed, with their plans.
        """
        last_entries = {entry.details.job: entry for entry in self.entries}
        return {
            job: entry
            for job, entry in last_entries.items()
            if entry.details.kind == "booking" and job not in self.bookings
        }

    def booking(self, job: str) -> Booking:
        """Return the booking of this name, or else the last one from a plan's file of this name."""
        if job in self.bookings:
            return self.bookings[job]
        for booking in reversed(self.bookings.values()):
            file = booking.details.file
            if file and job in (file, Path(file).name, Path(file).stem):
                return booking
        remedy = suggest(job, self.bookings) if self.bookings else "It has no bookings."
        cause = f"no job called {excerpt(job)!r} is booked"
        raise InputError(cause, " ".join([remedy, *self.news()]), self.name)

    def booking_of(self, plans: Sequence[str]) -> Booking | None:
        """Return the booking of a plan that goes back to the same first plan as these IDs do."""
        return next((each for each in self.bookings.values() if each.details.plans[0] == plans[0]), None)

    def booked_rows(self, booking: Booking | None) -> BookedRows:
        if booking is None:
            return BookedRows()
        moves = [self.journal.moves(entry) for entry in booking.entries]
        removed = [row for each in moves for row in each.removed]
        added = [row for each in moves for row in each.added]
        latest = moves[-1]
        return BookedRows(
            owned=without(removed, [*added, *latest.delivered]),
            delivered=latest.delivered,
            bought=latest.bought,
            offcuts=without(added, removed),
        )

    def users(self, kinds: Iterable[BarKind]) -> list[str]:
        """Return the booked jobs that took such bars."""
        return list(dict.fromkeys(job for kind in kinds for job in self._takers.get(kind.id or kind, ())))

    def undone_with(self, *jobs: str) -> list[str]:
        """Return these jobs, those that used their offcuts, and so on."""
        found = list(jobs)
        known = set(jobs)
        for job in found:
            new_users = [user for user in self.users(self.bookings[job].offcuts) if user not in known]
            found += new_users
            known.update(new_users)
        return found

    def converted(self, stock: Stock, unit: str | None) -> Stock:
        """Return a job's stock with its length in the rack's unit."""
        if self.table.unit in (None, unit):
            return stock
        return replace(stock, length=Measure(stock.length, unit).to(self.table.unit))

    def describe(self, bars: Sequence[Stock], most: int = _MOST_NAMED) -> str:
        """Name the first few rows, for a message."""
        named = []
        for stock in bars[:most]:
            length = format_length(stock.length, self.table.unit, self.table.style, with_unit=True)
            text = f"{stock.quantity:,} x {length} {stock.material or ''}".rstrip()
            named.append(excerpt(f"{text} ({stock.id})" if stock.id else text))
        if len(bars) > most:
            return f"{', '.join(named)} and {len(bars) - most:,} more"
        return ", ".join(named)

    def news(self) -> list[str]:
        """Say what was done to the table outside. The first stocktake only opens the journal."""
        if not self.stocktake or not self.journal.entries:
            return []
        more, fewer = (+self.stocktake.change).total(), (-self.stocktake.change).total()
        notes = [
            f"{self.name} was edited by hand. "
            f"That is recorded as a stocktake: {more:,} more, {fewer:,} fewer."
        ]
        if dropped := [job for job in _bookings(self.journal.entries) if job not in self.bookings]:
            notes.append(
                f"The table is as it was before the booking of {quoted(dropped)}, which no longer counts. "
                "If an old copy was saved over it by mistake, book again what has been cut. "
                "The journal still has each plan."
            )
        return notes

    def has_changed_since_reading(self) -> bool:
        """Even while the rack is held, a spreadsheet may save its table, and a look may record that."""
        return self._read_content() != self._content or self._journal_size() != self._journal_size_read

    def check_writable(self) -> None:
        if self.table.is_workbook or Path(self.name).suffix.lower() in _WORKBOOKS:
            remedy = f"Save it as {Path(self.name).stem}.csv, which a spreadsheet opens too."
            raise InputError("the rack is written as CSV, and never over a workbook", remedy, self.name)

    def check_size(self, row_count: int) -> None:
        if row_count + len(self.table.disabled) > limits.ROWS:
            cause = f"the rack would be past the limit of {limits.ROWS:,} rows"
            raise InputError(cause, "Keep fewer offcuts, with a longer `min_offcut`.", self.name)

    def write(self, rows: Sequence[RackRow], journal_lines: bytes) -> list[str]:
        """Replace the table's rows, keep the old table as the backup, and add to the journal.

        Returns what to tell the user.
        """
        self.check_writable()
        notes = []
        if self.table.has_other_lines:
            copy = self.files.keep_copy(self._content)
            notes.append(f"The new table holds only the stock. Titles, totals and notes stay in {copy.name}.")
        self.files.write(self._stocktake_line() + journal_lines, self.table.content(rows), self._content)
        return notes

    def record_stocktake(self) -> None:
        self.files.write(self._stocktake_line())

    @cached_property
    def _takers(self) -> dict[str | BarKind, list[str]]:
        """The jobs that took each kind of bar. An offcut goes by its ID, since it may be measured again."""
        takers = defaultdict(list)
        for job, booking in self.bookings.items():
            for kind in booking.taken:
                takers[kind.id or kind].append(job)
        return dict(takers)

    def _journal_size(self) -> int:
        return self.files.journal.stat().st_size if self.files.journal.exists() else 0

    def _read_content(self) -> bytes:
        return read_bytes(self.name) if self.files.table.exists() else b""

    def _read_table(self, unit: str | None, style: Style) -> RackTable:
        if self._content:
            return parse_table(self._content, unit, style, self.decimal)
        is_toml = Path(self.name).suffix.lower() == ".toml"
        return RackTable(unit, style, toml="" if is_toml else None)

    def _stocktake(self) -> JournalEntry | None:
        change = self.on_hand.copy()
        change.subtract(net_change(self.journal.entries))
        change = _without_zeros(change)
        if not change:
            return None
        reverts = _changes_reverted(self.journal.entries, change)
        edited = iso_time(self.files.table.stat().st_mtime)
        return JournalEntry(Details(kind="stocktake", date=edited, reverts=reverts), change)

    def _stocktake_line(self) -> bytes:
        if not self.stocktake:
            return b""
        change = self.stocktake.change
        removed = tuple(RackRow(stock, {}) for stock in self.journal.stock(-change))
        added = tuple(RackRow(stock, {}) for stock in self.journal.stock(+change))
        return self.journal.line(self.stocktake.details, Moves(removed, added))


def read_books(
    path: str | Path,
    unit: str | None = None,
    decimal: DecimalMark | None = None,
    waiting: Waiting = lambda: None,
) -> Rack:
    """Read a rack as it is now. An edit made outside enters its journal, where that can be written."""
    check_exists(path)
    if not os.access(RackFiles.of(path).table.parent, os.W_OK):
        return Rack(path, unit, decimal=decimal)
    with holding(path, waiting):
        rack = Rack(path, unit, decimal=decimal)
        if rack.stocktake and rack.journal.entries:
            with suppress(InputError):
                rack.record_stocktake()
        return rack


def check_exists(path: str | Path) -> None:
    if not os.path.lexists(path):
        raise InputError("there is no such rack", "Check the name.", str(path))


def is_among(path: str | Path, files: Iterable[str | Path]) -> bool:
    return os.path.isfile(path) and any(same_file(path, file) for file in files)  # noqa: PTH113


def net_change(entries: Iterable[JournalEntry]) -> Counter[BarKind]:
    total = Counter[BarKind]()
    for entry in entries:
        total.update(entry.change)
    return _without_zeros(total)


def iso_time(seconds: float | None = None) -> str:
    """Write a moment, or else the present one, as the journal does."""
    moment = datetime.fromtimestamp(time.time() if seconds is None else seconds).astimezone()
    return moment.isoformat(timespec="microseconds")


def quoted(jobs: Iterable[str]) -> str:
    return ", ".join(map(repr, jobs))


def _without_zeros(counts: Counter[BarKind]) -> Counter[BarKind]:
    return Counter({kind: count for kind, count in counts.items() if count})


def _changes_reverted(entries: Sequence[JournalEntry], edit: Counter[BarKind]) -> int:
    """If an edit was the saving of an old copy of the table, return how many entries old that copy is.

    It is such a copy if it holds the very bars that the rack once had. It may also have been edited itself.
    Then it is nearer to those bars than to any later ones, it has none of the offcuts that were made since,
    and the bars that were taken since are back.
    """
    best_age = 0
    least_difference = _size(edit)
    since = Counter[BarKind]()
    for age, entry in enumerate(reversed(entries[-_OLDEST_COPY:]), start=1):
        if entry is entries[0] and entry.details.kind == "stocktake":
            break  # This entry opens the journal, so there was no table before it.
        since.update(entry.change)
        from_then = edit.copy()
        from_then.update(since)
        difference = _size(from_then)
        if difference < least_difference and (difference == 0 or _takes_back(edit, since)):
            best_age = age
            least_difference = difference
    return best_age


def _takes_back(edit: Counter[BarKind], changes: Counter[BarKind]) -> bool:
    offcuts_made = [kind for kind in +changes if kind.id]
    bars_taken = list(-changes)
    if not offcuts_made or not bars_taken:
        return False
    measured_again = {kind.id for kind in +edit}
    offcuts_are_gone = all(edit[kind] < 0 and kind.id not in measured_again for kind in offcuts_made)
    return offcuts_are_gone and all(edit[kind] > 0 for kind in bars_taken)


def _size(change: Counter[BarKind]) -> int:
    return sum(map(abs, change.values()))


def _bookings(entries: Sequence[JournalEntry]) -> dict[str, Booking]:
    """Return the jobs that stand after these entries, the earliest first."""
    counting = []
    index = len(entries) - 1
    while index >= 0:
        counting.append(entries[index])
        index -= 1 + entries[index].details.reverts

    bookings: dict[str, Booking] = {}
    for entry in reversed(counting):
        if entry.details.kind == "booking":
            bookings.setdefault(entry.details.job, Booking()).entries.append(entry)
        elif entry.details.kind == "undo":
            bookings.pop(entry.details.job, None)
    return bookings
