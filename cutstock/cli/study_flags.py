"""The options of `cutstock compare` alone."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from cutstock.cli.options import RunFlags, assignment
from cutstock.model.errors import InputError, suggest

MOST_SEEDS = 10_000_000
MOST_JOBS = 1024


def _flag(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False, rich_help_panel="Study")


@dataclass(frozen=True)
class StudyFlags:
    solvers: Annotated[list[str] | None, _flag("--solvers", "A,B", "The solvers; all by default.")] = None
    seeds: Annotated[int, _flag("--seeds", "N", "Run N seeds, counting from --seed; 10 by default.")] = 10
    vary: Annotated[
        list[str] | None, _flag("--vary", "NAME=A,B", "Try each of these values of a parameter. Repeatable.")
    ] = None
    jobs: Annotated[int | None, _flag("--jobs", "N", "Use N processes; 1 by default.")] = None
    scheduler: Annotated[str | None, _flag("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None
    results: Annotated[
        str | None, _flag("--results", "FILE", "Append each run to this file, and skip those that it has.")
    ] = None
    format: Annotated[str, _flag("--format", "text|csv|json", "The form of the tables.")] = "text"

    def check(self, first_seed: int) -> None:
        if self.format not in (formats := ("text", "csv", "json")):
            raise InputError(f"it can't be {self.format!r}", suggest(self.format, formats), "--format")
        most_seeds = min(MOST_SEEDS, 2**63 - first_seed)
        for flag, value, most in (("--seeds", self.seeds, most_seeds), ("--jobs", self.jobs, MOST_JOBS)):
            if value is not None and not 1 <= value <= most:
                raise InputError(f"it can't be {value}", f"Give a number from 1 to {most:,}.", flag)
        if self.jobs and self.scheduler is not None:
            raise InputError("a cluster's workers decide that", "Leave out --jobs or --scheduler.", "--jobs")

    def solver_names(self, run: RunFlags) -> list[str]:
        given = [*(self.solvers or ()), *([] if run.solver is None else [run.solver])]
        return [name.strip() for text in given for name in text.split(",")]

    def choices(self, run: RunFlags) -> dict[str, list[str]]:
        """The values to try for each parameter of --set and --vary."""
        choices = {name.replace("-", "_"): [str(value)] for name, value in run.options().parameters.items()}
        for name, values in (assignment("--vary", text) for text in self.vary or ()):
            if name.replace("-", "_") in choices:
                raise InputError(f"{name} is given twice", "List all its values in one --vary.", "--vary")
            choices[name.replace("-", "_")] = values.split(",")
        return choices
