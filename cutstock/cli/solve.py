"""`cutstock solve`."""

import os
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, nullcontext, redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from cutstock.cli import exits
from cutstock.cli.asking import read_or_ask
from cutstock.cli.console import say
from cutstock.cli.event_log import event_log
from cutstock.cli.interrupts import Interrupt, exit_on_interrupt
from cutstock.cli.options import InstanceFlags, RunFlags, Start, grouped, option
from cutstock.cli.outputs import FileUse, OutputFlags, check_files, rack_files
from cutstock.cli.progress import progress_line
from cutstock.formats.extensions import check_extension
from cutstock.formats.files import STANDARD_INPUT
from cutstock.formats.loading import Needs, Overrides, read_sources
from cutstock.model.errors import SolverError
from cutstock.model.instance import Instance
from cutstock.model.kept import KeptPart
from cutstock.model.plan import Plan
from cutstock.running.run import EVERY_ITERATION, Run
from cutstock.solvers.jit import compiler, kernels

# The workshop's modules are imported where they are used, since most jobs need none of them.
if TYPE_CHECKING:
    from cutstock.cli.leftover import Leftover


@dataclass(frozen=True)
class JobFlags:
    job: Annotated[
        str | None, option("--job", "NAME", "Name the job, for its sheet and its booking on the rack.")
    ] = None
    keep: Annotated[
        str | None,
        option(
            "--keep",
            "PLAN.json",
            "Plan a changed job again. The pieces of this saved plan stay on their bars, and the others "
            "are added.",
        ),
    ] = None
    leftover: Annotated[
        str | None,
        option("--leftover", "FILE", "Book the plan on this rack: take its bars off, and add its offcuts."),
    ] = None


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...",
        help="A cut list (CSV, a workbook, or lines like `4 x 720 mm leg`), a TOML order, a sample's name, "
        "or - for standard input. Several are cut together.",
    ),
]
Events = Annotated[str | None, option("--events", "FILE", "Log each step of the search, as JSON Lines.")]


@grouped
def solve(
    files: Files,
    run_flags: RunFlags,
    instance_flags: InstanceFlags,
    flags: JobFlags,
    outputs: OutputFlags,
    events: Events = None,
    start: Start = None,
) -> None:
    """Find a cutting plan, and print it.

    Examples:
      cutstock solve list.csv --stock 2400mm --kerf 3mm
      cutstock solve list.csv --stock 8ft --stock 12ft --kerf 1/8in -o plan.pdf
      cutstock solve workshop    (a sample, which needs no file)
    """
    with ExitStack() as stack:
        with exit_on_interrupt():
            outputs.reports()  # This refuses a bad format before anything is read.
            options = run_flags.options()
            overrides = instance_flags.overrides()
            leftover = _leftover(flags, overrides)
            if leftover:
                stack.enter_context(leftover.locked())
            instance = _read_order(files, overrides, flags, outputs)
            check_files(_files(files, overrides, flags, outputs, events, start))
            outputs.check_printing(instance)
            if leftover:
                leftover.check_order(instance, keeps_a_plan=flags.keep is not None)
            if start is not None:
                options = replace(options, start=_open_start(start, instance))
            kept = None
            if flags.keep is not None:
                instance, kept = _keeping(
                    flags.keep, leftover.path if leftover else None, instance, overrides
                )
            run = Run(instance, options, EVERY_ITERATION if events else 0, kept=kept)

        interrupt = Interrupt(run.stop)
        with interrupt.armed():
            logs = stack.enter_context(ExitStack())
            if events:
                logs.enter_context(event_log(run, events))
            plan = _search(run, interrupt)
            if leftover:
                leftover.check_plan(plan)
            delivered = outputs.deliver(plan)
            logs.close()
            # This is read once, so that the rack and the exit code agree.
            interrupted = interrupt.pressed
            if interrupted:
                say("Interrupted. This is the best plan so far.")
            if leftover:
                leftover.write(plan, interrupted, delivered)
    if interrupted:
        raise typer.Exit(exits.INTERRUPTED)
    if kernels.compiling():
        processes = " and ".join(map(str, compiler.detach()))
        say(f"Compiling goes on for some seconds, in process {processes}, so that later runs are faster.")
    raise typer.Exit(exits.SHORT if plan.uncut else 0)


def _leftover(flags: JobFlags, overrides: Overrides) -> "Leftover | None":
    if not flags.leftover:
        return None
    from cutstock.cli.leftover import Leftover

    return Leftover(flags.leftover, overrides)


def _read_order(
    files: Sequence[str], overrides: Overrides, flags: JobFlags, outputs: OutputFlags
) -> Instance:
    # A kept plan's own booking may have emptied the rack. Keeping the plan puts those bars back.
    needs = Needs(stock=flags.keep is None or not overrides.stock_files, prices=True)
    loaded = read_or_ask(partial(read_sources, files, needs=needs), overrides)
    # The sheet lists the skipped rows too, and a screen should show them once.
    is_sheet_on_screen = outputs.reports().get("-") == "text" and sys.stdout and sys.stdout.isatty()
    say(*(str(note) for note in loaded.notes if not (note.kind == "skipped" and is_sheet_on_screen)))
    job_name = (flags.job or "").strip()
    return loaded.instance.replace(name=job_name) if job_name else loaded.instance


def _open_start(plan_file: str, instance: Instance) -> Plan:
    from cutstock.workshop.saved import open_kept

    return open_kept(plan_file, instance)


def _keeping(
    plan_file: str, booked_on: str | None, instance: Instance, overrides: Overrides
) -> tuple[Instance, KeptPart]:
    """Open the plan to keep. Return the order with its bars among the stock, and the part that is kept."""
    from cutstock.workshop.keeping import kept_part
    from cutstock.workshop.saved import open_kept

    plan = open_kept(plan_file, instance, booked_on)
    return kept_part(instance, plan, overrides.stock_files, overrides.decimal_mark)


def _files(
    orders: Sequence[str],
    overrides: Overrides,
    flags: JobFlags,
    outputs: OutputFlags,
    events: str | None,
    start: str | None,
) -> Iterator[FileUse]:
    """Every file that the command reads or writes."""
    for order in orders:
        if order == STANDARD_INPUT or os.path.lexists(order):  # Otherwise it is a sample.
            yield FileUse(order, "the order")
    yield FileUse(overrides.shop, "the shop file")
    if flags.leftover and not os.path.lexists(flags.leftover):
        check_extension(flags.leftover)
    yield FileUse(flags.leftover, "the --leftover file", "--leftover")
    if flags.leftover and os.path.isfile(flags.leftover):  # noqa: PTH113 (never raises)
        yield FileUse(f"{flags.leftover}.bak", "the old rack", "--leftover")
    for file in overrides.stock_files:
        yield from rack_files(file, "the --stock-file")
    # An earlier plan may be replaced, but only by the plan that follows from it.
    for plan_file, use in ((flags.keep, "the plan to keep"), (start, "the plan to start from")):
        if outputs.reports().get(plan_file or "") != "json":
            yield FileUse(plan_file, use)
    yield from outputs.files()
    if events is not None:
        check_extension(events)
    yield FileUse(events, "the events", "--events")


def _search(run: Run, interrupt: Interrupt) -> Plan:
    # Our kernels return within milliseconds, but a plug-in's step may take any time.
    interrupting = nullcontext() if run.solver.is_built_in else interrupt.impatient()
    try:
        with (
            progress_line(run),
            redirect_stdout(sys.stderr),  # what a plug-in prints stays out of the plan
            interrupting,
        ):
            deque(run.events(), maxlen=0)  # This runs the search to its end.
    except KeyboardInterrupt:
        plan = run.plan()
        if plan is None:
            say("Interrupted before there was a plan.")
            raise
        return plan
    plan = run.plan()
    if plan is None:
        raise SolverError(f"{run.failure} Try another --solver.")
    return plan
