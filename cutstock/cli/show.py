"""`cutstock show`."""

from functools import partial
from typing import Annotated

import typer

from cutstock.cli import exits
from cutstock.cli.asking import read_or_ask
from cutstock.cli.console import say
from cutstock.cli.interrupts import exit_on_interrupt
from cutstock.cli.options import InstanceFlags, grouped
from cutstock.cli.outputs import FileUse, check_files, rack_files
from cutstock.cli.pictures import ShowFlags
from cutstock.formats.kerf import NO_KERF
from cutstock.formats.loading import Needs, read_source
from cutstock.formats.plan_json import kerf_in
from cutstock.formats.recording import SUFFIX, read_recording
from cutstock.model.errors import InputError
from cutstock.model.instance import Instance
from cutstock.model.lengths import Measure
from cutstock.model.plan import Plan
from cutstock.running.history import Recording
from cutstock.running.plans import best_run, plan_of
from cutstock.workshop.saved import checked_plan, stored_plan

SavedPlan = Annotated[
    str, typer.Argument(metavar="PLAN.json", help="A plan, as `solve -o PLAN.json` saves it.")
]
PlanOrRecording = Annotated[
    str,
    typer.Argument(metavar="FILE", help="A saved PLAN.json, or a RUN.cutrec that the dashboard recorded."),
]
Order = Annotated[
    str | None,
    typer.Option(
        "--order", metavar="FILE", help="The cut list or order, for an old plan that doesn't hold its own."
    ),
]
BookedOn = Annotated[
    str | None,
    typer.Option(
        "--rack", metavar="FILE", help="Show a job that is booked on this rack. FILE is then the job's name."
    ),
]


@grouped
def show(
    plan_file: PlanOrRecording,
    outputs: ShowFlags,
    flags: InstanceFlags,
    order: Order = None,
    rack: BookedOn = None,
) -> None:
    """Print a saved plan in any format, or draw a recorded run.

    A plan holds its own stock and settings. The options for those apply only
    with --order.

    Examples:
      cutstock show plan.json -o plan.pdf --labels labels.pdf
      cutstock show run.cutrec -o run.gif
    """
    is_recording = rack is None and plan_file.lower().endswith(SUFFIX)
    recording = None
    with exit_on_interrupt():
        read = [FileUse(plan_file, "the saved plan"), FileUse(order, "the order")]
        for file in filter(None, (rack, *flags.overrides().stock_files)):
            read += rack_files(file, "the rack")
        check_files(read + outputs.files())
        outputs.check_pictures(is_recording)
        if is_recording:
            recording, plan = _open_recording(plan_file, order, flags)
        else:
            stored = stored_plan(plan_file, rack)
            plan = checked_plan(stored, plan_file, older_order(order, flags, kerf_in(stored.data)))
        if plan and plan.instance:
            outputs.check_printing(plan.instance)
        elif outputs.needs_plan():
            raise InputError("the run ended without a plan", "Only an SVG or a GIF can show it.", plan_file)
        outputs.draw(plan, recording)
    if plan:
        outputs.deliver(plan, written=outputs.pictures())
    raise typer.Exit(exits.SHORT if plan and plan.uncut else 0)


def _open_recording(file: str, order: str | None, flags: InstanceFlags) -> tuple[Recording, Plan | None]:
    """Return a recording, and its best plan if it has one."""
    if order is not None or any(value is not None for value in vars(flags).values()):
        raise InputError(
            "a recording holds its own order", "Leave out --order, and options such as --stock.", file
        )
    recording, notes = read_recording(file)
    say(*notes)
    history = recording.histories[best_run(recording)]
    return recording, plan_of(recording, history, history.frames[-1], best=True)


def older_order(file: str | None, flags: InstanceFlags, kerf: Measure = NO_KERF) -> Instance | None:
    """The order that --order and the instance options give. A list that is given no kerf takes `kerf`."""
    if file is None:
        refuse_instance_flags(flags)
        return None
    loaded = read_or_ask(partial(read_source, file, needs=Needs(kerf_if_none=kerf)), flags.overrides())
    say(*map(str, loaded.notes))
    return loaded.instance


def refuse_instance_flags(flags: InstanceFlags) -> None:
    """Raise InputError if an option would change the order that a saved plan holds."""
    if any(value is not None for key, value in vars(flags).items() if key != "decimal"):
        remedy = (
            "Leave them out, or solve the list again. For an old plan that lacks its order, add --order FILE."
        )
        raise InputError("options such as --stock and --kerf can't change a saved plan", remedy)
