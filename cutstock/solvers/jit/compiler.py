"""The child processes that compile kernels into the cache. Compiling here would hold the GIL for seconds."""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from threading import Lock
from time import sleep
from typing import Any

# Numba imports SciPy if it can, though no kernel needs it. On Windows that import never ends while another
# thread reads a piped standard input (NumPy's issue 24290), so the child hides SciPy.
_PROGRAM = """
import sys
sys.modules["scipy"] = None
from cutstock.solvers.jit import machine_code
machine_code.serve()
"""
# Windows ignores `start_new_session`. These flags keep Ctrl+C and a closed console from the child there.
if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
else:
    _CREATION_FLAGS = 0
_POLL_SECONDS = 0.02
_children: dict[str, "Child"] = {}
_requesting = Lock()


class Child:
    """One package's compiler. It ends when it is idle, or with this process, as its input then closes."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=None if os.environ.get("CUTSTOCK_DEBUG") else subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            bufsize=0,
            start_new_session=True,
            creationflags=_CREATION_FLAGS,
        )

    @property
    def running(self) -> bool:
        return self.process.poll() is None

    def send(self, message: object) -> None:
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.write(pickle.dumps(message))


def request(package: str, name: str, arguments: tuple[Any, ...]) -> Child | None:
    """Have a kernel compiled for such arguments. None where no process can be started."""
    with _requesting, suppress(OSError):
        if package not in _children or not _children[package].running:
            _children[package] = Child()
        from numba import typeof

        _children[package].send((name, tuple(map(typeof, arguments))))
        return _children[package]
    return None


def wait_a_moment() -> None:
    """Pass some time while a child works. A plug-in's watchdog ignores time spent in this module."""
    sleep(_POLL_SECONDS)


def detach() -> list[int]:
    """Let the children finish after this process has ended. Returns their ids, to tell the user."""
    running = [child for child in _children.values() if child.running]
    for child in running:
        child.send(None)
    return [child.process.pid for child in running]
