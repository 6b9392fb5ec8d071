"""A rack as text: the stock on hand, the jobs that are booked, and what else its journal records."""

from collections.abc import Iterator, Sequence

from cutstock.formats.journal import JournalEntry
from cutstock.model.lengths import format_length
from cutstock.model.rows import Stock
from cutstock.model.text import counted, printable
from cutstock.render.text_table import aligned_lines
from cutstock.workshop.rack import Rack, bar_count

_Cells = Sequence[str | None]


def rack_lines(rack: Rack) -> Iterator[str]:
    yield from _on_hand(rack)
    yield ""
    yield from _bookings(rack)
    yield from _other_changes(rack)


def _on_hand(rack: Rack) -> Iterator[str]:
    rows = [row for row in rack.rows if row.on_hand and row.stock.quantity != 0]
    offcuts = bar_count(row for row in rows if row.stock.offcut)
    yield f"On hand: {counted(bar_count(rows) - offcuts, 'full bar')} and {counted(offcuts, 'offcut')}"
    rows.sort(key=lambda row: (row.stock.material or "", row.stock.offcut, -row.stock.length))
    headers = ("Material", "Length", "Qty", "Kind", "Shelf", "ID", "Job", "Date")
    yield from _table(headers, [_stock_cells(rack, row.stock) for row in rows])


def _stock_cells(rack: Rack, stock: Stock) -> _Cells:
    length = format_length(stock.length, rack.table.unit, rack.table.style, with_unit=True)
    quantity = "any" if stock.quantity is None else f"{stock.quantity:,}"
    kind = "offcut" if stock.offcut else "bar"
    return stock.material, length, quantity, kind, stock.shelf, stock.id, stock.job, stock.date


def _bookings(rack: Rack) -> Iterator[str]:
    yield f"Booked: {counted(len(rack.bookings), 'job')}"
    rows = [
        (job, _to_the_minute(entry.date), f"{bar_count(taken):,}", f"{bar_count(left):,}", entry.file)
        for job, (entry, taken, left) in rack.bookings.items()
    ]
    yield from _table(("Job", "Date", "Bars taken", "Offcuts left", "Plan"), rows)


def _other_changes(rack: Rack) -> Iterator[str]:
    # A journal's first entry is a booking, or else a stocktake that only opens it.
    changes = [entry for entry in rack.entries[1:] if entry.kind != "booking"]
    if not changes:
        return
    yield ""
    yield "Other changes"
    yield from _table(("Date", "What", "Removed", "Added"), [_change_cells(rack, entry) for entry in changes])


def _change_cells(rack: Rack, entry: JournalEntry) -> _Cells:
    what = f"{entry.kind} {entry.job}"
    if entry.reverts:
        what += "(the backup was put back)"
    if entry.job:
        removed = counted(bar_count(entry.removed), "bar")
        added = counted(bar_count(entry.added), "bar")
    else:
        removed = rack.describe(entry.removed)
        added = rack.describe(entry.added)
    return _to_the_minute(entry.date), what, removed, added


def _to_the_minute(iso_time: str) -> str:
    return iso_time[: len("2000-01-01T00:00")].replace("T", " ")


def _table(headers: Sequence[str], rows: Sequence[_Cells]) -> Iterator[str]:
    """Line up the columns that hold anything."""
    filled = [index for index in range(len(headers)) if any(row[index] for row in rows)]
    cells = [[printable(row[index] or "") for index in filled] for row in (headers, *rows)]
    for line in aligned_lines(cells):
        yield f"  {line}"
