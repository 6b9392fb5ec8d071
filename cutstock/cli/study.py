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
from cutstock.experiments.cases import StudyCase
from cutstock.experiments.cluster import connect, run_on_cluster
from cutstock.experiments.design import Design, DesignCell, reference_cell
from cutstock.experiments.measuring import RunResult
from cutstock.experiments.optima import Optima
from cutstock.experiments.pool import ProcessPool
from cutstock.experiments.references import AUTO_SECONDS, Reference, ReferencesFile, found, stated
from cutstock.experiments.results_file import ResultsFile, StoredRun
from cutstock.experiments.study import Study
from cutstock.model.text import counted
from cutstock.running.run import Run
from cutstock.solvers import registry
from cutstock.version import __version__

# Each save rewrites the file of references, so they are saved only this often. A kill loses no more.
_SAVE_EVERY_SECONDS = 2.0
_SECONDS_A_DAY = 86_400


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
        self.results: ResultsFile | None = None
        self._references_file: ReferencesFile | None = None
        if flags.results is not None:
            self.results = stack.enter_context(closing(ResultsFile(flags.results)))
            next(self.results.entries(), None)  # This refuses a foreign file before any work is done.
            self._references_file = ReferencesFile(flags.results)
        self._pool = stack.enter_context(closing(ProcessPool(flags.jobs or 1)))
        self._interrupt = Interrupt(lambda: None)
        self._said_compiling = False

    @property
    def interrupted(self) -> bool:
        return self._interrupt.pressed

    def references(self, cases: Sequence[StudyCase]) -> dict[str, Reference]:
        """Return the references by the instances' hashes. `auto` finds those that are not yet known."""
        names = {case.hash: case.name for case in cases}
        references = self._known_references(cases)
        seconds = self._reference_seconds()
        open_cases = [case for case in cases if _is_open(references.get(case.hash), seconds)]
        proofs = Study([reference_cell(case, seconds) for case in open_cases], seeds=range(1), references={})
        last_saved = monotonic()
        try:
            for cell, result in self._ended(proofs, "references"):
                if result.status != "failed":
                    references[cell.case.hash] = found(result, cell.case.best_known, seconds)
                if self._references_file and monotonic() > last_saved + _SAVE_EVERY_SECONDS:
                    self._references_file.save(references, names)
                    last_saved = monotonic()
        finally:
            if self._references_file:
                self._references_file.save(references, names)
        say(*(f"No reference: {failure}" for failure in proofs.failures()))
        return references

    def _known_references(self, cases: Sequence[StudyCase]) -> dict[str, Reference]:
        """Return the references of --optima, and otherwise those that an earlier study kept."""
        kept = self._references_file.references if self._references_file else {}
        # Stated optima are kept only for `report`. Here today's count, so that a wrong row can be taken back.
        references = {key: reference for key, reference in kept.items() if reference.basis != "optima"}
        if self._optima is None:
            return references
        lacking = []
        for case in cases:
            optimum = self._optima.of(case.name)
            if optimum is None:
                lacking.append(case.name)
            else:
                references[case.hash] = stated(optimum, kept.get(case.hash))
        if lacking:
            say(self._optima.lacks(lacking))
        return references

    def _reference_seconds(self) -> float | None:
        """Return the time that `auto` gets for each instance, or None for no limit."""
        given = self._flags.reference_time
        if given is None:
            return AUTO_SECONDS
        return None if given in (0, math.inf) else given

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

    def complete(self, study: Study, keep: Callable[[DesignCell, RunResult], None] | None = None) -> None:
        """Do and store the runs that are missing. `keep` is told of each."""
        for cell, result in self._ended(study, "runs"):
            if self.results:
                self.results.append(cell, result)
            if keep:
                keep(cell, result)

    def _ended(self, study: Study, noun: str) -> Iterator[tuple[DesignCell, RunResult]]:
        """Do the study's missing runs, and yield each as it ends. The progress bar calls them `noun`."""
        if self.interrupted or study.done == study.total:
            return
        if not self._client and not self._said_compiling and _must_compile(study.cells):
            say("Compiling the solvers, once. This doesn't count towards the time limit.")
            self._said_compiling = True
        tasks = study.tasks()
        runs = run_on_cluster(tasks, self._client, say) if self._client else self._pool.run(tasks)
        with self._interrupt.armed(), closing(runs), _progress(study, noun) as show_progress:
            for ended in runs:
                if ended:
                    study.add(*ended)
                    yield ended
                    show_progress()
                if self.interrupted:
                    break


def _is_open(reference: Reference | None, seconds: float | None) -> bool:
    """Return whether `auto` should try. A reference that it failed to prove gets only a longer try."""
    if reference is None:
        return True
    if reference.proved or reference.basis == "optima" or reference.seconds is None:
        return False
    return seconds is None or seconds > reference.seconds


def _must_compile(cells: Iterable[DesignCell]) -> bool:
    """Return whether some built-in solver has yet to compile its kernels. One cell of each kind tells."""
    kinds = {(cell.options.solver, cell.case.instance.kind): cell for cell in cells if not cell.source}
    built_in = (cell for cell in kinds.values() if not registry.plugin(cell.options.solver))
    return any(Run(cell.case.instance, cell.options).must_compile for cell in built_in)


@contextmanager
def _progress(study: Study, noun: str) -> Iterator[Callable[[], None]]:
    """Show a progress bar on a terminal, and give the function that updates it."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    columns = BarColumn(), MofNCompleteColumn(), TextColumn(noun), TimeRemainingColumn(), TextColumn("left")
    console = Console(stderr=True)
    with Progress(
        *columns, console=console, transient=True, refresh_per_second=4, speed_estimate_period=_SECONDS_A_DAY
    ) as progress:
        task = progress.add_task("", total=study.total, completed=study.done)
        yield lambda: progress.update(task, completed=study.done)
