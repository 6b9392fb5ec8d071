"""The line that shows how a run is going. It appears only on a terminal."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from time import monotonic

from cutstock.render.figures import show_objective
from cutstock.running.events import Event
from cutstock.running.run import Run

_INTERVAL = 0.1


@contextmanager
def progress_line(run: Run) -> Iterator[None]:
    """Follow the run, and rub the line out afterwards. A run that ends at once shows none."""
    line = _Line(run)
    if sys.stderr is not None and sys.stderr.isatty():
        run.subscribe(line.update)
    try:
        yield
    finally:
        line.write("")


class _Line:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._due = monotonic() + _INTERVAL
        self._width = 0

    def update(self, event: Event) -> None:
        if (now := monotonic()) < self._due:
            return
        self._due = now + _INTERVAL
        run = self._run
        limit = "" if run.options.seconds_limit == math.inf else f"/{run.options.seconds_limit:g}"
        parts = [f"{run.solver.name} {event.seconds:.1f}{limit} s"]
        for name, value in (("best", event.best), ("bound", event.bound)):
            if value is not None:
                exact = Fraction(value).limit_denominator(10**6)
                parts.append(f"{name} {show_objective(run.instance, exact)}")
        self.write("  ".join([*parts, f"iter {event.iteration:,}", "Ctrl+C keeps the best"]))

    def write(self, text: str) -> None:
        if text or self._width:
            # Spaces rub out the old line on the dumbest terminal, and the 2 cover an echoed ^C.
            with suppress(OSError):
                room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
                sys.stderr.write(f"\r{text.ljust(self._width + 2)[:room]}\r")
                sys.stderr.flush()
            self._width = len(text)
