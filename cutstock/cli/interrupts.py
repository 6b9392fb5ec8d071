"""What Ctrl+C does. It never relies on KeyboardInterrupt where a library might swallow or delay it."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from time import monotonic

from cutstock.cli.exits import INTERRUPTED

# A solver's step may go on for this long after Ctrl+C.
_GRACE_SECONDS = 0.4
# Within this time another Ctrl+C counts as the same one, because wrappers such as `timeout` send it twice.
_REPEAT_SECONDS = 1.0


@contextmanager
def _handling(number: int, handler: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(number, lambda *_: handler())
    try:
        yield
    finally:
        signal.signal(number, before)


def exit_on_interrupt() -> AbstractContextManager[None]:
    """Exit at once on Ctrl+C. This is for work that leaves nothing to save, such as importing and reading."""

    def leave() -> None:
        with suppress(OSError):
            os.write(2, b"\nInterrupted. Nothing was written.\n")
        os._exit(INTERRUPTED)

    return _handling(signal.SIGINT, leave)


class Interrupt:
    """The first Ctrl+C asks for a stop, and a later one raises KeyboardInterrupt."""

    def __init__(self, stop: Callable[[], None]) -> None:
        self._pressed_at: float | None = None
        self._stop = stop
        self._impatient = False

    @property
    def pressed(self) -> bool:
        return self._pressed_at is not None

    def armed(self) -> AbstractContextManager[None]:
        return _handling(signal.SIGINT, self._press)

    @contextmanager
    def impatient(self) -> Iterator[None]:
        """Make the first Ctrl+C raise too, after a moment. This is for code that may never return."""
        if not hasattr(signal, "setitimer"):
            yield
            return
        with _handling(signal.SIGALRM, _raise_interrupt):
            self._impatient = True
            try:
                yield
            finally:
                self._impatient = False
                signal.setitimer(signal.ITIMER_REAL, 0)

    def _press(self) -> None:
        if self._pressed_at is None:
            self._pressed_at = monotonic()
            self._stop()
            if self._impatient:
                signal.setitimer(signal.ITIMER_REAL, _GRACE_SECONDS)
        elif monotonic() - self._pressed_at > _REPEAT_SECONDS:
            _raise_interrupt()


def _raise_interrupt() -> None:
    raise KeyboardInterrupt
