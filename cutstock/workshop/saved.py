"""Opening a saved plan."""

from dataclasses import replace
from pathlib import Path

from cutstock.formats.draft import in_file
from cutstock.formats.files import place_of
from cutstock.formats.plan_json import order_in, read_json, stated_plan
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.verify import plan_faults, status_faults
from cutstock.workshop.rack import look_at


def open_plan(source: str | Path, order: Instance | None = None, rack: str | Path | None = None) -> Plan:
    """The checked plan in a file, or that of the job `source` on a `rack`. It holds its `instance`.

    A plan of the first release holds none, and needs its `order`. Raises InputError.
    """
    return checked_plan(stored_plan(source, rack), source, order)


def checked_plan(data: object, source: str | Path, order: Instance | None = None) -> Plan:
    """The checked plan in `data`, which was read from `source`."""
    try:
        if (instance := order or order_in(data)) is None:
            remedy = "Give it with --order FILE, and the options that it was solved with."
            raise InputError("the plan doesn't hold its order, as those of release 1 don't", remedy)
        return _checked(data, instance)
    except InputError as error:
        raise in_file(error, place_of(source)) from None


def open_kept(source: str | Path, instance: Instance, rack: str | Path | None = None) -> Plan:
    """A plan whose bars are to be kept in a job. One of the first release is read in that job's lengths."""
    data = stored_plan(source, None if Path(source).exists() else rack)
    try:
        if order := order_in(data):
            return _checked(data, order)
        return replace(stated_plan(data, instance).plan, instance=None)
    except InputError as error:
        raise in_file(error, place_of(source)) from None


def stored_plan(source: str | Path, rack: str | Path | None) -> object:
    """The JSON of a plan's file, or that of the job `source` on a `rack`."""
    if rack is None:
        return read_json(source)
    entry = look_at(rack).booking(str(source)).entry
    if (data := entry.plan or read_json(entry.file)).get("id", entry.plans[-1]) != entry.plans[-1]:
        cause = f"{entry.job!r} was booked from this file, which now holds another plan"
        raise InputError(cause, "Name the file that holds the booked one.", entry.file)
    return data


def lacks_angles(plan: Plan, order: Instance) -> bool:
    """Say whether the order has angles and the plan has none."""
    cuts = (cut for pattern in plan.patterns for cut in pattern.pieces)
    plan_has_angles = any(cut.angles for cut in cuts) or any(piece.angles for piece in plan.uncut)
    return order.has_mitres and not plan_has_angles


def _checked(data: object, instance: Instance) -> Plan:
    plan, status = stated_plan(data, instance)
    if lacks_angles(plan, instance) and order_in(data) is None:
        # Release 1 read no angles, so its plans open as they were made. `check` makes no such allowance.
        square_pieces = [replace(piece, angles=None) for piece in instance.pieces]
        plan, status = stated_plan(data, instance.replace(pieces=square_pieces))
    if faults := plan_faults(plan.instance or instance, plan) or status_faults(plan, status):
        raise InputError(f"the plan is not true to its order: {faults[0]}", "Solve the job again.")
    return plan
