"""The thread that advances a race. It never waits for the screen, so a stalled link can't slow a solver."""

import gc
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread

from cutstock.running.race import Race
from cutstock.running.run import Run, State
from tui.watching.compiler import Compiler
from tui.watching.right_of_way import RightOfWay

Control = Callable[[Run], object]


class Worker:
    """`notify(urgent)` is called on the worker's thread when there is more to show, and must not block."""

    def __init__(
        self, race: Race, compiler: Compiler, notify: Callable[[bool], None], keys: RightOfWay
    ) -> None:
        self._race, self._compiler, self._notify, self._keys = race, compiler, notify, keys
        self._controls: SimpleQueue[Control] = SimpleQueue()
        self._closed = False
        self.compiling = any(run.must_compile for run in race.runs)
        self.begun = False
        self.thread = Thread(target=self._work, name="solver", daemon=True)

    def send(self, control: Control) -> None:
        """Apply a control to every run, between two slices."""
        self._controls.put(control)

    def close(self) -> None:
        self._closed = True
        self.send(Run.pause)

    def _work(self) -> None:
        try:
            self._prepare()
            while not self._closed and not all(run.finished for run in self._race.runs):
                self._turn()
        except Exception as error:
            for history in self._race.recording.histories:
                history.failure = f"The solver {history.name} failed: {type(error).__name__}: {error}."
                history.state = State.FAILED
        self.compiling, self.begun = False, True
        self._notify(True)

    def _prepare(self) -> None:
        modules = len(sys.modules)
        for run in self._race.runs:
            self._compiler.fill(run.compiled_modules, lambda: self._closed)
            if self._closed:
                return
            run.prepare()
        self._race.begin()
        if len(sys.modules) > modules:
            # Numba's objects live for ever, and each full collection over them would hold a key up by 0.1 s.
            gc.freeze()
        self._obey(0)
        self.compiling, self.begun = False, True
        self._notify(True)

    def _turn(self) -> None:
        self._listen(self._race.wait)
        # A single step is itself the answer to a key.
        if any(run.state is State.RUNNING for run in self._race.runs):
            self._keys.give_way(self._listen)
        if not self._closed and self._race.advance():
            self._notify(self._race.wait is None)

    def _listen(self, patience: float | None) -> None:
        if self._obey(patience):
            self._notify(True)

    def _obey(self, patience: float | None) -> bool:
        """Apply the controls that are sent within some seconds. Returns whether there were any."""
        controls = []
        with suppress(Empty):
            controls.append(self._controls.get(patience != 0, patience))
            while True:
                controls.append(self._controls.get_nowait())
        for control in controls:
            for run in self._race.runs:
                control(run)
        if controls:
            self._race.settle()
        return bool(controls)
