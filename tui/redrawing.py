"""Brings news from the solver's thread to the screen, at a pace that the terminal can take."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from textual.app import App

from tui.terminal.pacer import Pacer

_RETRY_SECONDS = 0.05


class Redrawer:
    """It has no timer while there is no news, so an idle dashboard sends nothing."""

    def __init__(self, app: App[Any], draw: Callable[[], None], throttled: Callable[[], bool]) -> None:
        self._app, self._draw, self._throttled = app, draw, throttled
        self._pacer = Pacer()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._told = self._urgent = False

    def notify(self, urgent: bool) -> None:
        """Safe from any thread, and never blocks."""
        if self._loop and (not self._told or (urgent and not self._urgent)):
            self._told, self._urgent = True, self._urgent or urgent
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._consider)

    def now(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._told = self._urgent = False
        self._pacer.drawn(self._bytes_sent)
        self._draw()

    @property
    def _bytes_sent(self) -> int:
        return int(getattr(self._app._driver, "bytes_sent", 0))

    def _consider(self) -> None:
        if self._timer:
            self._timer.cancel()
        if not self._told or not self._loop:
            return
        delay = (
            0.0
            if self._urgent
            else self._pacer.delay(self._bytes_sent, self._app.size.area, self._throttled())
        )
        if getattr(self._app._driver, "congested", False):
            delay = max(delay, 0.005 if self._urgent else _RETRY_SECONDS)
        if delay > 0:
            self._timer = self._loop.call_later(delay, self._consider)
        else:
            self._app.call_next(self.now)
