"""Whose turn it is among the materials, under one limit of iterations."""

from cutstock.running.track import Track

_NO_LIMIT = 2**62


class Turns:
    """Iterations are dealt out in shares, so what each material gets never depends on the clock."""

    def __init__(self, tracks: list[Track], iterations: int | None) -> None:
        self._tracks = tracks
        self._limit = _NO_LIMIT if iterations is None else min(iterations, _NO_LIMIT)
        self._spent = [0.0] * len(tracks)
        self.quotas = [0] * len(tracks)

    def next(self) -> int | None:
        """The track to work on: one without a plan, or else the one that has had the least time."""
        ready = self._ready() or self._deal()
        return min(ready, key=lambda i: (self._tracks[i].rank is not None, self._spent[i]), default=None)

    def charge(self, index: int, seconds: float) -> None:
        self._spent[index] += seconds

    def _ready(self) -> list[int]:
        return [
            i for i, track in enumerate(self._tracks) if not track.stop and track.iteration < self.quotas[i]
        ]

    def _deal(self) -> list[int]:
        unfinished = [i for i, track in enumerate(self._tracks) if not track.stop]
        left = max(0, self._limit - sum(track.iteration for track in self._tracks))
        for place, index in enumerate(unfinished):
            share = left // len(unfinished) + (place < left % len(unfinished))
            self.quotas[index] = self._tracks[index].iteration + share
        return self._ready()
