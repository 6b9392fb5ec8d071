"""Opening a saved plan."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from cutstock.formats.draft import in_file
from cutstock.formats.files import STANDARD_INPUT, place_of
from cutstock.formats.plan_json import order_in, read_json, stated_plan
from cutstock.formats.stock_places import with_stock_files
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.model.verify import plan_faults, status_faults
from cutstock.workshop.rack import read_books


class SavedJson(NamedTuple):
    """A plan's JSON data, the folder that it lies in, and when it was put there."""

    data: dict[str, Any]
    folder: Path
    time: float


def open_plan(source: str | Path, order: Instance | None = None, rack: str | Path | None = None) -> Plan:
    """Return the checked plan in a file, or that of the job `source` on a `rack`. It holds its `instance`.

    An old plan may hold none, and needs its `order`. Raises InputError.
    """
    return checked_plan(stored_plan(source, rack), source, order)


def checked_plan(stored: SavedJson, source: str | Path, order: Instance | None = None) -> Plan:
    """Return the checked plan that was read from `source`."""
    try:
        instance = order or _order(stored)
        if instance is None:
            remedy = "Give it with --order FILE, and the options that it was solved with."
            raise InputError("this is an old plan that doesn't hold its order", remedy)
        return replace(_checked(stored.data, instance), made=stored.time)
    except InputError as error:
        raise in_file(error, place_of(source)) from None


def open_unchecked(source: str | Path, order: Instance | None = None) -> Plan:
    """Return the plan in a file, even if it is false, so that a check can say what is wrong with it."""
    stored = stored_plan(source)
    try:
        instance = order or _order(stored)
        if instance is None:
            raise InputError("the plan doesn't hold its order", "Give it as `order`.")
        return replace(stated_plan(stored.data, instance).plan, made=stored.time)
    except InputError as error:
        raise in_file(error, place_of(source)) from None


def open_kept(source: str | Path, instance: Instance, rack: str | Path | None = None) -> Plan:
    """Open a plan that a job keeps or starts from. One without its order is read in that job's lengths."""
    stored = stored_plan(source, None if Path(source).exists() else rack)
    try:
        if order := _order(stored):
            return replace(_checked(stored.data, order), made=stored.time)
        return replace(stated_plan(stored.data, instance).plan, instance=None)
    except InputError as error:
        raise in_file(error, place_of(source)) from None


def stored_plan(source: str | Path, rack: str | Path | None = None) -> SavedJson:
    """Read a plan's file, or the plan of the job `source` on a `rack`."""
    if rack is not None:
        return _in_journal(str(source), rack)
    data = read_json(source)
    if source == STANDARD_INPUT:
        return SavedJson(data, Path(), time.time())
    return SavedJson(data, Path(source).parent, Path(source).stat().st_mtime)


def _in_journal(job: str, path: str | Path) -> SavedJson:
    rack = read_books(path)
    entry = rack.dropped.get(job) or rack.booking(job).entries[-1]
    if data := rack.journal.plan(entry):
        return SavedJson(data, rack.files.table.parent, entry.time)
    # Version 1 of the journal kept only the name of a plan that had a file.
    booked = entry.details
    stored = stored_plan(booked.file)
    if stored.data.get("id", booked.plans[-1]) != booked.plans[-1]:
        cause = f"{booked.job!r} was booked from this file, which now holds another plan"
        raise InputError(cause, "Name the file that holds the booked one.", booked.file)
    return stored


def _order(stored: SavedJson) -> Instance | None:
    order = order_in(stored.data)
    if order is None or not any(row.rack for row in order.stock):
        return order
    return order.replace(stock=with_stock_files(order.stock, stored.folder, stored.data.get("stock_files")))


def lacks_angles(plan: Plan, order: Instance) -> bool:
    """Say whether the order has angles and the plan has none."""
    cuts = (cut for pattern in plan.patterns for cut in pattern.pieces)
    plan_has_angles = any(cut.angles for cut in cuts) or any(piece.angles for piece in plan.uncut)
    return order.has_mitres and not plan_has_angles


def _checked(data: object, instance: Instance) -> Plan:
    plan, status = stated_plan(data, instance)
    if lacks_angles(plan, instance) and order_in(data) is None:
        # An old plan without its order has no angles, and opens as it was made.
        # `check` makes no such allowance.
        square_pieces = [replace(piece, angles=None) for piece in instance.pieces]
        plan, status = stated_plan(data, instance.replace(pieces=square_pieces))
    if faults := plan_faults(plan.instance or instance, plan) or status_faults(plan, status):
        raise InputError(f"the plan doesn't match its order: {faults[0]}", "Solve the job again.")
    return plan
