"""`cutstock rack`: book, undo and show."""

from typing import Annotated

import typer

from cutstock.cli.console import emit, say
from cutstock.cli.options import InstanceFlags, grouped
from cutstock.cli.show import Order, SavedPlan, older_order
from cutstock.formats.overrides import Overrides
from cutstock.render.rack import rack_lines
from cutstock.workshop import booking
from cutstock.workshop.rack import Waiting, look_at
from cutstock.workshop.saved import open_plan

rack = typer.Typer(name="rack", help="Keep the books of the stock on hand.", no_args_is_help=True)

RackFile = Annotated[
    str, typer.Option("--rack", metavar="FILE", help="The rack: a CSV or TOML file of stock.")
]
JobName = Annotated[
    str | None, typer.Option("--job", metavar="NAME", help="The booking's name. By default it is the plan's.")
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
    plan = open_plan(plan_file, older_order(order, flags))
    decimal = flags.overrides().decimal_mark
    file = "" if plan_file == "-" else plan_file
    say(*booking.book(plan, path, job, file=file, decimal=decimal, waiting=_waiting(path)))


@rack.command()
def undo(
    jobs: Annotated[list[str], typer.Argument(metavar="JOB...", help="Jobs that `rack show` lists.")],
    path: RackFile,
    decimal: Decimal = None,
) -> None:
    """Take back a booking, unless a later job has used its offcuts."""
    say(*booking.undo(jobs, path, decimal=Overrides(decimal=decimal).decimal_mark, waiting=_waiting(path)))


@rack.command()
def show(path: RackFile, decimal: Decimal = None) -> None:
    """List the stock on hand, and the bookings."""
    found = look_at(path, decimal=Overrides(decimal=decimal).decimal_mark, waiting=_waiting(path))
    emit(f"{line}\n" for line in rack_lines(found))


def _waiting(path: str) -> Waiting:
    return lambda: say(f"Another job is using {path}. Waiting for it.")
