"""`cutstock show`."""

from functools import partial
from typing import Annotated

import typer

from cutstock.cli import exits
from cutstock.cli.asking import read_or_ask
from cutstock.cli.console import say
from cutstock.cli.interrupts import exit_on_interrupt
from cutstock.cli.options import InstanceFlags, grouped
from cutstock.cli.outputs import FileUse, OutputFlags, check_files, rack_files
from cutstock.formats.kerf import NO_KERF
from cutstock.formats.loading import Needs, read_source
from cutstock.formats.plan_json import kerf_in
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import Measure
from cutstock.workshop.saved import checked_plan, stored_plan

SavedPlan = Annotated[
    str, typer.Argument(metavar="PLAN.json", help="A plan, as `solve -o PLAN.json` saves it.")
]
Order = Annotated[
    str | None,
    typer.Option("--order", metavar="FILE", help="The order of a plan of release 1, which doesn't hold it."),
]
BookedOn = Annotated[
    str | None,
    typer.Option("--rack", metavar="FILE", help="Name a job booked on this rack, in place of a file."),
]


@grouped
def show(
    plan_file: SavedPlan,
    outputs: OutputFlags,
    flags: InstanceFlags,
    order: Order = None,
    rack: BookedOn = None,
) -> None:
    """Print a saved plan in any format, without solving."""
    with exit_on_interrupt():
        read = [FileUse(plan_file, "the saved plan"), FileUse(order, "the order")]
        for file in filter(None, (rack, *flags.overrides().stock_files)):
            read += rack_files(file, "the rack")
        check_files(read + outputs.files())
        stored = stored_plan(plan_file, rack)
        plan = checked_plan(stored, plan_file, older_order(order, flags, kerf_in(stored.data)))
        assert plan.instance
        outputs.check_printing(plan.instance)
    outputs.deliver(plan)
    raise typer.Exit(exits.SHORT if plan.uncut else 0)


def older_order(file: str | None, flags: InstanceFlags, kerf: Measure = NO_KERF) -> Instance | None:
    """The order that --order and the instance options give. A list that is given no kerf takes `kerf`."""
    if file is None:
        if any(value is not None for key, value in vars(flags).items() if key != "decimal"):
            remedy = "To change the order, solve it again with --keep. An older plan takes them with --order."
            raise InputError("a saved plan holds its order, so it takes no instance options", remedy)
        return None
    loaded = read_or_ask(partial(read_source, file, needs=Needs(kerf_if_none=kerf)), flags.overrides())
    say(*map(str, loaded.notes))
    return loaded.instance
