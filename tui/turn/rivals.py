"""What the user plays against: local search from the same start, and the exact solver."""

from collections.abc import Callable
from threading import Thread
from time import sleep
from typing import NamedTuple

from cutstock.model.errors import InputError
from cutstock.model.plan import Plan
from cutstock.problem.bounds import simple_bound
from cutstock.running.options import Options
from cutstock.running.run import Run
from tui.session.worker import KeyPriority
from tui.turn.hand import Hand


class Result(NamedTuple):
    """`plan` is None while the solver works, or if it has ended without one."""

    has_ended: bool = False
    plan: Plan | None = None


class Rivals:
    """Both solvers run on `thread`, which calls `notify` as each one ends, and lets keys go first."""

    def __init__(self, start: Hand, seed: int, notify: Callable[[], object], keys: KeyPriority) -> None:
        self.local_search = self.exact = Result()
        self.bounds = tuple(simple_bound(problem) for problem in start.problems)
        self._start = start
        self._seed = seed
        self._notify = notify
        self._keys = keys
        self._is_stopped = False
        self.thread = Thread(target=self._work, name="rivals", daemon=True)

    def stop(self) -> None:
        self._is_stopped = True

    def _work(self) -> None:
        self.local_search = self._solve(Options("ls", self._seed, start=self._start.layouts))
        self._notify()
        self.exact = self._solve(Options("auto", self._seed))
        self._notify()

    def _solve(self, options: Options) -> Result:
        try:
            run = Run(self._start.instance, options, problems=self._start.problems)
        except InputError:
            return Result(has_ended=True)
        run.start()
        while not run.finished and not self._is_stopped:
            self._keys.give_way(sleep)
            run.advance()
        if not run.finished:
            return Result(has_ended=True)
        if run.solver.proves and None not in (bounds := run.frame().bounds):
            self.bounds = bounds
        return Result(has_ended=True, plan=run.plan())
