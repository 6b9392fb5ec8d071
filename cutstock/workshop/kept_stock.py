"""The stock of a job that keeps a plan: as it was before that plan was cut, less what has gone since.

A kept bar's remnant must count once. The stock files may list it already: by its ID after a booking, and
without one in a snapshot, or where it was typed in.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from cutstock.formats.rack import respelling
from cutstock.model.instance import Instance
from cutstock.model.lengths import Measure
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.plan import Plan
from cutstock.model.rows import Stock
from cutstock.model.verify import bars_drawn
from cutstock.workshop.rack import RackFiles, is_among, look_at, take

_Size = tuple[Fraction, str | None]


class KeptStock(NamedTuple):
    """`closed` are the bars that have no remnant to give. `unread` are the kept plan's stock files that this
    job doesn't read, even as a copy.

    A remnant that a file lists without its ID has a row with that ID and no bars, for the booking.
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
    returned, gone = _unbooked(instance, kept, stock_files, decimal)
    rows = [row for row in instance.stock if not kept.bar_of(row.id)] + returned
    before, now = _racks(kept.instance.stock if kept.instance else ()), _racks(rows)
    read = {Path(file).name for file in stock_files}
    new = {name: now[name] for name in now.keys() - before.keys()}
    unread = {name for name in before.keys() - read if before[name] not in new.values()}
    remnants = _take_out_remnants(rows, instance, kept, unread, listed | gone)
    listed |= remnants.keys()
    # A file that stands in for the plan's rack is a snapshot of it, and has every remnant that is left.
    is_snapshot = bool(unread and new) or any(Path(row.rack or "").name in new for row in remnants.values())
    for first, pattern in kept.numbered():
        bars = range(first, first + pattern.count)
        is_offcut = (kept.instance or instance).keeps(pattern.remnant, pattern.material)
        if pattern.closed or (is_offcut and is_snapshot and kept.instance):
            gone |= set(bars) - listed
        elif not is_offcut:
            gone |= {bar for bar in finished if bar in bars}
    return KeptStock([*rows, *remnants.values()], gone, unread)


def _racks(stock: Iterable[Stock]) -> dict[str, Counter[_Size]]:
    """The owned bars of each stock file, by the file's name."""
    racks: defaultdict[str, Counter[_Size]] = defaultdict(Counter)
    for row in stock:
        if row.rack and row.owned:
            racks[Path(row.rack).name][row.length, row.material] += row.quantity or 0
    return dict(racks)


def _unbooked(
    instance: Instance, kept: Plan, stock_files: Sequence[str | Path], decimal: DecimalMark | None
) -> tuple[list[Stock], set[int]]:
    """The bars that booking the kept plan took from these files, and the bars whose offcuts have gone."""
    returned: list[Stock] = []
    gone: set[int] = set()
    named = [row.rack for row in kept.instance.stock if row.rack] if kept.instance else []
    files, seen, spell = [*stock_files, *named], set(), respelling(instance.materials)
    for file in files:
        if (paths := RackFiles.of(file)) in seen or not paths.journal.exists():
            continue
        seen.add(paths)
        rack = look_at(file, instance.unit, decimal)
        if booking := rack.booking_of((*kept.kept_from, kept.id)):
            files += rack.linked(booking)
            gone |= {
                bar for row in take(rack.rows, booking.offcuts).missing if (bar := kept.bar_of(row.stock.id))
            }
            returned += [
                replace(
                    row.stock,
                    length=Measure(row.stock.length, instance.unit and rack.table.unit).to(instance.unit),
                    material=spell(row.stock.material),
                    owned=True,
                    rack=Path(rack.name).as_posix(),
                )
                for row in booking.taken
                if is_among(rack.name, stock_files)
            ]
    return returned, gone


def _take_out_remnants(
    rows: list[Stock], instance: Instance, kept: Plan, unread: set[str], known: set[int]
) -> dict[int, Stock]:
    """Take the kept bars' remnants out of `rows`, and return the row that stands for each bar's.

    An offcut without an ID is one if it is as long, and the kept plan's stock didn't have it. The remnants of
    the `known` bars have been found by their IDs.
    """
    scale, spell = Measure(Fraction(1), kept.unit).to(instance.unit), respelling(instance.materials)

    def size(length: Fraction, material: str | None) -> _Size:
        return length * scale, spell(material)

    places: defaultdict[_Size, list[int]] = defaultdict(list)
    new = Counter[_Size]()
    for place, row in enumerate(rows):
        if row.offcut and not row.id:
            places[row.length, row.material].append(place)
            new[row.length, row.material] += row.quantity or 0
    drawn = bars_drawn(kept)
    for number, row in enumerate(kept.instance.stock if kept.instance else ()):
        if row.offcut and not row.id:
            is_unread = Path(row.rack or "").name in unread
            new[size(row.length, row.material)] -= (row.quantity or 0) - drawn[number] * is_unread
    for pattern in () if kept.instance else kept.patterns:
        new[size(pattern.length, pattern.material)] -= pattern.count

    def remnants() -> Iterator[tuple[int, _Size]]:
        """Each bar's remnant as a file listed it before, and as it is now. The last bars come first."""
        for row in kept.instance.stock if kept.instance else ():
            if bar := kept.bar_of(row.id):
                yield bar, size(row.length, row.material)
        for first, pattern in reversed(list(kept.numbered())):
            if new[own := size(pattern.remnant, pattern.material)] > 0:
                yield from (
                    (bar, own) for bar in reversed(range(first, first + pattern.count)) if bar not in known
                )

    found = {}
    for bar, own in remnants():
        if new[own] > 0 and bar not in found:
            row = rows[place := next(place for place in reversed(places[own]) if rows[place].quantity)]
            rows[place] = replace(row, quantity=(row.quantity or 0) - 1)
            found[bar] = replace(row, quantity=0, id=kept.offcut_id(bar))
            new[own] -= 1
    return found
