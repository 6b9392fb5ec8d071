"""Lets the answer to a key go before the solver, with which it would have to share the GIL."""

from collections.abc import Callable
from time import monotonic

_LONGEST_SECONDS = 0.15  # in case an answer is never painted
_NAP_SECONDS = 0.005
_SHARE, _BURST_SECONDS = 0.5, 0.5  # of the time, and at once: how much rest keys may ask for


class RightOfWay:
    """The screen's thread claims and releases it. A key that is held down can't starve the solver."""

    def __init__(self) -> None:
        self._claimed = self._released = self._rested = 0  # the numbers of keys
        self._credit, self._counted = _BURST_SECONDS, monotonic()

    def claim(self) -> int:
        self._claimed += 1
        return self._claimed

    def release(self, claim: int) -> None:
        self._released = max(self._released, claim)

    def give_way(self, nap: Callable[[float], object]) -> None:
        """For the solver's thread, between two slices. `nap` passes at most some seconds."""
        if self._claimed in (self._released, self._rested):
            return
        now = monotonic()
        self._credit = min(_BURST_SECONDS, self._credit + (now - self._counted) * _SHARE)
        end = now + min(self._credit, _LONGEST_SECONDS)
        while self._released < self._claimed and monotonic() < end:
            nap(_NAP_SECONDS)
        self._rested, self._counted = self._claimed, now
        self._credit -= monotonic() - now
