"""`cutstock rack`: book, undo and show."""

import json
from dataclasses import replace
from typing import Annotated, Any, Literal

import typer

from cutstock.cli.console import emit, say
from cutstock.cli.options import InstanceFlags, grouped
from cutstock.cli.show import Order, SavedPlan, older_order
from cutstock.formats.files import STANDARD_INPUT
from cutstock.formats.overrides import Overrides
from cutstock.formats.plan_json import kerf_in
from cutstock.formats.rack_files import Waiting
from cutstock.render.rack import rack_data, rack_lines
from cutstock.workshop import booking, undoing
from cutstock.workshop.rack import read_books
from cutstock.workshop.saved import checked_plan, stored_plan

rack = typer.Typer(name="rack", help="Keep the books of the stock on hand.", no_args_is_help=True)

RackFile = Annotated[
    str, typer.Option("--rack", metavar="FILE", help="The rack: a CSV or TOML file of stock.")
]
JobName = Annotated[
    str | None,
    typer.Option(
        "--job", metavar="NAME", help="The booking's name. An order that is cut again needs a new one."
    ),
]
Format = Annotated[
    Literal["text", "json"], typer.Option("--format", help="Text to read, or JSON for a program.")
]
Decimal = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="The decimal mark, where the rack leaves it open."),
]


@rack.command()
@grouped
def book(
    plan_file: SavedPlan, path: RackFile, flags: InstanceFlags, job: JobName = None, order: Order = None
) -> None:
    """Take a plan's bars off the rack, and add its offcuts."""
    # A booking takes --min-offcut itself, so alone it needs no --order.
    without_min_offcut: dict[str, Any] = {"min_offcut": None}
    order_flags = flags if order else replace(flags, **without_min_offcut)
    stored = stored_plan(plan_file)
    notes = booking.book(
        checked_plan(stored, plan_file, older_order(order, order_flags, kerf_in(stored.data))),
        path,
        job,
        file="" if plan_file == STANDARD_INPUT else plan_file,
        min_offcut=flags.min_offcut,
        decimal=flags.overrides().decimal_mark,
        waiting=_waiting(path),
    )
    say(*notes)


@rack.command()
def undo(
    jobs: Annotated[list[str], typer.Argument(metavar="JOB...", help="Jobs that `rack show` lists.")],
    path: RackFile,
    decimal: Decimal = None,
) -> None:
    """Take back a booking, unless a later job has used its offcuts."""
    say(*undoing.undo(jobs, path, decimal=Overrides(decimal=decimal).decimal_mark, waiting=_waiting(path)))


@rack.command()
def show(path: RackFile, format: Format = "text", decimal: Decimal = None) -> None:
    """List the stock on hand, and the bookings."""
    found = read_books(path, decimal=Overrides(decimal=decimal).decimal_mark, waiting=_waiting(path))
    say(*found.news())
    if format == "json":
        emit([json.dumps(rack_data(found)), "\n"])
    else:
        emit(f"{line}\n" for line in rack_lines(found))


def _waiting(path: str) -> Waiting:
    return lambda: say(f"Another job is using {path}. Waiting for it.")
