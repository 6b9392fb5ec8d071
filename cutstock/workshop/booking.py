"""Booking a plan on a rack. `rack book`, `--leftover` and the dashboard all do it through `prepare`."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from cutstock.formats.draft import excerpt
from cutstock.formats.journal import Details
from cutstock.formats.rack_files import RackFiles, Waiting, holding
from cutstock.formats.stock_places import add_rack_of_folder, racks_of_folder
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance, plain_value
from cutstock.model.lengths_grammar import DecimalMark
from cutstock.model.plan import Plan, plan_id
from cutstock.model.quoting import command_line
from cutstock.model.rows import files_of
from cutstock.workshop.rack import Booking, Rack, is_among, iso_time
from cutstock.workshop.rack_change import RackChange

_DIGEST_LENGTH = 16


def book(
    plan: Plan,
    path: str | Path,
    job: str | None = None,
    *,
    default_name: str = "",
    file: str = "",
    min_offcut: object = None,
    decimal: DecimalMark | None = None,
    waiting: Waiting = lambda: None,
) -> list[str]:
    """Take a plan's bars off the rack, and add its offcuts. Returns what to tell the user.

    `min_offcut` takes the place of the plan's. `prepare` explains the names. Raises InputError.
    """
    assert plan.instance
    instance = plan.instance
    if min_offcut is not None:
        instance = instance.replace(min_offcut=min_offcut)
        plan = replace(plan, instance=instance, saved_id=plan.id)
    with holding(path, waiting):
        rack = Rack(path, instance.unit, instance.style, decimal)
        other_racks = [*racks_of_folder(Path(file).parent), *racks_of_folder(Path())]
        return prepare(plan, rack, (job or "").strip(), default_name, file, other_racks).write()


class PreparedBooking(NamedTuple):
    """A booking that nothing stands in the way of. `remarks` are told once it is written."""

    rack: Rack
    plan: Plan
    details: Details
    change: RackChange
    remarks: list[str]

    def write(self) -> list[str]:
        """Change the rack, which the caller has held since it was read. Returns what to tell the user."""
        line = self.rack.journal.line(self.details, self.change.moves, self.plan.to_dict())
        about_the_file = self.rack.write(self.change.rows, line)
        assert self.plan.instance
        if not _racks_read(self.plan.instance):
            # Nothing in this plan ties it to the rack, so its folder has to remember where it went.
            add_rack_of_folder(Path(self.details.file).parent, self.rack.files.table)
        return self.rack.news() + self.change.notes() + about_the_file + self.remarks


def prepare(
    plan: Plan,
    rack: Rack,
    job: str = "",
    default_name: str = "",
    file: str = "",
    other_racks: Sequence[str] = (),
) -> PreparedBooking:
    """Work out a booking, and change nothing yet. A plan that keeps a booked one books the difference.

    The booking is called `job`, or else by the order's name, or else `default_name`. `file` is where the
    plan is saved, and `other_racks` are those on which it may have been booked. Raises InputError.
    """
    instance = plan.instance
    assert instance
    check_order(rack, instance)
    _check_takes_from_one_rack(plan, rack.name)
    name = job or instance.name or default_name or Path(file).stem or "job"
    remarks = []
    if job and _is_booked(rack, plan):
        plan = _with_new_ids(plan, _free_name(rack, instance, job, is_chosen=True))
        file = ""
        command = command_line("cutstock", "show", job, "--rack", rack.name)
        remarks.append(f"Its offcuts have IDs of their own. For its sheet and labels, run `{command}`.")
    if plan.uncut:
        remarks.append("The plan leaves some pieces uncut, and no bars were booked for those.")

    earlier = _earlier_booking(rack, plan)
    if earlier is None:
        _check_not_booked_elsewhere(rack, plan, [*_racks_read(instance), *other_racks])
        if not job:
            check_is_new_order(rack, instance)
    details = Details(
        kind="booking",
        date=iso_time(),
        job=earlier.details.job if earlier else _free_name(rack, instance, name, is_chosen=bool(job)),
        name=name,
        order_name=instance.name or "",
        order=order_digest(instance),
        plans=_ids(plan),
        file=file,
    )
    return PreparedBooking(rack, plan, details, RackChange(rack, plan, details, earlier), remarks)


def check_order(rack: Rack, instance: Instance) -> None:
    """Refuse an order of which no plan could be booked on this rack."""
    _check_min_offcut(instance)
    racks = _racks_read(instance)
    if racks and not is_among(rack.name, files_of(instance.stock).values()):
        raise _other_rack(" and ".join(racks), rack.name)
    rack.check_writable()


def lacking_min_offcut(instance: Instance) -> list[str | None]:
    """Return the materials for which nothing says which remnants to keep."""
    return [material for material in instance.materials if instance.saw(material).min_offcut is None]


def _check_min_offcut(instance: Instance) -> None:
    if instance.columns:
        raise InputError(
            "a fabric's plan has no bars to book", "Only a job that is cut from bars can be booked."
        )
    if lacking := lacking_min_offcut(instance):
        whose = "the job"
        if len(lacking) < len(instance.materials):
            whose = excerpt(", ".join(material or "the rest" for material in lacking), 200)
        cause = f"none is given for {whose}, so the booking would treat every remnant as scrap"
        advice = "Give the shortest remnant that is worth keeping."
        hint = "For example, add --min-offcut 500mm."
        raise InputError(cause, advice, field=("min_offcut",), on_command_line=hint)


def check_is_new_order(rack: Rack, instance: Instance) -> None:
    """Refuse an order that has the pieces and the name of a booked one."""
    order = order_digest(instance)
    for booking in rack.bookings.values():
        booked = booking.details
        if booked.order == order and (instance.name or "") in (booked.job, booked.name, booked.order_name):
            raise _booked_already("this order", booking, rack)


def _racks_read(instance: Instance) -> list[str]:
    """Return the order's stock files that are racks, and not a supplier's price lists."""
    with_owned_bars = {row.file for row in instance.stock if row.owned}
    files = files_of(instance.stock).values()
    return [file for file in files if file in with_owned_bars or RackFiles.of(file).journal.exists()]


def _check_takes_from_one_rack(plan: Plan, path: str | Path) -> None:
    assert plan.instance
    taken = [plan.instance.stock[pattern.stock or 0] for pattern in plan.patterns if pattern.owned]
    # None stands for the bars that the order or the shop file lists itself.
    files = dict.fromkeys(row.file if row.rack else None for row in taken)
    if len(files) > 1:
        names = " and ".join(file or "the job's own stock" for file in files)
        cause = f"the plan takes owned bars from {names}, but can be booked on only one rack"
        advice = "Merge them into one file, with a column `shelf` to say where bars lie, and solve again."
        raise InputError(cause, advice, str(path))
    for file in filter(None, files):
        if not is_among(path, [file]):
            raise _other_rack(file, path)


def _other_rack(other: str, path: str | Path) -> InputError:
    cause = f"the job was planned with another rack, {other}"
    return InputError(cause, "Book it on that one, or solve it again from this one.", str(path))


def _check_not_booked_elsewhere(rack: Rack, plan: Plan, files: Sequence[str]) -> None:
    """A plan that takes no owned bars could otherwise leave its offcuts on two racks."""
    for file in dict.fromkeys(files):
        if RackFiles.of(file).journal.exists() and not is_among(rack.name, [file]):
            other = Rack(file, plan.unit, decimal=rack.decimal)
            if booking := other.booking_of(_ids(plan)):
                cause = f"this plan was booked already, as {booking.details.job!r} on the rack {file}"
                advice = "Undo it there first, or solve the job again under another name."
                raise InputError(cause, advice, rack.name)


def _ids(plan: Plan) -> tuple[str, ...]:
    return (*plan.kept_from, plan.id)


def _is_booked(rack: Rack, plan: Plan) -> bool:
    booking = rack.booking_of(_ids(plan))
    return booking is not None and plan.id in booking.details.plans


def _with_new_ids(plan: Plan, job: str) -> Plan:
    """Make a copy of a plan for another job, so that no two offcuts have the same ID."""
    assert plan.instance
    *kept_from, own = (plan_id([each, job]) for each in _ids(plan))
    return replace(plan, saved_id=own, kept_from=tuple(kept_from), instance=plan.instance.replace(name=job))


def _earlier_booking(rack: Rack, plan: Plan) -> Booking | None:
    """Return the booking that a plan changes, if any. Raises InputError if it doesn't follow from that."""
    booking = rack.booking_of(_ids(plan))
    if booking is None:
        return None
    booked = booking.details
    if plan.id in booked.plans:
        raise _booked_already("this plan", booking, rack)
    if booked.plans[-1] not in plan.kept_from:
        cause = f"{booked.job!r} is booked from a later plan than the one that this plan keeps"
        advice = "Solve it again from the booked plan, or undo that job first."
        hint = f"To solve it, add {command_line('--keep', booked.file or booked.job)}."
        raise InputError(cause, advice, rack.name, on_command_line=hint)
    return booking


def _booked_already(what: str, booking: Booking, rack: Rack) -> InputError:
    booked = booking.details
    cause = f"{what} was booked already, as {booked.job!r} on {booked.date[:10]}"
    advice = "Nothing was changed. To cut it once more, give the job a new name."
    job = command_line(booked.job, "--rack", rack.name)
    hint = (
        f"For that, add --job NAME. To print the booked plan, run `cutstock show {job}`. "
        f"To plan it anew, first run `cutstock rack undo {job}`."
    )
    return InputError(cause, advice, rack.name, field=("job",), on_command_line=hint)


def _free_name(rack: Rack, instance: Instance, name: str, is_chosen: bool) -> str:
    """A booking that was dropped keeps its name from other orders, so that its plan can still be found."""
    order = order_digest(instance)
    taken = {*rack.bookings, *(job for job, entry in rack.dropped.items() if entry.details.order != order)}
    if name not in taken:
        return name
    if is_chosen:
        cause = f"a job called {excerpt(name)!r} was booked already"
        advice = "Give this job another name."
        raise InputError(cause, advice, rack.name, field=("job",), on_command_line="Use --job NAME.")
    numbered = (f"{name}-{number}" for number in count(2))
    return next(each for each in numbered if each not in taken)


def order_digest(instance: Instance) -> str:
    text = json.dumps(plain_value(instance.pieces))
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]
