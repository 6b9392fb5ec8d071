"""Textual's driver for Unix, with three faults worked around.

1. A byte that isn't UTF-8, or a malformed escape sequence, ends the thread that reads the keys.
2. When the terminal has gone, that thread spins at the end of its input, and the app never ends.
3. Writing to such a terminal ends the writer's thread, and then the app blocks on its full queue.
"""

import os
import select
import signal
from codecs import getincrementaldecoder
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, Any, cast

from textual._xterm_parser import XTermParser
from textual.constants import ESCAPE_DELAY
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from tui.terminal.redrawing import Traffic

_IDLE_SECONDS = 0.05
# After input, the reader looks again just when a lone Esc has become the key.
_AFTER_INPUT_SECONDS = ESCAPE_DELAY * 1.1


class _TerminalOutput:
    """A file that ignores the errors of a terminal that has gone, and counts the bytes delivered."""

    def __init__(self, file: IO[str], traffic: Traffic) -> None:
        self.fileno = file.fileno
        self._traffic = traffic

    def write(self, text: str) -> None:
        data = text.encode(errors="replace")
        size = len(data)
        with suppress(OSError):
            while data:
                select.select([], [self.fileno()], [])
                written = os.write(self.fileno(), data)
                data = data[written:]
        self._traffic.delivered += size

    def flush(self) -> None:
        """Nothing is held back."""


class SturdyDriver(LinuxDriver):
    """The driver also counts bytes on its app's `traffic`, so that a slow link gets fewer frames."""

    def __init__(self, app: Any, **options: Any) -> None:
        super().__init__(app, **options)
        self._traffic: Traffic = app.traffic
        self._file = cast(Any, _TerminalOutput(cast(IO[str], self._file), self._traffic))

    def write(self, data: str) -> None:
        self._traffic.sent += len(data.encode(errors="replace"))
        super().write(data)

    def run_input_thread(self) -> None:
        parser = XTermParser()
        decoder = getincrementaldecoder("utf-8")("ignore")
        timeout = _IDLE_SECONDS
        while not self.exit_event.is_set():
            try:
                data = self._read(timeout)
            except (EOFError, OSError):
                os.kill(os.getpid(), signal.SIGHUP)
                return
            timeout = _AFTER_INPUT_SECONDS if data else _IDLE_SECONDS
            try:
                if text := decoder.decode(data):
                    self._deliver(parser.feed(text))
                self._deliver(parser.tick())
            except Exception:
                # A malformed escape sequence ends the parser, in any of many ways.
                parser = XTermParser()

    def _read(self, timeout: float) -> bytes:
        """The bytes that arrive in this time, if any. Raises EOFError when the terminal has gone."""
        readable, _, _ = select.select([self.fileno], [], [], timeout)
        if not readable:
            return b""
        data = os.read(self.fileno, 4096)
        if not data:
            raise EOFError
        return data

    def _deliver(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self.process_message(message)
