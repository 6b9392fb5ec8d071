"""Brings news from the solver's thread to the screen, at a pace that the terminal can take."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, thread_time
from typing import Any

from textual.app import App

# The time between two frames, in seconds. Only a slow link makes it longer than the most.
_LEAST_SECONDS = 0.05
_MOST_SECONDS = 0.5
# How soon an urgent frame looks again whether the terminal has taken the last one.
_URGENT_RETRY_SECONDS = 0.005
# With one frame more, this is under 40 kB a second on the smallest screen, which a slow link can carry.
_BYTES_PER_CELL_SECOND = 14
_SMALLEST_SCREEN_CELLS = 80 * 24
# The share of the processor that drawing may take from a solver at full speed, and from one that is slowed.
_TIME_SHARE = 0.03
_TIME_SHARE_WHEN_SLOWED = 0.4


class Traffic:
    """The number of bytes that were sent to the terminal, and the number that it has taken."""

    sent = 0
    delivered = 0


class Redrawer:
    """Spaces frames so that drawing keeps within a budget of bytes and of processor time.

    It has no timer while there is no news, so an idle dashboard sends nothing.
    """

    def __init__(
        self, app: App[Any], traffic: Traffic, draw: Callable[[], None], is_slowed: Callable[[], bool]
    ) -> None:
        self._app = app
        self._traffic = traffic
        self._draw = draw
        self._is_slowed = is_slowed
        self._event_loop: asyncio.AbstractEventLoop | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._has_news = False
        self._is_urgent = False

    def notify(self, urgent: bool) -> None:
        """Ask for a new frame. This may be called from any thread, and never blocks."""
        already_asked = self._has_news and (self._is_urgent or not urgent)
        if already_asked or not self._event_loop:
            return
        self._has_news = True
        self._is_urgent = self._is_urgent or urgent
        with suppress(RuntimeError):  # The loop may have closed.
            self._event_loop.call_soon_threadsafe(self._draw_when_due)

    def now(self) -> None:
        """Draw a frame at once."""
        self._time_at_last_frame = monotonic()
        self._processor_time_at_last_frame = thread_time()
        self._bytes_at_last_frame = self._traffic.sent
        self._event_loop = asyncio.get_running_loop()
        self._has_news = False
        self._is_urgent = False
        self._draw()

    def _draw_when_due(self) -> None:
        if self._timer:
            self._timer.cancel()
        if not self._has_news or not self._event_loop:
            return
        delay = 0.0 if self._is_urgent else self._seconds_until_due()
        if self._traffic.delivered < self._traffic.sent:
            delay = max(delay, _URGENT_RETRY_SECONDS if self._is_urgent else _LEAST_SECONDS)
        if delay > 0:
            self._timer = self._event_loop.call_later(delay, self._draw_when_due)
        else:
            self._app.call_next(self.now)

    def _seconds_until_due(self) -> float:
        cells = max(self._app.size.area, _SMALLEST_SCREEN_CELLS)
        bytes_used = self._traffic.sent - self._bytes_at_last_frame
        interval_for_bytes = bytes_used / (_BYTES_PER_CELL_SECOND * cells)

        share = _TIME_SHARE_WHEN_SLOWED if self._is_slowed() else _TIME_SHARE
        processor_time_used = thread_time() - self._processor_time_at_last_frame
        interval_for_processor = min(processor_time_used / share, _MOST_SECONDS)

        interval = max(_LEAST_SECONDS, interval_for_bytes, interval_for_processor)
        return self._time_at_last_frame + interval - monotonic()
