"""Running studies from the command line: their workers, their files, their progress bar and Ctrl+C."""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from time import monotonic

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from cutstock.cli import exits
from cutstock.cli.console import say
from cutstock.cli.interrupts import Interrupt
from cutstock.cli.study_flags import StudyFlags
from cutstock.experiments.cluster import connect, run_on_cluster
from cutstock.experiments.design import Design, DesignCell, StudyCase, reference_cell
from cutstock.experiments.measuring import RunResult
from cutstock.experiments.pool import ProcessPool
from cutstock.experiments.references import AUTO_SECONDS, Optima, Reference, ReferencesFile, found, stated
from cutstock.experiments.results_file import ResultsFile, StoredRun
from cutstock.experiments.study import Study
from cutstock.model.text import counted
from cutstock.running.run import Run
from cutstock.solvers import registry
from cutstock.version import __version__

_SAVE_EVERY = 2.0  # seconds: a kill loses this much of the references, and each save rewrites their file


def accept(design: Design) -> Design:
    """Tell the user a design's notes, and leave if it has faults."""
    say(*design.notes, *(f"Error: {fault}" for fault in design.faults))
    if design.faults:
        raise typer.Exit(exits.BAD_INPUT)
    return design


class StudyRunner:
    """One command's workers and files, which `stack` closes. After Ctrl+C, it starts no further run."""

    def __init__(self, flags: StudyFlags, stack: ExitStack) -> None:
        self._flags = flags
        self._optima = None if flags.optima is None else Optima(flags.optima)
        self._client = None if flags.scheduler is None else stack.enter_context(connect(flags.scheduler))
        self.results = self._kept = None
        if flags.results is not None:
            self.results = stack.enter_context(closing(ResultsFile(flags.results)))
            next(self.results.entries(), None)  # a foreign file is refused before any work
            self._kept = ReferencesFile(flags.results)
        self._pool = stack.enter_context(closing(ProcessPool(flags.jobs or 1)))
        self._interrupt = Interrupt(lambda: None)
        self._said_compiling = False

    @property
    def interrupted(self) -> bool:
        return self._interrupt.pressed

    def references(self, cases: Sequence[StudyCase]) -> dict[str, Reference]:
        """By the instances' hashes: from --optima, or else kept from before, or else from a run of `auto`."""
        kept = self._kept.references if self._kept else {}
        # Stated optima are kept for `report`. Here only today's count, so a wrong row can be taken back.
        references = {key: reference for key, reference in kept.items() if reference.basis != "optima"}
        names = {case.hash: case.name for case in cases}
        if self._optima:
            values = {case.hash: value for case in cases if (value := self._optima.of(case.name)) is not None}
            references |= {key: stated(value, kept.get(key)) for key, value in values.items()}
            if lacking := [name for key, name in names.items() if key not in values]:
                say(self._optima.lacks(lacking))
        given = self._flags.reference_time
        seconds = AUTO_SECONDS if given is None else given if 0 < given < math.inf else None
        open_cases = [case for case in cases if _is_open(references.get(case.hash), seconds)]
        proofs, saved = (
            Study([reference_cell(case, seconds) for case in open_cases], range(1), {}),
            monotonic(),
        )
        try:
            for cell, result in self._ended(proofs, "references"):
                if result.status != "failed":
                    references[cell.case.hash] = found(result, cell.case.best_known, seconds)
                if self._kept and monotonic() > saved + _SAVE_EVERY:
                    self._kept.save(references, names)
                    saved = monotonic()
        finally:
            if self._kept:
                self._kept.save(references, names)
        say(*(f"No reference: {failure}" for failure in proofs.failures()))
        return references

    def reusable_runs(self) -> Iterator[StoredRun]:
        """Yield the stored runs that need no repeating, and then tell the user what was passed over.

        A failed run is tried again. So is one of another release, whose solver may be another algorithm.
        """
        if not self.results:
            return
        other_releases: Counter[str] = Counter()
        for run in self.results.entries():
            if run.release != __version__:
                other_releases[run.release] += 1
            elif run.result.status != "failed":
                yield run
        say(*self.results.damage)
        for release, count in other_releases.items():
            say(
                f"{self.results.path} has {counted(count, 'run')} of cutstock {release}. "
                f"They stay there for `report`, but don't count as runs of {__version__}."
            )

    def resume(self, study: Study) -> None:
        study.resume(self.reusable_runs())
        if self.results and study.done:
            say(f"{self.results.path} already has {study.done:,} of the {counted(study.total, 'run')}.")

    def complete(self, study: Study, keep: Callable[[DesignCell, RunResult], None] = lambda *_: None) -> None:
        """Do and store the runs that are missing. `keep` is told of each."""
        for cell, result in self._ended(study, "runs"):
            if self.results:
                self.results.append(cell, result)
            keep(cell, result)

    def _ended(self, study: Study, noun: str) -> Iterator[tuple[DesignCell, RunResult]]:
        if self.interrupted or study.done == study.total:
            return
        if not (self._client or self._said_compiling) and _must_compile(study.cells):
            say("Compiling for this machine, off the clock. Only the first run waits for this.")
            self._said_compiling = True
        tasks = study.tasks()
        runs = run_on_cluster(tasks, self._client, say) if self._client else self._pool.run(tasks)
        with self._interrupt.armed(), closing(runs), _progress(study, noun) as show:
            for ended in runs:
                if ended:
                    study.add(*ended)
                    yield ended
                    show()
                if self.interrupted:
                    break


def _is_open(reference: Reference | None, seconds: float | None) -> bool:
    """Whether `auto` should try: a reference that it failed to prove is tried again only with more time."""
    if reference is None:
        return True
    settled = reference.proved or reference.basis == "optima"
    return not settled and reference.seconds is not None and reference.seconds < (seconds or math.inf)


def _must_compile(cells: Iterable[DesignCell]) -> bool:
    kinds = {(cell.options.solver, cell.case.instance.kind): cell for cell in cells if not cell.source}
    ours = (cell for cell in kinds.values() if not registry.plugin(cell.options.solver))
    return any(Run(cell.case.instance, cell.options).must_compile for cell in ours)


@contextmanager
def _progress(study: Study, noun: str) -> Iterator[Callable[[], None]]:
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    columns = BarColumn(), MofNCompleteColumn(), TextColumn(noun), TimeRemainingColumn(), TextColumn("left")
    console = Console(stderr=True)
    with Progress(
        *columns, console=console, transient=True, refresh_per_second=4, speed_estimate_period=86_400
    ) as progress:
        task = progress.add_task("", total=study.total, completed=study.done)
        yield lambda: progress.update(task, completed=study.done)
