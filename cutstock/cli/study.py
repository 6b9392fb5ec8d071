"""A study from the command line: check it, resume it, run it, and print its tables."""

import sys
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from cutstock.cli import exits
from cutstock.cli.console import emit, say
from cutstock.cli.interrupts import Interrupt, exit_on_interrupt
from cutstock.cli.options import InstanceFlags, RunFlags
from cutstock.cli.study_flags import StudyFlags
from cutstock.experiments import tables
from cutstock.experiments.cluster import connect, run_on_cluster
from cutstock.experiments.experiment import Experiment, Outcome
from cutstock.experiments.ledger import Ledger
from cutstock.experiments.pool import run_on_pool
from cutstock.experiments.study import Cell, plan_study
from cutstock.experiments.summary import Summary
from cutstock.model.text import counted
from cutstock.running.run import Run
from cutstock.solvers import registry
from cutstock.version import __version__


def conduct(files: list[str], flags: StudyFlags, run_flags: RunFlags, instance_flags: InstanceFlags) -> int:
    """Returns the exit code."""
    with ExitStack() as stack:
        with exit_on_interrupt():
            base = run_flags.options()
            flags.check(base.seed)
            names, choices = flags.solver_names(run_flags), flags.choices(run_flags)
            study = plan_study(files, instance_flags.overrides(), names, base, choices, flags.results)
            say(*study.notes, *(f"Error: {fault}" for fault in study.faults))
            if study.faults:
                return exits.BAD_INPUT
            client = None if flags.scheduler is None else stack.enter_context(connect(flags.scheduler))
            experiment = Experiment(study.cells, range(base.seed, base.seed + flags.seeds))
            ledger = None if flags.results is None else stack.enter_context(closing(Ledger(flags.results)))
            if ledger:
                _resume(experiment, ledger)
            if not client and experiment.done < experiment.total and _must_compile(study.cells):
                say("Compiling for this machine, off the clock. Only the first run waits for this.")
        tasks = experiment.tasks()
        outcomes = run_on_cluster(tasks, client, say) if client else run_on_pool(tasks, flags.jobs or 1)
        try:
            _collect(experiment, outcomes, ledger)
        finally:
            # Whatever ended the study, the runs that were done are worth their table.
            summary = Summary(experiment)
            lines = tables.FORMATS[flags.format](summary)
            emit((f"{line}\n" for line in lines), None if flags.format == "text" else "utf-8")
    return _verdict(experiment, summary, flags.results)


def _must_compile(cells: list[Cell]) -> bool:
    kinds = {(cell.options.solver, cell.case.instance.kind): cell for cell in cells}
    ours = (cell for cell in kinds.values() if not registry.plugin(cell.options.solver))
    return any(Run(cell.case.instance, cell.options).must_compile for cell in ours)


def _resume(experiment: Experiment, ledger: Ledger) -> None:
    releases = experiment.resume(ledger.entries())
    if ledger.damaged:
        lines = counted(len(ledger.damaged), "damaged line")
        say(f"{ledger.path}: skipped {lines}, from line {ledger.damaged[0]} on.")
    if experiment.done:
        say(f"{ledger.path} already has {experiment.done:,} of the {counted(experiment.total, 'run')}.")
    for release in releases.keys() - {__version__}:
        say(f"cutstock {release} made {releases[release]:,} of them. To run those again, use a new file.")


def _collect(experiment: Experiment, outcomes: Generator[Outcome, None, None], ledger: Ledger | None) -> None:
    interrupt = Interrupt(lambda: None)
    with interrupt.armed(), closing(outcomes), _progress(experiment) as show:
        for outcome in outcomes:
            if outcome:
                experiment.add(*outcome)
                if ledger:
                    ledger.append(*outcome)
                show()
            if interrupt.pressed:
                break


@contextmanager
def _progress(experiment: Experiment) -> Iterator[Callable[[], None]]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    columns = BarColumn(), MofNCompleteColumn(), TextColumn("runs"), TimeRemainingColumn(), TextColumn("left")
    console = Console(stderr=True)
    with Progress(
        *columns, console=console, transient=True, refresh_per_second=4, speed_estimate_period=86_400
    ) as progress:
        task = progress.add_task("", total=experiment.total, completed=experiment.done)
        yield lambda: progress.update(task, completed=experiment.done)


def _verdict(experiment: Experiment, summary: Summary, results: str | None) -> int:
    statuses: Counter[str] = Counter()
    reasons: dict[tuple[str, str], str] = {}
    for cell, tally in summary.cells:
        statuses += tally.statuses
        for reason in tally.reasons:
            reasons.setdefault((cell.label, reason), cell.case.name)
    say(*(f"{label} failed on {name}: {reason}" for (label, reason), name in reasons.items()))
    if statuses["failed"]:
        say(f"{counted(statuses['failed'], 'run')} failed.")
    if statuses["short"]:
        say(f"{counted(statuses['short'], 'run')} left pieces uncut. The figures are those of full plans.")
    if experiment.done < experiment.total:
        advice = "The same command does the rest." if results else "With --results, a study can be resumed."
        say(f"Interrupted after {experiment.done:,} of {counted(experiment.total, 'run')}. {advice}")
        return exits.INTERRUPTED
    return exits.FAILED if statuses["failed"] else exits.SHORT if statuses["short"] else 0
