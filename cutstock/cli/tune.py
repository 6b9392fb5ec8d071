"""`cutstock tune`. The engine is imported late, so that `--help` doesn't pay for it."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from cutstock.cli.interrupts import exit_on_interrupt
from cutstock.cli.options import InstanceFlags, RunFlags, grouped
from cutstock.cli.study_flags import StudyFlags, check_count, flag, need_extra
from cutstock.model.errors import InputError

MOST_TRIALS = 100_000

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="The training instances, or folders of them.")
]
TestFlag = Annotated[list[str] | None, flag("--test", "FILE...", "The instances that judge the winner.")]


class _TuneCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """`--test` takes every file up to the next option, as a shell's `--test held-out/*` needs."""
        words: list[str] = []
        for word in args:
            if _ends_with_test_file(words) and not word.startswith("-"):
                words.append("--test")
            words.append(word)
        return super().parse_args(ctx, words)


def _ends_with_test_file(words: list[str]) -> bool:
    """Return whether the words end with `--test FILE` or `--test=FILE`."""
    if len(words) >= 2 and words[-2] == "--test":
        return True
    return len(words) >= 1 and words[-1].startswith("--test=")


COMMAND = _TuneCommand


@dataclass(frozen=True)
class TuneFlags:
    test: TestFlag = None
    trials: Annotated[int, flag("--trials", "N", "Try N settings; 40 by default.")] = 40
    seeds: Annotated[int, flag("--seeds", "N", "Run each setting N times on each file; 3 by default.")] = 3


@grouped
def tune(
    files: Files, own: TuneFlags, flags: StudyFlags, run_flags: RunFlags, instance_flags: InstanceFlags
) -> None:
    """Search a solver's parameters, and test the winner against the default.

    Without a limit, each run gets one second. --set fixes a parameter, and --vary narrows it.
    """
    with ExitStack() as stack:
        with exit_on_interrupt():
            need_extra("tune", "optuna", "scipy")
            from cutstock.cli.tuning import Tuning

            if run_flags.solver is None:
                raise InputError("it is missing", "Name the solver to tune, such as ils.", "--solver")
            if not own.test:
                cause = "it is missing, and a setting always looks good on the files that chose it"
                raise InputError(cause, "Hold some files back, and name them after --test.", "--test")
            check_count("--trials", own.trials, MOST_TRIALS)
            flags.check(run_flags.options().seed, own.seeds)
            tuning = Tuning(files, own.test, flags, run_flags, instance_flags, stack)
        raise typer.Exit(tuning.conduct(own.trials, own.seeds))
