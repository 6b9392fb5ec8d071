"""`cutstock tune`. The engine is imported late, so that `--help` doesn't pay for it."""

from contextlib import ExitStack
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from cutstock.cli.help import Command
from cutstock.cli.interrupts import exit_on_interrupt
from cutstock.cli.options import InstanceFlags, RunFlags, grouped, option
from cutstock.cli.study_flags import StudyFlags, check_count, need_extra
from cutstock.model.errors import InputError

MOST_TRIALS = 100_000

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="The instances to tune on, or folders of them.")
]
TestFlag = Annotated[
    list[str] | None, option("--test", "FILE...", "Other instances, on which the best setting is tested.")
]


class _TuneCommand(Command):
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


COMMAND = _TuneCommand  # `cli.main` looks for this name, and parses the command's words with the class.


@dataclass(frozen=True)
class TuneFlags:
    test: TestFlag = None
    trials: Annotated[int, option("--trials", "N", "Try N settings. The default is 40.")] = 40
    seeds: Annotated[
        int, option("--seeds", "N", "Run each setting N times on each file. The default is 3.")
    ] = 3


@grouped
def tune(
    files: Files,
    tune_flags: TuneFlags,
    study_flags: StudyFlags,
    run_flags: RunFlags,
    instance_flags: InstanceFlags,
) -> None:
    """Find good values for a solver's parameters.

    The best setting is then tested against the default, on other instances.
    Each run gets one second, unless you give a limit. --set fixes a parameter,
    and --vary lists the values to try for it.

    Example:
      cutstock tune training/ --test held-out/ --solver ils
    """
    with ExitStack() as stack:
        with exit_on_interrupt():
            need_extra("tune", "optuna", "scipy")
            from cutstock.cli.tuning import Tuning

            if run_flags.solver is None:
                raise InputError("it is missing", "Name the solver to tune, such as ils.", "--solver")
            if not tune_flags.test:
                cause = "it is missing, and a setting must be tested on files that it was not tuned on"
                raise InputError(cause, "Hold some files back, and name them after --test.", "--test")
            check_count("--trials", tune_flags.trials, MOST_TRIALS)
            study_flags.check(run_flags.options().seed, tune_flags.seeds)
            tuning = Tuning(files, tune_flags.test, study_flags, run_flags, instance_flags, stack)
        raise typer.Exit(tuning.conduct(tune_flags.trials, tune_flags.seeds))
