"""A rack as text or as JSON data: the stock on hand, the jobs that are booked, and its other changes."""

from collections.abc import Iterator, Sequence
from typing import Any

from cutstock.formats.journal import BarKind, JournalEntry
from cutstock.formats.rack import stock_key
from cutstock.formats.rack_table import RackRow
from cutstock.model.lengths import format_length, plain_number
from cutstock.model.text import counted, printable
from cutstock.render.text_table import aligned_lines
from cutstock.workshop.bars import bar_count
from cutstock.workshop.rack import Booking, Rack

JSON_VERSION = 1

_Cells = Sequence[str | None]


def rack_lines(rack: Rack) -> Iterator[str]:
    yield from _on_hand(rack)
    yield ""
    yield from _bookings(rack)
    yield from _dropped(rack)
    yield from _other_changes(rack)


def rack_data(rack: Rack) -> dict[str, Any]:
    """Return the rack in the form that docs/reference.md describes."""
    return {
        "version": JSON_VERSION,
        "unit": rack.table.unit,
        "stock": [_row_data(row) for row in _rows_on_hand(rack)],
        "bookings": [_booking_data(rack, booking) for booking in rack.bookings.values()],
        "dropped": [_booking_data(rack, Booking([entry])) for entry in rack.dropped.values()],
    }


def _row_data(row: RackRow) -> dict[str, Any]:
    stock = row.stock
    return {
        "length": plain_number(stock.length),
        "quantity": stock.quantity,
        "cost": None if stock.cost is None else plain_number(stock.cost),
        "material": stock.material,
        "offcut": stock.offcut,
        "shelf": stock.shelf,
        "id": stock.id,
        "job": stock.job,
        "date": stock.date,
        "fields": {header: cell for header, cell in row.others.items() if not stock_key(header)},
    }


def _booking_data(rack: Rack, booking: Booking) -> dict[str, Any]:
    details = booking.details
    return {
        "job": details.job,
        "date": details.date,
        "plan": details.plans[-1],
        "file": details.file or None,
        "taken": _bars_data(rack, booking.taken),
        "offcuts": _bars_data(rack, booking.offcuts),
    }


def _bars_data(rack: Rack, counts: dict[BarKind, int]) -> list[dict[str, Any]]:
    bars = []
    for kind, count in counts.items():
        numerator, denominator = kind.length
        length = numerator if denominator == 1 else numerator / denominator
        material = rack.journal.material_of(kind)
        bars.append(
            {"length": length, "quantity": count, "material": material, "offcut": kind.offcut, "id": kind.id}
        )
    return bars


def _rows_on_hand(rack: Rack) -> list[RackRow]:
    return [row for row in rack.rows if row.on_hand and row.stock.quantity != 0]


def _on_hand(rack: Rack) -> Iterator[str]:
    rows = _rows_on_hand(rack)
    offcuts = bar_count(row for row in rows if row.stock.offcut)
    yield f"On hand: {counted(bar_count(rows) - offcuts, 'full bar')} and {counted(offcuts, 'offcut')}"
    rows.sort(key=lambda row: (row.stock.material or "", row.stock.offcut, -float(row.stock.length)))
    own_headers = [header for header in rack.table.headers if not stock_key(header)]
    headers = ("Material", "Length", "Qty", "Kind", "Shelf", "ID", "Job", "Date", *own_headers)
    yield from _table(headers, [_stock_cells(rack, row, own_headers) for row in rows])


def _stock_cells(rack: Rack, row: RackRow, own_headers: list[str]) -> _Cells:
    stock = row.stock
    length = format_length(stock.length, rack.table.unit, rack.table.style, with_unit=True)
    quantity = "any" if stock.quantity is None else f"{stock.quantity:,}"
    kind = "offcut" if stock.offcut else "bar"
    own_cells = map(row.others.get, own_headers)
    return stock.material, length, quantity, kind, stock.shelf, stock.id, stock.job, stock.date, *own_cells


def _bookings(rack: Rack) -> Iterator[str]:
    yield f"Booked: {counted(len(rack.bookings), 'job')}"
    rows = []
    for job, booking in rack.bookings.items():
        taken, offcuts = sum(booking.taken.values()), sum(booking.offcuts.values())
        details = booking.details
        rows.append((job, _to_the_minute(details.date), f"{taken:,}", f"{offcuts:,}", details.file))
    yield from _table(("Job", "Date", "Bars taken", "Offcuts left", "Plan"), rows)


def _dropped(rack: Rack) -> Iterator[str]:
    if not rack.dropped:
        return
    yield ""
    yield "No longer counted: an older copy of the rack was saved over these bookings."
    yield "Their plans are kept."
    rows = [(job, _to_the_minute(entry.details.date)) for job, entry in rack.dropped.items()]
    yield from _table(("Job", "Date"), rows)


def _other_changes(rack: Rack) -> Iterator[str]:
    # A journal's first entry is a booking, or else a stocktake that only opens it.
    changes = [entry for entry in rack.entries[1:] if entry.details.kind != "booking"]
    if not changes:
        return
    yield ""
    yield "Other changes"
    yield from _table(("Date", "What", "Removed", "Added"), [_change_cells(rack, entry) for entry in changes])


def _change_cells(rack: Rack, entry: JournalEntry) -> _Cells:
    details = entry.details
    date = _to_the_minute(details.date)
    removed, added = -entry.change, +entry.change
    if details.kind == "undo":
        return date, f"undo {details.job}", counted(removed.total(), "bar"), counted(added.total(), "bar")
    what = "stocktake (back to an earlier table)" if details.reverts else "stocktake"
    return date, what, rack.describe(rack.journal.stock(removed)), rack.describe(rack.journal.stock(added))


def _to_the_minute(iso_time: str) -> str:
    return iso_time[: len("2000-01-01T00:00")].replace("T", " ")


def _table(headers: Sequence[str], rows: Sequence[_Cells]) -> Iterator[str]:
    """Line up the columns that hold anything."""
    filled = [index for index in range(len(headers)) if any(row[index] for row in rows)]
    cells = [[printable(row[index] or "") for index in filled] for row in (headers, *rows)]
    for line in aligned_lines(cells):
        yield f"  {line}"
