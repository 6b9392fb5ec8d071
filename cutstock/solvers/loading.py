"""Running a plug-in's top-level code, which may hang, print or ask for input.

The code runs on a thread of its own. So it can be given up on any system, even while it sleeps.
"""

import ctypes
import io
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from threading import Thread
from types import FrameType, TracebackType

from cutstock.model.errors import SolverError

LIMIT = 5.0  # seconds. A longer limit spares a slow plug-in, but holds up each command that lists a hung one.
_CHECKS = 20  # within that time


def load_within_limit(load: Callable[[], object]) -> object:
    """Return what `load` returns, or raise what it raises. Imports and compiling are not timed."""
    loader = _Loader(load)
    # Standard output is for plans and tables.
    with redirect_stdout(sys.stderr), without_input():
        loader.start()
        idle_checks = 0
        while loader.is_alive():
            if idle_checks > _CHECKS:
                raise loader.give_up()
            module_count = len(sys.modules)
            loader.join(LIMIT / _CHECKS)
            if len(sys.modules) == module_count and not loader.is_compiling:
                idle_checks += 1
    if loader.error:
        raise loader.error
    return loader.result


@contextmanager
def without_input() -> Iterator[None]:
    """In here `input()` raises EOFError."""
    keyboard = sys.stdin
    sys.stdin = io.StringIO()
    try:
        yield
    finally:
        sys.stdin = keyboard


def frames_of(thread_id: int | None) -> list[FrameType]:
    """What a thread is running now, the innermost frame first. An ended thread has none."""
    innermost = sys._current_frames().get(thread_id or 0)
    if innermost is None:
        return []
    return [frame for frame, _ in traceback.walk_stack(innermost)]


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def raise_in_thread(thread_id: int, error: type[BaseException]) -> None:
    """Raise an error in another thread, as soon as that runs Python code."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread_id), ctypes.py_object(error))


class _Loader(Thread):
    def __init__(self, load: Callable[[], object]) -> None:
        super().__init__(daemon=True)
        self._load = load
        self.result: object = None
        self.error: BaseException | None = None

    def run(self) -> None:
        try:
            self.result = self._load()
        except BaseException as error:
            self.error = error

    @property
    def is_compiling(self) -> bool:
        return any(module_of(frame).startswith("numba.core") for frame in frames_of(self.ident))

    def give_up(self) -> SolverError:
        """End the thread if it can be ended. Returns an error whose traceback is where the thread stood."""
        place = None
        for frame in frames_of(self.ident):
            if module_of(frame) == __name__:
                break
            place = TracebackType(place, frame, frame.f_lasti, frame.f_lineno or frame.f_code.co_firstlineno)
        assert self.ident
        raise_in_thread(self.ident, SystemExit)
        self.join(LIMIT / _CHECKS)
        return SolverError(f"it ran for {LIMIT:g} s, where it should only define `solver`").with_traceback(
            place
        )
