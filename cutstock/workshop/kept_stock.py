"""The stock of a job that keeps a plan: as it was before that plan was cut, less what has gone since.

A kept bar's remnant must count once. The stock files may list it already: by its ID after a booking, and
without one where it was typed in. So must a bar that the plan buys, which may have been entered since.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from cutstock.formats.files import file_identity
from cutstock.formats.journal import BarKind
from cutstock.formats.rack import respelling
from cutstock.formats.rack_files import RackFiles
from cutstock.formats.rack_table import RackRow
from cutstock.model.instance import Instance
from cutstock.model.lengths import Measure
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.plan import Plan
from cutstock.model.rows import Stock, files_of
from cutstock.model.verify import bars_drawn
from cutstock.workshop.bars import Supply
from cutstock.workshop.deliveries import Deliveries, bought_bars
from cutstock.workshop.rack import Booking, Rack, is_among, read_books

# This is a length and a material.
_Size = tuple[Fraction, str | None]


class KeptStock(NamedTuple):
    """The rows of stock, and the numbers of the `closed` bars, which have no remnant to give.

    `unread` are the kept plan's stock files that this job doesn't read, even as a copy. A remnant that a file
    lists without its ID has a row with that ID and no bars, for the booking.
    """

    rows: list[Stock]
    closed: set[int]
    unread: set[str]


def kept_stock(
    instance: Instance,
    kept: Plan,
    stock_files: Sequence[str | Path],
    decimal: DecimalMark | None,
    finished: Collection[int],
) -> KeptStock:
    listed = {bar for row in instance.stock if row.quantity and (bar := kept.bar_of(row.id))}
    rows = [row for row in instance.stock if not kept.bar_of(row.id)]
    closed: set[int] = set()
    for rack in _racks(instance, kept, stock_files, decimal):
        booking = rack.booking_of((*kept.kept_from, kept.id))
        if booking:
            gone = (kind for kind in booking.offcuts if kind not in rack.on_hand)
            closed.update(bar for kind in gone if (bar := kept.bar_of(kind.id)))
        if is_among(rack.name, stock_files):
            rows = _without_deliveries(rows, instance, kept, rack, booking)
            rows += _booked_bars(instance, rack, booking)

    unread = _unread_files(kept, rows, stock_files)
    remnants = _take_out_remnants(rows, instance, kept, unread, known=listed | closed)
    listed |= remnants.keys()
    for first, pattern in kept.numbered():
        bars = range(first, first + pattern.count)
        if pattern.closed:
            closed |= set(bars) - listed
        elif not (kept.instance or instance).keeps(pattern.remnant, pattern.material):
            closed |= {bar for bar in finished if bar in bars}
    return KeptStock([*rows, *remnants.values()], closed, unread)


def _old_stock(kept: Plan) -> tuple[Stock, ...]:
    return kept.instance.stock if kept.instance else ()


def _racks(
    instance: Instance, kept: Plan, stock_files: Sequence[str | Path], decimal: DecimalMark | None
) -> Iterator[Rack]:
    """Read each stock file of this job or of the kept plan that has a journal, or has bars on hand now."""
    with_bars = {row.file for row in instance.stock if row.owned and row.rack and row.file}
    files: dict[object, str | Path] = {}
    for file in (*stock_files, *files_of(_old_stock(kept)).values()):
        files.setdefault(file_identity(file), file)
    for file in files.values():
        if RackFiles.of(file).journal.exists() or is_among(file, with_bars):
            yield read_books(file, instance.unit, decimal)


def _booked_bars(instance: Instance, rack: Rack, booking: Booking | None) -> list[Stock]:
    """Return the owned bars that a booking took, as rows of the order's stock."""
    spell = respelling(instance.materials)
    rack_unit = rack.table.unit if instance.unit else None
    return [
        replace(
            row.stock,
            length=Measure(row.stock.length, rack_unit).to(instance.unit),
            material=spell(row.stock.material),
            owned=True,
            rack=Path(rack.name).as_posix(),
            file=str(Path(rack.name).absolute()),
        )
        for row in rack.booked_rows(booking).owned
    ]


def _without_deliveries(
    rows: list[Stock], instance: Instance, kept: Plan, rack: Rack, booking: Booking | None
) -> list[Stock]:
    """Take out the bars that the kept plan buys, where they have been entered and not yet booked."""
    if kept.instance is None:
        return rows
    names_of_rack = {file for file in files_of(rows).values() if is_among(rack.name, [file])}
    supply = Supply(
        RackRow(rack.converted(row, instance.unit), {}, on_hand=row.owned and row.file in names_of_rack)
        for row in rows
    )
    deliveries = Deliveries(kept, rack, booking)
    booked = rack.journal.count(rack.booked_rows(booking).bought)
    for bar in bought_bars(kept, rack):
        deliveries.take(supply, bar, (bar.quantity or 0) - booked[BarKind.of(bar)])
    return [replace(row, quantity=left.stock.quantity) for row, left in zip(rows, supply.rows, strict=True)]


def _unread_files(kept: Plan, rows: list[Stock], stock_files: Sequence[str | Path]) -> set[str]:
    """A file that lists the very same bars as one of the kept plan's did is a copy, and stands in for it."""
    read_now = _owned_bars_by_file(rows).values()
    return {
        file
        for file, bars in _owned_bars_by_file(_old_stock(kept)).items()
        if not is_among(file, stock_files) and bars not in read_now
    }


def _owned_bars_by_file(stock: Iterable[Stock]) -> dict[str, Counter[_Size]]:
    bars: defaultdict[str, Counter[_Size]] = defaultdict(Counter)
    for row in stock:
        if row.rack and row.file and row.owned:
            bars[row.file][row.length, row.material] += row.quantity or 0
    return dict(bars)


def _take_out_remnants(
    rows: list[Stock], instance: Instance, kept: Plan, unread: set[str], known: set[int]
) -> dict[int, Stock]:
    """Take the kept bars' remnants out of `rows`, and return the row that stands for each bar's.

    An offcut without an ID is one if it is as long, and the kept plan's stock didn't have it. The remnants of
    the `known` bars have been found by their IDs.
    """
    scale = Measure(Fraction(1), kept.unit).to(instance.unit)
    spell = respelling(instance.materials)

    def size_of(length: Fraction, material: str | None) -> _Size:
        return length * scale, spell(material)

    # This counts the offcuts without an ID that are listed now, and weren't when the plan was made.
    new = Counter[_Size]()
    places: defaultdict[_Size, list[int]] = defaultdict(list)
    for place, row in enumerate(rows):
        if row.offcut and not row.id:
            places[row.length, row.material].append(place)
            new[row.length, row.material] += row.quantity or 0
    drawn = bars_drawn(kept)
    for number, row in enumerate(_old_stock(kept)):
        if row.offcut and not row.id:
            still_listed = row.quantity or 0
            if row.file in unread:
                still_listed -= drawn[number]
            new[size_of(row.length, row.material)] -= still_listed
    if kept.instance is None:
        # A plan that holds no order shows only the bars that it cuts.
        for pattern in kept.patterns:
            new[size_of(pattern.length, pattern.material)] -= pattern.count

    def remnants() -> Iterator[tuple[int, _Size]]:
        """Yield each bar's remnant as a file listed it before, and as it is now. The last bars come first."""
        for row in _old_stock(kept):
            if bar := kept.bar_of(row.id):
                yield bar, size_of(row.length, row.material)
        for first, pattern in reversed(list(kept.numbered())):
            size = size_of(pattern.remnant, pattern.material)
            if new[size] > 0:
                for bar in reversed(range(first, first + pattern.count)):
                    if bar not in known:
                        yield bar, size

    found = {}
    for bar, size in remnants():
        if new[size] > 0 and bar not in found:
            place = next(place for place in reversed(places[size]) if rows[place].quantity)
            row = rows[place]
            rows[place] = replace(row, quantity=(row.quantity or 0) - 1)
            found[bar] = replace(row, quantity=0, id=kept.offcut_id(bar))
            new[size] -= 1
    return found
