"""Booking a plan on a rack, and undoing a booking.

The rack that is named gets the offcuts. Any other stock file that the plan takes owned bars from is a rack
too, with a journal of its own, and is changed in the same step.
"""

import json
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from cutstock.formats.draft import excerpt
from cutstock.formats.joint import named_from, replace_jointly
from cutstock.formats.journal import JournalEntry
from cutstock.formats.rack import RackRow, check_replaceable, respelling
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance, plain_value
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.plan import Plan
from cutstock.model.quoting import command_line
from cutstock.model.rows import Stock
from cutstock.model.text import counted
from cutstock.model.verify import bars_drawn
from cutstock.workshop.rack import (
    Booking,
    Rack,
    RackFiles,
    Waiting,
    bar_count,
    can_book_on,
    difference,
    digest,
    holding,
    is_among,
    now,
    put_back,
    take,
)


def book(
    plan: Plan,
    path: str | Path,
    job: str | None = None,
    *,
    file: str = "",
    decimal: DecimalMark | None = None,
    waiting: Waiting = lambda: None,
    trial: bool = False,
) -> list[str]:
    """Take a plan's owned bars off their racks, and add its offcuts to one. Returns what to tell the user.

    A plan that keeps a booked one books the difference. One without a `file` is kept in the journal. A
    `trial` changes nothing. Raises InputError.
    """
    instance = plan.instance
    assert instance
    if instance.columns:
        raise InputError("a fabric's plan has no bars to book", "Only a job of bars has a rack.", file)
    check_replaceable(path)
    plans, name = (*plan.kept_from, plan.id), (job or "").strip() or instance.name or Path(file).stem or "job"
    with holding(path, waiting=waiting):
        home = Rack(path, instance.unit, instance.style, decimal)
    bars = _owned_bars(instance, plan, home, Path(file).parent)
    elsewhere = _rows(instance, bars.pop("", []), home)
    for other in home.linked(earlier) if (earlier := home.booking_of(plans)) else ():
        if can_book_on(other) and not is_among(other, bars):
            bars[other] = []
    # A proof can take megabytes, and every booking writes the journal again.
    stored = None if file or trial else replace(plan, certificate=None).to_dict()
    entry = JournalEntry("booking", now(), (), (), "", name, plans, file, order_digest(instance), plan=stored)
    with holding(*bars, waiting=waiting):
        home, *others = (Rack(each, instance.unit, instance.style, decimal) for each in bars)
        racks = [home, *(rack for rack in others if bars[rack.name] or rack.booking_of(plans))]
        earlier, *_ = [_kept_booking(rack, plans, home) for rack in racks]
        job = earlier.entry.job if earlier else _free_name(home, name, is_chosen=bool(job))
        contents: list[dict[Path, bytes]] = []
        notes = [note for rack in racks for note in _found(rack)]
        for rack in racks:
            linked = tuple(
                named_from(rack.files.table, other.files.table) for other in racks if other is not rack
            )
            offcuts = _offcuts(instance, plan, rack, job, entry.date) if rack is home else ()
            wanted = _rows(instance, bars[rack.name], rack)
            own, rows = _moved(rack, plan, entry._replace(job=job, racks=linked), wanted, offcuts)
            # The named rack moves last, so a booking that can't be finished can be made again.
            contents.insert(0, rack.files_after([own], rows))
            taken = counted(bar_count(own.removed), "bar")
            if rack is home:
                what = f"the changes to {job!r}" if earlier else repr(job)
                notes.append(f"Booked {what}: {taken} taken from the rack.")
                notes += written(path, rows, take(own.added, offcuts).taken, rack.files.backup in contents[0])
            elif own.removed or own.added:
                notes.append(f"Took {taken} from {rack.name} too: {bar_count(rows):,} on hand.")
        if not trial:
            replace_jointly(contents)
    if not instance.keeps_offcuts:
        notes.append("The plan was made without `min_offcut`, so it leaves no offcuts.")
    if plan.uncut:
        notes.append("The plan is short: its uncut pieces have no bars.")
    if elsewhere:
        notes.append(f"Warning: take these off their own list by hand: {home.describe(elsewhere)}.")
    return notes


def undo(
    jobs: Sequence[str],
    path: str | Path,
    *,
    decimal: DecimalMark | None = None,
    waiting: Waiting = lambda: None,
) -> list[str]:
    """Put the jobs' bars back on their racks, and remove their offcuts. Returns what to tell the user."""
    if not os.path.lexists(path):
        raise InputError("there is no such rack", "Check the name.", str(path))
    with holding(path, waiting=waiting):
        home = Rack(path, decimal=decimal)
    linked = dict.fromkeys(name for job in jobs for name in home.linked(home.booking(job)))
    paths = [path, *filter(can_book_on, linked)]
    contents: list[dict[Path, bytes]] = []
    notes = []
    with holding(*paths, waiting=waiting):
        racks = [Rack(each, decimal=decimal) for each in paths]
        plans = dict.fromkeys(racks[0].booking(job).entry.plans for job in jobs)
        for rack in racks:
            if bookings := [booking for each in plans if (booking := rack.booking_of(each))]:
                entries, rows, said = _undone(rack, bookings, "" if rack is racks[0] else f" in {rack.name}")
                contents.insert(0, rack.files_after(entries, rows))
                notes += _found(rack) + said
        replace_jointly(contents)
    return notes + [
        f"Warning: {name} can't be written, so its bars were not put back."
        for name in linked
        if name not in paths
    ]


def _moved(
    rack: Rack, plan: Plan, entry: JournalEntry, wanted: Sequence[RackRow], offcuts: Sequence[RackRow]
) -> tuple[JournalEntry, list[RackRow]]:
    """The entry with the bars that go and come, beyond those of an earlier booking, and the rows then."""
    new = Booking(entry._replace(job=_free_name(rack, entry.job)))
    earlier, taken_before, left_before = rack.booking_of(entry.plans) or new
    closed = {plan.offcut_id(first + n) for first, p in plan.numbered() if p.closed for n in range(p.count)}
    returned, wanted = difference(taken_before, wanted)
    shortened, offcuts = difference(
        *([r for r in rows if r.stock.id not in closed] for rows in (left_before, offcuts))
    )
    taking = take(rack.rows, (*wanted, *shortened))
    if taking.missing:
        cause = f"the plan's stock is gone: the rack lacks {rack.describe(taking.missing)}"
        if users := rack.users(taking.missing):
            cause += f", used by {_listed(users)}"
        raise InputError(cause, "Nothing was booked. Solve the job again, from the rack as it is.", rack.name)
    rows = [*put_back(taking.rows, returned), *offcuts]
    return entry._replace(job=earlier.job, removed=taking.taken, added=(*returned, *offcuts)), rows


def _undone(
    rack: Rack, bookings: Sequence[Booking], where: str
) -> tuple[list[JournalEntry], list[RackRow], list[str]]:
    """The entries, the rows and the notes of undoing jobs together. They may use each other's offcuts."""
    jobs = [booking.entry.job for booking in bookings]
    for entry, _, offcuts in bookings:
        if users := [user for user in rack.users(offcuts) if user not in jobs]:
            cause = f"{entry.job!r} can't be undone, because its offcuts were used by {_listed(users)}"
            together = rack.undone_with(*jobs)
            command = command_line("cutstock", "rack", "undo", *together, "--rack", rack.name)
            is_mutual = entry.job in rack.undone_with(*users)
            first = "They use each other's offcuts, so" if is_mutual else "Undo that first, or"
            raise InputError(cause, f"{first} undo them together, with `{command}`.", rack.name)
    # An offcut that was measured again is still that offcut.
    made = {row.stock.id for booking in bookings for row in booking.offcuts}
    there = {row.stock.id for row in rack.rows if row.stock.quantity}
    there |= {row.stock.id for booking in bookings for row in booking.taken}
    entries, rows, notes = [], list(rack.rows), []
    for entry, taken, offcuts in bookings:
        ids = {row.stock.id for row in offcuts}
        taking = take(rows, [row for row in rows if row.stock.id in ids])
        rows = put_back(taking.rows, taken := tuple(row for row in taken if row.stock.id not in made))
        entries.append(JournalEntry("undo", now(), taking.taken, taken, entry.job))
        back, removed = counted(bar_count(taken), "bar"), counted(bar_count(taking.taken), "offcut")
        left = f"{bar_count(rows):,} on hand."
        notes.append(f"Undid {entry.job!r}{where}: {back} put back, and {removed} removed. {left}")
        if gone := [row for row in offcuts if row.stock.id not in there]:
            notes.append(f"Warning: these had left the rack already: {rack.describe(gone)}.")
    return entries, rows, notes


def _kept_booking(rack: Rack, plans: tuple[str, ...], home: Rack) -> Booking | None:
    """The booking that a plan changes, if any. Raises InputError if the plan doesn't follow from it."""
    if (booking := rack.booking_of(plans)) is None:
        return None
    entry = booking.entry
    is_half_booked = plans == entry.plans and is_among(home.name, rack.linked(booking))
    if plans[-1] in entry.plans and not is_half_booked:
        cause = f"this plan was booked already, as {entry.job!r} on {entry.date[:10]}"
        raise InputError(cause, "Nothing was changed. To cut the job once more, solve it again.", rack.name)
    if entry.plans[-1] not in plans:
        cause = f"{entry.job!r} is booked from a later plan than the one that this plan keeps"
        booked_plan = command_line(entry.file) if entry.file else "the booked plan"
        advice = "Solve it again from the booked plan, or undo that job first."
        raise InputError(cause, advice, rack.name, on_command_line=f"To solve it, add --keep {booked_plan}.")
    return booking


def _free_name(rack: Rack, name: str, is_chosen: bool = False) -> str:
    if name in rack.bookings and is_chosen:
        cause = f"a job called {excerpt(name)!r} is booked already"
        raise InputError(cause, "Give this job another name.", rack.name, on_command_line="Use --job NAME.")
    names = (name if number == 1 else f"{name}-{number}" for number in count(1))
    return next(name for name in names if name not in rack.bookings)


def _owned_bars(instance: Instance, plan: Plan, home: Rack, folder: Path) -> dict[str, list[Stock]]:
    """The bars to take from each rack, with `home` first. Those under "" are on none that can be booked.

    A plan that names no such rack takes all from it, as from a copy, unless it was named for being empty.
    """
    sources = {stock.rack for stock in instance.stock if stock.rack}
    here = {source for source in sources if is_among(home.name, [source])}
    here = here or {source for source in sources if Path(source).name == Path(home.name).name}
    is_empty = home.files.table.exists() and not home.rows
    bars: defaultdict[str, list[Stock]] = defaultdict(list, {home.name: []})
    racks: dict[str | None, str] = dict.fromkeys(
        here or (() if is_empty and sources else (None, *sources)), home.name
    )
    for source in sorted(sources - racks.keys()):
        # It was named from the folder of that day's command, which the plan or the rack may share.
        places = (Path(start, source) for start in ("", folder, Path(home.name).parent))
        if (found := next(filter(os.path.isfile, places), None)) and can_book_on(found):
            racks[source] = next((name for name in bars if is_among(found, [name])), str(found))
            bars[racks[source]] += []
    drawn = bars_drawn(plan)
    for number, stock in enumerate(instance.stock):
        if stock.owned and drawn[number]:
            bars[racks.get(stock.rack, "")].append(replace(stock, quantity=drawn[number]))
        elif plan.bar_of(stock.id):
            # One of the plan's own remnants, which the rack lists without its ID.
            bars[racks.get(stock.rack, "")].append(replace(stock, quantity=1, id=None))
    return {
        name: own
        for name, own in bars.items()
        if own or name == home.name or RackFiles.of(name).journal.exists()
    }


def _rows(instance: Instance, bars: Sequence[Stock], rack: Rack) -> list[RackRow]:
    return [RackRow(replace(bar, length=rack.converted(bar.length, instance.unit)), {}) for bar in bars]


def _offcuts(instance: Instance, plan: Plan, rack: Rack, job: str, date: str) -> list[RackRow]:
    offcuts = [
        Stock(
            p.remnant,
            1,
            material=p.material,
            offcut=True,
            owned=True,
            id=plan.offcut_id(n),
            job=job,
            date=date[:10],
        )
        for first, p in plan.numbered()
        if instance.keeps(p.remnant, p.material)
        for n in range(first, first + p.count)
    ]
    return respelled(_rows(instance, offcuts, rack), rack.rows)


def respelled(rows: Sequence[RackRow], others: Sequence[RackRow]) -> list[RackRow]:
    """The rows, with their materials spelled as `others` spell them."""
    spell = respelling(row.stock.material for row in others)
    return [row._replace(stock=replace(row.stock, material=spell(row.stock.material))) for row in rows]


def _listed(jobs: Sequence[str]) -> str:
    return ", ".join(map(repr, jobs))


def order_digest(instance: Instance) -> str:
    return digest(json.dumps(plain_value(instance.pieces)).encode())


def _found(rack: Rack) -> list[str]:
    """What to say of an edit made outside. The first stocktake only opens the journal."""
    if not rack.stocktake or len(rack.entries) == 1:
        return []
    fewer, more = bar_count(rack.stocktake.removed), bar_count(rack.stocktake.added)
    return [f"{rack.name} was edited. Its journal has that as a stocktake: {more:,} more, {fewer:,} fewer."]


def written(
    path: str | Path, rows: Sequence[RackRow], offcuts: Sequence[RackRow], replaced: bool
) -> list[str]:
    old = RackFiles.of(path).backup if Path(path).is_symlink() else f"{path}.bak"
    backup = f" The old one is {old}." if replaced else ""
    held, new = bar_count(rows), bar_count(offcuts)
    notes = [f"Wrote the rack to {path}: {held:,} on hand, {new:,} of them new offcuts.{backup}"]
    if bare := sum(bool(row.stock.quantity) and not row.stock.material for row in rows):
        notes.append(
            f"It has {counted(bare, 'row')} with a quantity and no material, which a job with several"
            " materials refuses: fill in the material before such a job."
        )
    return notes
