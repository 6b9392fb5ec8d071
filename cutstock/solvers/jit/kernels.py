"""Kernels: functions that run as plain Python until they are compiled, with the same results.

A kernel that is in the cache is loaded at its first call. One that isn't runs uncompiled while that is quick.
Once uncompiled work has added up, a child process compiles it, and it changes over between two calls.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar, cast

import numpy as np

from cutstock.solvers.jit import cache, compiler

F = TypeVar("F", bound=Callable[..., Any])

# Uncompiled, a kernel starts at once, but is some hundreds of times slower.
_COMPILE_AFTER = 0.2  # seconds of a kernel's uncompiled work. A job that needs less starts no compiler.
_LONGEST_CALL = 1.0  # seconds. After a longer call a kernel waits for the compiler, so a run can be paused.
_LARGEST_INPUT = 1 << 20  # bytes of arrays. With more, even the first call waits.

KERNELS: dict[str, "Kernel"] = {}
# The functions that Numba has yet to be told of, each as what kernels call and the body to compile for it.
callees: list[tuple[Callable[..., Any], Callable[..., Any]]] = []


class Abandoned(BaseException):
    """This is raised in place of a kernel's call, when its caller will no longer wait for the compiler."""


class _Caller(threading.local):
    delay = 0.0  # seconds that this thread has spent uncompiled, waiting or loading
    in_kernel = False
    compile_first = os.environ.get("CUTSTOCK_COMPILE") == "first"
    gives_up: Callable[[], bool] | None = None


_caller = _Caller()
_loading = threading.Lock()


def kernel(function: F) -> F:
    """Make a kernel that Python calls. It makes no array, has one signature, and runs without the GIL."""
    state = Kernel(function)
    KERNELS[state.name] = state

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return (state.compiled or state.call_early)(*arguments)

    callees.append((call, function))
    return cast(F, call)


def inner(function: F) -> F:
    """Mark a function that only kernels call."""
    callees.append((function, function))
    return function


def briefly(function: F) -> F:
    """The kernel, left uncompiled unless it is loaded. This suits a call that is quicker than loading."""
    state = KERNELS[f"{function.__module__}.{function.__name__}"]
    return cast(F, state.compiled or (lambda *arguments: state.interpret(arguments)))


@contextmanager
def calling(compile_first: bool = False, gives_up: Callable[[], bool] | None = None) -> Iterator[None]:
    """Say how this thread's calls go on: whether any may run uncompiled, and when a wait is abandoned."""
    outer_compile_first, outer_gives_up = _caller.compile_first, _caller.gives_up
    _caller.compile_first = compile_first or outer_compile_first
    _caller.gives_up = gives_up
    try:
        yield
    finally:
        _caller.compile_first = outer_compile_first
        _caller.gives_up = outer_gives_up


def delay() -> float:
    """The seconds that this thread has lost for want of compiled kernels."""
    return _caller.delay


def compiling() -> bool:
    """Return whether some kernel is being compiled now."""
    return any(state.pending for state in list(KERNELS.values()))


def all_cached() -> bool:
    """Return whether every kernel that has been imported can be had without compiling."""
    return all(state.compiled or state.cached() for state in list(KERNELS.values()))


class Kernel:
    """A kernel's way from Python to machine code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.name = f"{function.__module__}.{function.__name__}"
        self.compiled: Callable[..., Any] | None = None
        self._uncompiled_seconds = 0.0
        self._last_call = 0.0
        self._child: compiler.Child | None = None
        self._compiling_here = False
        # A kernel belongs to the package just below `cutstock.solvers`, such as `exact`.
        top, solvers, package, self._name_in_package = self.name.split(".", 3)
        self._package = Path(sys.modules[f"{top}.{solvers}.{package}"].__path__[0])
        cache.source_digest(self._package)  # It is taken now, so that it is of the source that was imported.

    @property
    def path(self) -> Path | None:
        folder = cache.folder(self._package)
        return None if folder is None else folder / f"{self._name_in_package}.kernel"

    @property
    def pending(self) -> bool:
        """Return whether it is being compiled now, here or by a child."""
        awaited = not self.compiled and self._child is not None and self._child.running
        return self._compiling_here or (awaited and self.cached() is None)

    def call_early(self, *arguments: Any) -> Any:
        """Call the kernel before it is loaded: run it uncompiled, or load it first."""
        if _caller.in_kernel:
            return self.function(*arguments)
        if os.environ.get("NUMBA_DISABLE_JIT") == "1":
            return self.interpret(arguments)
        started = perf_counter()
        try:
            if self.cached() is None and self._may_interpret(arguments):
                return self._interpret_meanwhile(arguments)
            compiled = self._load(arguments)
        finally:
            _caller.delay += perf_counter() - started
        return compiled(*arguments)

    def cached(self) -> bytes | None:
        """Return the machine code that is saved on disk, if there is any."""
        path = self.path
        return cache.read(path) if path else None

    def _may_interpret(self, arguments: tuple[Any, ...]) -> bool:
        child_failed = self._uncompiled_seconds > _COMPILE_AFTER and not self.pending
        is_too_slow = self._last_call > _LONGEST_CALL or _bytes(arguments) > _LARGEST_INPUT
        return not (_caller.compile_first or child_failed or is_too_slow)

    def _interpret_meanwhile(self, arguments: tuple[Any, ...]) -> Any:
        started = perf_counter()
        result = self.interpret(arguments)
        self._last_call = perf_counter() - started
        self._uncompiled_seconds += self._last_call
        if self._uncompiled_seconds > _COMPILE_AFTER:
            self._request(arguments)
        return result

    def interpret(self, arguments: tuple[Any, ...]) -> Any:
        _caller.in_kernel = True
        try:
            # NumPy's scalars then wrap around and divide by zero as machine code does.
            with np.errstate(all="ignore"):
                return _with_python_numbers(self.function(*arguments))
        finally:
            _caller.in_kernel = False

    def _request(self, arguments: tuple[Any, ...]) -> None:
        if self._child is None and self.path:
            self._child = compiler.request(self._package.name, self.name, arguments)

    def _load(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        """Wait for the cache to hold the kernel. Where it can't, compile it in this process."""
        if self.cached() is None:
            self._request(arguments)
        while self.pending:
            if _caller.gives_up and _caller.gives_up():
                raise Abandoned
            compiler.wait_a_moment()
        from cutstock.solvers.jit import machine_code

        with _loading:
            code = self.cached()
            self._compiling_here = code is None
            try:
                self.compiled = self.compiled or machine_code.load(self.function, code, arguments)
            finally:
                self._compiling_here = False
        return self.compiled


def _bytes(value: object) -> int:
    return sum(map(_bytes, value)) if isinstance(value, tuple) else getattr(value, "nbytes", 0)


def _with_python_numbers(value: Any) -> Any:
    """Turn NumPy's numbers into Python's, as compiled code does. Those don't overflow in later sums."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_with_python_numbers, value))
    return value.item() if isinstance(value, np.number | np.bool_) else value
