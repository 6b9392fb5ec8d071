"""Booking a plan on a rack, looking at the rack, and undoing a booking."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from textual.app import App

from cutstock.model.errors import InputError
from cutstock.model.plan import Plan
from cutstock.model.rows import Stock
from cutstock.model.text import counted
from cutstock.render.rack import rack_lines
from cutstock.workshop import booking, undoing
from cutstock.workshop.rack import Rack, quoted, read_books
from tui.dialogs.open_file import choose_file, expanded
from tui.dialogs.question import QuestionDialog
from tui.dialogs.text_view import TextDialog
from tui.files.prompts import run_with_wait_dialog
from tui.widgets.dialog import tell
from tui.widgets.form import Answers, FieldSpec, Form, check_name

_MOST_JOBS_NAMED = 10


def rack_of(stock: Iterable[Stock]) -> str:
    """Return the stock file that lists offcuts, or else bars on hand. It is empty if there is none."""
    owned = [row for row in stock if row.rack and row.owned]
    rows = [row for row in owned if row.offcut] or owned
    if not rows:
        return ""
    path = Path(rows[0].file or "")
    with suppress(ValueError):
        path = path.relative_to(Path.cwd())
    return str(path)


async def book(app: App[Any], plan: Plan, name: str, file: Path | None = None) -> None:
    """Ask for the rack, and book the plan. `name` is the job's, and `file` is where the plan is saved."""
    instance = plan.instance
    assert instance
    taken = [instance.stock[pattern.stock or 0] for pattern in plan.patterns if pattern.owned]
    fields = [
        FieldSpec("file", "Rack", help="The plan's bars leave this file, and its offcuts enter it."),
        FieldSpec(
            "job", "Job", help="The booking's name. An order that is cut again needs a new one.", blank=name
        ),
    ]
    if booking.lacking_min_offcut(instance):
        fields.append(
            FieldSpec("min_offcut", "Min offcut", help="The shortest remnant that is worth keeping.")
        )

    def form(last: Answers) -> Form:
        filled = [field._replace(value=last.get(field.key, "")) for field in fields]
        return Form("Book the plan on the rack", filled, check_name, verb="book")

    def work(answers: Answers) -> list[str]:
        return booking.book(
            plan,
            expanded(answers["file"]),
            answers["job"],
            default_name=name,
            file=str(file or ""),
            min_offcut=answers.get("min_offcut") or None,
            waiting=_refuse,
        )

    await _until_done(app, form, {"file": rack_of(taken) or rack_of(instance.stock)}, work)


async def show(app: App[Any], path: str) -> None:
    """Show the stock on hand and the bookings, from where one can be undone."""
    error = None
    while True:
        path = path or await choose_file(app, "Which rack?", error=error) or ""
        if not path:
            return
        try:
            read = partial(read_books, path, waiting=_refuse)
            rack = await run_with_wait_dialog(app, "Reading...", read, is_long=True)
        except InputError as failure:
            path, error = "", failure
            continue
        if news := rack.news():
            tell(app, "\n".join(news))
        offers = {"u": "undo a job"} if rack.bookings else {}
        offers["o"] = "other rack"
        match await app.push_screen_wait(TextDialog(f"The rack: {path}", rack_lines(rack), offers)):
            case "u":
                await _undo(app, rack)
            case "o":
                path, error = "", None
            case _:
                return


async def _undo(app: App[Any], rack: Rack) -> None:
    latest_first = list(reversed(rack.bookings))
    help = "Its bars go back on the rack, and its offcuts leave it. Left and right choose."
    field = FieldSpec("job", "Job", latest_first[0], help, choices=latest_first)
    answers = await app.push_screen_wait(Form("Undo a booking", [field], lambda _: None, verb="undo"))
    if not answers:
        return
    jobs = rack.undone_with(answers["job"])
    if len(jobs) > 1 and not await _may_undo_together(app, jobs):
        return
    try:
        work = partial(undoing.undo, jobs, rack.name, waiting=_refuse)
        notes = await run_with_wait_dialog(app, "Writing the rack...", work, is_long=True)
    except InputError as error:
        tell(app, error.without_options, "error")
    else:
        tell(app, "\n".join(notes))


async def _may_undo_together(app: App[Any], jobs: list[str]) -> bool:
    job, *users = jobs
    text = f"The offcuts of {job!r} went into {quoted(users[:_MOST_JOBS_NAMED])}"
    if len(users) > _MOST_JOBS_NAMED:
        text += f" and {len(users) - _MOST_JOBS_NAMED:,} more"
    answers = {"n": "No, undo nothing", "y": f"Yes, undo all {counted(len(jobs), 'job')}"}
    return await app.push_screen_wait(QuestionDialog("Undo them together?", f"{text}.", answers)) == "y"


async def _until_done(
    app: App[Any], form: Callable[[Answers], Form], last: Answers, work: Callable[[Answers], list[str]]
) -> None:
    """Ask again, with what went wrong, until the work is done or the user leaves."""
    error = None
    while answers := await app.push_screen_wait(form(last).complaining(error)):
        try:
            notes = await run_with_wait_dialog(
                app, "Writing the rack...", partial(work, answers), is_long=True
            )
        except InputError as failure:
            last, error = answers, failure
        else:
            return tell(app, "\n".join(notes))


def _refuse() -> NoReturn:
    raise InputError("another job is using the rack", "Try again when it has finished.")
