"""Ending a plug-in that hangs in a step. The limits of a run act only between two steps."""

import ctypes
import math
import os
import threading
from time import monotonic
from typing import Self

from cutstock.model.errors import InputError, SolverError
from cutstock.solvers import registry
from cutstock.solvers.loading import frames_of, module_of, raise_in_thread
from cutstock.solvers.loading import without_input as without_input
from cutstock.solvers.solver import Solver

Alarm = ctypes.c_double  # the moment at which a run is overdue, in memory that its pool can read

# All of these are in seconds.
GRACE = 2.0  # past the time limit, for a plug-in whose steps are slow
SILENCE = 30.0  # for one iteration, where there is no time limit
_LAST_CHANCE = 2.0  # for the watchdog to name the line, before the run is given up without one
_MOST_PREPARING = 300.0  # for importing and compiling, in all
_HEARTBEAT = 0.1

_PREPARING_MODULES = ("importlib", "numba.core", "cutstock.solvers.jit.compil")
_CALLER_OF_PLUG_INS = "cutstock.solvers.guarded"


class Overdue(BaseException):
    """This is raised in a plug-in's thread. It is no Exception, so that the plug-in doesn't catch it."""


class SilentError(SolverError):
    """It fails the plug-in's run like any error of its own, so that the other runs of its thread go on."""

    def __str__(self) -> str:
        return "it stopped yielding steps, and was ended"


def find_solver(name: str) -> Solver:
    try:
        return registry.find(name)
    except InputError as error:
        if error.field and os.path.isfile(f"{name}.py"):  # noqa: PTH113 (never raises)
            raise InputError(error.cause, f"Did you mean '{name}.py'?", field=error.field) from None
        raise


def patience(limit: float, spent: float = 0.0) -> float:
    """The seconds that the next step may take, in a run that has spent some of its time limit."""
    return max(0.0, limit - spent) + GRACE if limit < math.inf else SILENCE


def overdue(limit: float, line: str = "") -> str:
    """Return why a run was ended. `line` says where it stood."""
    if limit < math.inf:
        return f"It yielded no step by its time limit, and was ended{line}. Yield every few milliseconds."
    cause = f"It completed no iteration in {SILENCE:g} s, and was ended{line}"
    return f"{cause}. Yield each iteration, or give a --time-limit."


def is_stuck(alarm: Alarm) -> bool:
    """Return whether a plug-in is overdue, and in code that its watchdog can't interrupt."""
    return monotonic() > alarm.value + _LAST_CHANCE


class Watchdog:
    """A thread that raises `error` in the thread that made it, if a plug-in holds that past the alarm."""

    def __init__(self, alarm: Alarm | None, error: type[BaseException] = Overdue) -> None:
        self._error = error
        self._alarm = Alarm(math.inf) if alarm is None else alarm
        self._watched = threading.get_ident()
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._alarm.value = math.inf
        self._done.set()
        self._thread.join()

    def allow(self, seconds: float) -> None:
        self._alarm.value = monotonic() + seconds

    def _watch(self) -> None:
        seconds_preparing = 0.0
        while not self._done.wait(_HEARTBEAT):
            modules = [module_of(frame) for frame in frames_of(self._watched)]
            is_preparing = any(module.startswith(_PREPARING_MODULES) for module in modules)
            if is_preparing and seconds_preparing < _MOST_PREPARING:
                seconds_preparing += _HEARTBEAT
                self._allow_at_least(GRACE)
            elif _CALLER_OF_PLUG_INS not in modules:
                self._allow_at_least(0)  # The time is ours, as when a large plan is being finished.
            elif monotonic() > self._alarm.value:
                raise_in_thread(self._watched, self._error)
                self._done.wait(GRACE)  # Then it is raised again, in case the plug-in caught it.

    def _allow_at_least(self, seconds: float) -> None:
        self._alarm.value = max(self._alarm.value, monotonic() + seconds)
