"""The exit codes, and the one place where an error becomes a message."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable

from cutstock.cli.console import say, silence
from cutstock.model.errors import InputError, SolverError

FAILED = 1
BAD_INPUT = 2
SHORT = 3
INTERRUPTED = 130


def guard(command: Callable[[], object]) -> None:
    """Run a command so that whatever goes wrong ends in a sentence and an exit code."""
    # Python's last collection would spend a fifth of a second on Numba's objects.
    atexit.register(gc.freeze)
    _write_redirected_output_as_utf8()
    try:
        try:
            command()
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        silence(sys.stdout)
    except Exception as error:
        if os.environ.get("CUTSTOCK_DEBUG"):
            raise
        if isinstance(error, OSError):
            silence(sys.stdout)
        say(f"Error: {_describe(error)}")
        sys.exit(BAD_INPUT if isinstance(error, InputError | OSError) else FAILED)


def _write_redirected_output_as_utf8() -> None:
    """On Windows it would have the local code page, which turns both ⌀20 and □20 into ?20."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


def _describe(error: Exception) -> str:
    if isinstance(error, InputError | SolverError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}."
    if isinstance(error, MemoryError):
        return "there is not enough memory. Split the order."
    return f"a fault in cutstock: {error!r}. Run it again with CUTSTOCK_DEBUG=1 to see where."
