"""Undoing bookings: their bars go back on the rack, and their offcuts leave it."""

from collections.abc import Sequence
from pathlib import Path

from cutstock.formats.journal import Details, Moves
from cutstock.formats.rack_files import Waiting, holding
from cutstock.model.errors import InputError
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.quoting import command_line
from cutstock.model.text import counted
from cutstock.workshop.bars import Supply, bar_count, put_back
from cutstock.workshop.rack import BookedRows, Rack, check_exists, iso_time, quoted


def undo(
    names: Sequence[str],
    path: str | Path,
    *,
    decimal: DecimalMark | None = None,
    waiting: Waiting = lambda: None,
) -> list[str]:
    """Undo jobs together, so that they may have used each other's offcuts. Returns what to tell the user."""
    check_exists(path)
    with holding(path, waiting):
        rack = Rack(path, decimal=decimal)
        jobs = list(dict.fromkeys(rack.booking(name).details.job for name in names))
        _check_offcuts_are_unused(rack, jobs)
        booked = {job: rack.booked_rows(rack.bookings[job]) for job in jobs}
        # Offcuts go by their IDs, because one that was measured again is still that offcut.
        made = {row.stock.id for each in booked.values() for row in each.offcuts}
        accounted_for = {kind.id for kind in rack.on_hand}
        accounted_for.update(row.stock.id for each in booked.values() for row in each.owned)

        rows = list(rack.rows)
        lines = b""
        notes = rack.news()
        for job, own in booked.items():
            ids = {row.stock.id for row in own.offcuts}
            supply = Supply(rows)
            supply.take_all([row for row in rows if row.stock.id in ids])
            returned = tuple(row for row in (*own.owned, *own.delivered) if row.stock.id not in made)
            rows = put_back(supply.rows, returned)
            details = Details(kind="undo", date=iso_time(), job=job)
            lines += rack.journal.line(details, Moves(removed=tuple(supply.taken), added=returned))
            notes.append(
                f"Undid {job!r}: {counted(bar_count(returned), 'bar')} put back, and "
                f"{counted(bar_count(supply.taken), 'offcut')} removed. {bar_count(rows):,} on hand."
            )
            if gone := [row.stock for row in own.offcuts if row.stock.id not in accounted_for]:
                notes.append(f"Warning: these had left the rack already: {rack.describe(gone)}.")
            notes += _left_to_do(rack, job, own)
        notes += rack.write(rows, lines)
    return notes


def _check_offcuts_are_unused(rack: Rack, jobs: list[str]) -> None:
    for job in jobs:
        users = [user for user in rack.users(rack.bookings[job].offcuts) if user not in jobs]
        if not users:
            continue
        cause = f"{job!r} can't be undone, because its offcuts were used by {quoted(users)}"
        if job in rack.undone_with(*users):
            advice = "They use each other's offcuts, so undo them together."
        else:
            advice = "Undo that first, or undo them together."
        command = command_line("cutstock", "rack", "undo", *rack.undone_with(*jobs), "--rack", rack.name)
        raise InputError(cause, advice, rack.name, on_command_line=f"For that, run `{command}`.")


def _left_to_do(rack: Rack, job: str, own: BookedRows) -> list[str]:
    notes = []
    if never_entered := bar_count(own.bought) - bar_count(own.delivered):
        bars = counted(never_entered, "bought bar")
        notes.append(f"The job's {bars} never entered the rack. Add any that have been delivered.")
    # Version 1 of the journal let a booking take bars from several racks.
    if other_racks := rack.bookings[job].details.racks:
        notes.append(f"It was also booked on {', '.join(other_racks)}. Undo it there too, if you haven't.")
    return notes
