"""`cutstock rack`: book, undo and show."""

import json
from dataclasses import replace
from typing import Annotated, Any, Literal

import typer

from cutstock.cli.console import emit, say
from cutstock.cli.help import Command, new_app
from cutstock.cli.options import InstanceFlags, grouped
from cutstock.cli.show import Order, SavedPlan, older_order
from cutstock.formats.files import STANDARD_INPUT
from cutstock.formats.overrides import Overrides
from cutstock.formats.plan_json import kerf_in
from cutstock.formats.rack_files import Waiting
from cutstock.formats.stock_places import remember_place
from cutstock.render.rack import rack_data, rack_lines
from cutstock.workshop import booking, undoing
from cutstock.workshop.rack import read_books
from cutstock.workshop.saved import checked_plan, stored_plan

rack = new_app(name="rack", help="Keep track of the bars and offcuts that you have.", no_args_is_help=True)

RackFile = Annotated[
    str, typer.Option("--rack", metavar="FILE", help="The CSV or TOML file that lists your stock.")
]
JobName = Annotated[
    str | None,
    typer.Option(
        "--job", metavar="NAME", help="Name the booking. To cut the same order again, give it a new name."
    ),
]
Format = Annotated[
    Literal["text", "json"],
    typer.Option("--format", metavar="text|json", help="Print text, or JSON for a program."),
]
Decimal = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="The decimal mark of the rack's numbers."),
]


@rack.command(cls=Command)
@grouped
def book(
    plan_file: SavedPlan, path: RackFile, flags: InstanceFlags, job: JobName = None, order: Order = None
) -> None:
    """Take a plan's bars off the rack, and add its offcuts.

    A plan holds its own stock and settings. The options for those, apart from
    --min-offcut, apply only with --order.

    Example:
      cutstock rack book plan.json --rack rack.csv --min-offcut 500mm
    """
    # A booking takes --min-offcut itself, so alone it needs no --order.
    without_min_offcut: dict[str, Any] = {"min_offcut": None}
    order_flags = flags if order else replace(flags, **without_min_offcut)
    remember_place(path)  # The plan may come from another user of this rack.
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


@rack.command(cls=Command)
def undo(
    jobs: Annotated[
        list[str], typer.Argument(metavar="JOB...", help="A job's name, as `cutstock rack show` lists it.")
    ],
    path: RackFile,
    decimal: Decimal = None,
) -> None:
    """Take back a booking, unless a later job has used its offcuts.

    Example:
      cutstock rack undo bookcase --rack rack.csv
    """
    say(*undoing.undo(jobs, path, decimal=Overrides(decimal=decimal).decimal_mark, waiting=_waiting(path)))


@rack.command(cls=Command)
def show(path: RackFile, format: Format = "text", decimal: Decimal = None) -> None:
    """List the stock on hand, and the bookings.

    Example:
      cutstock rack show --rack rack.csv
    """
    found = read_books(path, decimal=Overrides(decimal=decimal).decimal_mark, waiting=_waiting(path))
    say(*found.news())
    if format == "json":
        emit([json.dumps(rack_data(found)), "\n"])
    else:
        emit(f"{line}\n" for line in rack_lines(found))


def _waiting(path: str) -> Waiting:
    return lambda: say(f"Another job is using {path}. Waiting for it.")
