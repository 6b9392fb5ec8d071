"""Textual's driver for Unix, made to outlive stray bytes and a link that drops."""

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

_IDLE_SECONDS = 0.05


class _Outlet:
    """Swallows the errors of a terminal that has gone: they would end the writer, and block the app."""

    def __init__(self, file: IO[str]) -> None:
        self.fileno, self.delivered = file.fileno, 0

    def write(self, text: str) -> None:
        data = text.encode(errors="replace")
        with suppress(OSError):
            while data:
                select.select([], [self.fileno()], [])
                data = data[os.write(self.fileno(), data) :]
        self.delivered += len(text)

    def flush(self) -> None:
        """Nothing is held back."""


class SturdyDriver(LinuxDriver):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._outlet = _Outlet(cast(IO[str], self._file))
        self._file = cast(Any, self._outlet)
        self._queued = self.bytes_sent = 0

    @property
    def congested(self) -> bool:
        """Whether the terminal has yet to take what was written."""
        return self._outlet.delivered < self._queued

    def write(self, data: str) -> None:
        self._queued += len(data)
        self.bytes_sent += len(data.encode(errors="replace"))
        super().write(data)

    def run_input_thread(self) -> None:
        parser, decode = XTermParser(), getincrementaldecoder("utf-8")("ignore").decode
        patience = _IDLE_SECONDS
        while not self.exit_event.is_set():
            try:
                waiting = select.select([self.fileno], [], [], patience)[0]
                data = os.read(self.fileno, 4096) if waiting else None
            except OSError:
                data = b""
            if data == b"":
                os.kill(os.getpid(), signal.SIGHUP)
                return
            patience = ESCAPE_DELAY * 1.1 if data else _IDLE_SECONDS
            try:
                self._deliver(parser.feed(text) if (text := decode(data or b"")) else ())
                self._deliver(parser.tick())
            except Exception:
                # A malformed escape sequence ends the parser, in any of many ways.
                parser = XTermParser()

    def _deliver(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self.process_message(message)
