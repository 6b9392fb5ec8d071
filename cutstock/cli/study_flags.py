"""The options that `compare` and `tune` share: what is tried, where it runs, and what is kept."""

import math
from dataclasses import dataclass
from typing import Annotated

from cutstock.cli.options import RunFlags, assignment, option
from cutstock.formats.extensions import check_extension
from cutstock.model.errors import InputError

MOST_SEEDS = 10_000_000
MOST_JOBS = 1024


OptimaFlag = Annotated[
    str | None,
    option("--optima", "FILE", "Take known optima from a CSV file with the columns `file` and `optimum`."),
]


@dataclass(frozen=True)
class StudyFlags:
    vary: Annotated[
        list[str] | None, option("--vary", "NAME=A,B", "Try each of these values of a parameter. Repeatable.")
    ] = None
    optima: OptimaFlag = None
    reference_time: Annotated[
        float | None,
        option(
            "--reference-time",
            "SECONDS",
            "How long `auto` may take to prove each optimum. The default is 10, and 0 means no limit.",
        ),
    ] = None
    jobs: Annotated[int | None, option("--jobs", "N", "Make N runs at a time. The default is 1.")] = None
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None
    results: Annotated[
        str | None,
        option(
            "--results", "FILE", "Save each run in this file. Runs that it already holds are not made again."
        ),
    ] = None

    def check(self, first_seed: int, seeds: int) -> None:
        check_count("--seeds", seeds, min(MOST_SEEDS, 2**63 - first_seed))
        if self.results is not None:
            check_extension(self.results)
        if self.jobs is not None:
            check_count("--jobs", self.jobs, MOST_JOBS)
            if self.scheduler is not None:
                cause = "on a cluster, the workers decide how many runs are made at a time"
                raise InputError(cause, "Leave out --jobs or --scheduler.", "--jobs")
        seconds = self.reference_time
        if seconds is not None and (seconds < 0 or math.isnan(seconds)):
            raise InputError(f"it can't be {seconds}", "Give seconds, or 0 for no limit.", "--reference-time")

    def choices(self, run: RunFlags) -> dict[str, list[str]]:
        """Return the values to try for each parameter of --set and --vary."""
        choices = {name.replace("-", "_"): [str(value)] for name, value in run.options().parameters.items()}
        for text in self.vary or ():
            name, values = assignment("--vary", text)
            key = name.replace("-", "_")
            if key in choices:
                raise InputError(f"{name} is given twice", "List all its values in one --vary.", "--vary")
            choices[key] = values.split(",")
        return choices


def check_count(name: str, value: int, most: int) -> None:
    if not 1 <= value <= most:
        raise InputError(f"it can't be {value}", f"Give a number from 1 to {most:,}.", name)


def need_extra(command: str, *libraries: str) -> None:
    """Refuse a command whose libraries, of the extra `study`, are not installed."""
    from importlib.util import find_spec

    if missing := [name for name in libraries if not find_spec(name)]:
        cause = f"it needs the extra `study` ({', '.join(missing)}), which is not installed"
        remedy = 'In your clone of cutstock, run: pip install ".[study]"'
        raise InputError(cause, remedy, f"cutstock {command}")
