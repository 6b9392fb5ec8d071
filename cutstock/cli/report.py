"""`cutstock report`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from cutstock.cli.console import emit, say
from cutstock.cli.study_flags import OptimaFlag, need_extra
from cutstock.model.text import printable

Results = Annotated[
    str, typer.Argument(metavar="RESULTS.jsonl", help="The file that `cutstock compare --results` wrote.")
]
Folder = Annotated[
    str, typer.Option("-o", "--output", metavar="FOLDER", help="Write the report into this folder.")
]


def report(results: Results, output: Folder = "report", optima: OptimaFlag = None) -> None:
    """Make a report from the runs that `compare` saved.

    The report is a web page, with statistics, figures and LaTeX tables.

    Example:
      cutstock report runs.jsonl -o report
    """
    emit(f"{printable(line)}\n" for line in make_report(results, output, optima))


def check_report(output: str) -> None:
    """Raise now what would stop a report later."""
    need_extra("report", "scipy", "matplotlib")
    # The report opens no window, and matplotlib refuses to load if this names a backend that it lacks.
    os.environ.pop("MPLBACKEND", None)
    from cutstock.experiments.report.page import check_folder

    check_folder(Path(output))


def make_report(results: str, output: str, optima: str | None) -> list[str]:
    """Write the report, and return two sentences that sum it up."""
    check_report(output)
    from cutstock.experiments.optima import Optima
    from cutstock.experiments.report.page import size_of, write_report
    from cutstock.experiments.report.samples import read_samples

    samples = read_samples(results, None if optima is None else Optima(optima))
    analysis = write_report(samples, Path(results).name, Path(output))
    say(*samples.warnings)
    say(f"Wrote {Path(output, 'index.html')}.")
    return [f"{size_of(samples)}.", analysis.friedman.conclusion]
