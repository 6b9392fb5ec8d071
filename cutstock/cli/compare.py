"""`cutstock compare`. The engine is imported late, so that the other commands don't pay for it."""

from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cutstock.cli import exits
from cutstock.cli.console import emit, say
from cutstock.cli.interrupts import exit_on_interrupt
from cutstock.cli.options import InstanceFlags, RunFlags, grouped, option
from cutstock.cli.report import check_report, make_report
from cutstock.cli.study_flags import StudyFlags
from cutstock.model.errors import InputError, suggest
from cutstock.model.text import counted

if TYPE_CHECKING:
    from cutstock.experiments.study import Study

Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="An instance, a folder of instances, or a sample's name."),
]
SolversFlag = Annotated[
    list[str] | None,
    option("--solvers", "A,B", "The solvers to compare, as names or .py files. The default is all of them."),
]
ReportFlag = Annotated[
    str | None, option("--report", "FOLDER", "Also write a report into this folder, and save the runs.")
]


@dataclass(frozen=True)
class CompareFlags:
    solvers: SolversFlag = None
    seeds: Annotated[
        int, option("--seeds", "N", "Run each solver with N seeds, counting from --seed. The default is 10.")
    ] = 10
    stop_at_reference: Annotated[
        bool,
        option(
            "--stop-at-reference", None, "End each run when it reaches the optimum, or the best value known."
        ),
    ] = False
    report: ReportFlag = None
    format: Annotated[
        str, option("--format", "text|csv|json", "The format of the tables. The default is text.")
    ] = "text"

    def solver_names(self, run: RunFlags) -> list[str]:
        given = list(self.solvers or ())
        if run.solver is not None:
            given.append(run.solver)
        return [name.strip() for text in given for name in text.split(",")]


@grouped
def compare(
    files: Files, own: CompareFlags, flags: StudyFlags, run_flags: RunFlags, instance_flags: InstanceFlags
) -> None:
    """Compare solvers over several seeds and files.

    Examples:
      cutstock compare five-ways --solvers ls,ils --evaluations 20000
      cutstock compare five-ways --solvers ils --vary kick=1,4 --time-limit 1
    """
    with ExitStack() as stack:
        with exit_on_interrupt():
            from cutstock.cli.study import StudyRunner, accept
            from cutstock.experiments import tables
            from cutstock.experiments.design import design_study
            from cutstock.experiments.references import NO_REFERENCE
            from cutstock.experiments.study import Study
            from cutstock.experiments.summary import Summary

            if own.format not in tables.FORMATS:
                raise InputError(
                    f"it can't be {own.format!r}", suggest(own.format, tables.FORMATS), "--format"
                )
            if own.report is not None:
                check_report(own.report)
                if flags.results is None:
                    Path(own.report).mkdir(parents=True, exist_ok=True)
                    flags = replace(flags, results=str(Path(own.report, "runs.jsonl")))
            base, names = run_flags.options(), own.solver_names(run_flags)
            flags.check(base.seed, own.seeds)
            if own.stop_at_reference and base.target is not None:
                raise InputError(
                    "both say when a run is good enough",
                    "Leave out one of them.",
                    "--target, --stop-at-reference",
                )
            overrides = instance_flags.overrides()
            skipped = (flags.results, flags.optima)  # These may lie in a folder of instances.
            design = accept(design_study(files, overrides, names, base, flags.choices(run_flags), skipped))
            runner = StudyRunner(flags, stack)
        references = runner.references(design.cases)
        cells = design.cells
        if own.stop_at_reference:
            cells = [cell.stopping_at(references.get(cell.case.hash, NO_REFERENCE).target) for cell in cells]
        study = Study(cells, range(base.seed, base.seed + own.seeds), references)
        runner.resume(study)
        try:
            runner.complete(study)
        finally:
            # Whatever ended the study, the runs that were done are worth their table.
            summary = Summary(study)
            lines = tables.FORMATS[own.format](summary)
            emit(f"{line}\n" for line in lines)
    say(*summary.warnings())
    code = _tell_outcome(study, flags.results)
    if own.report is not None and flags.results and code != exits.INTERRUPTED:
        make_report(flags.results, own.report, flags.optima)
    raise typer.Exit(code)


def _tell_outcome(study: "Study", results: str | None) -> int:
    """Tell the user which runs went wrong, and return the exit code."""
    statuses: Counter[str] = Counter()
    for cell in study.cells:
        statuses += study.tally(cell).statuses
    say(*study.failures())
    if statuses["failed"]:
        say(f"{counted(statuses['failed'], 'run')} failed.")
    if statuses["short"]:
        say(f"{counted(statuses['short'], 'run')} left pieces uncut. The figures are those of full plans.")
    if study.done < study.total:
        advice = (
            "Run the same command to do the rest." if results else "With --results, a study can be resumed."
        )
        say(f"Interrupted after {study.done:,} of {counted(study.total, 'run')}. {advice}")
        return exits.INTERRUPTED
    if statuses["failed"]:
        return exits.FAILED
    return exits.SHORT if statuses["short"] else 0
