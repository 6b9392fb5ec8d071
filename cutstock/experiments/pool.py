"""Doing a study's runs in this machine's processes.

No library's pool does what we need. The standard ones lose all their work when one process dies, and can't
say which run killed it. Pebble 5.2 can, but its pool breaks for good when an idle process is killed. Its
timeout is also fixed when a task starts, and ours moves on with each step that a plug-in takes.
"""

import math
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

from cutstock.experiments.design import DesignCell
from cutstock.experiments.measuring import RunResult, failed, measure
from cutstock.experiments.study import EndedRun, PendingRuns
from cutstock.running.watchdog import Alarm, is_stuck, overdue

_POLL_SECONDS = 0.1
_MOST_ON_WINDOWS = 61  # Windows waits on 63 handles at most, and Python needs two of them.


class _Assignment(NamedTuple):
    cell: DesignCell
    seed: int
    retried: bool = False


class _PoolProcess:
    """One process, which does one run at a time."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        # The process writes here the time at which its run is overdue, and the pool reads it.
        self.alarm = context.RawValue("d", math.inf)
        self.process = context.Process(target=_serve, args=(far_end, self.alarm))
        self._last_instance_hash: str | None = None
        # Only the parent should act on Ctrl+C. A child that starts while it is ignored goes on ignoring it.
        before = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, before)
        far_end.close()

    def assign(self, assignment: _Assignment) -> None:
        self.assignment = assignment
        cell = assignment.cell
        # The process keeps its last instance, so that a large one isn't sent again for every seed.
        instance = None if cell.case.hash == self._last_instance_hash else cell.case.instance
        self._last_instance_hash = cell.case.hash
        with suppress(OSError):  # If the process is dead, `result` finds that out.
            self.pipe.send((instance, cell.options, assignment.seed, cell.source))

    def result(self) -> RunResult | None:
        """Return the run's result, or None if the process has died."""
        try:
            return self.pipe.recv()  # type: ignore[no-any-return]
        except (EOFError, OSError):
            return None

    def end(self, wait_seconds: float = 0) -> int | None:
        """Kill the process, unless it ends by itself in time. Return its exit code."""
        self.process.join(wait_seconds)
        self.process.kill()
        self.process.join()
        self.pipe.close()
        return self.process.exitcode


class ProcessPool:
    """Processes that start when first needed, and last until `close`.

    Even one job gets a process, so that a solver that crashes takes nothing else with it.
    """

    def __init__(self, jobs: int) -> None:
        self._jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        self._idle: list[_PoolProcess] = []
        self._busy: list[_PoolProcess] = []
        self._retries: list[_Assignment] = []

    def close(self) -> None:
        for worker in self._idle + self._busy:
            worker.end()
        self._idle, self._busy = [], []

    def run(self, tasks: Iterator[PendingRuns]) -> Generator[EndedRun, None, None]:
        """Yield the runs as they end, and None while none does, so that the caller can look for Ctrl+C."""
        fresh = (_Assignment(cell, seed) for cell, seeds in tasks for seed in seeds)
        self._hand_out(fresh)
        while self._busy:
            ended = self._collect()
            # The workers get their next runs first, so that they don't wait for our book-keeping.
            self._hand_out(fresh)
            if ended:
                yield from ended
            else:
                yield None

    def _hand_out(self, fresh: Iterator[_Assignment]) -> None:
        while len(self._busy) < self._jobs:
            assignment = self._retries.pop() if self._retries else next(fresh, None)
            if assignment is None:
                return
            worker = self._idle.pop() if self._idle else _PoolProcess()
            self._busy.append(worker)
            worker.assign(assignment)

    def _collect(self) -> list[EndedRun]:
        """Wait briefly, and return the runs that have ended. A run whose process dies is tried once more."""
        ready = wait([worker.pipe for worker in self._busy], _POLL_SECONDS)
        ended: list[EndedRun] = []
        for worker in list(self._busy):
            has_answered = worker.pipe in ready
            if not has_answered and not is_stuck(worker.alarm):
                continue
            self._busy.remove(worker)
            cell, seed, retried = worker.assignment
            if not has_answered:
                worker.end()
                ended.append((cell, failed(seed, overdue(cell.options.seconds_limit))))
            elif result := worker.result():
                self._idle.append(worker)
                ended.append((cell, result))
            elif not retried:
                worker.end()
                self._retries.append(_Assignment(cell, seed, retried=True))
            else:
                code = worker.end(wait_seconds=1)
                cause = f"signal {-code}" if code and code < 0 else f"exit code {code}"
                ended.append((cell, failed(seed, f"Its process died twice, with {cause}.")))
        return ended


def _serve(pipe: Connection, alarm: Alarm) -> None:
    """Do the runs that come through the pipe, until it closes. This is a worker process's main function."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(OSError):
        os.dup2(2, 1)  # What a plug-in prints goes to standard error, and so stays out of the tables.
    with suppress(EOFError, OSError):
        while True:
            new_instance, options, seed, source = pipe.recv()
            if new_instance is not None:
                instance = new_instance
            pipe.send(measure(instance, options, seed, source, alarm))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
