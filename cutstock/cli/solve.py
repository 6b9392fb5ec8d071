"""`cutstock solve`."""

import os
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, nullcontext, redirect_stdout
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from cutstock.cli import exits
from cutstock.cli.asking import read_or_ask
from cutstock.cli.console import say
from cutstock.cli.event_log import event_log
from cutstock.cli.interrupts import Interrupt, exit_on_interrupt
from cutstock.cli.options import InstanceFlags, RunFlags, grouped
from cutstock.cli.outputs import FileUse, OutputFlags, check_files, output_option, rack_files
from cutstock.cli.progress import progress_line
from cutstock.formats.files import STANDARD_INPUT, write_atomic
from cutstock.formats.loading import Overrides, read_sources
from cutstock.model.errors import InputError, SolverError
from cutstock.model.instance import Instance
from cutstock.model.plan import Plan
from cutstock.running.options import Options
from cutstock.running.run import EVERY_ITERATION, Run
from cutstock.solvers.jit import compiler, kernels
from cutstock.solvers.solver import Compiled


def _job(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel="Workshop")


@dataclass(frozen=True)
class JobFlags:
    job: Annotated[str | None, _job("--job", "NAME", "The job's name, on its sheet and on the rack.")] = None
    keep: Annotated[
        str | None, _job("--keep", "PLAN.json", "Leave that plan's pieces on their bars, and place the rest.")
    ] = None
    leftover: Annotated[
        str | None,
        _job(
            "--leftover", "FILE", "Book the plan on this --stock-file, or write what is left to a new file."
        ),
    ] = None


Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...",
        help="Instances or cut lists to cut together (CSV, XLSX, typed lines), a sample's name, or - for "
        "standard input.",
    ),
]
Events = Annotated[str | None, output_option("Write the run's events as JSON Lines.", "--events")]


@grouped
def solve(
    files: Files,
    run_flags: RunFlags,
    instance_flags: InstanceFlags,
    flags: JobFlags,
    outputs: OutputFlags,
    events: Events = None,
) -> None:
    """Find a cutting plan, and print it."""
    with ExitStack() as stack:
        with exit_on_interrupt():
            outputs.reports()
            options, overrides = run_flags.options(), instance_flags.overrides()
            stock_files, decimal, rack = overrides.stock_files, overrides.decimal_mark, flags.leftover
            if rack or flags.keep is not None:
                # Imported late, since most jobs need none of it.
                from cutstock.workshop.booking import book
                from cutstock.workshop.keeping import replan
                from cutstock.workshop.leftover import check_leftover, check_not_booked, write_leftover
                from cutstock.workshop.rack import can_book_on, holding, is_among
                from cutstock.workshop.saved import open_kept
            booked_on = rack if rack and is_among(rack, stock_files) else None
            racks = (booked_on, *filter(can_book_on, stock_files)) if booked_on else ()
            if racks:
                # Held from reading to booking, so that two jobs never plan to cut one offcut.
                waiting = f"Another job is using {rack}. Waiting for it."
                stack.enter_context(holding(*racks, waiting=lambda: say(waiting)))
            # A kept plan's own booking may have emptied the rack. Keeping the plan puts those bars back.
            needs_stock = flags.keep is None or not stock_files
            loaded = read_or_ask(partial(read_sources, files, needs_stock=needs_stock), overrides)
            instance = (
                loaded.instance.replace(name=job) if (job := (flags.job or "").strip()) else loaded.instance
            )
            say(*map(str, loaded.notes))
            check_files(_files(files, overrides, flags, outputs, events))
            outputs.check_printing(instance)
            if flags.keep is not None and options.target is not None:
                raise InputError(
                    "--keep solves only part of the job, so it takes no --target", "Leave it out."
                )
            kept = None if flags.keep is None else open_kept(flags.keep, instance, booked_on)
            if rack:
                check_leftover(rack, instance, stock_files, decimal)
            if not kept:
                for file in racks:
                    check_not_booked(file, instance, decimal)
            solving = _Solving(options, events, stack)
            if kept:
                solving.check_options(instance)
                find_plan = partial(replan, instance, kept, solving.solve, stock_files, decimal)
            else:
                find_plan = partial(solving.finish, solving.run_for(instance))

        with solving.interrupt.armed():
            plan = find_plan()
            if booked_on and not plan.uncut:
                book(plan, booked_on, decimal=decimal, trial=True)
            delivered = outputs.deliver(plan)
            solving.close()
            # Read once, so that the rack and the exit code agree.
            if interrupted := solving.interrupt.pressed:
                say("Interrupted. This is the best plan so far.")
            if rack and (reason := _spares_rack(rack, plan, interrupted, delivered)):
                say(f"{rack} is left as it was, because {reason}.")
            elif rack:
                say(*write_leftover(rack, plan, stock_files, decimal))
    if kernels.compiling() and not interrupted:
        processes = " and ".join(map(str, compiler.detach()))
        say(f"Compiling goes on for some seconds, in process {processes}, so that later runs are faster.")
    raise typer.Exit(exits.INTERRUPTED if interrupted else exits.SHORT if plan.uncut else 0)


def _files(
    orders: Sequence[str],
    overrides: Overrides,
    flags: JobFlags,
    outputs: OutputFlags,
    events: str | None,
) -> Iterator[FileUse]:
    yield from (
        FileUse(order, "the order") for order in orders if order == STANDARD_INPUT or os.path.lexists(order)
    )
    yield FileUse(overrides.shop, "the shop file")
    yield FileUse(flags.leftover, "the --leftover file", "--leftover")
    if flags.leftover and os.path.isfile(flags.leftover):  # noqa: PTH113 (never raises)
        yield FileUse(f"{flags.leftover}.bak", "the old rack", "--leftover")
    for file in overrides.stock_files:
        yield from rack_files(file, "the --stock-file")
    # A kept plan may be replaced, but only by the plan that follows from it.
    if outputs.reports().get(flags.keep or "") != "json":
        yield FileUse(flags.keep, "the plan to keep")
    yield from outputs.files()
    yield FileUse(events, "the events", "--events")


class _Solving:
    """The runs of one command, under one Ctrl+C. Keeping a plan may take none, or several."""

    def __init__(self, options: Options, events: str | None, stack: ExitStack) -> None:
        self._options, self._events = options, events
        self._run: Run | None = None
        self._logs = stack.enter_context(ExitStack())
        self.interrupt = Interrupt(lambda: self._run.stop() if self._run else None)

    def close(self) -> None:
        """Finish the events' file, which is empty if there was nothing to solve."""
        self._logs.close()
        if self._events and not self._run:
            write_atomic(self._events, "")

    def check_options(self, instance: Instance) -> None:
        """Raise InputError for a bad solver or parameter, even if there turns out to be nothing to solve."""
        Run(instance, self._options, problems=())

    def run_for(self, instance: Instance) -> Run:
        return Run(instance, self._options, EVERY_ITERATION if self._events else 0)

    def solve(self, instance: Instance) -> Plan:
        return self.finish(self.run_for(instance))

    def finish(self, run: Run) -> Plan:
        if self._events and not self._run:
            self._logs.enter_context(event_log(run, self._events))
        self._run = run
        if self.interrupt.pressed:
            run.stop()
        return _search(run, self.interrupt)


def _search(run: Run, interrupt: Interrupt) -> Plan:
    # Our kernels return within milliseconds, but a plug-in's step may take any time.
    prompt = isinstance(run.solver.search, Compiled)
    try:
        with (
            progress_line(run),
            redirect_stdout(sys.stderr),  # what a plug-in prints stays out of the plan
            nullcontext() if prompt else interrupt.impatient(),
        ):
            deque(run.events(), maxlen=0)
    except KeyboardInterrupt:
        if (plan := run.plan()) is None:
            say("Interrupted before there was a plan.")
            raise
        return plan
    if (plan := run.plan()) is None:
        raise SolverError(f"{run.failure} Try another --solver.")
    return plan


def _spares_rack(path: str, plan: Plan, interrupted: bool, delivered: bool) -> str | None:
    """Why this job must not change the rack, if it must not. Such a job is usually run again."""
    if interrupted:
        return "the job was interrupted"
    if plan.stop == "failed":
        return "the solver failed"
    if not delivered:
        return "the plan was not read to its end"
    if plan.uncut and Path(path).is_file():
        return "the plan is short. To cut it all the same, save it as JSON, and use `cutstock rack book`"
    return None
