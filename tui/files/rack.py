"""Booking a plan on a rack, looking at the rack, and undoing a booking."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from textual.app import App

from cutstock.model.errors import InputError
from cutstock.model.plan import Plan
from cutstock.model.rows import Stock
from cutstock.render.rack import rack_lines
from cutstock.workshop import booking
from cutstock.workshop.rack import Rack, look_at
from tui.dialogs.open_file import choose_file, expanded
from tui.dialogs.text_view import TextDialog
from tui.files.prompts import run_with_wait_dialog
from tui.widgets.dialog import tell
from tui.widgets.form import Answers, FieldSpec, Form, check_name


def rack_of(stock: Iterable[Stock], folder: Path = Path()) -> str:
    """The stock file that lists offcuts, or else bars on hand. A plan may name it from its own `folder`."""
    names = (row.rack for row in sorted(stock, key=lambda row: (not row.offcut, not row.owned)) if row.rack)
    name = next(names, "")
    return str(folder / name) if name and not Path(name).exists() and (folder / name).exists() else name


async def book(app: App[Any], plan: Plan, name: str, file: Path | None = None) -> None:
    """`name` is what the job is called, and `file` is where the plan is saved, if it is."""
    assert plan.instance
    first = {"file": rack_of(plan.instance.stock, file.parent if file else Path()), "job": ""}

    def form(last: Answers) -> Form:
        entries = [
            FieldSpec(
                "file", "Rack", last["file"], "The plan's bars leave this file, and its offcuts enter it."
            ),
            FieldSpec("job", "Job", last["job"], "The name by which the booking can be undone.", blank=name),
        ]
        return Form("Book the plan on the rack", entries, check_name, verb="book")

    def work(answers: Answers) -> list[str]:
        job = answers["job"] or (None if plan.instance and plan.instance.name else name)
        return booking.book(plan, expanded(answers["file"]), job, file=str(file or ""), waiting=_refuse)

    await _until_done(app, form, first, work)


async def show(app: App[Any], rack: str) -> None:
    """The stock on hand and the bookings, from where one can be undone."""
    error = None
    while rack or (rack := await choose_file(app, "Which rack?", error=error)):
        try:
            found = await run_with_wait_dialog(
                app, "Reading...", partial(look_at, rack, waiting=_refuse), True
            )
        except InputError as failure:
            rack, error = "", failure
            continue
        offers = ({"u": "undo a job"} if found.bookings else {}) | {"o": "other rack"}
        match await app.push_screen_wait(TextDialog(f"The rack: {rack}", rack_lines(found), offers)):
            case "u":
                await _undo(app, found)
            case "o":
                rack, error = "", None
            case _:
                return


async def _undo(app: App[Any], rack: Rack) -> None:
    """A job is offered alone, and then with the jobs that used its offcuts."""
    latest = list(rack.bookings)[::-1]
    offers = {" + ".join(jobs): jobs for job in latest for jobs in ([job], rack.undone_with(job))}

    def form(last: Answers) -> Form:
        help = "Its bars go back on the rack, and its offcuts leave it. Left and right choose."
        return Form(
            "Undo a booking", [FieldSpec("job", "Job", last["job"], help, list(offers))], id, verb="undo"
        )

    def work(answers: Answers) -> list[str]:
        return booking.undo(offers[answers["job"]], rack.name, waiting=_refuse)

    await _until_done(app, form, {"job": latest[0]}, work)


async def _until_done(
    app: App[Any], form: Callable[[Answers], Form], last: Answers, work: Callable[[Answers], list[str]]
) -> None:
    """Ask again, with what went wrong, until the work is done or the user leaves."""
    error = None
    while answers := await app.push_screen_wait(form(last).complaining(error)):
        try:
            notes = await run_with_wait_dialog(app, "Writing the rack...", partial(work, answers), True)
        except InputError as failure:
            last, error = answers, failure
        else:
            return tell(app, "\n".join(notes))


def _refuse() -> NoReturn:
    raise InputError("another job is using the rack", "Try again when it has finished.")
