"""The line that shows how a command is going. It appears only on a terminal."""

import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from fractions import Fraction
from time import monotonic

from cutstock.cli.console import say
from cutstock.model.text import printable
from cutstock.render.figures import show_objective
from cutstock.running.events import Event
from cutstock.running.run import Run
from cutstock.solvers.jit import kernels

# Work that ends before the first look shows no line.
_FIRST_LOOK_SECONDS = 0.3
_INTERVAL_SECONDS = 0.1
_WIDER_THAN_ANY_LINE = 200


@contextmanager
def status_line(describe: Callable[[], str]) -> Iterator[None]:
    """Show a line while the work lasts. A thread keeps it up to date, as the work may never pause."""
    done = threading.Event()

    def follow() -> None:
        width = 0
        pause = _FIRST_LOOK_SECONDS
        while not done.wait(pause):
            width = _overwrite(width, describe())
            pause = _INTERVAL_SECONDS
        _overwrite(width, "")

    thread = threading.Thread(target=follow, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def activity(doing: str) -> AbstractContextManager[None]:
    """A line such as "Reading list.csv  3 s"."""
    started = monotonic()
    return status_line(lambda: f"{doing}  {monotonic() - started:.0f} s")


def progress_line(run: Run) -> AbstractContextManager[None]:
    """Follow a run. If it needs the compiler, that is said once, on a terminal or not."""
    return status_line(_RunProgress(run).describe)


class _RunProgress:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._event: Event | None = None
        self._compiling_since: float | None = None
        run.subscribe(self._remember)

    def _remember(self, event: Event) -> None:
        self._event = event

    def describe(self) -> str:
        run, figures = self._run, self._figures()
        if not kernels.compiling():
            limit = "" if run.options.seconds_limit == math.inf else f"/{run.options.seconds_limit:g}"
            clock = f"{run.solver.name} {run.seconds:.1f}{limit} s"
        else:
            if self._compiling_since is None:
                self._compiling_since = monotonic()
                _overwrite(_WIDER_THAN_ANY_LINE, "")
                so_far = f" The plan so far: {', '.join(figures)}." if figures else ""
                say(f"Compiling the solver, once. This doesn't count towards the time limit.{so_far}")
            clock = f"compiling {monotonic() - self._compiling_since:.0f} s"
        hint = "Ctrl+C keeps the best" if run.searching else "finishing the plan"
        return "  ".join([clock, *figures, f"iter {run.iteration:,}", hint])

    def _figures(self) -> list[str]:
        event = self._event
        if event is None or event.best is None:
            return []
        return [
            f"{name} {show_objective(self._run.instance, Fraction(value).limit_denominator(10**6))}"
            for name, value in (("best", event.best), ("bound", event.bound))
            if value is not None
        ]


def _overwrite(width: int, text: str) -> int:
    """Put text in place of a line of this width. Returns the new width."""
    if (text or width) and sys.stderr is not None:
        with suppress(OSError, ValueError):
            if sys.stderr.isatty():
                # Spaces erase the old line on any terminal. Two more erase an echoed ^C.
                room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
                sys.stderr.write(f"\r{printable(text).ljust(width + 2)[:room]}\r")
                sys.stderr.flush()
    return len(text)
