"""`cutstock compare`. The engine is imported late, so that the other commands don't pay for it."""

from typing import Annotated

import typer

from cutstock.cli.options import InstanceFlags, RunFlags, grouped
from cutstock.cli.study_flags import StudyFlags

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="Instances, samples' names, or folders of instances.")
]


@grouped
def compare(files: Files, flags: StudyFlags, run_flags: RunFlags, instance_flags: InstanceFlags) -> None:
    """Run solvers over seeds and files, and print a table."""
    from cutstock.cli.study import conduct

    raise typer.Exit(conduct(files, flags, run_flags, instance_flags))
